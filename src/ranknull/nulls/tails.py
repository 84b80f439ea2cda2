"""The two tails that a method gives, their error, and the p-value that the alternative makes."""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from ranknull.common.arrays import nans
from ranknull.common.types import Floats, Mask
from ranknull.nulls.budget import MIN_LOG_P, Budget, Tolerance
from ranknull.nulls.results import Significance

LOG_2 = math.log(2)
SMALLEST_P = 5e-324
#: Standard errors in half of a 99% interval.
Z_OF_BOUNDS = 2.576
#: An estimate of error above this says only that the error may be of any size.
MAX_TRUSTED_ERROR = 0.05


def two_sided(smaller_tail: Floats, log: bool) -> Floats:
    return np.minimum(smaller_tail + LOG_2, 0.0) if log else np.minimum(2 * smaller_tail, 1.0)


def log_pvalues(log_greater: Any, log_less: Any, alternative: str) -> Floats:
    if alternative == "two-sided":
        return two_sided(np.minimum(log_greater, log_less), log=True)
    return np.minimum(log_greater if alternative == "greater" else log_less, 0.0) + 0.0


def never_zero(log_p: Floats) -> Floats:
    return np.maximum(np.exp(log_p), SMALLEST_P)


class Tails(NamedTuple):
    """The logs of P(R ≥ r) and of P(R ≤ r), and how far they can be trusted."""

    #: [design, 3]: the two logs, then the error. NaN where a method has no answer.
    values: Floats
    #: For a curve that goes below what is attainable: the least log p-value to report.
    log_floor: Floats | None = None

    @classmethod
    def unknown(cls, count: int) -> Self:
        return cls(nans(count, 3))

    @property
    def log_greater(self) -> Floats:
        return self.values[:, 0]

    @property
    def log_less(self) -> Floats:
        return self.values[:, 1]

    @property
    def log_smaller(self) -> Floats:
        return np.minimum(self.values[:, 0], self.values[:, 1])

    @property
    def error(self) -> Floats:
        """A share of the smaller tail: a count's bound, a curve's estimate, a standard error."""
        return self.values[:, 2]

    def take(self, index: Any) -> "Tails":
        return Tails(self.values[index], None if self.log_floor is None else self.log_floor[index])

    def meets(self, tolerance: Tolerance, method: str, alternative: str) -> Mask:
        error = self.error
        if tolerance.rtol == np.inf:
            return ~np.isnan(error)
        if alternative != "two-sided" and not tolerance.of_both_tails:
            if method != "exact":
                error = np.where(error > max(MAX_TRUSTED_ERROR, tolerance.rtol), 100, error)
            # The larger tail is off by as much as the smaller, which is a smaller share of it.
            wanted = self.log_greater if alternative == "greater" else self.log_less
            with np.errstate(invalid="ignore"):
                error = error * np.exp(self.log_smaller - wanted)
        if tolerance.deep_rtol is None:
            return error <= tolerance.rtol
        is_deep = (self.log_smaller < MIN_LOG_P) & ~(error > tolerance.deep_rtol)
        return is_deep | (error <= tolerance.rtol)

    def significance(self, method: str, alternative: str, budget: Budget) -> Significance:
        log_p = log_pvalues(self.log_greater, self.log_less, alternative)
        if self.log_floor is not None:
            log_p = np.maximum(log_p, self.log_floor)
        p = never_zero(log_p)
        bounds = self._bounds(p, method, alternative) if budget.has_bounds else None
        return Significance(p, log_p, bounds, method)

    def _bounds(self, p: Floats, method: str, alternative: str) -> tuple[Floats, Floats] | None:
        """Return sure bounds for a count, a 99% interval for a simulation, and none for a curve."""
        if method not in ("exact", "simulated"):
            return None
        if (is_sure := self.error == 0).all():
            return p, p
        error = self.error if method == "exact" else Z_OF_BOUNDS * self.error
        shift, sides = error * np.exp(self.log_smaller), np.exp(self.values[:, :2].T)
        with np.errstate(divide="ignore", invalid="ignore"):
            greater, less = np.log(np.maximum(sides[:, None] + [-shift, shift], SMALLEST_P))
            low, high = np.exp(log_pvalues(greater, less, alternative))
        low = np.where(is_sure, p, np.minimum(low, p))
        return low, p if method == "exact" else np.maximum(high, p)
