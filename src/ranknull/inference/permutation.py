"""Tests that pair the data anew: at random, or in every way for a small sample."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ranknull._text import duration
from ranknull._types import Floats, Integers, Seed
from ranknull.coefficients.base import Coefficient, RankCoefficient
from ranknull.coefficients.pearson import deviations
from ranknull.coefficients.ranks import Ranks
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.inference.options import Options, checked_options
from ranknull.inference.result import Significance
from ranknull.inference.samples import Samples
from ranknull.nulls.base import LOG_2, never_zero
from ranknull.nulls.pairings import gamma, kernels
from ranknull.nulls.pairings.choice import has_approximations, tied_null
from ranknull.nulls.pairings.margins import Margins
from ranknull.nulls.pairings.shuffles import Tally, monte_carlo_interval, shuffled_statistics
from ranknull.nulls.pairings.statistics import Statistic, statistic_of
from ranknull.nulls.refusal import CannotServe, refusal

_MOST_SECONDS = 600
_PAST_SHUFFLES = 1e-7
_LARGEST_N_TO_ENUMERATE_AT_ONCE = 10


@dataclass(frozen=True)
class PermutationResult:
    """A permutation test, with what is known of its null."""

    statistic: float
    #: (count + 1) / (n_resamples + 1); doubled when two-sided, except for robust gamma.
    pvalue: float
    #: A 99% interval for the p-value that endless shuffles would give.
    pvalue_bounds: tuple[float, float]
    #: How many shuffles were at least as extreme as the data.
    count: int
    n_resamples: int
    null_mean: float
    null_std: float
    #: The p-value of a normal curve with that mean and standard deviation.
    normal_pvalue: float
    #: The statistic of each shuffle, with `keep_values=True`.
    values: Floats | None = field(repr=False, compare=False)


def permutation_test(
    x: ArrayLike,
    y: ArrayLike,
    coefficient: str | Coefficient = "spearman",
    *,
    alternative: str = "two-sided",
    ties: str = "midrank",
    nan_policy: str = "propagate",
    n_resamples: int = 9999,
    rng: Seed = None,
    keep_values: bool = False,
) -> PermutationResult:
    """`corr_test(..., method="permutation")` for two columns, with the details of the shuffles.

    >>> permutation_test(range(12), range(12), n_resamples=999, rng=1).count
    0
    """
    options = checked_options(coefficient, alternative, "permutation", ties, n_resamples, rng)
    samples = Samples(x, y, 0, nan_policy)
    if samples.shape:
        raise ValueError("permutation_test takes two columns; corr_test works along an axis")
    blocks, nan = list(samples.blocks()), math.nan
    if not blocks:
        return PermutationResult(nan, nan, (nan, nan), 0, 0, nan, nan, nan, None)
    a, b = blocks[0][1][0], blocks[0][2][0]
    statistic = float(options.statistics(a, b))
    tally, found = _shuffle(_prepared(a, b, options), options, keep_values)
    z = (statistic - tally.mean) / tally.deviation if tally.deviation > 0 else nan
    z = {"greater": z, "less": -z, "two-sided": abs(z)}[options.alternative]
    normal = math.erfc(z / math.sqrt(2)) / (1 if options.alternative == "two-sided" else 2)
    count = tally.extreme(options.alternative, isinstance(options.coefficient, RobustGamma))[0]
    return PermutationResult(
        statistic,
        found.pvalue,
        found.pvalue_bounds or (nan, nan),
        count,
        tally.total,
        tally.mean,
        tally.deviation,
        normal,
        tally.values,
    )


def significance_by_pairings(x: NDArray, y: NDArray, options: Options) -> Significance:
    """For a sample that no null distribution serves."""
    coefficient, method, n = options.coefficient, options.method, len(x)
    if isinstance(coefficient, RankCoefficient) and method == "auto":
        return _past_shuffles(coefficient, x, y, options) or _shuffled(x, y, options)[1]
    if not isinstance(coefficient, RobustGamma) or method == "permutation":
        return _shuffled(x, y, options)[1]
    if method == "auto":
        is_small = n <= _LARGEST_N_TO_ENUMERATE_AT_ONCE
        return _enumerated(coefficient, x, y, options) if is_small else _shuffled(x, y, options)[1]
    if method == "exact" and n <= gamma.LARGEST_N_TO_ENUMERATE:
        return _enumerated(coefficient, x, y, options)
    if method == "normal":
        return _normal_fit(x, y, options)
    reason = "its null depends on the data"
    if method == "exact":
        reason = (
            f"every pairing is visited, which is possible to n = {gamma.LARGEST_N_TO_ENUMERATE}"
        )
    others = ["auto", "permutation", "normal"] + ["exact"] * (n <= gamma.LARGEST_N_TO_ENUMERATE)
    raise refusal(method, f"robust_gamma at n = {n}", CannotServe(reason), others)


def _past_shuffles(
    coefficient: RankCoefficient, x: NDArray, y: NDArray, options: Options
) -> Significance | None:
    """A lumpy null's saddlepoint can be off severalfold. Far enough out, shuffles are worse."""
    margins = _margins(coefficient, x, y, options.ties)
    if not has_approximations(margins) or not (null := tied_null(margins, "saddlepoint")):
        return None
    r = float(options.statistics(x, y))
    p, log_p = (null._pvalue_function(options.alternative, log)(r) for log in (False, True))
    return Significance(p, log_p, None, null.method, null.source) if p < _PAST_SHUFFLES else None


