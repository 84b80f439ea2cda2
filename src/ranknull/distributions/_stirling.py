"""Combinations of log-gammas whose leading terms cancel, from what Stirling's formula leaves.

Shapes reach 1e7 and more near the normal curve. There a plain difference of log-gammas has lost
half its digits.
"""

import cmath
import math

from scipy import special

LOG_2PI = math.log(2 * math.pi)

# From here on the series below are exact to rounding.
_SERIES_FROM = 15.0


def stirling_remainder(x: float) -> float:
    """log Γ(x) − [(x − ½) log x − x + ½ log 2π]."""
    if x < _SERIES_FROM:
        return math.lgamma(x) - (x - 0.5) * math.log(x) + x - LOG_2PI / 2
    w = 1 / (x * x)
    return (1 / 12 - w * (1 / 360 - w * (1 / 1260 - w * (1 / 1680 - w / 1188)))) / x


def log_rising(x: float, step: float) -> float:
    """log Γ(x + step) − log Γ(x)."""
    leading = (x - 0.5) * math.log1p(step / x) + step * (math.log(x + step) - 1)
    return leading + stirling_remainder(x + step) - stirling_remainder(x)


def log_beta(a: float, b: float) -> float:
    return math.lgamma(min(a, b)) - log_rising(max(a, b), min(a, b))


def log_gamma_peak(shape: float) -> float:
    """The log density of log X at its mode, for a gamma variable X."""
    return (math.log(shape) - LOG_2PI) / 2 - stirling_remainder(shape)


def log_beta_peak(a: float, b: float) -> float:
    """The log density of logit X at its mode, for a beta variable X."""
    return log_gamma_peak(a) + log_gamma_peak(b) - log_gamma_peak(a + b)


def log_type_iv_peak(decay: float, nu: float) -> float:
    """The log density of asinh Z at its mode, for Pearson's type IV with 2m − 1 = decay.

    The normaliser holds |Γ(ζ + ½)|² at ζ = (decay + i·nu)/2. All of it but the remainder
    log Γ(ζ + ½) − [ζ log ζ − ζ + ½ log 2π] cancels against the height of the mode.
    """
    zeta = complex(decay, nu) / 2
    if abs(zeta) < _SERIES_FROM:
        remainder = special.loggamma(zeta + 0.5) - zeta * (cmath.log(zeta) - 1) - LOG_2PI / 2
    else:
        w = 1 / zeta / zeta
        inner = 31 / 40320 - w * (127 / 215040 - w * 511 / 608256)
        remainder = -(1 / 24 - w * (7 / 2880 - w * inner)) / zeta
    return log_gamma_peak(decay) + 2 * float(remainder.real)
