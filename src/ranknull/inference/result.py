"""What `corr_test` returns."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ranknull._text import probability
from ranknull.inference import checks


class ConfidenceInterval(NamedTuple):
    low: Any
    high: Any


class Significance(NamedTuple):
    """The p-value of one sample, and how it was found."""

    pvalue: float
    log_pvalue: float
    pvalue_bounds: tuple[float, float] | None
    method: str
    source: str


UNDEFINED = Significance(math.nan, math.nan, None, "none", "live")


@dataclass(frozen=True, repr=False, init=False)
class CorrelationResult:
    """A test of association. It unpacks to `(statistic, pvalue)`.

    Along an axis the numbers are arrays, and so are `method` and `source` if the slices differ.
    """

    statistic: Any
    pvalue: Any
    log_pvalue: Any
    #: (p, p) if exact, sure bounds on a grid, a 99% interval after shuffles, and otherwise None.
    pvalue_bounds: tuple[Any, Any] | None
    n: Any
    coefficient: str
    alternative: str
    #: The method that was used; "none" where the statistic is undefined.
    method: Any
    #: "table" or "live".
    source: Any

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
        return (
            f"CorrelationResult(statistic={statistic}, pvalue={pvalue}, n={self.n!r}, "
            f"coefficient={self.coefficient!r}, alternative={self.alternative!r}, "
            f"method={self.method!r}, source={self.source!r})"
        )
