"""Kendall's tau: concordant minus discordant pairs, over all pairs (tau-b under `midrank`)."""

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Form, Moments, RankCoefficient
from ranknull.coefficients.ranks import Ranks, runs
from ranknull.common.types import Floats, Integers, Seed
from ranknull.counting.count import Count
from ranknull.counting.recurrences import KendallCount

# Longer samples with few classes are quicker as a contingency table.
_LONG = 1000


class Kendall(RankCoefficient):
    name = "kendall"

    def of_ranks(self, p: NDArray, q: NDArray) -> Floats:
        return self.of_data(p, q, "midrank_raw")

    def of_permutation(self, order: Integers) -> float:
        seen = discordant = 0
        for rank in order.tolist():
            discordant += (seen >> rank).bit_count()
            seen |= 1 << rank
        pairs = len(order) * (len(order) - 1) // 2
        return (pairs - 2 * discordant) / pairs

    def of_tied_ranks(self, x: Ranks, y: Ranks, ties: str, rng: Seed = None) -> Floats:
        """A tied pair counts as 0 under every rule, so the rules differ in the divisor alone."""
        y_classes = y.classes()
        if x.first.size == y.first.size == x.n > _LONG:
            x_classes, columns = x.classes(), int(y_classes.max()) + 1
            cells = (int(x_classes.max()) + 1) * columns
            if cells <= x.n:
                table = np.bincount((x_classes * columns + y_classes).ravel(), minlength=cells)
                of_table = self._of_table(table.reshape(-1, columns), ties)
                return np.full(x.first.shape[:-1], of_table)
        bits = int(y_classes.max()).bit_length()
        both = np.sort(x.first << bits | y_classes, axis=-1)
        untied = x.n * (x.n - 1) // 2 - _tied_pairs(x) - _tied_pairs(y)
        untied = untied + _tied_pairs(Ranks(*runs(both), x.n))
        return (untied - 2 * _inversions(both & (1 << bits) - 1)) / self.divisor(x, y, ties)

    def _of_table(self, table: Integers, ties: str) -> float:
        earlier = table.cumsum(0) - table
        up_to = earlier.cumsum(1)
        balance = (table * (2 * up_to - earlier - up_to[:, -1:])).sum()
        x, y = Ranks.of_classes(table.sum(1)), Ranks.of_classes(table.sum(0))
        return balance / self.divisor(x, y, ties)

    def divisor(self, x: Ranks, y: Ranks, ties: str) -> Floats | float:
        pairs = x.n * (x.n - 1) / 2
        if ties != "midrank":
            return pairs
        return np.sqrt((pairs - _tied_pairs(x)) * (pairs - _tied_pairs(y)))

    def scale(self, x: Ranks, y: Ranks, ties: str) -> tuple[float, Floats | float]:
        return 0.0, self.divisor(x, y, ties)

    def form(self, ties: str) -> Form:
        return Form.CONCORDANCE

    def step(self, n: int) -> float:
        return 4 / (n * (n - 1))

    def count(self, n: int) -> Count:
        return KendallCount(n)

    def _moments(self, n: int) -> Moments:
        fourth = 100 * n**4 + 328 * n**3 - 127 * n**2 - 997 * n - 372
        return Moments(
            2 * (2 * n + 5) / (9 * n * (n - 1)), fourth / (1350 * (n * (n - 1) // 2) ** 3)
        )


def null_variance(n: Integers | int, x: Floats, y: Floats) -> Floats:
    """Of concordant less discordant pairs, from each column's untied pairs and triples."""
    return (x[0] * y[0] / 2 + x[1] * y[1] / (9 * np.maximum(n - 2, 1))) / (n * (n - 1.0))


def _tied_pairs(ranks: Ranks) -> Integers:
    return ranks.total(ranks.size - 1) // 2


def _inversions(values: Integers) -> Integers:
    """Pairs in descending order in each row, in one pass for each bit of the values.

    A pair is decided by the highest bit in which it differs. Each pass moves the entries whose
    bit is 0 ahead of the others, in order, so entries that agree in the higher bits stay together.
    """
    shape, n = values.shape[:-1], values.shape[-1]
    values = values.reshape(-1, n).astype(np.int32)
    total = np.zeros(len(values), np.int64)
    is_start = np.ones(values.shape, bool)
    for bit in reversed(range(int(values.max()).bit_length())):
        higher, ones = values >> (bit + 1), (values >> bit & 1).astype(np.uint8)
        is_start[:, 1:] = higher[:, 1:] != higher[:, :-1]
        ones_before = np.cumsum(ones, axis=1, dtype=np.int32) - ones
        ones_before -= np.maximum.accumulate(ones_before * is_start, axis=1)
        total += (ones_before * (1 - ones)).sum(1, dtype=np.int64)
        values = np.take_along_axis(values, np.argsort(ones, axis=1, kind="stable"), 1)
    return total.reshape(shape)
