"""Calibrating the null of a trend, so that the level is as near nominal as every φ allows.

Deep tails need few draws, by conditional Monte Carlo. The t-ratio of generalised least squares is
Student's whatever the residuals are, and adding a line changes Kendall's score but not the measured
autocorrelation. So each draw gives its own chance of rejection, and not only a yes or a no.
"""

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr, ndtri, stdtrit

from ranknull.building.serial.simulation import autoregressions
from ranknull.common.arrays import chunks
from ranknull.common.types import Floats
from ranknull.jit import compiled
from ranknull.nulls.serial.curve import Terms
from ranknull.nulls.serial.slopes import inversions, slopes_of
from ranknull.nulls.serial.trend import measure

_PHIS = (-0.55, -0.3, 0.0, 0.2, 0.4, 0.55, 0.7, 0.8)
# A larger φ is served too, where the series is this many times as long as its memory, 1 / (1 - φ).
_MEMORIES = 6
_LEVELS = np.array([0.3, 0.05, 0.01, 1e-3, 1e-4, 1e-6])
# What a level that is too low costs, for each of those, and what one that is too high does.
_LOW_WEIGHTS = np.array([0.3, 0.4, 0.25, 0.12, 0.08, 0.02])
_HIGH_WEIGHTS = np.array([3, 25, 5, 3, 2, 0.3])
# The level may be this many times nominal in the shortest series, which have little power to spare.
_ROOM = np.array([0.05, 0.08, 0.1, 0.2, 0.2, 0.5])
# What missing a trend at 0.05 costs: one at φ = 0, one at 0.6, and a steep one at the largest φ.
_MISS_WEIGHTS = np.array([1.2, 4.0, 1.5])
# In a short series the first two compete, and both count for more beside a level that is too low.
_MAX_SHORT_N, _SHORT_MISS_WEIGHTS = 30, np.array([2.7, 6.0, 1.5])
# Deep tails at the largest φ that is promised come from its few draws that seem to have no memory.
_SHARES = {0.8: 5}
_RIDGE = 0.02
# The t-ratios that each draw is given, as normal deviates.
_DEVIATES = np.arange(-2.5, 7, 0.6)


def fitted(n: int, draws: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Return the factors of the variance's terms and of the degrees of freedom's."""
    longer = int(np.ceil(np.log(0.2 * n / _MEMORIES) / np.log(2.5) - 1e-9))
    phis = [*_PHIS, *(1 - np.geomspace(0.2, _MEMORIES / n, max(longer, 0) + 1)[1:])]
    # Each case is φ and a slope, in standard errors of independent rows.
    steep = 7 * np.sqrt((1 + phis[-1]) / (1 - phis[-1]))
    cases = [*((phi, 0.0) for phi in phis), (0.0, 3.0), (0.6, 6.0), (phis[-1], steep)]
    shares = np.array([1 if size else _SHARES.get(phi, 1) for phi, size in cases])
    counts = draws * shares // shares.sum()
    rows = np.vstack(
        [
            _draws(rng, phi, size, len(part), n)
            for (phi, size), count in zip(cases, counts, strict=True)
            for part in chunks(np.arange(count), n)
        ]
    )
    weights = _SHORT_MISS_WEIGHTS if n <= _MAX_SHORT_N else _MISS_WEIGHTS
    aims = _LEVELS * (1 + _ROOM * min(1, 20 / n))
    terms, angles = Terms.of(np.full(len(rows), n), rows[:, 0]), np.arcsinh(rows[:, 1:])
    split = terms.of_variance.shape[1]
    # Each draw is moved past the one before, so that one interpolation serves them all.
    offsets = np.arange(len(rows)) * (np.ptp(angles) + 1)
    knots, deviates = (angles + offsets[:, None]).ravel(), np.tile(_DEVIATES, len(rows))

    def misses(factors: Floats) -> Floats:
        curve = terms.curve(factors[:split], factors[split:])
        critical = np.arcsinh(curve.statistic(-ndtri(_LEVELS / 2)[:, None]))
        at = np.clip(critical, angles[:, 0], angles[:, -1]) + offsets
        chances = ndtr(-np.array([np.interp(one, knots, deviates) for one in at]))
        rates = (np.add.reduceat(chances, counts.cumsum() - counts, axis=1) / counts).T
        ratios, power = 2 * rates[: len(phis)] / aims, rates[len(phis) :, 1]
        costs = np.where(ratios > 1, _HIGH_WEIGHTS * np.log(ratios), _LOW_WEIGHTS * (ratios - 1))
        return np.concatenate([costs.ravel(), weights * (1 - power), _RIDGE * factors])

    start = np.zeros(split + terms.of_df.shape[1])
    start[1], start[split] = 3, -1.5
    factors = least_squares(misses, start, ftol=1e-4, max_nfev=40).x
    return factors[:split], factors[split:]


def _draws(rng: np.random.Generator, phi: float, size: float, count: int, n: int) -> Floats:
    """Return [draw, field]: the autocorrelation, and then t at each of the t-ratios."""
    y, time = autoregressions(rng, np.full(count, phi), n), np.arange(n, dtype=float)

    def whitened(rows: Floats) -> Floats:
        return np.hstack([np.sqrt(1 - phi**2) * rows[:, :1], rows[:, 1:] - phi * rows[:, :-1]])

    white, (q, r) = whitened(y), np.linalg.qr(whitened(np.array([time**0, time])).T)
    fit = white @ q
    if size:  # about a true slope, it is the estimate itself that has a known distribution
        estimates = size * np.sqrt(12 / n) / (n - 1) + _DEVIATES * np.sqrt(1 - phi**2) / abs(
            r[1, 1]
        )
    else:
        error = np.sqrt(((white**2).sum(1) - (fit**2).sum(1)) / (n - 2)) / abs(r[1, 1])
        estimates = -stdtrit(n - 2, ndtr(-_DEVIATES)) * error[:, None]
    added = estimates - fit[:, 1:] / r[1, 1]
    scores, rows = _scores(y, time, added), np.empty((count, 1 + len(_DEVIATES)))
    for part, slopes in slopes_of(y, time, [slice(None)]):
        _, memory, scale = measure(y[part], time, [slice(None)], slopes)
        rows[part] = np.vstack([memory.latent, scale.t(np.maximum(scores[part].T - 1, 0))]).T
    return rows


@compiled
def _scores(y: Floats, time: Floats, slopes: Floats) -> Floats:
    """Return Kendall's score of each series with each of its lines added."""
    n, scores, values = len(time), np.empty(slopes.shape), np.empty(len(time))
    for k in range(len(y)):
        for line in range(slopes.shape[1]):
            for t in range(n):
                values[t] = y[k, t] + slopes[k, line] * time[t]
            scores[k, line] = n * (n - 1) // 2 - 2 * inversions(values)
    return scores
