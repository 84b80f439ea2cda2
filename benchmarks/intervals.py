"""Coverage and width of 95% intervals, in bivariate normal populations cut into classes."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Row
from ranknull.nulls.options import checked_options
from ranknull.nulls.plain.model import Plain
from tests import populations

_NAMES = ("spearman", "kendall", "gaussian", "fisher_yates")
_MODERATE, _SAMPLES, _MOST_ROWS = (0, 0.5), 2000, 50_000_000
# The kinds of x and y, the latent correlations, the sizes, and the least coverage.
_CASES = (
    ("untied", "untied", _MODERATE, (10, 30, 100, 1000), 93),
    ("five levels", "five levels", _MODERATE, (10, 30, 100, 1000), 93),
    ("binary", "binary", _MODERATE, (10, 30, 100, 1000), 93),
    ("untied", "binary", _MODERATE, (10, 30, 100, 1000), 93),
    ("untied", "5% events", _MODERATE, (30, 100, 1000), 93),
    ("5% events", "5% events", _MODERATE, (100, 1000), 93),
    ("0.5% events", "0.5% events", _MODERATE, (6000,), 93),
    ("binary", "binary", (0.95,), (20,), 90),
    ("5% events", "5% events", (0.95,), (100,), 90),
    ("untied", "untied", (0.995,), (30,), 90),
)


def run() -> Iterator[Row]:
    for x_kind, y_kind, correlations, sizes, target in _CASES:
        found = np.array([_measured(x_kind, y_kind, correlations, n) for n in sizes])
        widths = "; ".join(
            f"{width:.3g} ({spread:.1f}×) at n = {n:,}"
            for n, (_, width, spread) in zip(sizes, found, strict=True)
        )
        work = f"{x_kind} against {y_kind}, correlation {' and '.join(map(str, correlations))}"
        yield Row(work, found[:, 0].min(), "%", target, note=f"width {widths}")


def _measured(
    x_kind: str, y_kind: str, correlations: tuple[float, ...], n: int
) -> tuple[float, float, float]:
    """The least coverage; the mean width; and that over 3.92 standard deviations of r."""
    found, rng = [], np.random.default_rng(n)
    for rho in correlations:
        x, y = populations.draw(rng, x_kind, y_kind, rho, min(_SAMPLES, _MOST_ROWS // n), n)
        for name in _NAMES:
            ((_, pairs),) = Plain().pair_up(x * 1.0, y * 1.0, None, checked_options(name))
            r, true = pairs.statistics, populations.value(name, x_kind, y_kind, rho)
            low, high = pairs.intervals(r, 0.95)
            width = np.mean(high - low)
            found.append((np.mean((low <= true) & (true <= high)), width, width / 3.92 / r.std()))
    covered, widths, spreads = np.transpose(found)
    return 100 * covered.min(), widths.mean(), spreads.mean()
