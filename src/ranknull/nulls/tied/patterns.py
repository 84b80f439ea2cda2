"""What one column contributes to a null: its classes of equal values, and their summaries."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import RankCoefficient
from ranknull.common.arrays import ragged_take
from ranknull.common.lazy import cached_property
from ranknull.common.types import Floats, Integers
from ranknull.nulls.numerics.extreme_tables import ends_of

_MIXERS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_SHIFT = np.uint64(29)


@dataclass(frozen=True)
class Patterns:
    """The tie patterns of many columns, end to end. An untied column has n classes of size 1.

    Column k's classes, in ascending order of value, are the entries starts[k]:starts[k + 1].
    """

    coefficient: RankCoefficient
    ties: str
    sizes: Integers
    starts: Integers

    @classmethod
    def of(cls, coefficient: RankCoefficient, ties: str, *columns: Integers) -> Self:
        """Make them from the class sizes of each column."""
        starts = np.cumsum([0, *map(len, columns)])
        return cls(coefficient, ties, np.concatenate(columns).astype(np.int64), starts)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def worth_a_thread(self) -> int:
        """How many of the patterns a kernel needs, if it visits each class, to repay a thread."""
        return 1 + 40_000 * len(self) // len(self.sizes)

    def take(self, columns: Integers) -> Self:
        starts, at = ragged_take(self.starts, columns)
        return type(self)(self.coefficient, self.ties, self.sizes[at], starts)

    def sizes_of(self, column: int) -> Integers:
        return self.sizes[self.starts[column] : self.starts[column + 1]]

    def scores_of(self, column: int) -> Floats:
        return self.scores[self.starts[column] : self.starts[column + 1]]

    def ends(self, x: Integers, y: Integers) -> Floats:
        """Return [pair, upper or lower end, field], with the fields of `extreme_tables`."""
        return ends_of(self.sizes, self.starts, self.scores, self.n.max(), x, y)

    def total(self, values: NDArray) -> NDArray:
        """Sum, over each column, a value that each class has."""
        return np.add.reduceat(values, self.starts[:-1])

    @cached_property
    def n_unique(self) -> Integers:
        return self.starts[1:] - self.starts[:-1]

    @cached_property
    def n(self) -> Integers:
        return self.total(self.sizes)

    @cached_property
    def largest(self) -> Integers:
        return np.maximum.reduceat(self.sizes, self.starts[:-1])

    @cached_property
    def largest_at_an_end(self) -> Integers:
        return np.maximum(self.sizes[self.starts[:-1]], self.sizes[self.starts[1:] - 1])

    @cached_property
    def log_orders(self) -> Floats:
        """The log of the number of distinct ways to order each column."""
        from scipy.special import gammaln

        return gammaln(self.n + 1) - self.total(gammaln(self.sizes + 1))

    @cached_property
    def first_ranks(self) -> Integers:
        """The least rank of each class, in its column."""
        before = self.sizes.cumsum() - self.sizes
        return before - (before[self.starts[:-1]] - 1).repeat(self.n_unique)

    @cached_property
    def scores(self) -> Floats:
        """The score of each class, with mean 0 over its column. They rise with the class."""
        n = self.n.repeat(self.n_unique)
        return self.coefficient.centred_scores(self.first_ranks, self.sizes, n, self.ties)

    @cached_property
    def squares(self) -> Floats:
        return self.total(self.sizes * self.scores**2)

    @cached_property
    def ranges(self) -> Floats:
        return self.scores[self.starts[1:] - 1] - self.scores[self.starts[:-1]]

    @cached_property
    def mean_gap(self) -> Floats:
        return self.ranges / (self.n_unique - 1)

    @cached_property
    def untied(self) -> Floats:
        """[2, pattern]: how many ordered pairs, and ordered triples, are not all in one class."""
        n, pairs = self.n * 1.0, self.sizes * (self.sizes - 1.0)
        triples = n * (n - 1) * (n - 2) - self.total(pairs * (self.sizes - 2))
        return np.array([n * (n - 1) - self.total(pairs), triples])

    @cached_property
    def spacing(self) -> Floats:
        """The largest number that divides all differences of whole scores; otherwise 0."""
        if not self.coefficient.has_whole_scores(self.ties):
            return np.zeros(len(self))
        gaps = np.zeros(len(self.sizes), np.int64)
        gaps[1:] = self.sizes[1:] + self.sizes[:-1]
        gaps[self.starts[:-1]] = 0
        return np.gcd.reduceat(gaps, self.starts[:-1]).astype(float)

    @cached_property
    def keys(self) -> NDArray[np.uint64]:
        """A hash of each pattern. Among a million patterns, two share one with odds of 3e-8."""
        bits = (self.first_ranks << 32 | self.sizes).view(np.uint64)
        for mixer in _MIXERS:
            bits = (bits ^ bits >> _SHIFT) * mixer
        return self.total(bits ^ bits >> _SHIFT)

    @cached_property
    def kinds(self) -> tuple[Integers, Integers]:
        """A column with each distinct pattern, in order of key, and each column's place in that."""
        return np.unique(self.keys, return_index=True, return_inverse=True)[1:]
