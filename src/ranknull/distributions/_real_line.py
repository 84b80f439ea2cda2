"""A distribution carried onto the whole real line, and the inversion of its tails.

Every curve here but the normal is a change of variable away from the logit of a beta, the log
of a gamma or the asinh of type IV. In that variable t the density has one mode, the log of a
tail is nearly straight, and neither end of the support is lost to rounding.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from ._checks import Floats
from ._tail import SMALLEST, Tail

LOG_HALF = -math.log(2)

_FARTHEST = 1e30
_MOST_STEPS = 200
# Newton's method squares the error, so a step from this close lands within rounding.
_CLOSE = 1e-8
# The slope comes from the difference of two logs, which is lost in rounding when they are larger.
_LARGEST_LOG = 1e14


class OnRealLine(ABC):
    @abstractmethod
    def logpdf(self, t: Floats) -> Floats: ...

    @abstractmethod
    def log_tails(self, t: Floats) -> tuple[Floats, Floats]:
        """The logs of the lower and the upper tail."""

    @abstractmethod
    def rough_quantile(self, p: Floats, upper: bool) -> Floats:
        """A finite place to start looking for a tail of 0 < p ≤ ½."""

    def quantile(self, tail: Tail) -> Floats:
        """The t that has this tail."""
        p, log_p, is_upper = tail
        t = np.where(is_upper, np.inf, -np.inf)
        inside = log_p > -np.inf
        for side in (False, True):
            if (chosen := inside & (is_upper == side)).any():
                t[chosen] = self.rough_quantile(np.maximum(p[chosen], SMALLEST), side)
        t[inside] = self._refine(t[inside], log_p[inside], is_upper[inside])
        return t

    def _refine(self, t: Floats, target: Floats, is_upper: np.ndarray) -> Floats:
        """Newton's method on the log tail, which bisects where it strays or crawls."""
        low, high = np.full_like(t, -_FARTHEST), np.full_like(t, _FARTHEST)
        last_move = np.full_like(t, np.inf)
        roots = np.empty_like(t)
        pending: np.ndarray = np.arange(t.size)
        for _ in range(_MOST_STEPS):
            lower, upper = self.log_tails(t)
            log_tail = np.where(is_upper, upper, lower)
            excess = np.where(is_upper, target - upper, lower - target)
            low, high = np.where(excess < 0, t, low), np.where(excess > 0, t, high)
            move = -excess * np.exp(log_tail - self.logpdf(t))
            is_close = np.abs(excess) < _CLOSE
            is_sound = (low < t + move) & (t + move < high) & (np.abs(move) < 0.7 * last_move)
            is_sound &= target > -_LARGEST_LOG
            middle = np.sinh((np.arcsinh(low) + np.arcsinh(high)) / 2)
            following = np.where(is_close | is_sound, t + move, middle)
            roots[pending] = following
            last_move = np.abs(following - t)
            goes_on = ~is_close & (last_move > 4e-16 * np.abs(t))
            if not goes_on.any():
                break
            pending, t, target = pending[goes_on], following[goes_on], target[goes_on]
            low, high, last_move = low[goes_on], high[goes_on], last_move[goes_on]
            is_upper = is_upper[goes_on]
        return roots


def log_complement(log_p: Floats) -> Floats:
    """log(1 − p) from log p."""
    return np.where(log_p < LOG_HALF, np.log1p(0.0 - np.exp(log_p)), np.log(-np.expm1(log_p)))


def both_tails(log_tail: Floats, is_upper: np.ndarray) -> tuple[Floats, Floats]:
    """The logs of the lower and the upper tail, from one of them at each point."""
    log_tail = np.minimum(log_tail, 0.0)
    rest = log_complement(log_tail)
    return np.where(is_upper, rest, log_tail), np.where(is_upper, log_tail, rest)
