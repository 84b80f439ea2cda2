"""Matching two moments by two nested searches, each along a monotone function."""

import math
from collections.abc import Callable

from ._moments import log_moment

_LARGEST_LOG_A = 30.0
_LARGEST_LOG_B = 700.0
_ROUNDING = 4e-16


def solve_by_root(mu2: float, mu4: float) -> tuple[float, float]:
    """The shapes (a, b): for each a the variance fixes b, and the kurtosis then fixes a."""
    log_mu2, log_mu4 = math.log(mu2), math.log(mu4)
    # Kurtosis grows with a for a bell, and falls with it for a U.
    direction = 1 if mu2 < 1 / 3 else -1

    def b_at(a: float) -> float:
        start = max(0.0, (math.lgamma(3 * a) - math.lgamma(a) - log_mu2) / (2 * a))
        return math.exp(
            _root(lambda v: log_mu2 - log_moment(2, a, math.exp(v)), start, _LARGEST_LOG_B)
        )

    def excess_kurtosis(log_a: float) -> float:
        a = math.exp(log_a)
        b = b_at(a)
        return direction * (log_moment(4, a, b) - log_mu4 - 2 * (log_moment(2, a, b) - log_mu2))

    a = math.exp(_root(excess_kurtosis, math.log(0.5), _LARGEST_LOG_A))
    return a, b_at(a)


def _root(increasing: Callable[[float], float], start: float, limit: float) -> float:
    """The zero of an increasing function, or the nearer of ±limit if it lies beyond them.

    This stands in for `scipy.optimize.brentq`, whose import takes longer than a hundred fits.
    Doubling steps find a bracket, and the Anderson–Björck rule of false position closes it.
    """
    new = min(start, limit)
    at_new = increasing(new)
    step = math.copysign(0.25, -at_new)
    old, at_old = new, at_new
    while at_old * at_new > 0:
        old, at_old = new, at_new
        new = max(-limit, min(old + step, limit))
        if new == old:
            return new
        at_new, step = increasing(new), 2 * step

    for _ in range(100):
        if abs(at_new) <= _ROUNDING or abs(new - old) <= _ROUNDING * max(1.0, abs(new)):
            break
        between = new - at_new * (new - old) / (at_new - at_old)
        if between == new:
            break
        at_between = increasing(between)
        if at_between * at_new < 0:
            old, at_old = new, at_new
        else:
            shrink = 1 - at_between / at_new
            at_old *= shrink if shrink > 0 else 0.5
        new, at_new = between, at_between
    return new
