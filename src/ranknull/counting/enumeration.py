"""Counts by visiting every permutation, for statistics with no better way.

The rows are split into the outer ones, at both ends, and the inner ones. A unit is one choice of
the columns that the outer rows get: what each side contributes is listed once per arrangement,
and the two lists are then crossed. Mirroring the rows or the columns only changes the statistic's
sign, so a quarter of the permutations give the distribution of its size.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.counting.cells import merged_cells, symmetric
from ranknull.counting.count import Count, exp_or_inf
from ranknull.counting.distribution import ROUNDING, Counted

LARGEST_N_WITH_EVERY_VALUE = 9
LARGEST_N_TO_SORT = 11


class Side(NamedTuple):
    """Some rows, the columns they share, and every way to arrange those (indices into them)."""

    rows: Integers
    columns: Integers
    arrangements: Integers

    def sums(self, matrices: Floats) -> Floats:
        total = np.zeros((len(matrices), len(self.arrangements)))
        for row, choices in zip(self.rows, self.arrangements.T, strict=True):
            total += matrices[:, row, self.columns][:, choices]
        return total


@cache
def _arrangements(size: int, one_of_each_mirror_pair: bool) -> Integers:
    every = np.array(list(permutations(range(size))), dtype=np.int64)
    return every[every[:, 0] < every[:, -1]] if one_of_each_mirror_pair else every


class _Enumeration(Count):
    _SECONDS_PER_VISIT: float

    def __init__(self, n: int) -> None:
        self.n = n
        self._outer = 2 * max(1, (n + 2) // 4)

    @property
    def seconds(self) -> float:
        return exp_or_inf(math.lgamma(self.n + 1)) / 4 * self._SECONDS_PER_VISIT

    @cached_property
    def _outer_columns(self) -> list[tuple[tuple[int, ...], int]]:
        """One of each mirror pair of column sets, and how many sets it stands for."""
        sets = []
        for columns in combinations(range(self.n), self._outer):
            mirror = tuple(self.n - 1 - column for column in reversed(columns))
            if columns <= mirror:
                sets.append((columns, 1 if columns == mirror else 2))
        return sets

    def _sides(self, units: range) -> Iterator[tuple[Side, Side, int]]:
        ranks = np.arange(self.n)
        inner_rows = ranks[self._outer // 2 : -self._outer // 2]
        outer_rows = np.setdiff1d(ranks, inner_rows)
        for columns, weight in self._outer_columns[units.start : units.stop]:
            outer = Side(outer_rows, np.array(columns), _arrangements(self._outer, True))
            rest = np.setdiff1d(ranks, columns)
            yield outer, Side(inner_rows, rest, _arrangements(len(rest), False)), weight


class SortedValueCount(_Enumeration):
    """Every value of a function of sums over score matrices, found by sorting them all."""

    algorithm = "enumeration of every value; merged cells above n = 9"
    _SECONDS_PER_VISIT = 2e-7

    def __init__(
        self, n: int, matrices: Callable[[int], Floats], combine: Callable[[Floats], Floats]
    ) -> None:
        super().__init__(n)
        self._matrices, self._combine = matrices, combine

    def finish(self, whole: Integers) -> Counted:
        matrices, blocks = self._matrices(self.n), []
        for outer, inner, weight in self._sides(range(len(self._outer_columns))):
            sums = outer.sums(matrices)[:, :, None] + inner.sums(matrices)[:, None, :]
            blocks += [np.abs(self._combine(sums)).ravel()] * weight
        sizes = np.concatenate(blocks)
        del blocks
        sizes.sort()
        first = np.append(0, np.flatnonzero(np.diff(sizes) > ROUNDING / 10) + 1)
        values, counts = sizes[first], np.diff(first, append=len(sizes))
        values[-1] = 1.0
        if values[0] < ROUNDING:
            values[0], counts[0] = 0.0, 2 * counts[0]
        if self.n <= LARGEST_N_WITH_EVERY_VALUE:
            return symmetric(values, counts)
        return merged_cells(values, counts, 0.0)


class _HistogramCount(_Enumeration):
    """Counts in bins of the statistic's size, from bin 0 at 0 to bin `_top` at 1."""

    _top: int

    @abstractmethod
    def _tally(self, outer: Side, inner: Side) -> Integers: ...

    @property
    def units(self) -> int:
        self_mirrored = math.comb(self.n // 2, self._outer // 2)
        return (math.comb(self.n, self._outer) + self_mirrored) // 2

    def work(self, units: range) -> Integers:
        histogram = np.zeros(self._top + 1, np.int64)
        for outer, inner, weight in self._sides(units):
            histogram += weight * self._tally(outer, inner)
        # Both signs of a size were visited in one half of the arrangements, but 0 has one sign.
        histogram[0] *= 2
        return histogram

    def join(self, parts: list[Integers]) -> Integers:
        return np.sum(parts, axis=0)


class CrossProductCount(_HistogramCount):
    """A·B - C·D for the sums over four score matrices, which is r4."""

    algorithm = "enumeration by halves into bins of 2^-15, in merged cells"
    _SECONDS_PER_VISIT = 9e-10
    _top = 2**15

    def __init__(self, n: int, matrices: Callable[[int], Floats]) -> None:
        super().__init__(n)
        self._matrices = matrices

    def _tally(self, outer: Side, inner: Side) -> Integers:
        from ranknull.counting.tallies import tally_cross_products

        matrices = self._matrices(self.n)
        return tally_cross_products(outer.sums(matrices), inner.sums(matrices), self._top)

    def finish(self, whole: Integers) -> Counted:
        return merged_cells(np.arange(self._top + 1) / self._top, whole, 0.5 / self._top)


class BorroniZengaCount(_HistogramCount):
    """The sum over pairs of the lesser of their two rank distances, negative if discordant."""

    algorithm = "enumeration by halves"
    _SECONDS_PER_VISIT = 9e-10

    def __init__(self, n: int) -> None:
        super().__init__(n)
        self._top = (n**3 - n) // 6

    def _tally(self, outer: Side, inner: Side) -> Integers:
        from ranknull.counting.tallies import tally_pair_scores

        return tally_pair_scores(*outer, *inner, self._top)

    def finish(self, whole: Integers) -> Counted:
        return symmetric(np.arange(self._top + 1) / self._top, whole)
