"""VGGFR's moments, in the shapes a = 1/λ1 and b = λ2 + 1 of the beta variable |R|^λ1."""

import math

from .._stirling import log_rising


def log_moment(order: int, a: float, b: float) -> float:
    """log E|R|^order = log B(a + order·a, b) − log B(a, b)."""
    # The four log-gammas pair off in two ways. Pairs that are closer together cancel less.
    short, long = sorted((order * a, b))
    return log_rising(a, short) - log_rising(a + long, short)


def mismatch(a: float, b: float, mu2: float, mu4: float) -> float:
    """The larger of the relative errors in the variance and in the kurtosis."""
    variance = log_moment(2, a, b) - math.log(mu2)
    kurtosis = log_moment(4, a, b) - math.log(mu4) - 2 * variance
    return max(abs(variance), abs(kurtosis))


def mu4_limits(mu2: float) -> tuple[float, float]:
    """What μ4 tends to at this variance as λ1 → 0 and as λ1 → ∞. It is monotone between.

    In the first limit −log|R| is a gamma variable. In the second R is uniform: on a shorter
    range if μ2 < 1/3, and otherwise mixed with atoms at ±1.
    """
    return mu2 ** math.log(5, 3), 1.8 * mu2**2 if mu2 < 1 / 3 else 1.2 * mu2 - 0.2
