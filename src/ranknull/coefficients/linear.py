"""Coefficients that are a constant plus a sum of one score for each observation."""

from abc import abstractmethod

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.ranks import Ranks
from ranknull.common.types import Floats, Integers, Seed


class LinearCoefficient(RankCoefficient):
    """r = (offset + Σ term) / divisor, where only the terms depend on how x and y are paired."""

    @abstractmethod
    def untied_terms(self, p: NDArray, q: NDArray, n: int) -> Floats:
        """The score matrix, element by element."""

    @abstractmethod
    def untied_scale(self, n: int) -> tuple[float, float]:
        """The offset and the divisor."""

    @abstractmethod
    def terms(self, x: Ranks, y: Ranks, ties: str) -> Floats:
        """The terms under `midrank`, `midrank_raw`, `woodbury` or `dubois`, element by element."""

    def scale(self, x: Ranks, y: Ranks, ties: str) -> tuple[Floats | float, Floats | float]:
        """The offset and the divisor for whole columns with these ties."""
        return self.untied_scale(x.n)

    def form(self, ties: str) -> Form:
        return Form.EXTREMES if ties == "gideon_hollister" else Form.SUM

    def of_ranks(self, p: NDArray, q: NDArray) -> Floats:
        n = p.shape[-1]
        offset, divisor = self.untied_scale(n)
        return (offset + self.untied_terms(p, q, n).sum(-1, dtype=float)) / divisor

    def _with_shared_ranks(self, x: Ranks, y: Ranks, ties: str) -> Floats:
        offset, divisor = self.scale(x, y, ties)
        return (offset + self.terms(x, y, ties).sum(-1)) / divisor

    def _mean_over_breakings(self, x: Ranks, y: Ranks, rng: Seed) -> Floats:
        return self._with_shared_ranks(x, y, "woodbury")


class ProductCoefficient(LinearCoefficient):
    """The term is a score of p times the same score of q; under `midrank` r is their Pearson r."""

    @abstractmethod
    def untied_scores(self, ranks: NDArray, n: int) -> Floats:
        """Scores that are symmetric about 0."""

    @abstractmethod
    def scores(self, ranks: Ranks, ties: str) -> Floats: ...

    def form(self, ties: str) -> Form:
        return Form.EXTREMES if ties == "gideon_hollister" else Form.PRODUCT

    def has_whole_scores(self, ties: str) -> bool:
        return False

    def centred_scores(self, first: Integers, size: Integers, n: Integers, ties: str) -> Floats:
        if self.has_whole_scores(ties):
            return super().centred_scores(first, size, n, ties)
        scores, starts = np.empty(len(first)), np.flatnonzero(first == 1)
        for rows in set(n[starts].tolist()):
            members = n == rows
            scores[members] = self.scores(Ranks(first[members], size[members], rows), ties)
        means = np.add.reduceat(scores * size, starts) / n[starts]
        return scores - means[(first == 1).cumsum() - 1]

    def untied_terms(self, p: NDArray, q: NDArray, n: int) -> Floats:
        return self.untied_scores(p, n) * self.untied_scores(q, n)

    def terms(self, x: Ranks, y: Ranks, ties: str) -> Floats:
        return self.scores(x, ties) * self.scores(y, ties)

    def scale(self, x: Ranks, y: Ranks, ties: str) -> tuple[Floats | float, Floats | float]:
        if ties != "midrank":
            return self.untied_scale(x.n)
        a, b = self.scores(x, ties), self.scores(y, ties)
        a_sum, b_sum = x.total(a), y.total(b)
        squares = (x.total(a * a) - a_sum**2 / x.n) * (y.total(b * b) - b_sum**2 / x.n)
        return -a_sum * b_sum / x.n, np.sqrt(squares)
