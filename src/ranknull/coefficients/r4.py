"""The coefficient r4, built on ratios of ranks, which weighs the extremes most.

With G(a, b) = Σ max(a/b, b/a) and p′ = n + 1 - p, it is [G(p,q′)G(p′,q) - G(p′,q′)G(p,q)] / M.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Moments, SimulatedKurtosis
from ranknull.coefficients.joint_moments import centred, joint_moment
from ranknull.coefficients.ranks import geometric_bins
from ranknull.common.types import Floats
from ranknull.counting.count import Count
from ranknull.counting.enumeration import LARGEST_N_TO_SORT, CrossProductCount, SortedValueCount

# The variance is exact up to this n. Above it, ranks are binned, which costs under 0.1%.
_VARIANCE_BINS = 160


class R4(SimulatedKurtosis):
    name = "r4"
    best_fit = "vggfr"

    def of_ranks(self, p: NDArray, q: NDArray) -> Floats:
        n = p.shape[-1]
        return cross_product(ratios(p, q, n).sum(-1)) / divisor(n)

    def count(self, n: int) -> Count:
        if n <= LARGEST_N_TO_SORT:
            return SortedValueCount(n, _matrices, cross_product)
        return CrossProductCount(n, _matrices)

    def _moments(self, n: int) -> Moments:
        return Moments(_variance(n), math.nan)

    def kurtosis_curve(self, n: int) -> tuple[float, Floats]:
        """For large n, each G/n is a level of about log n, plus or minus two of four independent
        sums Σ U_i/i of centred uniforms, one for each end of x and of y. The numerator's leading
        term is the level times a sum of all four, whose excess kurtosis is -0.3·ζ(4)/ζ(2)².
        """
        level = _mean_sum(n) / n
        limit = 3 - 0.3 * (math.pi**4 / 90) / (math.pi**2 / 6) ** 2
        return limit, np.array([1 / level**2, 1 / n, level / n, level**2 / n, 1 / n**2])


def rank_pairs(p: NDArray, q: NDArray, n: int) -> list[tuple[NDArray, NDArray]]:
    """The arguments of the four sums G."""
    p_reversed, q_reversed = n + 1 - p, n + 1 - q
    return [(p, q_reversed), (p_reversed, q), (p_reversed, q_reversed), (p, q)]


def ratios(p: NDArray, q: NDArray, n: int) -> Floats:
    """The terms of the four sums, along a new first axis."""
    return np.array([np.maximum(a, b) / np.minimum(a, b) for a, b in rank_pairs(p, q, n)])


def cross_product(sums: Floats) -> Floats:
    return sums[0] * sums[1] - sums[2] * sums[3]


def divisor(n: int) -> float:
    return (2 * (n + 1) * _harmonic(n // 2) - 2 * (n // 2) + n % 2) ** 2 - n**2


def _harmonic(n: int) -> float:
    if n < 1000:
        return math.fsum(1 / k for k in range(1, n + 1))
    return math.log(n) + np.euler_gamma + 1 / (2 * n) - 1 / (12 * n**2) + 1 / (120 * n**4)


def _mean_sum(n: int) -> float:
    return (n + 1) * _harmonic(n) - (n + 1) / 2


def _matrices(n: int) -> Floats:
    ranks = np.arange(1, n + 1)
    return ratios(ranks[:, None], ranks, n) / math.sqrt(divisor(n))


@lru_cache(maxsize=1024)
def _variance(n: int) -> float:
    """Split G's matrix by its parity under reversing p and reversing q: the numerator is then
    4(X·Y - (mean + E)·Z), in sums over the odd-even, even-odd, even-even and odd-odd parts.
    """
    bins = geometric_bins(n, _VARIANCE_BINS)
    a, b, c, d = (
        centred(matrix, bins.size, bins.size)
        for matrix in ratios(bins.middle[:, None], bins.middle, n)
    )
    parts = {"x": a - b - c + d, "y": b - a - c + d, "e": a + b + c + d, "z": c + d - a - b}
    signs = {"x": (-1, 1), "y": (1, -1), "e": (1, 1), "z": (-1, -1)}

    def moment(names: str) -> float:
        matrices = [parts[name] / 4 for name in names]
        return joint_moment(matrices, bins.size, bins.size, [signs[name] for name in names])

    mean = _mean_sum(n)
    square_of_ez = mean**2 * moment("zz") + 2 * mean * moment("ezz") + moment("eezz")
    cross = mean * moment("xyz") + moment("xyez")
    return 16 * (moment("xxyy") - 2 * cross + square_of_ez) / divisor(n) ** 2
