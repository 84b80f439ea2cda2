"""One design, in the terms of its coefficient: for the methods that take designs one at a time."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.ranks import Ranks
from ranknull.common.types import Floats, Integers

# Both are relative to the largest difference of terms.
_FINEST_STEP = 1e-6
_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Margins:
    """The sizes of each column's classes of equal values, in ascending order of value."""

    coefficient: RankCoefficient
    ties: str
    x_sizes: Integers
    y_sizes: Integers

    @classmethod
    def of_sample(cls, coefficient: RankCoefficient, ties: str, x: Any, y: Any) -> "Margins":
        return cls(coefficient, ties, np.unique_counts(x).counts, np.unique_counts(y).counts)

    @cached_property
    def n(self) -> int:
        return int(self.x_sizes.sum())

    @property
    def form(self) -> Form:
        return self.coefficient.form(self.ties)

    def transposed(self) -> "Margins":
        """Every coefficient treats x and y alike, so this has the same null."""
        return replace(self, x_sizes=self.y_sizes, y_sizes=self.x_sizes)

    @cached_property
    def x_classes(self) -> Ranks:
        return Ranks.of_classes(self.x_sizes)

    @cached_property
    def y_classes(self) -> Ranks:
        return Ranks.of_classes(self.y_sizes)

    @cached_property
    def x_class(self) -> Integers:
        """The class of each observation, in ascending order."""
        return np.repeat(np.arange(len(self.x_sizes)), self.x_sizes)

    @cached_property
    def y_class(self) -> Integers:
        return np.repeat(np.arange(len(self.y_sizes)), self.y_sizes)

    @property
    def x(self) -> Ranks:
        return self.x_classes.take(self.x_class)

    @property
    def y(self) -> Ranks:
        return self.y_classes.take(self.y_class)

    @cached_property
    def scale(self) -> tuple[float, float]:
        """The offset and the divisor that make r of a sum of terms, or of Kendall's total."""
        if self.form is Form.EXTREMES:
            return self._formula.untied_scale(self.n)
        offset, divisor = self._formula.scale(self.x_classes, self.y_classes, self.ties)
        return float(offset), float(divisor)

    @property
    def _formula(self) -> Any:
        """The coefficient, with the methods that its form promises."""
        return self.coefficient

    def class_terms(self, rows: Integers | None = None, columns: Integers | None = None) -> Floats:
        """The term of an observation in each class of x and each of y, or in the named ones."""
        x = self.x_classes if rows is None else self.x_classes.take(rows)
        y = self.y_classes if columns is None else self.y_classes.take(columns)
        return self._formula.terms(x.take(np.s_[:, None]), y, self.ties)

    def rank_terms(self) -> Floats:
        """The term of each rank of x with each rank of y, once ties are broken."""
        ranks = np.arange(1, self.n + 1)
        return self._formula.untied_terms(ranks[:, None], ranks, self.n)

    def sorted_table(self, sign: int) -> tuple[Integers, Integers, Integers]:
        """The rows, columns and counts of the cells when y rises with x (`sign` 1) or falls."""
        x_ends, y_ends = np.cumsum(self.x_sizes), np.cumsum(self.y_sizes[::sign])
        ends = np.union1d(x_ends, y_ends)
        columns = np.arange(len(y_ends))[::sign][y_ends.searchsorted(ends)]
        return x_ends.searchsorted(ends), columns, np.diff(ends, prepend=0)

    def extreme(self, sign: int) -> float:
        """The r of the `sorted_table`, which is the greatest or the least there is."""
        (offset, divisor), (rows, columns, counts) = self.scale, self.sorted_table(sign)
        if self.form is Form.CONCORDANCE:
            tied = self.x_sizes @ self.x_sizes + self.y_sizes @ self.y_sizes - counts @ counts
            return float(sign * (self.n**2 - tied) / 2 / divisor)
        x, y = self.x_classes.take(rows), self.y_classes.take(columns)
        return float((offset + counts @ self._formula.terms(x, y, self.ties)) / divisor)

    def log_least_p(self, sign: int) -> float:
        """The probability of the `sorted_table`, below which no tail can go."""
        if len(self.x_sizes) == len(self.y_sizes) == self.n:
            return -math.lgamma(self.n + 1)
        margins = log_factorials(self.x_sizes) + log_factorials(self.y_sizes)
        return margins - math.lgamma(self.n + 1) - log_factorials(self.sorted_table(sign)[2])


def log_factorials(sizes: Integers) -> float:
    """The log of the product of their factorials."""
    values, repeats = np.unique_counts(sizes)
    return math.fsum(math.lgamma(v + 1) * k for v, k in zip(values, repeats, strict=True))


def log_chance_of_table(x: Any, y: Any) -> float:
    """The log of the share of pairings that make the same cross-table, and so the same r."""
    (_, rows, across), (_, columns, up) = (
        np.unique(side, return_inverse=True, return_counts=True) for side in (x, y)
    )
    cells = np.unique_counts(rows * len(up) + columns).counts
    return (
        log_factorials(across)
        + log_factorials(up)
        - math.lgamma(len(x) + 1)
        - log_factorials(cells)
    )


def interactions(terms: Floats, row: int, column: int) -> Floats:
    """The terms with one row and one column brought to 0, which only shifts their sum."""
    terms = terms - terms[row]
    return terms - terms[:, [column]]


def common_step(values: Floats) -> float:
    """The largest number that divides them all, by Euclid's algorithm; 0 if there is none."""
    values = np.unique(np.abs(values))
    step = largest = values[-1]
    while step > _FINEST_STEP * largest:
        step = largest / round(largest / step) if _divides(step, largest) else step
        remainders = np.abs(values - step * np.rint(values / step))
        remainders = remainders[remainders > _TOLERANCE * largest]
        if not len(remainders):
            return float(step)
        step = remainders.min()
    return 0.0


def _divides(step: float, value: float) -> bool:
    return abs(value / step - round(value / step)) < 1e-6
