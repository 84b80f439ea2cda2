"""Spearman's rho: 1 - 6 Σ(p - q)² / (n³ - n)."""

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Moments
from ranknull.coefficients.linear import ProductCoefficient
from ranknull.coefficients.ranks import Ranks
from ranknull.common.types import Floats, Integers
from ranknull.counting.count import Count
from ranknull.counting.permanent import SpearmanCount


class Spearman(ProductCoefficient):
    name = "spearman"

    def untied_scores(self, ranks: NDArray, n: int) -> Floats:
        return ranks - (n + 1) / 2

    def untied_scale(self, n: int) -> tuple[float, float]:
        return 0.0, (n**3 - n) / 12

    def of_ranks(self, p: NDArray, q: NDArray) -> Floats:
        top = self.untied_scale(p.shape[-1])[1]
        return (top - np.square(p - q, dtype=float).sum(-1) / 2) / top

    def of_permutation(self, order: Integers) -> float:
        n = len(order)
        return (12 * int(order.dot(np.arange(n))) - 3 * n * (n - 1) ** 2) / (n**3 - n)

    def scores(self, ranks: Ranks, ties: str) -> Floats:
        return self.untied_scores(ranks.under(ties), ranks.n)

    def has_whole_scores(self, ties: str) -> bool:
        return ties != "dubois"

    def stratum_divisor(self, n: Integers) -> Integers:
        """Weigh the strata as van Elteren does."""
        return n + 1

    def scale(self, x: Ranks, y: Ranks, ties: str) -> tuple[Floats | float, Floats | float]:
        if ties not in ("midrank_raw", "dubois"):
            return super().scale(x, y, ties)
        # The untied formula has squared differences, and shared ranks change their squares.
        top = self.untied_scale(x.n)[1]
        squares = x.total(self.scores(x, ties) ** 2) + y.total(self.scores(y, ties) ** 2)
        return top - squares / 2, top

    def step(self, n: int) -> float:
        return 12 / (n**3 - n)

    def count(self, n: int) -> Count:
        return SpearmanCount(n)

    def _moments(self, n: int) -> Moments:
        mu4 = 3 * (25 * n**3 - 38 * n**2 - 35 * n + 72) / (25 * n * (n + 1) * (n - 1) ** 3)
        return Moments(1 / (n - 1), mu4)
