"""Confidence intervals: Fisher's z, with a jackknife standard error and Student's quantile."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ranknull._types import Floats, Integers
from ranknull.coefficients.base import RankCoefficient
from ranknull.coefficients.pearson import Pearson
from ranknull.inference.options import Options
from ranknull.inference.samples import Samples

_SMALLEST_N = 4
# Large samples leave out groups of rows; the count keeps the work near this many rows in all.
_ROWS_TO_RANK = 2_000_000
_SHUFFLES = 400
_FEWEST_GROUPS, _MOST_GROUPS = 20, 200


def intervals_of_samples(
    samples: Samples, statistics: Floats, options: Options, level: float
) -> tuple[Any, Any]:
    low, high = samples.empty(), samples.empty()
    for rows, x, y in samples.blocks(warn=False):
        for row, a, b in zip(rows, x, y, strict=True):
            low[row], high[row] = interval(a, b, statistics[row], options, level)
    return samples.shaped(low), samples.shaped(high)


def interval_of_permutation(
    order: Integers, r: float, options: Options, level: float
) -> tuple[float, float]:
    return interval(order, np.arange(len(order)), r, options, level)


def interval(
    x: NDArray, y: NDArray, r: float, options: Options, level: float
) -> tuple[float, float]:
    from scipy.special import ndtri, stdtrit

    n, coefficient = len(x), options.coefficient
    if math.isnan(r):
        return math.nan, math.nan
    if n < _SMALLEST_N:
        return -1.0, 1.0
    if isinstance(coefficient, Pearson):
        reach = ndtri((1 + level) / 2) / math.sqrt(n - 3)
        return _around(r, reach) if abs(r) < 1 else (r, r)
    # Sorted first, so that the order of the rows in a file does not matter.
    order = np.lexsort((y, x))[np.random.default_rng(0).permutation(n)]
    x, y, options = (
        x[order],
        y[order],
        options._replace(coefficient=coefficient.fixed_for(x, y), rng=0),
    )
    left_out = _left_out_statistics(x, y, options)
    groups = len(left_out)
    left_out = np.where(np.isnan(left_out), 0.0, left_out)
    error = math.sqrt((groups - 1) * left_out.var())
    # A perfect sample leaves the jackknife nothing to see. One stray row could cost about 1/n.
    centre = math.copysign(min(abs(r), 1 - 1 / n), r) if abs(r) >= 1 or error == 0 else r
    error = error if error > 0 else (1 - centre**2) / math.sqrt(n - 3)
    error = max(error, _least_error(x, y, options) * (1 - centre**2))
    low, high = _around(centre, stdtrit(groups - 1, (1 + level) / 2) * error / (1 - centre**2))
    if isinstance(coefficient, RankCoefficient):
        low = max(low, coefficient.least(n)[0])
    return min(low, r), max(high, r)


def _least_error(x: NDArray, y: NDArray, options: Options) -> float:
    """With a dominant value, a cell can be empty, and the jackknife blind to its variation.

    The spread under independence then stands in, from a fixed set of shuffles.
    """
    n = len(x)
    if (
        n * _SHUFFLES > _ROWS_TO_RANK
        or max(np.unique_counts(v).counts.max() for v in (x, y)) <= n / 2
    ):
        return 0.0
    shuffles = np.random.default_rng(0).permuted(np.tile(y, (_SHUFFLES, 1)), axis=1)
    return float(options.statistics(np.tile(x, (_SHUFFLES, 1)), shuffles).std())


def _around(r: float, reach: float) -> tuple[float, float]:
    return math.tanh(math.atanh(r) - reach), math.tanh(math.atanh(r) + reach)


def _left_out_statistics(x: NDArray, y: NDArray, options: Options) -> Floats:
    """NaN where what is left is constant."""
    n = len(x)
    groups = min(n, _MOST_GROUPS, max(_FEWEST_GROUPS, _ROWS_TO_RANK // n))
    statistics = np.full(groups, np.nan)
    # The first n % groups groups have one row more, so what they leave is an array of its own.
    # A very long sample goes one group at a time.
    for block in np.split(
        np.arange(groups), [n % groups] if n < _ROWS_TO_RANK / groups else groups
    ):
        if len(block):
            kept = np.array([np.delete(np.arange(n), np.s_[group::groups]) for group in block])
            a, b = x[kept], y[kept]
            if (varies := (a != a[:, :1]).any(1) & (b != b[:, :1]).any(1)).any():
                statistics[block[varies]] = options.statistics(a[varies], b[varies])
    return statistics
