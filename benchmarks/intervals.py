"""Coverage and width of 95% intervals, in bivariate normals cut into classes or strata."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Row
from ranknull.nulls.options import checked_options
from ranknull.nulls.plain.model import Plain
from ranknull.nulls.stratified.model import Stratified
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
# Each design's sizes, and whether they are even enough to stand for strata that differ.
_STRATA = {
    "3 strata of 20": ([20] * 3, False),
    "2 strata of 50 and 13 of 8": ([50] * 2 + [8] * 13, False),
    "20 strata of 120/k": ([120 // k for k in range(1, 21)], False),
    "a stratum of 300 and 14 pairs": ([300] + [2] * 14, False),
    "15 strata of 20": ([20] * 15, True),
    "60 strata of 3": ([3] * 60, True),
}


def run() -> Iterator[Row]:
    for x_kind, y_kind, correlations, sizes, target in _CASES:
        found = np.array([_measured(x_kind, y_kind, correlations, n) for n in sizes])
        widths = "; ".join(
            f"{width:.3g} ({spread:.1f}×) at n = {n:,}"
            for n, (_, width, spread) in zip(sizes, found, strict=True)
        )
        work = f"{x_kind} against {y_kind}, correlation {' and '.join(map(str, correlations))}"
        yield Row(work, found[:, 0].min(), "%", target, note=f"width {widths}")
    for design, (rows, is_even) in _STRATA.items():
        alike = np.vstack([_in_strata(rows, rho, 0) for rho in (*_MODERATE, 0.9)])
        unlike = _in_strata(rows, 0.4, 0.5)
        for what, cases, least in (("alike", alike, 93), ("that differ", unlike, 93 * is_even)):
            note = f"width {cases[:, 1].mean():.1f}×"
            yield Row(f"{design}, {what}", cases[:, 0].min(), "%", least or None, note=note)


def _in_strata(sizes: list[int], rho: float, spread: float) -> np.ndarray:
    """For Spearman and Kendall: the coverage, and the width over 3.92 standard deviations of r."""
    x, y, strata = populations.draw_strata(np.random.default_rng(0), sizes, rho, spread, _SAMPLES)
    found = []
    for name in _NAMES[:2]:
        parts = [
            pairs for _, pairs in Stratified(strata).pair_up(x, y, None, checked_options(name))
        ]
        r = np.concatenate([pairs.statistics for pairs in parts])
        low, high = np.hstack([pairs.intervals(pairs.statistics, 0.95) for pairs in parts])
        true = populations.value_in_strata(name, sizes, rho, spread)
        covered = np.mean((low <= true) & (true <= high))
        found.append((100 * covered, np.mean(high - low) / 3.92 / r.std()))
    return np.array(found)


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
