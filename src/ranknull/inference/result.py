"""What `corr_test` returns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ranknull._groups import nans
from ranknull._names import METHODS
from ranknull._text import probability
from ranknull._types import Floats, Integers
from ranknull.inference import checks

METHOD_NAMES = ("none", *METHODS)
SOURCES = ("live", "table")


class ConfidenceInterval(NamedTuple):
    low: Any
    high: Any


class Significance(NamedTuple):
    """The p-value of a sample, or of several, and how it was found."""

    pvalue: Any
    log_pvalue: Any
    pvalue_bounds: tuple[Any, Any] | None
    method: str
    source: str


class Results(NamedTuple):
    """The tests of many samples. Bounds are NaN where there are none."""

    statistic: Floats
    pvalue: Floats
    log_pvalue: Floats
    low: Floats
    high: Floats
    #: Places in METHOD_NAMES and in SOURCES.
    method: NDArray[np.int8]
    source: NDArray[np.int8]
    #: The samples that the method asked for could not serve, and why.
    refusals: list[tuple[Integers, ValueError]]

    @classmethod
    def undefined(cls, count: int) -> Self:
        numbers, codes = nans(5, count), np.zeros((2, count), np.int8)
        return cls(
            numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], codes[0], codes[1], []
        )

    @classmethod
    def joined(cls, count: int, parts: list[tuple[Integers, Self]]) -> Self:
        """Each part has its rows, in order. The rest are undefined."""
        if parts and len(parts[0][0]) == count:
            return parts[0][1]
        whole = cls.undefined(count)
        columns: tuple[NDArray, ...] = whole[:-1]
        for rows, found in parts:
            for column, values in zip(columns, found, strict=False):
                column[rows] = values
            whole.refusals.extend((rows[part], error) for part, error in found.refusals)
        return whole

    def record(self, rows: Any, found: Significance) -> None:
        """`found` may hold an array for each number."""
        self.pvalue[rows], self.log_pvalue[rows] = found.pvalue, found.log_pvalue
        if found.pvalue_bounds:
            self.low[rows], self.high[rows] = found.pvalue_bounds
        self.method[rows] = METHOD_NAMES.index(found.method)
        self.source[rows] = SOURCES.index(found.source)


@dataclass(frozen=True, repr=False, init=False)
class CorrelationResult:
    """A test of association. It unpacks to `(statistic, pvalue)`.

    Along an axis the numbers are arrays, and so are `method` and `source` if the slices differ.
    """

    statistic: Any
    pvalue: Any
    log_pvalue: Any
    #: (p, p) if exact, sure bounds on a grid, a 99% interval if simulated, and otherwise None.
    pvalue_bounds: tuple[Any, Any] | None
    n: Any
    coefficient: str
    alternative: str
    #: The method that was used; "none" where the statistic is undefined.
    method: Any
    #: "table" or "live".
    source: Any
    #: Robust gamma's radii for x and for y, where 0 means classical; None for other coefficients.
    radii: tuple[Any, Any] | None = None

    def __init__(self, _interval: Callable[[float], tuple[Any, Any]], **fields: Any) -> None:
        # A frozen dataclass sets its fields one by one, which takes a fifth of a small test's time.
        self.__dict__.update(fields, _interval=_interval)

    def confidence_interval(self, confidence_level: float = 0.95) -> ConfidenceInterval:
        """A two-sided interval for the population's coefficient, whatever the alternative."""
        level = float(checks.as_probabilities("confidence_level", confidence_level))
        return ConfidenceInterval(*self.__dict__["_interval"](level))

    def __iter__(self) -> Iterator[Any]:
        return iter((self.statistic, self.pvalue))

    def __getitem__(self, index: int) -> Any:
        return (self.statistic, self.pvalue)[index]

    def __repr__(self) -> str:
        if np.ndim(self.statistic):
            statistic, pvalue = repr(self.statistic), repr(self.pvalue)
        else:
            statistic, pvalue = f"{self.statistic:.6g}", probability(self.log_pvalue)
        radii = "" if self.radii is None else f", radii={self.radii!r}"
        return (
            f"CorrelationResult(statistic={statistic}, pvalue={pvalue}, n={self.n!r}, "
            f"coefficient={self.coefficient!r}, alternative={self.alternative!r}, "
            f"method={self.method!r}, source={self.source!r}{radii})"
        )
