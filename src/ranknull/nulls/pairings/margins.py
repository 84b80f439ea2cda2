"""All that the null of a rank coefficient needs to know about tied data."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ranknull._types import Floats, Integers
from ranknull.coefficients.base import RankCoefficient
from ranknull.coefficients.kendall import Kendall
from ranknull.coefficients.linear import LinearCoefficient
from ranknull.coefficients.ranks import Ranks


@dataclass(frozen=True)
class Margins:
    """The sizes of each column's classes of equal values, in ascending order of value."""

    coefficient: RankCoefficient
    x_sizes: tuple[int, ...]
    y_sizes: tuple[int, ...]
    ties: str

    @cached_property
    def n(self) -> int:
        return sum(self.x_sizes)

    @property
    def is_untied(self) -> bool:
        return len(self.x_sizes) == len(self.y_sizes) == self.n

    @property
    def is_linear(self) -> bool:
        return isinstance(self.coefficient, LinearCoefficient) and self.ties != "gideon_hollister"

    @property
    def needs_breakings(self) -> bool:
        """Whether the statistic is a mean over tie-breakings that has no closed form."""
        has_closed_form = isinstance(self.coefficient, LinearCoefficient | Kendall)
        return self.ties == "woodbury" and not has_closed_form

    def transposed(self) -> "Margins":
        """Every coefficient treats x and y alike, so this has the same null."""
        return replace(self, x_sizes=self.y_sizes, y_sizes=self.x_sizes)

    @cached_property
    def x_classes(self) -> Ranks:
        return Ranks.of_classes(np.array(self.x_sizes))

    @cached_property
    def y_classes(self) -> Ranks:
        return Ranks.of_classes(np.array(self.y_sizes))

    @cached_property
    def x_class(self) -> Integers:
        """The class of each observation, in ascending order."""
        return np.repeat(np.arange(len(self.x_sizes)), self.x_classes.size)

    @cached_property
    def y_class(self) -> Integers:
        return np.repeat(np.arange(len(self.y_sizes)), self.y_classes.size)

    @property
    def x(self) -> Ranks:
        return self.x_classes.take(self.x_class)

    @property
    def y(self) -> Ranks:
        return self.y_classes.take(self.y_class)

    @cached_property
    def scale(self) -> tuple[float, float]:
        """The offset and the divisor that make r of a sum of terms, or of Kendall's S."""
        x, y = self.x_classes, self.y_classes
        if isinstance(self.coefficient, Kendall):
            return 0.0, float(self.coefficient.divisor(x, y, self.ties))
        assert isinstance(self.coefficient, LinearCoefficient)
        if not self.is_linear:
            return self.coefficient.untied_scale(self.n)
        offset, divisor = self.coefficient.scale(x, y, self.ties)
        return float(offset), float(divisor)

    def class_terms(self, rows: Integers | None = None, columns: Integers | None = None) -> Floats:
        """The term of an observation in each class of x and each of y, or in the named ones."""
        assert isinstance(self.coefficient, LinearCoefficient)
        x = self.x_classes if rows is None else self.x_classes.take(rows)
        y = self.y_classes if columns is None else self.y_classes.take(columns)
        return self.coefficient.terms(x.take(np.s_[:, None]), y, self.ties)

    def sorted_table(self, sign: int) -> tuple[Integers, Integers, Integers]:
        """The rows, columns and counts of the cells when y rises with x (`sign` 1) or falls."""
        x_ends, y_ends = np.cumsum(self.x_classes.size), np.cumsum(self.y_classes.size[::sign])
        ends = np.union1d(x_ends, y_ends)
        columns = np.arange(len(y_ends))[::sign][y_ends.searchsorted(ends)]
        return x_ends.searchsorted(ends), columns, np.diff(ends, prepend=0)

    def span(self, scores: Floats) -> float:
        """From the least sum of a score for each cell to the greatest."""
        rising, falling = (self.sorted_table(sign) for sign in (1, -1))
        return float(rising[2] @ scores[rising[:2]] - falling[2] @ scores[falling[:2]])

    @property
    def most_untied_pairs(self) -> float:
        squares = max(sum(size**2 for size in sizes) for sizes in (self.x_sizes, self.y_sizes))
        return (self.n**2 - squares) / 2

    def log_least_p(self, sign: int) -> float:
        """The probability of the `sorted_table`, below which no tail can go."""
        if self.is_untied:
            return -math.lgamma(self.n + 1)
        margins = log_factorials(self.x_classes.size) + log_factorials(self.y_classes.size)
        return margins - math.lgamma(self.n + 1) - log_factorials(self.sorted_table(sign)[2])


def log_factorials(sizes: Integers) -> float:
    """The log of the product of their factorials."""
    values, repeats = np.unique_counts(sizes)
    return math.fsum(math.lgamma(v + 1) * k for v, k in zip(values, repeats, strict=True))
