"""What all approximations share: a continuity correction, and the limits of a true p-value."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from ranknull.coefficients.base import Moments
from ranknull.common.types import Floats
from ranknull.counting.distribution import ROUNDING
from ranknull.nulls.tails import never_zero, two_sided
from ranknull.nulls.untied.base import Null


class End(NamedTuple):
    """The furthest value that sign·R takes, and a floor under its probability."""

    value: float
    log_p: float


class Outline(NamedTuple):
    """What is known exactly about a null that is too costly to count."""

    moments: Moments
    #: The spacing of its values, or 0 if they lie on no lattice.
    step: float
    upper: End
    lower: End

    def end(self, sign: int) -> End:
        return self.upper if sign > 0 else self.lower


class ContinuousNull(Null):
    def __init__(self, method: str, source: str, outline: Outline) -> None:
        self.method, self.source, self._outline = method, source, outline
        self._shift = outline.step / 2

    @abstractmethod
    def _log_beyond(self, x: Floats, sign: int) -> Floats:
        """Return log P(sign·X > x) for the continuous X."""

    def _point_with_beyond(self, q: Floats, sign: int) -> Floats:
        """Return the x with P(sign·X > x) = q."""
        low, high = np.full(q.shape, -2.0), np.full(q.shape, 2.0)
        for _ in range(60):
            middle = (low + high) / 2
            is_low = self._log_beyond(middle, sign) > np.log(q)
            low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
        return high

    def mean(self) -> float:
        return self._outline.moments.mean

    def var(self) -> float:
        return self._outline.moments.mu2

    def _log_cdf(self, r: Floats) -> Floats:
        return self._within_support(r, self._log_beyond(-r - self._shift, -1), -np.inf, 0.0)

    def _log_sf(self, r: Floats) -> Floats:
        return self._within_support(r, self._log_beyond(r + self._shift, 1), 0.0, -np.inf)

    def _within_support(self, r: Floats, values: Floats, below: float, above: float) -> Floats:
        values = np.where(r >= self._outline.upper.value, above, values)
        return np.where(r < -self._outline.lower.value - ROUNDING, below, values)

    def _quantile(self, q: Floats, upper: bool) -> Floats:
        sign = 1 if upper else -1
        r = sign * self._point_with_beyond(q, sign) - self._shift
        return np.clip(r, -self._outline.lower.value, self._outline.upper.value)

    def _log_tail(self, r: Floats, sign: int) -> Floats:
        log_p = self._log_beyond(r - self._shift, sign)
        return np.maximum(log_p, self._outline.end(sign).log_p)

    def _pvalues(self, r: Floats, alternative: str, log: bool) -> Floats:
        if alternative == "two-sided":
            log_p = two_sided(self._log_smaller_tail(r), log=True)
        else:
            log_p = self._log_tail(r, 1) if alternative == "greater" else self._log_tail(-r, -1)
        return log_p if log else never_zero(log_p)

    def _log_smaller_tail(self, r: Floats) -> Floats:
        moments = self._outline.moments
        if self._outline.upper == self._outline.lower and moments.mu3 == 0 == moments.mean:
            return self._log_tail(np.abs(r), 1)
        # The median lies within a standard deviation of the mean; outside, one tail will do.
        reach = moments.mu2**0.5
        log_p = np.zeros(len(r))
        for sign in (1, -1):
            maybe = np.flatnonzero(sign * (r - moments.mean) > -reach)
            if len(maybe):
                log_p[maybe] = np.minimum(log_p[maybe], self._log_tail(sign * r[maybe], sign))
        return log_p

    def _critical(self, alpha: Floats, sign: int, liberal: bool) -> Floats:
        end, step = self._outline.end(sign), self._outline.step
        r = self._point_with_beyond(alpha, sign) + self._shift
        is_reachable = (r <= end.value + ROUNDING) & (np.log(alpha) >= end.log_p - ROUNDING)
        if step:
            r = end.value - step * (np.floor((end.value - r + ROUNDING) / step) + liberal)
        return np.where(is_reachable, sign * np.minimum(r, end.value) + 0.0, np.nan)
