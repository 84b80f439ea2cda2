"""The interface of a null model, which says what chance would look like.

A model turns data into `Pairs`. Those give their statistics, and their designs with a plan for
them. The engine does the rest, and knows nothing else of any model.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, Self

import numpy as np

from ranknull.common.types import Floats, Integers, Mask
from ranknull.inputs.sparse_rows import SparseRows
from ranknull.nulls.options import Options
from ranknull.nulls.step import Plan

if TYPE_CHECKING:
    from ranknull.nulls.resampling.sample import Sample


class AnyDesigns(Protocol):
    """All that the p-values of some pairs depend on. It is what a step is given."""

    @property
    def n(self) -> Integers: ...

    def __len__(self) -> int: ...

    def take(self, index: Any) -> Self: ...

    def distinct(self) -> tuple[Self, Any]:
        """Return each design once, and the index that restores the repeats."""

    def describe(self, serves: Callable[[str], bool]) -> tuple[str, list[str]]:
        """Return, for a refusal, words for the first design and the methods that can serve it."""


class Batch(NamedTuple):
    """Some of the pairs, whose designs share a plan."""

    members: Integers
    #: None if every step of the plan needs the data.
    designs: AnyDesigns | None
    plan: Plan


class MostTied(NamedTuple):
    """The most tied column among some pairs."""

    #: The share of the variance of its ranks that its ties take.
    weight: float
    #: Its place among all the x and then all the y.
    place: int
    sizes: Integers


class Pairs(ABC):
    """Pairs of columns, each on the rows that both have.

    A pair with a constant column, or with another fault, must be left out before the rest is used.
    """

    options: Options

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def take(self, index: Any) -> Self: ...

    @abstractmethod
    def constant(self) -> tuple[Mask, Mask]:
        """Return where x is constant, and where y is."""

    def other_faults(self) -> Iterator[tuple[str, Mask, Mask]]:
        """Yield the words for each other fault, where x has it, and where y does."""
        yield from ()

    @property
    @abstractmethod
    def statistics(self) -> Floats:
        """Each pair's r."""

    @abstractmethod
    def batches(self) -> Iterator[Batch]:
        """Yield every pair once, with its design and the plan for it."""

    @abstractmethod
    def sample(self, k: int) -> "Sample":
        """Return one pair's own data, for the steps that pair them anew."""

    @abstractmethod
    def intervals(self, r: Floats, level: float) -> Floats:
        """Return the confidence intervals about these statistics, as [low or high, pair]."""

    @abstractmethod
    def log_least_tails(self) -> Floats:
        """Return a bound under the least attainable tails, as [pair, upper or lower]."""

    def most_tied(self) -> MostTied | None:
        """Return the most tied column, if ties can distort this model's statistic."""
        return None


class Columns(Protocol):
    """A table's columns, each prepared once for all of its pairs."""

    @property
    def options(self) -> Options: ...

    @property
    def is_constant(self) -> Mask: ...

    def shared(self, x: Integers, y: Integers) -> Self:
        """Return all of x and then all of y, each with only the rows that its partner has too."""


class ColumnPairs(Pairs):
    """Pairs of prepared columns, by their places. The two of a pair have the same gaps."""

    def __init__(self, columns: Columns, x: Integers, y: Integers) -> None:
        self.columns, self.x, self.y, self.options = columns, x, y, columns.options

    @classmethod
    def in_halves(cls, columns: Columns, count: int) -> Self:
        """Pair the first so many columns with the next so many."""
        places = np.arange(2 * count)
        return cls(columns, places[:count], places[count:])

    def __len__(self) -> int:
        return len(self.x)

    def take(self, index: Any) -> Self:
        return type(self)(self.columns, self.x[index], self.y[index])

    def constant(self) -> tuple[Mask, Mask]:
        return self.columns.is_constant[self.x], self.columns.is_constant[self.y]


class NullModel(ABC):
    """What chance would look like. Arrays of data have a column in each row, and NaN for gaps."""

    #: A sentence for the user.
    assumption: str
    #: The class that pairs the columns of `prepare`.
    pairs_of: type[ColumnPairs]
    #: What "constant" needs after it to be true of a column that this model cannot test.
    constant_where = ""
    #: How many plain designs a pair is made of, which sets its memory.
    designs_per_pair = 1

    @abstractmethod
    def prepare(self, table: Floats | SparseRows, options: Options) -> Columns | None:
        """Do the work that a column's pairs share. If there is none, they go to `pair_up`."""

    @abstractmethod
    def pair_up(
        self, x: Floats, y: Floats, is_present: Mask | None, options: Options
    ) -> Iterator[tuple[Integers, Pairs]]:
        """Pair each row of x with that of y. Yield some at a time, with their places."""

    def check(self, options: Options, is_present: Mask) -> None:  # noqa: B027
        """Refuse options that the model cannot take for a sample that has these rows."""

    def count(self, is_present: Mask) -> Integers:
        """Return the n of each sample, from the rows that it has."""
        return np.count_nonzero(is_present, axis=1)

    def is_quick(self, columns: Any, options: Options) -> bool:
        """Tell whether the pairs of what `prepare` gave are quick enough for large batches."""
        return options.method not in ("exact", "permutation", "simulated")
