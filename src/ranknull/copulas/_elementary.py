"""Independence, and the two Fréchet bounds between which every copula lies."""

from dataclasses import dataclass

import numpy as np

from ._base import Copula, Floats, lower_bound, uniform


@dataclass(frozen=True)
class Independence(Copula):
    """The copula Π(u, v) = uv of independent variables."""

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        return u * v

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        return uniform(n, rng), uniform(n, rng)


@dataclass(frozen=True)
class Comonotone(Copula):
    """The upper Fréchet bound M(u, v) = min(u, v), under which V = U."""

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        return np.minimum(u, v)

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        u = uniform(n, rng)
        return u, u


@dataclass(frozen=True)
class Countermonotone(Copula):
    """The lower Fréchet bound W(u, v) = max(u + v − 1, 0), under which V = 1 − U."""

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        return lower_bound(u, v)

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        u = uniform(n, rng)
        return u, 1 - u
