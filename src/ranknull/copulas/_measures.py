"""Population values of the rank correlations, for any function C(u, v) that is a copula."""

import math

import numpy as np

from ._base import Floats
from ._callables import CopulaLike, Surface, as_surface
from ._elementary import Comonotone
from ._quadrature import over_interval, over_square

# A difference quotient's bias is of the order of its step for a singular copula, and of the
# step's square for a smooth one.
_SMALLEST_STEP = 1e-6


def concordance(first: CopulaLike, second: CopulaLike) -> float:
    """The concordance function Q(C1, C2) = 4 ∫∫ C2 dC1 − 1, symmetric in its arguments.

    It is the probability that a pair from one copula and a pair from the other are concordant,
    less the probability that they are discordant.

    >>> from ranknull import copulas
    >>> round(concordance(copulas.Comonotone(), copulas.Independence()), 6)
    0.333333
    """
    one, other = as_surface(first), as_surface(second)
    step_u, step_v = _step(one), _step(other)

    # Integrating by parts leaves first derivatives, which a copula has even without a density.
    def slopes(u: Floats, v: Floats) -> Floats:
        (left, right), (below, above) = _either_side(u, step_u), _either_side(v, step_v)
        along_u = (one(right, v) - one(left, v)) / (right - left)
        along_v = (other(u, above) - other(u, below)) / (above - below)
        return along_u * along_v

    return _within(1 - 4 * over_square(slopes), -1, 1)


def footrule(copula: CopulaLike, *, by_concordance: bool = False) -> float:
    """Spearman's footrule, 6 ∫ C(u, u) du − 2, from −1/2 to 1.

    `by_concordance` computes the same number by another route, as 1.5 Q(C, M) − 0.5.

    >>> round(footrule(lambda u, v: u * v / (u + v - u * v)), 7)
    0.3177662
    """
    if by_concordance:
        return _within(1.5 * concordance(copula, Comonotone()) - 0.5, -0.5, 1)
    surface = as_surface(copula)
    return _within(6 * over_interval(lambda u: surface(u, u)) - 2, -0.5, 1)


def gini(copula: CopulaLike) -> float:
    """Gini's gamma, Q(C, M) + Q(C, W) = 4 ∫ C(u, u) + C(u, 1 − u) du − 2."""
    surface = as_surface(copula)
    return _within(4 * over_interval(lambda u: surface(u, u) + surface(u, 1 - u)) - 2, -1, 1)


def spearman(copula: CopulaLike) -> float:
    """Spearman's rho, 3 Q(C, Π) = 12 ∫∫ (C − uv)."""
    return _within(12 * over_square(_departure(copula)), -1, 1)


def kendall(copula: CopulaLike) -> float:
    """Kendall's tau, Q(C, C)."""
    return concordance(copula, copula)


def blomqvist(copula: CopulaLike) -> float:
    """Blomqvist's beta, 4 C(½, ½) − 1."""
    half = np.array([0.5])
    return _within(4 * as_surface(copula)(half, half).item() - 1, -1, 1)


def hoeffding_phi(copula: CopulaLike) -> float:
    """Hoeffding's Φ, √(90 ∫∫ (C − uv)²), which is 0 only under independence."""
    departure = _departure(copula)
    # The root magnifies the error of a small integral, so the integrand is brought up to size.
    u, v = np.meshgrid(*[np.linspace(0, 1, 17)] * 2)
    scale = max(4 * np.abs(departure(u, v)).max(), 1e-3)
    integral = over_square(lambda u, v: (departure(u, v) / scale) ** 2)
    return _within(scale * math.sqrt(90 * integral), 0, 1)


def schweizer_wolff(copula: CopulaLike) -> float:
    """Schweizer and Wolff's sigma, 12 ∫∫ |C − uv|, which is 0 only under independence."""
    departure = _departure(copula)
    return _within(12 * over_square(lambda u, v: np.abs(departure(u, v))), 0, 1)


def _departure(copula: CopulaLike) -> Surface:
    surface = as_surface(copula)
    return lambda u, v: surface(u, v) - u * v


def _step(surface: Surface) -> float:
    """A step long enough to rise above the rounding noise of a formula that cancels."""
    # Over so short a run, and off the diagonals and round numbers, a third difference is all noise.
    spots = np.arange(1, 12) / 11.1
    u, v, shift = np.meshgrid(spots, spots - 0.003, 2e-7 * np.arange(4))
    noise = np.abs(np.diff(surface(u + shift, v), n=3)).max()
    return max(math.sqrt(noise), _SMALLEST_STEP)


def _either_side(x: Floats, step: float) -> tuple[Floats, Floats]:
    return np.maximum(x - step, 0), np.minimum(x + step, 1)


def _within(value: float, low: float, high: float) -> float:
    return float(min(max(value, low), high))
