"""P-values with the method that gave them: for some designs, and for many pairs."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ranknull.common.arrays import nans
from ranknull.common.types import Floats, Integers, Mask
from ranknull.inputs.names import METHODS

METHOD_NAMES = ("none", *METHODS)
SOURCES = ("live", "table")


class Significance(NamedTuple):
    """One p-value, or an array of them, and how they were found. It is a step's final answer."""

    pvalue: Any
    log_pvalue: Any
    pvalue_bounds: tuple[Any, Any] | None
    method: str
    source: str = "live"

    @property
    def error(self) -> float:
        return 0.0

    def meets(self, *_: object) -> Mask:
        return np.full(np.size(self.pvalue), self.method != "none")

    def take(self, index: Any) -> Self:
        """Return it whole, since it serves all of its designs or none."""
        return self

    def significance(self, *_: object) -> Self:
        return self


NO_PVALUE = Significance(np.nan, np.nan, None, "none")


@dataclass
class Results:
    """An entry for each test, which the engine fills in place."""

    statistic: Floats
    pvalue: Floats
    log_pvalue: Floats
    #: [test, low or high], NaN where a method has none. It has no columns if they are not wanted.
    bounds: Floats
    #: Places in METHOD_NAMES and in SOURCES.
    method: NDArray[np.int8]
    source: NDArray[np.int8]

    @classmethod
    def undefined(cls, count: int, has_bounds: bool, **more: NDArray) -> Self:
        numbers, bounds = nans(3, count), nans(count, 2 * has_bounds)
        method, source = np.zeros(count, np.int8), np.zeros(count, np.int8)
        return cls(numbers[0], numbers[1], numbers[2], bounds, method, source, **more)

    @classmethod
    def concatenated(cls, parts: list[Self]) -> Self:
        fields = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*map(np.concatenate, fields))

    def __len__(self) -> int:
        return len(self.pvalue)

    def take(self, index: Any) -> Self:
        return type(self)(*(field[index] for field in vars(self).values()))

    def record(self, rows: Integers, significance: Significance) -> None:
        at = self.where(rows)
        self.pvalue[at], self.log_pvalue[at] = significance.pvalue, significance.log_pvalue
        self.method[at] = METHOD_NAMES.index(significance.method)
        self.source[at] = SOURCES.index(significance.source)
        if self.bounds.size and significance.pvalue_bounds:
            self.bounds[at, 0], self.bounds[at, 1] = significance.pvalue_bounds

    def copy_pvalues(self, rows: Integers, other: "Results", places: Any) -> None:
        at = self.where(rows)
        self.pvalue[at], self.log_pvalue[at] = other.pvalue[places], other.log_pvalue[places]
        self.method[at], self.source[at] = other.method[places], other.source[places]
        if self.bounds.size:
            self.bounds[at] = other.bounds[places]

    def where(self, rows: Integers) -> Any:
        """Return ascending rows as an index, which is quicker as a slice if they are all."""
        return slice(None) if len(rows) == len(self.pvalue) else rows
