"""Whether the values of a tied statistic are evenly spaced, or nearly so."""

import numpy as np

from ranknull._types import Floats

# Both are relative to the largest difference of scores.
_FINEST_STEP = 1e-6
_TOLERANCE = 1e-10


def interactions(scores: Floats, row: int, column: int) -> Floats:
    """The scores with one row and one column brought to 0, which only shifts their sum."""
    scores = scores - scores[row]
    return scores - scores[:, [column]]


def common_step(values: Floats) -> float:
    """The largest number that divides them all, by Euclid's algorithm; 0 if there is none."""
    values = np.unique(np.abs(values))
    step = largest = values[-1]
    while step > _FINEST_STEP * largest:
        step = largest / round(largest / step) if _divides(step, largest) else step
        remainders = np.abs(values - step * np.rint(values / step))
        remainders = remainders[remainders > _TOLERANCE * largest]
        if not len(remainders):
            return float(step)
        step = remainders.min()
    return 0.0


def _divides(step: float, value: float) -> bool:
    return abs(value / step - round(value / step)) < 1e-6


def lumpiness(
    scores: Floats, rows: Floats, columns: Floats, n: int, step: float, jitter: float
) -> float:
    """Roughly the relative error, three deviations out, of any smooth curve through the tail.

    `scores` are standardized. On their scale, `step` is the lattice's, and `jitter` the variance of
    whatever the statistic adds to their sum. A sum that clusters has peaks in its
    characteristic function, which are estimated here as if the cells were Poisson counts. A peak
    of height h at frequency ω ripples the tail by 2h·t/|t + iω|, where t is its rate of decay.
    """
    scores = interactions(scores, int(rows.argmax()), int(columns.argmax()))
    deviation = n**0.5
    frequencies = np.arange(4, 150, 0.5) / deviation
    # Slower ripples belong to the bell itself, and faster ones to the lattice that is corrected.
    frequencies = frequencies[frequencies * np.abs(scores).max() > np.pi]
    frequencies = frequencies[frequencies * step <= np.pi + 0.5 * step / deviation]
    phases = (frequencies[:, None, None] * scores + np.pi) % (2 * np.pi) - np.pi
    phases -= (phases @ columns)[:, :, None]
    phases -= (rows @ phases)[:, None, :]
    heights = np.exp(-n * ((1 - np.cos(phases)) @ columns @ rows) - jitter * frequencies**2 / 2)
    return float(np.max(2 * heights * 3 / np.hypot(3, frequencies * deviation), initial=0.0))
