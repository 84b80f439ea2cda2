"""Confidence intervals: all that either of two intervals covers.

One is Fisher's z with the jackknife's error, which is right for any population once the sample
shows its variety. The other inverts a test whose variance follows from the ties alone, and so
allows for rows that a small or sparse sample happens to lack. The constants are measured by
`benchmarks/intervals.py`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ranknull._groups import groups_of
from ranknull._types import Floats, Integers
from ranknull.coefficients import find_coefficient
from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.kendall import null_variance
from ranknull.coefficients.pearson import Pearson
from ranknull.inference import jackknife
from ranknull.inference.columns import Columns
from ranknull.inference.jackknife import Jackknife
from ranknull.inference.options import Options
from ranknull.inference.samples import Samples
from ranknull.nulls.patterns import Patterns

_SMALLEST_N, _FEWEST_DEGREES = 4, 3
# With more effective rows than this, the jackknife takes over from the variance under independence.
_FEW_ROWS = 12
# Up to the first number of them, distances are in r itself, as in a test of independence. From the
# second, they are nearly those of Fisher's z, which are shorter near 1.
_SCALES = 6, 10
# The correction for continuity, as a share of the largest change that one swap of neighbours makes.
_CORRECTION = 0.25
_BISECTIONS = 20
# Ranking this many rows by formula takes about as long as loading the jackknife's kernel.
_ROWS_WORTH_THE_KERNEL = 2_000_000
_SIDES = np.array([[-1.0], [1.0]])


def intervals_of_samples(
    samples: Samples, statistics: Floats, options: Options, level: float
) -> tuple[Any, Any]:
    low, high = samples.empty(), samples.empty()
    for rows, x, y in samples.blocks():
        low[rows], high[rows] = intervals(x, y, statistics[rows], options, level)
    return samples.shaped(low), samples.shaped(high)


def interval_of_permutation(
    order: Integers, r: float, options: Options, level: float
) -> tuple[float, float]:
    ranks = np.arange(len(order))[None]
    low, high = intervals(order[None], ranks, np.array([r]), options, level)[:, 0].tolist()
    return low, high


def intervals(x: NDArray, y: NDArray, r: Floats, options: Options, level: float) -> Floats:
    """[2, sample]: the ends for each row of x against that of y. They vary, and have no gaps."""
    from scipy.special import ndtri

    (count, n), coefficient = x.shape, options.coefficient
    if n < _SMALLEST_N:
        return _SIDES.repeat(count, axis=1)
    if isinstance(coefficient, Pearson):
        return _holding(r, _around(_centre(r, n), ndtri((1 + level) / 2) / np.sqrt(n - 3)))
    midranks, (a, b) = options._replace(ties="midrank"), np.arange(2 * count).reshape(2, -1)
    if not (isinstance(coefficient, RankCoefficient) and coefficient.is_rescaled("midrank")):
        return _by_spearman(x, y, r, options, level)
    columns = Columns.of(midranks, x, y)
    if n > jackknife.MOST_GROUPS or x.size * n > _ROWS_WORTH_THE_KERNEL:
        errors = None
    else:
        errors = jackknife.by_formula(x, y, r, midranks)
    # Without ties, all tie rules are one.
    is_other = (columns.is_tied[a] | columns.is_tied[b]) & (options.ties != "midrank")
    ends = intervals_of_pairs(columns, a, b, np.where(is_other, 0.0, r), level, errors)
    if is_other.any():
        ends[:, is_other] = _by_spearman(x[is_other], y[is_other], r[is_other], options, level)
    return ends


def intervals_of_pairs(
    columns: Columns,
    x: Integers,
    y: Integers,
    r: Floats,
    level: float,
    errors: Jackknife | None = None,
) -> Floats:
    """For a coefficient that `is_rescaled`."""
    patterns, errors = columns.patterns, errors or jackknife.by_kernel(columns, x, y, r)
    rows, variance = _effective_rows(patterns, x, y), _null_variance(patterns, x, y)
    by_jackknife = _by_jackknife(r, patterns.n[x], errors, rows, variance, level)
    return _holding(r, by_jackknife, _by_ties(patterns, x, y, r, level))


def _by_spearman(x: NDArray, y: NDArray, r: Floats, options: Options, level: float) -> Floats:
    """Any other statistic takes Spearman's allowance for ties, stretched to its own range."""
    (count, n), coefficient = x.shape, options.coefficient
    spearman = options._replace(coefficient=find_coefficient("spearman"), ties="midrank")
    patterns, (a, b) = Columns.of(spearman, x, y).patterns, np.arange(2 * count).reshape(2, -1)
    rho, rising, other = spearman.statistics(x, y), np.sort(x), np.sort(y)
    least, most = (spearman.statistics(rising, v) for v in (other[:, ::-1], other))
    if isinstance(coefficient, RankCoefficient):
        seeded = options._replace(rng=0)
        span = seeded.statistics(rising, other) - seeded.statistics(rising, other[:, ::-1])
        stretch = np.abs(span) / (most - least)
    else:  # gamma reaches 1 and -1 whatever the ties
        stretch = 1 / np.where(rho < 0, -least, most)
    by_ties = r + (_by_ties(patterns, a, b, rho, level) - rho) * stretch
    errors, rows = jackknife.by_formula(x, y, r, options), _effective_rows(patterns, a, b)
    ends = _holding(r, _by_jackknife(r, n, errors, rows, 1 / (n - 1), level), by_ties)
    if isinstance(coefficient, RankCoefficient):
        ends[0] = np.maximum(ends[0], np.minimum(r, coefficient.least(n)[0]))
    return ends


