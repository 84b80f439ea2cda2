"""What a tied null depends on: the coefficient, the tie rule and the two columns' patterns."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.ranks import Ranks
from ranknull.common.arrays import distinct_pairs, groups_of
from ranknull.common.lazy import cached_property
from ranknull.common.types import Floats, Integers
from ranknull.counting.distribution import ROUNDING
from ranknull.inputs.names import APPROXIMATIONS
from ranknull.nulls.numerics import extreme_tables
from ranknull.nulls.tied.patterns import Patterns

NO_TERMS = np.empty((0, 0))
#: Any ties in so few rows can be counted at once.
MAX_N_ALWAYS_COUNTED = 10
_BOTH = np.arange(2)
_Arrays = TypeVar("_Arrays", bound=tuple)


@dataclass(eq=False)
class Designs:
    """Pairs of tie patterns, each with an observed total whose tails are wanted.

    A total is the sum of products of the patterns' scores, or Kendall's concordant less
    discordant pairs. For the other forms it is the statistic itself.
    """

    patterns: Patterns
    form: Form
    x: Integers
    y: Integers
    totals: Floats
    #: The designs that these were taken from, and their index there.
    origin: tuple["Designs", Any] | None = None
    _known: dict[object, Any] = field(default_factory=dict)

    @classmethod
    def of_sizes(cls, coefficient: RankCoefficient, ties: str, x: Integers, y: Integers) -> Self:
        """Return one design, with a total of 0, from the sizes of its columns' classes."""
        patterns = Patterns.of(coefficient, ties, x, y)
        return cls(patterns, coefficient.form(ties), _BOTH[:1], _BOTH[1:], np.zeros(1))

    @classmethod
    def of_sample(cls, coefficient: RankCoefficient, ties: str, x: NDArray, y: NDArray) -> Self:
        return cls.of_sizes(coefficient, ties, *(np.unique_counts(v).counts for v in (x, y)))

    def __len__(self) -> int:
        return len(self.x)

    def take(self, index: Any) -> Self:
        taken = self.x[index], self.y[index], self.totals[index]
        return type(self)(self.patterns, self.form, *taken, origin=(self, index))

    def at(self, totals: Floats, form: Form | None = None) -> Self:
        """Return the same designs with other totals."""
        return type(self)(self.patterns, form or self.form, self.x, self.y, totals)

    def transposed(self) -> Self:
        """Swap x and y. Every coefficient treats them alike, so the nulls stay the same."""
        return type(self)(self.patterns, self.form, self.y, self.x, self.totals)

    def once(self, compute: Callable[["Designs"], _Arrays]) -> _Arrays:
        """Compute a named tuple of arrays, unless these designs or their origin have it."""
        if (arrays := self._inherited(compute)) is None:
            arrays = compute(self)
        self._known[compute] = arrays
        return arrays

    def _inherited(self, key: object) -> Any:
        if key in self._known or self.origin is None:
            return self._known.get(key)
        arrays = self.origin[0]._inherited(key)
        return arrays and arrays._make(array[self.origin[1]] for array in arrays)

    def describe(self, serves: Callable[[str], bool]) -> tuple[str, list[str]]:
        return f"on {self.n[0]} rows with these ties", methods_for(self.n[0], serves)

    @cached_property
    def n(self) -> Integers:
        return self.patterns.n[self.x]

    @cached_property
    def norms(self) -> Floats:
        """The sum of products of scores that would make their correlation 1."""
        return np.sqrt(self.patterns.squares[self.x] * self.patterns.squares[self.y])

    @cached_property
    def steps(self) -> Floats:
        """The span of each lattice: totals differ by multiples of it. It is 0 if there is none."""
        if self.form is Form.CONCORDANCE:
            return np.ones(len(self))
        if self.form is not Form.PRODUCT:
            return np.zeros(len(self))
        return self.patterns.spacing[self.x] * self.patterns.spacing[self.y]

    @cached_property
    def tolerances(self) -> Floats:
        """Totals this near each other are equal, but for rounding."""
        if self.steps.all():
            return self.steps / 2
        return ROUNDING * (self.norms if self.form is Form.PRODUCT else np.ones(len(self)))

    def simplified(self) -> Iterator[tuple[Any, Self]]:
        """Yield batches of one form: against two classes, Kendall's total is a sum of ranks."""
        if self.form is Form.CONCORDANCE:
            x, y = self.patterns.n_unique[self.x], self.patterns.n_unique[self.y]
            # Against an untied column it has a closed form as it is.
            if (is_sum := (np.minimum(x, y) == 2) & (np.maximum(x, y) < self.n)).any():
                sums = self.take(is_sum)
                yield is_sum, sums.at(sums.totals * sums.n, Form.PRODUCT)
                if not is_sum.all():
                    yield ~is_sum, self.take(~is_sum)
                return
        yield slice(None), self

    def distinct(self) -> tuple[Self, Integers]:
        """Return each design and total once, and the index that restores the repeats.

        x and y come in an order that only their patterns decide.
        """
        if len(self) == 1:
            is_turned = self.patterns.keys[self.x[0]] > self.patterns.keys[self.y[0]]
            return self.transposed() if is_turned else self, _BOTH[:1]
        first, kinds = self.patterns.kinds
        x, y = np.minimum(kinds[self.x], kinds[self.y]), np.maximum(kinds[self.x], kinds[self.y])
        leaders, places = distinct_pairs(x * len(first) + y, (self.totals + 0.0).view(np.int64))
        sides = first[x[leaders]], first[y[leaders]]
        return type(self)(self.patterns, self.form, *sides, self.totals[leaders]), places

    def used(self) -> tuple[Integers, Integers, Integers]:
        """Return the patterns that occur, and the place among them of each design's x and y."""
        if len(self.patterns) == 2:
            return _BOTH, self.x, self.y
        occurs = np.zeros(len(self.patterns), bool)
        occurs[self.x] = occurs[self.y] = True
        places = occurs.cumsum() - 1
        return occurs.nonzero()[0], places[self.x], places[self.y]

    def groups(self) -> Iterator[tuple[Integers, Self]]:
        """Yield the designs that share each pair of patterns, with their places."""
        for _, members in groups_of(self.x * len(self.patterns) + self.y):
            yield members, self.take(members)

    def sums(self) -> Iterator[tuple[Any, Floats, Floats, Floats]]:
        """Yield batches for a kernel: members, a term for each cell, totals, and tolerances.

        Products and Kendall's total need no table of terms, so they make one batch.
        """
        if self.form is not Form.SUM:
            yield slice(None), NO_TERMS, self.totals, self.tolerances
            return
        for members, group in self.groups():
            offset, divisor = group.scale
            tolerances = np.full(len(members), ROUNDING * divisor)
            yield members, group.class_terms(), group.totals * divisor - offset, tolerances

    # The rest is for a group: designs that share their patterns. Tuples have x and then y.

    @property
    def size(self) -> int:
        return int(self.n[0])

    @cached_property
    def margins(self) -> tuple[Integers, Integers]:
        """The sizes of the classes of equal values, in ascending order of value."""
        return self.patterns.sizes_of(self.x[0]), self.patterns.sizes_of(self.y[0])

    @property
    def scores(self) -> tuple[Floats, Floats]:
        return self.patterns.scores_of(self.x[0]), self.patterns.scores_of(self.y[0])

    @cached_property
    def class_ranks(self) -> tuple[Ranks, ...]:
        return tuple(map(Ranks.of_classes, self.margins))

    @cached_property
    def codes(self) -> tuple[Integers, ...]:
        """The class of each observation, in ascending order."""
        return tuple(np.arange(len(sizes)).repeat(sizes) for sizes in self.margins)

    @property
    def ranks(self) -> tuple[Ranks, ...]:
        """The ranks of each observation, in ascending order."""
        return tuple(map(Ranks.take, self.class_ranks, self.codes))

    @property
    def coefficient(self) -> Any:
        """The coefficient, which has the methods that its form promises."""
        return self.patterns.coefficient

    @property
    def is_kendall(self) -> bool:
        """Whether the coefficient is Kendall's, even if its total is `simplified`."""
        return self.coefficient.form(self.patterns.ties) is Form.CONCORDANCE

    @cached_property
    def scale(self) -> tuple[float, float]:
        """The offset and the divisor that make r of a sum of terms, or of Kendall's total."""
        if self.form is Form.EXTREMES:
            return self.coefficient.untied_scale(self.size)
        offset, divisor = self.coefficient.scale(*self.class_ranks, self.patterns.ties)
        return float(offset), float(divisor)

    def class_terms(self, rows: Any = slice(None), columns: Any = slice(None)) -> Floats:
        """Return the term of an observation in each class of x and each of y, or in those named."""
        x, y = self.class_ranks
        return self.coefficient.terms(x.take((rows, None)), y.take(columns), self.patterns.ties)

    def log_least_p(self, sign: int) -> float:
        """Return the chance of the upper end (`sign` 1) or the lower, which no tail is below."""
        if len(self.margins[0]) == len(self.margins[1]) == self.size:
            return -math.lgamma(self.size + 1)
        return float(self._ends[int(sign < 0), extreme_tables.LOG_P])

    def extreme_r(self, sign: int) -> float:
        offset, divisor = self.scale
        if self.is_kendall:
            return float(self._ends[int(sign < 0), extreme_tables.CONCORDANCE] / divisor)
        (rows, columns, counts), (x, y) = self.extreme_table(sign), self.class_ranks
        terms = self.coefficient.terms(x.take(rows), y.take(columns), self.patterns.ties)
        return float((offset + counts @ terms) / divisor)

    def extreme_total(self, sign: int) -> float:
        if self.form not in (Form.PRODUCT, Form.CONCORDANCE):
            return self.extreme_r(sign)
        kind = extreme_tables.PRODUCTS if self.form is Form.PRODUCT else extreme_tables.CONCORDANCE
        return float(self._ends[int(sign < 0), kind])

    def extreme_table(self, sign: int) -> Integers:
        """Return the rows, columns and counts of the cells when y rises with x, or falls."""
        return extreme_tables.cells_of(*self.margins, sign)

    @cached_property
    def _ends(self) -> Floats:
        return self.patterns.ends(self.x[:1], self.y[:1])[0]

    def statistics(self) -> Floats:
        """Return the r of each total."""
        if self.form is Form.CONCORDANCE:
            return self.totals / self.scale[1]
        if self.form is not Form.PRODUCT:
            return self.totals
        # r is linear in the total, so the two ends fix it.
        least, most = self.extreme_total(-1), self.extreme_total(1)
        low, high = self.extreme_r(-1), self.extreme_r(1)
        r = low + (self.totals - least) * ((high - low) / (most - least))
        return np.where(np.abs(np.abs(r) - 1) < 1e-14, np.sign(r), r)


def methods_for(n: int, serves: Callable[[str], bool]) -> list[str]:
    """List those that can be offered to a user. A count is not tried, since it may be slow."""
    exact = ["exact"] if n <= MAX_N_ALWAYS_COUNTED else []
    return ["auto", *exact, *filter(serves, APPROXIMATIONS), "permutation"]
