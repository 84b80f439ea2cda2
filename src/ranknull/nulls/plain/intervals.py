"""Confidence intervals: all that either of two intervals covers.

One is Fisher's z with the jackknife's error, which is right for any population once the sample
shows its variety. The other inverts a test whose variance follows from the ties alone, and so
allows for rows that a small or sparse sample happens to lack. The constants are measured by
`benchmarks/intervals.py`.
"""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients import find_coefficient
from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.kendall import null_variance
from ranknull.coefficients.pearson import Pearson
from ranknull.common.arrays import chunks, groups_of
from ranknull.common.types import Floats, Integers
from ranknull.nulls.options import Options
from ranknull.nulls.plain import jackknife
from ranknull.nulls.plain.columns import RankedColumns
from ranknull.nulls.plain.jackknife import Jackknife
from ranknull.nulls.tied.patterns import Patterns

MIN_N, _MIN_DEGREES = 4, 3
# With more effective rows than this, the jackknife takes over from the variance under independence.
_FEW_ROWS = 12
# Up to the first number of them, distances are in r itself, as in a test of independence. From the
# second, they are nearly those of Fisher's z, which are shorter near 1.
_SCALES = 6, 10
# The correction for continuity, as a share of the largest change that one swap of neighbours makes.
_CORRECTION = 0.25
_BISECTIONS = 20
SIDES = np.array([[-1.0], [1.0]])


class Ties(NamedTuple):
    """What each pair's margins say of how its r varies."""

    n: Integers
    #: n, times the share of the variance of each column's ranks that its ties leave.
    rows: Floats
    #: Under independence.
    variance: Floats
    #: Of the two columns' standardised scores: the product of their skewnesses, and that of their
    #: widest gaps between classes.
    skew: Floats
    gap: Floats

    @classmethod
    def of(cls, patterns: Patterns, x: Integers, y: Integers) -> Self:
        sizes, n, (pairs, triples) = patterns.sizes, patterns.n * 1.0, patterns.untied
        shares = np.where(n > 2, triples / np.maximum(n * (n - 1) * (n - 2), 1), 1)
        gaps = np.diff(patterns.scores, append=0)
        gaps[patterns.starts[1:] - 1] = 0
        deviations = np.sqrt(np.where(patterns.n_unique > 1, patterns.squares / n, 1))
        skews = patterns.total(sizes * patterns.scores**2 * patterns.scores) / n / deviations**3
        gaps = np.maximum.reduceat(gaps, patterns.starts[:-1]) / deviations
        variance = 1 / (n[x] - 1)
        if patterns.coefficient.form("midrank") is Form.CONCORDANCE:
            untied = patterns.untied[:, x], patterns.untied[:, y]
            variance = 4 * null_variance(patterns.n[x], *untied) / (pairs[x] * pairs[y])
        rows = n[x] * (shares[x] * shares[y])
        return cls(patterns.n[x], rows, variance, skews[x] * skews[y], gaps[x] * gaps[y])


def of_ranks(columns: RankedColumns, x: Integers, y: Integers, r: Floats, level: float) -> Floats:
    """Return [2, pair]: the ends for pairs of dense columns that vary."""
    options, patterns, ends = columns.options, columns.patterns, np.empty((2, len(x)))
    # Without ties, all tie rules are one.
    is_midrank = ~(columns.is_tied[x] | columns.is_tied[y]) | (options.ties == "midrank")
    is_rescaled = (
        is_midrank & (patterns.n[x] >= MIN_N) & patterns.coefficient.is_rescaled("midrank")
    )
    if len(chosen := is_rescaled.nonzero()[0]):
        midranks, a, b = columns.with_midranks(), x[chosen], y[chosen]
        errors = jackknife.by_kernel(midranks, a, b, r[chosen])
        ends[:, chosen] = union(r[chosen], errors, Ties.of(midranks.patterns, a, b), level)
    rest = (~is_rescaled).nonzero()[0]
    for n, members in groups_of(patterns.n[x[rest]]):
        for part in chunks(rest[members], n):
            a, b = (columns.values(side[part]).reshape(-1, n) for side in (x, y))
            ends[:, part] = of_values(a, b, r[part], options, level)
    return ends


def of_values(x: NDArray, y: NDArray, r: Floats, options: Options, level: float) -> Floats:
    """Return [2, sample]: the ends for each row of x against that of y. They vary, with no gaps."""
    from scipy.special import ndtri

    count, n = x.shape
    if n < MIN_N:
        return SIDES.repeat(count, axis=1)
    if isinstance(options.coefficient, Pearson):
        return _holding(r, _around(_centre(r, 1 / n), ndtri((1 + level) / 2) / np.sqrt(n - 3)))
    return _by_spearman(x, y, r, options, level)


def union(r: Floats, errors: Jackknife, ties: Ties, level: float) -> Floats:
    return _holding(r, _by_jackknife(r, errors, ties, level), _by_ties(r, ties, level))


