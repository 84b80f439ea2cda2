"""A test by shuffles, with their details."""

import math
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from ranknull._types import Floats, Seed
from ranknull.coefficients.base import Coefficient
from ranknull.inference.correlation import checked_samples
from ranknull.inference.engine import normal_log_pvalue, of_shuffles
from ranknull.inference.options import checked_options
from ranknull.nulls.methods.shuffles import Shuffler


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
    #: Robust gamma's radii for x and for y; None for other coefficients.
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
    """`corr_test(..., method="permutation")` for two columns, with the details of the shuffles.

    >>> permutation_test(range(12), range(12), n_resamples=999, rng=1).count
    0
    """
    options = checked_options(coefficient, alternative, "permutation", ties, n_resamples, rng)
    samples = checked_samples(x, y, 0, nan_policy, options, strata)
    if samples.shape:
        raise ValueError("permutation_test takes two columns; corr_test works along an axis")
    shuffler, nan = None, math.nan
    if samples.strata is None:
        for _, (a,), (b,) in samples.checked_blocks(options):
            statistic = float(options.statistics(a, b))
            shuffler = Shuffler.of(options.coefficient, options.ties, a, b, options.rng)
    else:
        for _, columns, i, j in samples.within_strata(options, warns=True):
            statistic, shuffler = columns.statistics(i, j)[0].item(), columns.shuffler(i[0], j[0])
    if shuffler is None:
        return PermutationResult(nan, nan, (nan, nan), 0, 0, nan, nan, nan, None)
    tally = shuffler.tally(options.n_resamples, options.rng, keep_values)
    found, count = of_shuffles(shuffler, tally, options)
    normal = math.exp(normal_log_pvalue(statistic, tally, options.alternative))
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
        samples.radii(options),
    )
