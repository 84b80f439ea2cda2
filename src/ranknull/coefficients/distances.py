"""The two coefficients that add up absolute differences of ranks: the footrule and Gini's."""

import math

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Moments
from ranknull.coefficients.linear import LinearCoefficient
from ranknull.coefficients.ranks import Ranks
from ranknull.common.types import Floats
from ranknull.counting.count import Count
from ranknull.counting.recurrences import FootruleCount
from ranknull.counting.rings import GiniCount


class Footrule(LinearCoefficient):
    """1 - 3 Σ|p - q| / (n² - 1)."""

    name = "footrule"
    is_symmetric = False

    def untied_terms(self, p: NDArray, q: NDArray, n: int) -> Floats:
        return -np.abs(p - q, dtype=float)

    def untied_scale(self, n: int) -> tuple[float, float]:
        return (n**2 - 1) / 3, (n**2 - 1) / 3

    def terms(self, x: Ranks, y: Ranks, ties: str) -> Floats:
        if ties == "woodbury":
            return -_mean_distance(x, y)
        return self.untied_terms(x.under(ties), y.under(ties), x.n)

    def step(self, n: int) -> float:
        return 6 / (n**2 - 1)

    def least(self, n: int) -> tuple[float, float]:
        # Every permutation that swaps the two halves is as far from the identity as can be.
        log_ways = 2 * math.lgamma(n // 2 + 1) + n % 2 * math.log(n)
        return (n**2 - 1 - 3 * (n**2 // 2)) / (n**2 - 1), log_ways

    def count(self, n: int) -> Count:
        return FootruleCount(n)

    def _moments(self, n: int) -> Moments:
        fourth = 28 * n**5 + 180 * n**3 + 160 * n**2 + 887 * n + 1265
        return Moments(
            mu2=(2 * n**2 + 7) / (5 * (n + 1) * (n - 1) ** 2),
            mu3=2 * (n + 2) * (2 * n**2 + 31) / (35 * (n + 1) ** 2 * (n - 1) ** 3),
            mu4=3 * fourth / (175 * (n + 1) ** 3 * (n - 1) ** 4),
        )


class Gini(LinearCoefficient):
    """2 Σ(|n + 1 - p - q| - |p - q|) / (n² - n mod 2)."""

    name = "gini"

    def untied_terms(self, p: NDArray, q: NDArray, n: int) -> Floats:
        return np.abs(n + 1 - p - q, dtype=float) - np.abs(p - q)

    def untied_scale(self, n: int) -> tuple[float, float]:
        return 0.0, n**2 // 2

    def terms(self, x: Ranks, y: Ranks, ties: str) -> Floats:
        if ties == "woodbury":
            reversed_x = x._replace(first=x.n + 2 - x.first - x.size)
            return _mean_distance(reversed_x, y) - _mean_distance(x, y)
        return self.untied_terms(x.under(ties), y.under(ties), x.n)

    def step(self, n: int) -> float:
        return 4 / (n**2 - n % 2)

    def count(self, n: int) -> Count:
        return GiniCount(n)

    def _moments(self, n: int) -> Moments:
        if n % 2:
            fourth = _polynomial(n, 35, -76, 182, -307, 315, -342, -420, -315)
            return Moments(
                2 * (n**2 + 3) / (3 * (n - 1) * (n**2 - 1)),
                4 * fourth / (105 * n * (n + 1) ** 3 * (n - 1) ** 4 * (n - 2)),
            )
        fourth = _polynomial(n, 35, -111, 153, -366, 304, -456, -912, 1248)
        return Moments(
            2 * (n**2 + 2) / (3 * (n - 1) * n**2), 4 * fourth / (105 * n**7 * (n - 1) * (n - 3))
        )


def _polynomial(n: int, *highest_first: int) -> int:
    return sum(factor * n**power for power, factor in enumerate(reversed(highest_first)))


def _mean_distance(x: Ranks, y: Ranks) -> Floats:
    """The mean of |p - q| over the ranks p and q that two ties cover."""

    def twice_summed(d: Floats) -> Floats:
        return (d**3 - d) / 6

    gap = np.abs(x.middle - y.middle)
    outer, inner = (x.size + y.size) / 2, np.abs(x.size - y.size) / 2
    # |p - q| is p - q, whose mean is the gap, plus twice the part of it that is below zero.
    below = twice_summed(np.maximum(outer - gap, 0)) - twice_summed(np.maximum(inner - gap, 0))
    return gap + 2 * below / (x.size * y.size)
