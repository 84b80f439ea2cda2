"""The distributions of z = (x − location) / scale, one for each family of Pearson curves."""

import math
from abc import abstractmethod

import numpy as np
from scipy import special

from .._beta_gamma import LogGamma, LogitBeta
from .._checks import Floats
from .._continuous import Continuous
from .._folded import FoldedBeta
from .._real_line import OnRealLine
from .._stirling import LOG_2PI, log_beta
from .._tail import SMALLEST, Tail
from ._asinh_type_iv import AsinhTypeIV
from ._moments import Moments


class StandardForm(Continuous):
    @abstractmethod
    def moments(self) -> Moments: ...


class Normal(StandardForm):
    def moments(self) -> Moments:
        return Moments(0.0, 1.0, 0.0, 3.0)

    def _logpdf(self, x: Floats) -> Floats:
        return -(x * x + LOG_2PI) / 2

    def _log_tails(self, x: Floats) -> tuple[Floats, Floats]:
        return special.log_ndtr(x), special.log_ndtr(-x)

    def _quantile(self, tail: Tail) -> Floats:
        z = np.where(tail.p < SMALLEST, special.ndtri_exp(tail.log_p), special.ndtri(tail.p))
        return np.where(tail.is_upper, -z, z)

    def _draw(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.standard_normal(count)


class Beta(StandardForm):
    def __init__(self, a: float, b: float) -> None:
        self._line = LogitBeta(a, b)

    def moments(self) -> Moments:
        a, b = self._line.a, self._line.b
        total = a + b
        p, q = a / total, b / total
        skewness = 2 * (b - a) / (total + 2) * math.sqrt((total + 1) / (a * b))
        excess = (1.5 * (total + 2) * skewness**2 - 6) / (total + 3)
        return Moments(p, p * q / (total + 1), skewness, 3 + excess)

    def _logpdf(self, x: Floats) -> Floats:
        a, b = self._line.a, self._line.b
        log_x, log_rest = np.log(x), np.log1p(-x)
        inside = self._line.logpdf(log_x - log_rest) - log_x - log_rest
        ends = np.where(x == 0, _log_end(a, b), np.where(x == 1, _log_end(b, a), -np.inf))
        return np.where((x > 0) & (x < 1), inside, ends)

    def _log_tails(self, x: Floats) -> tuple[Floats, Floats]:
        return self._line.log_tails(special.logit(np.clip(x, 0, 1)))

    def _quantile(self, tail: Tail) -> Floats:
        return special.expit(self._line.quantile(tail))

    def _draw(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.beta(self._line.a, self._line.b, count)


class _OnHalfLine(StandardForm):
    """z = unit · exp(sign · t), for t on the real line."""

    _line: LogGamma | LogitBeta
    _log_at_zero: float
    _unit = 1.0
    _sign = 1

    def _to_line(self, x: Floats) -> Floats:
        x = np.maximum(x, 0)
        ratio = x / self._unit
        in_range = (ratio > 1e-300) & (ratio < 1e300)
        return self._sign * np.where(in_range, np.log(ratio), np.log(x) - math.log(self._unit))

    def _logpdf(self, x: Floats) -> Floats:
        inside = self._line.logpdf(self._to_line(x)) - np.log(x)
        ends = np.where(x == 0, self._log_at_zero, -np.inf)
        return np.where((x > 0) & (x < np.inf), inside, ends)

    def _log_tails(self, x: Floats) -> tuple[Floats, Floats]:
        lower, upper = self._line.log_tails(self._to_line(x))
        return (lower, upper) if self._sign > 0 else (upper, lower)

    def _quantile(self, tail: Tail) -> Floats:
        return self._unit * np.exp(self._sign * self._line.quantile(tail.facing(self._sign)))

    def _draw(self, count: int, rng: np.random.Generator) -> Floats:
        return self._unit * np.exp(self._sign * self._line.draw(count, rng))


class Gamma(_OnHalfLine):
    def __init__(self, shape: float) -> None:
        self._shape, self._line = shape, LogGamma(shape)
        self._unit, self._log_at_zero = shape, _log_end(shape, 1.0)

    def moments(self) -> Moments:
        return Moments(self._shape, self._shape, 2 / math.sqrt(self._shape), 3 + 6 / self._shape)


class InverseGamma(_OnHalfLine):
    _sign = -1
    _log_at_zero = -math.inf

    def __init__(self, shape: float) -> None:
        self._shape, self._line, self._unit = shape, LogGamma(shape), 1 / shape

    def moments(self) -> Moments:
        return _heavy_tailed_moments(self._shape, 1.0, 0.0, 0.0, odd_divergence=math.inf)


class BetaPrime(_OnHalfLine):
    def __init__(self, a: float, b: float) -> None:
        self._a, self._b = a, b
        self._line, self._log_at_zero = LogitBeta(a, b), _log_end(a, b)

    def moments(self) -> Moments:
        return _heavy_tailed_moments(self._b, self._a, 1.0, 0.0, odd_divergence=math.inf)


class TypeIV(StandardForm):
    def __init__(self, m: float, nu: float) -> None:
        self._m, self._nu = m, nu
        self._line: OnRealLine = AsinhTypeIV(m, nu)

    def moments(self) -> Moments:
        return _heavy_tailed_moments(2 * self._m - 1, -self._nu, 0.0, 1.0, odd_divergence=math.nan)

    def _logpdf(self, x: Floats) -> Floats:
        return self._line.logpdf(np.arcsinh(x)) - np.log(np.hypot(1, x))

    def _log_tails(self, x: Floats) -> tuple[Floats, Floats]:
        return self._line.log_tails(np.arcsinh(x))

    def _quantile(self, tail: Tail) -> Floats:
        return np.sinh(self._line.quantile(tail))

    def _draw(self, count: int, rng: np.random.Generator) -> Floats:
        # Midpoints of a grid, so that the probability is never 0 or 1.
        return self.ppf((rng.integers(2**52, size=count) + 0.5) / 2**52)


class Student(FoldedBeta, StandardForm):
    def __init__(self, df: float) -> None:
        self._df, self._beta = df, LogitBeta(0.5, df / 2)

    def moments(self) -> Moments:
        return _heavy_tailed_moments(self._df, 0.0, 0.0, self._df, odd_divergence=math.nan)

    def _logpdf(self, x: Floats) -> Floats:
        log_height = -math.log(self._df) / 2 - log_beta(0.5, self._df / 2)
        return log_height + (self._df + 1) / 2 * special.log_expit(-self._to_logit(np.abs(x)))

    def _to_logit(self, magnitude: Floats) -> Floats:
        return 2 * np.log(magnitude) - math.log(self._df)

    def _from_logit(self, t: Floats) -> Floats:
        return np.exp((t + math.log(self._df)) / 2)


def _log_end(shape: float, height: float) -> float:
    """The log density at an end where it behaves as z^(shape − 1); `height` is for shape 1."""
    return math.log(height) if shape == 1 else math.copysign(math.inf, 1 - shape)


def _heavy_tailed_moments(
    index: float, pull: float, linear: float, constant: float, *, odd_divergence: float
) -> Moments:
    """Moments of the f with (Q·f)′ = (pull − (index − 1)·z)·f, Q = z² + linear·z + constant.

    That covers types IV to VII. Only orders below `index` are finite. Integrating by parts gives
    each central moment from the two before it.
    """
    if index <= 1:
        return Moments(odd_divergence, math.nan, math.nan, math.nan)
    mean = pull / (index - 1)
    if index <= 2:
        return Moments(mean, math.inf, math.nan, math.nan)
    variance = (mean * (mean + linear) + constant) / (index - 2)
    if index <= 3:
        return Moments(mean, variance, odd_divergence, math.inf)
    slope = (2 * mean + linear) / math.sqrt(variance)
    skewness = 2 * slope / (index - 3)
    kurtosis = 3 * (index - 2 + slope * skewness) / (index - 4) if index > 4 else math.inf
    return Moments(mean, variance, skewness, kurtosis)
