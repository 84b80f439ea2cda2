"""A test by shuffles, with their details."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from ranknull.coefficients.base import Coefficient
from ranknull.common.types import Floats, Seed
from ranknull.inference.correlation import checked_samples
from ranknull.nulls.options import checked_options


@dataclass(frozen=True)
class PermutationResult:
    """What `permutation_test` returns.

    Attributes
    ----------
    statistic : float
        The correlation coefficient.
    pvalue : float
        (count + 1) / (n_resamples + 1), doubled when two-sided except for robust gamma. It is never
        below the least p-value that these data can have.
    pvalue_bounds : (float, float)
        A 99% interval for the p-value that endless shuffles would give.
    count : int
        How many shuffles were at least as extreme as the data.
    n_resamples : int
        How many shuffles there were.
    null_mean, null_std : float
        The mean and the standard deviation of the shuffles' statistics.
    normal_pvalue : float
        The p-value under a normal curve with that mean and standard deviation.
    values : ndarray or None
        The statistic of each shuffle, with ``keep_values=True``.
    radii : (float, float) or None
        Robust gamma's radii for x and for y. None for other coefficients.

    Examples
    --------
    >>> import ranknull as rn
    >>> rn.permutation_test(range(12), range(12), n_resamples=99, keep_values=True).values.shape
    (99,)
    """

    statistic: float
    pvalue: float
    pvalue_bounds: tuple[float, float]
    count: int
    n_resamples: int
    null_mean: float
    null_std: float
    normal_pvalue: float
    values: Floats | None = field(repr=False, compare=False)
    radii: tuple[float, float] | None = None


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
    strata: Any = None,
) -> PermutationResult:
    """Test two variables by shuffling one of them, and give the details of the shuffles.

    The p-value is that of ``corr_test(..., method="permutation")``.

    Parameters
    ----------
    x, y : array_like
        The two variables, each one column, paired by position.
    coefficient : str or RobustGamma, default "spearman"
        As in `corr_test`.
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        "greater" looks for a positive association, and "less" for a negative one.
    ties : str, default "midrank"
        How equal values are ranked, as in `corr_test`.
    nan_policy : {"propagate", "omit", "raise"}, default "propagate"
        Whether a missing value gives NaN, has its row left out, or is an error.
    n_resamples : int, default 9999
        The number of shuffles. A one-sided p-value is never below 1 / (n_resamples + 1).
    rng : int or numpy.random.Generator, optional
        A seed, which makes the result repeatable.
    keep_values : bool, default False
        Whether to keep each shuffle's statistic. Without them, memory does not grow with the
        number of shuffles.
    strata : array_like, optional
        A label for each row, to compare rows only within their group, as in `corr_test`.

    Returns
    -------
    PermutationResult
        `statistic`, `pvalue`, `pvalue_bounds`, `count`, `n_resamples`, `null_mean`, `null_std`,
        `normal_pvalue`, `values` and `radii`.

    Examples
    --------
    >>> import ranknull as rn
    >>> result = rn.permutation_test(range(12), range(12), n_resamples=999, rng=1)
    >>> result.count, result.pvalue
    (0, 0.002)
    """
    options = checked_options(coefficient, alternative, "permutation", ties, n_resamples, rng)
    samples = checked_samples(x, y, 0, nan_policy, options, strata)
    if samples.shape:
        raise ValueError("permutation_test takes two columns; corr_test works along an axis")
    parts, nan = samples.pairs(options, warns=True), math.nan
    if not parts:
        return PermutationResult(nan, nan, (nan, nan), 0, 0, nan, nan, nan, None)
    ((_, pairs),) = parts
    statistic, shuffler = pairs.statistics.item(), pairs.sample(0).shuffler
    tally = shuffler.tally(options.n_resamples, options.rng, keep_values)
    significance, (count, _) = shuffler.significance(tally, options), tally.extreme(options)
    normal = math.exp(tally.normal_log_pvalue(statistic, options.alternative))
    return PermutationResult(
        statistic,
        significance.pvalue,
        significance.pvalue_bounds or (nan, nan),
        count,
        tally.total,
        tally.mean,
        tally.deviation,
        normal,
        tally.values,
        samples.radii(options),
    )