class _Prepared(NamedTuple):
    statistic: Statistic
    observed: kernels.Pairings
    #: Of the upper tail (1) or the lower (-1).
    log_least_p: Callable[[int], float]


def _prepared(x: NDArray, y: NDArray, options: Options) -> _Prepared:
    coefficient, n = options.coefficient, len(x)
    by_x, by_y = np.argsort(x), np.argsort(y)
    observed = np.argsort(by_y)[by_x].astype(np.uint32)[None]
    if isinstance(coefficient, RankCoefficient):
        margins = _margins(coefficient, x, y, options.ties)
        return _Prepared(statistic_of(margins, options.rng), observed, margins.log_least_p)
    if isinstance(coefficient, RobustGamma):
        statistic = gamma.statistic_of(coefficient, x[by_x], y[by_y])
    else:
        a, b = (side / np.sqrt((side**2).sum()) for side in map(deviations, (x[by_x], y[by_y])))

        def statistic(pairings: kernels.Pairings) -> Floats:
            return kernels.product_sums(pairings, a, b)

    return _Prepared(statistic, observed, lambda sign: -math.lgamma(n + 1))


def _margins(coefficient: RankCoefficient, x: NDArray, y: NDArray, ties: str) -> Margins:
    return Margins(coefficient, Ranks.of(x).class_sizes(), Ranks.of(y).class_sizes(), ties)


def untied_shuffler(n: int, options: Options) -> Callable[[Integers, Seed], Significance]:
    """The test of a permutation of 0..n-1, with what all such tests share prepared once."""
    prepared = _prepared(np.arange(n), np.arange(n), options)

    def significance(order: Integers, rng: Seed) -> Significance:
        sample = prepared._replace(observed=order.astype(np.uint32)[None])
        return _shuffle(sample, options._replace(rng=rng))[1]

    return significance


def _shuffled(x: NDArray, y: NDArray, options: Options) -> tuple[Tally, Significance]:
    return _shuffle(_prepared(x, y, options), options)


def _shuffle(
    prepared: _Prepared, options: Options, keep_values: bool = False
) -> tuple[Tally, Significance]:
    statistic, pairing, log_least_p = prepared
    observed = float(statistic(pairing)[0])
    _refuse_if_endless(statistic, pairing, options.n_resamples)
    blocks = shuffled_statistics(statistic, pairing.size, options.n_resamples, options.rng)
    tally = Tally.of(blocks, observed, keep_values)
    count, sides = tally.extreme(options.alternative, isinstance(options.coefficient, RobustGamma))
    least = math.exp(log_least_p(1 if count == tally.at_least else -1))
    p, low, high = (
        min(1.0, sides * max(share, least))
        for share in ((count + 1) / (tally.total + 1), *monte_carlo_interval(count, tally.total))
    )
    return tally, Significance(p, math.log(p), (low, high), "permutation", "live")


def _refuse_if_endless(statistic: Statistic, pairing: kernels.Pairings, shuffles: int) -> None:
    n = pairing.shape[1]
    if shuffles * n < 10**7:
        return
    trial = pairing.repeat(max(1, 1000 // n), axis=0)
    started = time.thread_time()
    statistic(trial)
    seconds = ((time.thread_time() - started) / len(trial) + 2e-9 * n) * shuffles
    if seconds > _MOST_SECONDS:
        raise ValueError(
            f"{shuffles:,} shuffles of {n:,} rows would take about {duration(seconds)}. Ask for "
            "fewer with n_resamples, or use a coefficient that the saddlepoint method serves, "
            "such as spearman or kendall with ties='midrank'"
        )


def _enumerated(coefficient: RobustGamma, x: NDArray, y: NDArray, options: Options) -> Significance:
    tally = gamma.tally_every_pairing(coefficient, x, y)
    p = tally.extreme(options.alternative, by_size=True)[0] / tally.total
    return Significance(p, math.log(p), (p, p), "exact", "live")


def _normal_fit(x: NDArray, y: NDArray, options: Options) -> Significance:
    from scipy.special import log_ndtr

    tally = _shuffled(x, y, options)[0]
    if not tally.deviation > 0:
        raise ValueError("the shuffles all gave one value, so no normal curve fits them")
    z = (float(options.statistics(x, y)) - tally.mean) / tally.deviation
    log_p = {"greater": log_ndtr(-z), "less": log_ndtr(z), "two-sided": log_ndtr(-abs(z)) + LOG_2}
    found = max(float(log_p[options.alternative]), -math.lgamma(len(x) + 1))
    return Significance(float(never_zero(np.array(found))), found, None, "normal", "live")