def _by_spearman(x: NDArray, y: NDArray, r: Floats, options: Options, level: float) -> Floats:
    """Give any other statistic Spearman's allowance for ties, stretched to its own range."""
    (count, n), coefficient = x.shape, options.coefficient
    spearman = options._replace(coefficient=find_coefficient("spearman"), ties="midrank")
    ties = Ties.of(RankedColumns.of(spearman, x, y).patterns, *np.arange(2 * count).reshape(2, -1))
    rho, rising, other = spearman.statistics(x, y), np.sort(x), np.sort(y)
    least, most = (spearman.statistics(rising, v) for v in (other[:, ::-1], other))
    if isinstance(coefficient, RankCoefficient):
        seeded = options._replace(rng=0)
        span = seeded.statistics(rising, other) - seeded.statistics(rising, other[:, ::-1])
        stretch = np.abs(span) / (most - least)
    else:  # gamma reaches 1 and -1 whatever the ties
        stretch = 1 / np.where(rho < 0, -least, most)
    by_ties = r + (_by_ties(rho, ties, level) - rho) * stretch
    errors = jackknife.by_formula(x, y, r, options)
    ends = _holding(r, _by_jackknife(r, errors, ties, level), by_ties)
    if isinstance(coefficient, RankCoefficient):
        ends[0] = np.maximum(ends[0], np.minimum(r, coefficient.least(n)[0]))
    return ends


def _by_jackknife(r: Floats, errors: Jackknife, ties: Ties, level: float) -> Floats:
    from scipy.special import stdtrit

    centre, quantiles = (
        _centre(r, np.clip(ties.gap * ties.variance / 2, 1 / ties.n, 0.5)),
        np.empty(len(r)),
    )
    degrees = np.minimum(np.rint(ties.rows), errors.parts).astype(np.int64) - 1
    for count, members in groups_of(np.maximum(degrees, _MIN_DEGREES)):
        quantiles[members] = stdtrit(count, (1 + level) / 2)
    # A perfect sample leaves the jackknife nothing to see.
    variance = np.where(centre == r, errors.variance / (1 - centre**2) ** 2, ties.variance)
    # The estimate of the bias is noisy, so it moves one end out and neither in.
    furthest = 1 - (1 - np.abs(centre)) / 8
    unbiased = np.clip(centre - errors.bias, -furthest, furthest)
    ends = _around(np.sort([centre, unbiased], axis=0), quantiles * np.sqrt(variance))
    # Towards 0, z stretches the error of a few rare rows beyond all reason, so sparse columns
    # take it on the scale of r.
    plain = r + SIDES * quantiles * np.sqrt(errors.variance)
    is_stretched = (centre == r) & (SIDES * r < 0) & (SIDES * (ends - plain) > 0)
    return ends + is_stretched * (1 - ties.rows / ties.n) ** 2 * (plain - ends)


def _by_ties(r: Floats, ties: Ties, level: float) -> Floats:
    """Return the values from which r is not significantly far, by a model of its variance.

    The model is the variance under independence, which shrinks as in Fisher's z, and that of two
    counts: of rare rows that coincide, and of rows that spoil a perfect table.
    """
    from scipy.special import ndtri

    n, rows, variance, skew, gap = ties
    share = np.maximum(np.sqrt(np.minimum(_FEW_ROWS / rows, 1)), 1 - rows / n)
    towards_z = np.interp(rows, _SCALES, (0, 1))
    allowed = ndtri((1 + level) / 2) ** 2 * variance
    start = np.clip(r + SIDES * _CORRECTION * gap * variance, -1, 1)
    # At its peak, the first count's term is 4/27 of the skew, and the second's 27/512 of the gap.
    step = np.minimum(np.sqrt(allowed * (1 + np.abs(skew) / 6 + gap / 18)), 1 - SIDES * start)
    ends, step = start + SIDES * step, SIDES * step
    for _ in range(_BISECTIONS):
        step /= 2
        size = np.abs(value := ends - step)
        counts = skew * value * (1 - size) + gap / 2 * size * size * size
        room = 1 - size * size
        model = share * room * (room + towards_z * (1 - r * r - room)) + counts * (1 - size)
        ends = np.where((value - start) ** 2 > allowed * model, value, ends)
    return ends


def _centre(r: Floats, cost: Any) -> Floats:
    """Move a perfect sample's r in by about what one stray row would cost."""
    return np.where(np.abs(r) < 1, r, np.sign(r) * (1 - cost))


def _around(r: Floats, reach: Any) -> Floats:
    return np.tanh(np.arctanh(r) + SIDES * reach)


def _holding(r: Floats, *intervals: Floats) -> Floats:
    low, high = np.clip(intervals, -1, 1).transpose(1, 0, 2)
    return np.array([np.minimum(low.min(0), r), np.maximum(high.max(0), r)])
