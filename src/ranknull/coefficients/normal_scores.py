"""Correlations of normal scores: Fisher and Yates's, Filliben's, and the Gaussian."""

from abc import abstractmethod
from functools import lru_cache, partial
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Moments
from ranknull.coefficients.linear import ProductCoefficient
from ranknull.coefficients.ranks import Ranks, geometric_bins
from ranknull.common.types import Floats, Integers
from ranknull.counting.count import Count
from ranknull.counting.enumeration import LARGEST_N_TO_SORT, SortedValueCount
from ranknull.counting.permanent import GriddedScoreCount

# Past this many, scores are interpolated between exact ones, to rounding error.
_MOST_EXACT_SCORES = 200
_CHEBYSHEV_DEGREE = 48


class _NormalScores(ProductCoefficient):
    has_tail_table = True

    @abstractmethod
    def _lower_scores(self, ranks: Floats, n: int) -> Floats:
        """The scores of ranks up to the middle one, fractions too."""

    def untied_scores(self, ranks: NDArray, n: int) -> Floats:
        if ranks.dtype.kind == "i":
            return _all_scores(self, n)[ranks - 1]
        lower = np.minimum(ranks, n + 1 - ranks)
        return self._many_lower_scores(lower, n) * np.sign(n + 1 - 2 * ranks)

    def _many_lower_scores(self, ranks: Floats, n: int) -> Floats:
        """A score is a smooth function of the Gaussian one, so a few exact scores give them all."""
        from scipy.special import ndtr, ndtri

        if ranks.size <= _MOST_EXACT_SCORES:
            return self._lower_scores(ranks, n)
        curve = np.polynomial.Chebyshev.interpolate(
            lambda z: self._lower_scores(ndtr(z) * (n + 1), n) - z,
            _CHEBYSHEV_DEGREE,
            domain=[ndtri(1 / (n + 1)), 0],
        )
        gaussian = ndtri(ranks / (n + 1))
        return gaussian + curve(gaussian)

    def untied_scale(self, n: int) -> tuple[float, float]:
        scores = _all_scores(self, n)
        return 0.0, float((scores * scores).sum())

    def of_permutation(self, order: Integers) -> float:
        scores = _all_scores(self, len(order))
        return float(scores.dot(scores[order]) / scores.dot(scores))

    def scores(self, ranks: Ranks, ties: str) -> Floats:
        if ties == "dubois":
            return self._at_shared_ranks(ranks, ranks.root_mean_square)
        scores = _all_scores(self, ranks.n)
        totals = np.append(0.0, np.cumsum(scores))
        averaged = (totals[ranks.first + ranks.size - 1] - totals[ranks.first - 1]) / ranks.size
        return np.where(ranks.size == 1, scores[ranks.first - 1], averaged)

    def _at_shared_ranks(self, ranks: Ranks, shared: Floats) -> Floats:
        scores, is_tied = _all_scores(self, ranks.n)[ranks.first - 1], ranks.size > 1
        distinct, index = np.unique(shared[is_tied], return_inverse=True)
        scores[is_tied] = self.untied_scores(distinct, ranks.n)[index]
        return scores

    def count(self, n: int) -> Count:
        if n <= LARGEST_N_TO_SORT:
            return SortedValueCount(n, self._matrices, itemgetter(0))
        return GriddedScoreCount(n, partial(_all_scores, self))

    def _matrices(self, n: int) -> Floats:
        scores = _all_scores(self, n)
        return np.outer(scores, scores)[None] / self.untied_scale(n)[1]

    def _moments(self, n: int) -> Moments:
        bins = geometric_bins(n, 20_000)
        squares = self.untied_scores(bins.middle, n) ** 2
        kurtosis = n * (bins.size * squares**2).sum() / (bins.size * squares).sum() ** 2
        k4_over_k2_squared = (n - 1) * ((n + 1) * kurtosis - 3 * (n - 1)) / ((n - 2) * (n - 3))
        excess = (n - 2) * (n - 3) / (n * (n**2 - 1)) * k4_over_k2_squared**2
        return Moments(1 / (n - 1), float(3 * (n - 1) / (n + 1) + excess) / (n - 1) ** 2)


@lru_cache(maxsize=64)
def _all_scores(coefficient: _NormalScores, n: int) -> Floats:
    lower = coefficient._many_lower_scores(np.arange(1.0, n // 2 + 1), n)
    return np.concatenate([lower, np.zeros(n % 2), -lower[::-1]])


class Gaussian(_NormalScores):
    """The score of rank i is Φ⁻¹(i / (n + 1))."""

    name = "gaussian"

    def _lower_scores(self, ranks: Floats, n: int) -> Floats:
        from scipy.special import ndtri

        return ndtri(ranks / (n + 1))

    _many_lower_scores = _lower_scores

    def scores(self, ranks: Ranks, ties: str) -> Floats:
        if ties in ("midrank", "midrank_raw"):
            return self.untied_scores(ranks.middle, ranks.n)
        return super().scores(ranks, ties)


class Filliben(_NormalScores):
    """The score of rank i is the median of the i-th of n normal order statistics."""

    name = "filliben"

    def _lower_scores(self, ranks: Floats, n: int) -> Floats:
        from scipy.special import betaincinv, ndtri

        return ndtri(betaincinv(ranks, n + 1 - ranks, 0.5))


class FisherYates(_NormalScores):
    """The score of rank i is the mean of the i-th of n normal order statistics."""

    name = "fisher_yates"

    def _lower_scores(self, ranks: Floats, n: int) -> Floats:
        """The trapezoid rule, which is exact to rounding for so smooth and peaked a density."""
        from scipy.special import log_ndtr, ndtri

        ranks = ranks[..., None]
        share = (ranks - 0.375) / (n + 0.25)
        centre = ndtri(share)
        spread = np.sqrt(2 * np.pi * share * (1 - share) / (n + 2)) * np.exp(centre**2 / 2)
        shift = spread * np.arange(-25, 15, 0.125)
        z = centre + shift
        log_density = (ranks - 1) * log_ndtr(z) + (n - ranks) * log_ndtr(-z) - z**2 / 2
        density = np.exp(log_density - log_density.max(-1, keepdims=True))
        return centre[..., 0] + (shift * density).sum(-1) / density.sum(-1)
