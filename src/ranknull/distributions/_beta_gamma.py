"""The beta and gamma distributions on the real line, with tails that never underflow.

SciPy's incomplete beta and gamma functions serve the body. A far tail is the density over a
continued fraction, which takes logs term by term and converges the faster the farther out.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from ._checks import Floats
from ._real_line import OnRealLine, both_tails
from ._stirling import log_beta_peak, log_gamma_peak

# The fraction takes over below the first of these, or the second where the body's method is weak.
_FAR_TAIL, _MILD_TAIL = 1e-100, 1e-5
_LARGEST_LOG = 690.0
_MOST_TERMS = 1000
# Above this shape SciPy's inverses are slow, and its lower gamma tail stops its series too soon.
_LARGE_SHAPE = 1e4
# With two equal shapes of 1e11, SciPy's incomplete beta can be wrong in the fourth digit.
_NEARLY_NORMAL_SHAPE = 1e10


class LogitBeta(OnRealLine):
    """t = log(X / (1 − X)) for X ~ Beta(a, b), which is also the log of a beta prime."""

    def __init__(self, a: float, b: float) -> None:
        self.a, self.b = a, b
        self._mode = math.log(a) - math.log(b)
        self._log_peak = log_beta_peak(a, b)

    def logpdf(self, t: Floats) -> Floats:
        # With the smaller shape first, the two terms cancel no more than they must.
        small, large = sorted((self.a, self.b))
        offset = t - self._mode if self.a <= self.b else self._mode - t
        share = small / (small + large)
        growth = np.log1p(share * np.expm1(offset))
        rising = small * offset - (small + large) * growth
        falling = -large * offset - (small + large) * np.log(share + np.exp(-offset))
        return self._log_peak + np.where(offset < _LARGEST_LOG, rising, falling)

    def log_tails(self, t: Floats) -> tuple[Floats, Floats]:
        is_nearly_normal = min(self.a, self.b) > _NEARLY_NORMAL_SHAPE
        tail, is_upper = self._nearly_normal_tail(t) if is_nearly_normal else self._scipy_tail(t)
        log_tail = np.log(tail)
        is_far = (tail < (_MILD_TAIL if is_nearly_normal else _FAR_TAIL)) | (abs(t) > _LARGEST_LOG)
        is_far &= np.isfinite(t)
        if is_far.any():
            is_upper[is_far] = t[is_far] > self._mode
            log_tail[is_far] = self._log_far_tail(t[is_far], is_upper[is_far])
        return both_tails(log_tail, is_upper)

    def _scipy_tail(self, t: Floats) -> tuple[Floats, np.ndarray]:
        """A tail that is not close to 1, and whether it is the upper one."""
        # SciPy is given whichever of x and 1 − x is smaller, since only that one is exact.
        is_mirrored = t > 0
        a, b = np.where(is_mirrored, self.b, self.a), np.where(is_mirrored, self.a, self.b)
        x = special.expit(-np.abs(t))
        tail = special.betainc(a, b, x)
        is_large = (tail > 0.9) | (x * (a + b) > a)
        tail[is_large] = special.betaincc(a[is_large], b[is_large], x[is_large])
        return tail, is_mirrored != is_large

    def _nearly_normal_tail(self, t: Floats) -> tuple[Floats, np.ndarray]:
        """The same from the normal curve, corrected for skewness. The error is of order 1/shape."""
        sd = math.sqrt(1 / self.a + 1 / self.b)
        skewness = sd * (self.a - self.b) / (self.a + self.b)
        u = (t - self._mode) / sd
        corrected = u - skewness / 6 * (np.minimum(u * u, 100) + 2)
        return special.ndtr(-np.abs(corrected)), corrected > 0

    def _log_far_tail(self, t: Floats, is_upper: np.ndarray) -> Floats:
        """The even part of the usual fraction, which stays exact when x is close to 1."""
        a, b = np.where(is_upper, self.b, self.a), np.where(is_upper, self.a, self.b)
        outward = np.where(is_upper, -t, t)
        x, y = special.expit(outward), special.expit(-outward)
        slope = a * y - b * x

        def term(k: int) -> tuple[Floats, Floats]:
            shared = k * (b - k) * x / (a + 2 * k - 1)
            return (
                shared * (a + k - 1) / (a + 2 * k - 1) * (a + b + k - 1) * x,
                k + shared + (a + k) / (a + 2 * k + 1) * (slope + 1 + k * (1 + y)),
            )

        return self.logpdf(t) - np.log(_continued_fraction(a / (a + 1) * (slope + 1), term))

    def rough_quantile(self, p: Floats, upper: bool) -> Floats:
        a, b, sign = (self.b, self.a, -1) if upper else (self.a, self.b, 1)
        normal = self._mode + sign * special.ndtri(p) * math.sqrt(1 / a + 1 / b)
        if min(a, b) > _LARGE_SHAPE:
            return normal
        if b > _LARGE_SHAPE:
            t = np.log(special.gammaincinv(a, p) / b)
        elif a > _LARGE_SHAPE:
            t = np.log(a / special.gammainccinv(b, p))
        else:  # betaincinv can fail to converge in the farthest tails
            t = special.logit(special.betaincinv(a, b, np.maximum(p, 1e-15)))
        return np.where(np.isfinite(t), sign * t, normal)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        return _draw_log_gamma(self.a, count, rng) - _draw_log_gamma(self.b, count, rng)


class LogGamma(OnRealLine):
    """t = log(X / shape) for a gamma variable X."""

    def __init__(self, shape: float) -> None:
        self.shape = shape
        self._log_peak = log_gamma_peak(shape)

    def logpdf(self, t: Floats) -> Floats:
        return self._log_peak + self.shape * (t - np.expm1(t))

    def log_tails(self, t: Floats) -> tuple[Floats, Floats]:
        a, x = self.shape, self.shape * np.exp(t)
        tail = special.gammainc(a, x)
        is_upper = tail > 0.9
        tail[is_upper] = special.gammaincc(a, x[is_upper])
        log_tail = np.log(tail)

        is_far = (tail < (_MILD_TAIL if a > _LARGE_SHAPE else _FAR_TAIL)) | (t < -_LARGEST_LOG)
        is_far &= np.isfinite(t) & np.isfinite(x)
        is_upper[is_far] = t[is_far] > 0
        for side, fraction in ((False, self._lower_fraction), (True, self._upper_fraction)):
            chosen = is_far & (is_upper == side)
            if chosen.any():
                log_tail[chosen] = self.logpdf(t[chosen]) - np.log(fraction(t[chosen]))
        return both_tails(log_tail, is_upper)

    def _lower_fraction(self, t: Floats) -> Floats:
        """The beta's fraction, in the limit of a large second shape."""
        a = self.shape
        x, slope = a * np.exp(t), -a * np.expm1(t)

        def term(k: int) -> tuple[Floats, Floats]:
            ratio = x / (a + 2 * k - 1)
            return (
                k * (a + k - 1) * ratio**2,
                k + k * ratio + (a + k) / (a + 2 * k + 1) * (slope + 1 + 2 * k),
            )

        return _continued_fraction(a / (a + 1) * (slope + 1), term)

    def _upper_fraction(self, t: Floats) -> Floats:
        """Legendre's fraction."""
        a = self.shape
        slope = a * np.expm1(t)
        return _continued_fraction(slope + 1, lambda k: (k * (a - k), slope + 1 + 2 * k))

    def rough_quantile(self, p: Floats, upper: bool) -> Floats:
        a = self.shape
        if a > _LARGE_SHAPE:
            return (-1 if upper else 1) * special.ndtri(p) / math.sqrt(a)
        x = special.gammainccinv(a, p) if upper else special.gammaincinv(a, p)
        return np.maximum(np.log(x / a), -_LARGEST_LOG)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        return np.log(rng.standard_gamma(self.shape, count) / self.shape)


def _continued_fraction(
    first: Floats, term: Callable[[int], tuple[Floats | float, Floats]]
) -> Floats:
    """first + a₁/(b₁ + a₂/(b₂ + …)) by Lentz's method, where term(k) is (aₖ, bₖ).

    An element stops at its own last term, so that it does not depend on its neighbours.
    """
    value, forward, backward = first, first, np.zeros_like(first)
    goes_on = np.ones(first.shape, dtype=bool)
    for k in range(1, _MOST_TERMS):
        numerator, denominator = term(k)
        forward = denominator + numerator / forward
        backward = 1 / (denominator + numerator * backward)
        factor = forward * backward
        value = np.where(goes_on, value * factor, value)
        goes_on &= np.abs(factor - 1) > 1e-15
        if not goes_on.any():
            break
    return value


def _draw_log_gamma(shape: float, count: int, rng: np.random.Generator) -> Floats:
    """Gamma(a) is Gamma(a + 1)·U^(1/a), whose log survives a shape small enough to underflow."""
    return np.log(rng.standard_gamma(shape + 1, count)) - rng.standard_exponential(count) / shape
