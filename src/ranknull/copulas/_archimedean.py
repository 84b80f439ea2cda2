"""Archimedean families, rearranged so that no parameter overflows or cancels."""

from dataclasses import dataclass

import numpy as np

from ._base import Copula, Floats, uniform

# Below this, Clayton and Frank are independence to the last digit, and dividing by θ is unsafe.
_NEGLIGIBLE_THETA = 1e-25


@dataclass(frozen=True)
class GumbelHougaard(Copula):
    """exp(−((−log u)^θ + (−log v)^θ)^(1/θ)) for θ ≥ 1, with dependence in the upper tail.

    θ = 1 is independence, and Kendall's tau is 1 − 1/θ.
    """

    theta: float

    def __post_init__(self) -> None:
        self._check_parameter("theta", low=1)

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        far, near = -np.log(np.minimum(u, v)), -np.log(np.maximum(u, v))
        return np.exp(-far * (1 + (near / far) ** self.theta) ** (1 / self.theta))

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        # −log C(U, V) is one exponential variate or, with chance 1/θ, the sum of two. Its θ-th
        # power is then shared between the two coordinates at a uniform fraction.
        level = rng.gamma(1 + (uniform(n, rng) < 1 / self.theta))
        share = uniform(n, rng)
        power = 1 / self.theta
        return np.exp(-level * share**power), np.exp(-level * (1 - share) ** power)


@dataclass(frozen=True)
class Clayton(Copula):
    """max(u^−θ + v^−θ − 1, 0)^(−1/θ) for θ ≥ −1, with dependence in the lower tail if θ > 0.

    θ = 0 is independence, θ = −1 the lower Fréchet bound, and Kendall's tau is θ/(θ + 2).
    """

    theta: float

    def __post_init__(self) -> None:
        self._check_parameter("theta", low=-1)

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        theta = self.theta
        if abs(theta) < _NEGLIGIBLE_THETA:
            return u * v
        low, high = np.minimum(u, v), np.maximum(u, v)
        excess = (low / high) ** theta * -np.expm1(theta * np.log(high))
        return low * np.exp(-np.log1p(np.maximum(excess, -1)) / theta)

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        theta = self.theta
        u, w = uniform(n, rng), uniform(n, rng)
        if abs(theta) < _NEGLIGIBLE_THETA:
            return u, w
        if theta == -1:
            return u, 1 - u
        # The quantile w of V given U = u.
        excess = np.expm1(theta * np.log(u)) + np.expm1(-theta / (1 + theta) * np.log(w))
        return u, u * np.exp(-np.log1p(np.maximum(excess, -1)) / theta)


@dataclass(frozen=True)
class PSP(Copula):
    """uv / (u + v − uv): the product over the sum less the product. It equals Clayton(1)."""

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        return Clayton(1)._cdf(u, v)

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        return Clayton(1)._sample(n, rng)


@dataclass(frozen=True)
class Frank(Copula):
    """−log(1 + (e^−θu − 1)(e^−θv − 1)/(e^−θ − 1)) / θ for any θ, with no tail dependence.

    θ = 0 is independence, and changing the sign of θ turns V into 1 − V.
    """

    theta: float

    def __post_init__(self) -> None:
        self._check_parameter("theta")

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        size = abs(self.theta)
        if size < _NEGLIGIBLE_THETA:
            return u * v

        def rise(x: Floats | float) -> Floats:
            return -np.expm1(-size * x)

        low, high = np.minimum(u, v), np.maximum(u, v)
        ratio = rise(high) / rise(1.0) * rise(low)
        if self.theta < 0:
            return np.logaddexp(0, size * (high - 1 + low) + np.log(ratio)) / size
        # As the ratio nears 1, write 1 − ratio as e^(−θ·low) times a sum of positive terms.
        rest = (rise(high) + np.exp(-size * (high - low)) * rise(1 - high)) / rise(1.0)
        return np.where(ratio < 0.5, -np.log1p(-ratio) / size, low - np.log(rest) / size)

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        size = abs(self.theta)
        u, w = uniform(n, rng), uniform(n, rng)
        # The quantile w of V given U = u, in a form for weak dependence and one for strong.
        if size < _NEGLIGIBLE_THETA:
            v = w
        elif size < 1:
            v = -np.log1p(w * np.expm1(-size) / (w + (1 - w) * np.exp(-size * u))) / size
        else:
            above = w + (1 - w) * np.exp(-size * u)
            below = (1 - w) + w * np.exp(-size * (1 - u))
            v = u + np.log(above / below) / size
        return u, v if self.theta >= 0 else 1 - v
