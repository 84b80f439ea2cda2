"""One pair's own data, and the steps that pair them anew."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.common.lazy import cached_property
from ranknull.common.types import Integers, Mask
from ranknull.nulls.budget import Budget
from ranknull.nulls.options import Options
from ranknull.nulls.resampling import gamma
from ranknull.nulls.resampling.shuffler import Shuffler
from ranknull.nulls.resampling.shuffles import Tally
from ranknull.nulls.results import NO_PVALUE, Significance
from ranknull.nulls.tails import LOG_2, never_zero

# With fewer shuffles than this at least as extreme, their 99% interval spans a factor of five.
_MIN_EXTREME, _MIN_EXTREME_SHARE = 10, 1e-3


@dataclass
class Sample:
    """It stands in for designs, as a batch of one. Its steps share one set of shuffles."""

    options: Options
    x: NDArray
    y: NDArray
    #: A null model's own way to shuffle. By default any row may go anywhere.
    restricted_shuffler: Shuffler | None = None

    @cached_property
    def shuffler(self) -> Shuffler:
        coefficient, ties, rng = self.options.coefficient, self.options.ties, self.options.rng
        return self.restricted_shuffler or Shuffler.of(coefficient, ties, self.x, self.y, rng)

    @cached_property
    def tally(self) -> Tally:
        return self.shuffler.tally(self.options.n_resamples, self.options.rng)

    @property
    def n(self) -> Integers:
        return np.array([len(self.x)])

    def __len__(self) -> int:
        return 1

    def take(self, index: Any) -> Self:
        return self

    def distinct(self) -> tuple[Self, slice]:
        return self, slice(None)

    def describe(self, serves: Callable[[str], bool]) -> tuple[str, list[str]]:
        n = len(self.x)
        if not isinstance(self.options.coefficient, RobustGamma):
            return f"on these {n} rows", ["auto", "permutation"]
        exact = ["exact"] if n <= gamma.MAX_N_EXACT else []
        return f"at n = {n}", ["auto", *exact, "permutation", "normal", "simulated"]


def by_shuffles(sample: Sample) -> Significance:
    return sample.shuffler.significance(sample.tally, sample.options)


def shuffles_fall_short(sample: Sample) -> Mask:
    count, _ = sample.tally.extreme(sample.options)
    return np.array([count < min(_MIN_EXTREME, _MIN_EXTREME_SHARE * sample.tally.total)])


def by_mcmc(sample: Sample, budget: Budget) -> Significance:
    """Give no p-value where the chains find only a bound, and the shuffles a better one."""
    from ranknull.nulls.resampling.mcmc import estimate

    if sample.restricted_shuffler:  # the chains would swap any two rows
        return NO_PVALUE
    options, x, y = sample.options, sample.x, sample.y
    sign, is_two_sided = sample.tally.side(options.alternative), options.alternative == "two-sided"
    by_size = is_two_sided and isinstance(options.coefficient, RobustGamma)
    limits = estimate.Limits(budget.mcmc_error, budget.mcmc_work)
    rng = np.random.default_rng(options.rng)
    tail = estimate.of_sample(
        options.coefficient, options.ties, x, y, 0 if by_size else sign, rng, limits
    )
    least = max(sample.shuffler.log_least_p(sign), _log_chance_of_table(x, y))
    logs = np.minimum(np.maximum(tail, least) + LOG_2 * (is_two_sided and not by_size), 0.0)
    p, low, high = never_zero(logs).tolist()
    if tail.is_bound and not p < by_shuffles(sample).pvalue:
        return NO_PVALUE
    return Significance(p, float(logs[0]), (low, high), "simulated")


def by_every_pairing(sample: Sample) -> Significance:
    assert isinstance(sample.options.coefficient, RobustGamma)
    tally = gamma.tally_every_pairing(sample.options.coefficient, sample.x, sample.y)
    p = tally.extreme(sample.options)[0] / tally.total
    return Significance(p, math.log(p), (p, p), "exact")


def by_normal_fit(sample: Sample) -> Significance:
    """Use the normal curve that has the mean and the variance of the shuffles."""
    if not sample.tally.deviation > 0:
        raise ValueError("the shuffles all gave one value, so no normal curve fits them")
    r = float(sample.options.statistics(sample.x, sample.y))
    log_p = sample.tally.normal_log_pvalue(r, sample.options.alternative)
    log_p = max(log_p, -math.lgamma(len(sample.x) + 1))
    return Significance(float(never_zero(np.array(log_p))), log_p, None, "normal")


def _log_chance_of_table(x: NDArray, y: NDArray) -> float:
    """Return the log of the share of pairings that make the same table, and so the same r."""
    from scipy.special import gammaln

    rows, columns = (np.unique_inverse(values).inverse_indices for values in (x, y))
    x_logs, y_logs, cell_logs = (
        gammaln(np.unique_counts(codes).counts + 1).sum()
        for codes in (rows, columns, rows * len(x) + columns)
    )
    return float(x_logs + y_logs - math.lgamma(len(x) + 1) - cell_logs)