def _by_jackknife(
    r: Floats, n: Any, errors: Jackknife, rows: Floats, null_variance: Any, level: float
) -> Floats:
    from scipy.special import stdtrit

    centre, quantiles = _centre(r, n), np.empty(len(r))
    degrees = np.minimum(np.rint(rows), errors.parts).astype(np.int64) - 1
    for count, members in groups_of(np.maximum(degrees, _FEWEST_DEGREES)):
        quantiles[members] = stdtrit(count, (1 + level) / 2)
    # A perfect sample leaves the jackknife nothing to see.
    variance = np.where(centre == r, errors.variance / (1 - centre**2) ** 2, null_variance)
    # The estimate of the bias is noisy, so it moves one end out and neither in.
    furthest = 1 - (1 - np.abs(centre)) / 8
    unbiased = np.clip(centre - errors.bias, -furthest, furthest)
    ends = _around(np.sort([centre, unbiased], axis=0), quantiles * np.sqrt(variance))
    # Towards 0, z stretches the error of a few rare rows beyond all reason, so sparse columns
    # take it on the scale of r.
    plain = r + _SIDES * quantiles * np.sqrt(errors.variance)
    is_stretched = (centre == r) & (_SIDES * r < 0) & (_SIDES * (ends - plain) > 0)
    return ends + is_stretched * (1 - rows / n) ** 2 * (plain - ends)


def _by_ties(patterns: Patterns, x: Integers, y: Integers, r: Floats, level: float) -> Floats:
    """The values from which r is not significantly far, by a model of its variance at each.

    The model is the variance under independence, which shrinks as in Fisher's z, and that of two
    counts: of rare rows that coincide, and of rows that spoil a perfect table.
    """
    from scipy.special import ndtri

    n, rows = patterns.n[x], _effective_rows(patterns, x, y)
    skews, gaps = _shapes(patterns)
    skew, gap, variance = skews[x] * skews[y], gaps[x] * gaps[y], _null_variance(patterns, x, y)
    share = np.maximum(np.sqrt(np.minimum(_FEW_ROWS / rows, 1)), 1 - rows / n)
    towards_z = np.interp(rows, _SCALES, (0, 1))
    allowed = ndtri((1 + level) / 2) ** 2 * variance
    start = np.clip(r + _SIDES * _CORRECTION * gap * variance, -1, 1)
    # At its peak, the first count's term is 4/27 of the skew, and the second's 27/512 of the gap.
    step = np.minimum(np.sqrt(allowed * (1 + np.abs(skew) / 6 + gap / 18)), 1 - _SIDES * start)
    ends, step = start + _SIDES * step, _SIDES * step
    for _ in range(_BISECTIONS):
        step /= 2
        size = np.abs(value := ends - step)
        counts = skew * value * (1 - size) + gap / 2 * size * size * size
        room = 1 - size * size
        model = share * room * (room + towards_z * (1 - r * r - room)) + counts * (1 - size)
        ends = np.where((value - start) ** 2 > allowed * model, value, ends)
    return ends


def _shapes(patterns: Patterns) -> tuple[Floats, Floats]:
    """Of each column's standardised scores: the skewness, and the widest gap between classes."""
    deviations, gaps = np.sqrt(patterns.squares / patterns.n), np.diff(patterns.scores, append=0)
    gaps[patterns.starts[1:] - 1] = 0
    deviations[deviations == 0] = 1  # no pair has a constant column
    cubes = patterns.total(patterns.sizes * patterns.scores**2 * patterns.scores) / patterns.n
    return cubes / deviations**3, np.maximum.reduceat(gaps, patterns.starts[:-1]) / deviations


def _effective_rows(patterns: Patterns, x: Integers, y: Integers) -> Floats:
    """n, times the share of the variance of each column's ranks that its ties leave."""
    n, triples = patterns.n[x] * 1.0, patterns.untied[1]
    return n * (triples[x] * triples[y]) / (n * (n - 1) * (n - 2)) ** 2


def _null_variance(patterns: Patterns, x: Integers, y: Integers) -> Floats:
    if patterns.coefficient.form("midrank") is Form.PRODUCT:
        return 1 / (patterns.n[x] - 1)
    a, b = patterns.untied[:, x], patterns.untied[:, y]
    return 4 * null_variance(patterns.n[x], a, b) / (a[0] * b[0])


def _centre(r: Floats, n: Any) -> Floats:
    """One stray row would cost a perfect sample about 1/n."""
    return np.where(np.abs(r) < 1, r, np.sign(r) * (1 - 1 / n))


def _around(r: Floats, reach: Any) -> Floats:
    return np.tanh(np.arctanh(r) + _SIDES * reach)


def _holding(r: Floats, *intervals: Floats) -> Floats:
    low, high = np.clip(intervals, -1, 1).transpose(1, 0, 2)
    return np.array([np.minimum(low.min(0), r), np.maximum(high.max(0), r)])
