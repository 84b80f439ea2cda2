"""The serial null model: two unrelated series, each of which remembers its past."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import log_ndtr

from ranknull.common.arrays import chunks
from ranknull.common.types import Floats, Integers, Mask
from ranknull.common.warnings import warn
from ranknull.nulls import engine, plans
from ranknull.nulls.budget import Budget
from ranknull.nulls.model import Batch, Pairs
from ranknull.nulls.options import Options
from ranknull.nulls.plain.columns import RankedColumns
from ranknull.nulls.plain.model import Plain
from ranknull.nulls.plain.pairs import RankedPairs
from ranknull.nulls.results import Results, Significance
from ranknull.nulls.serial import curve
from ranknull.nulls.serial.autocorrelation import memory_of
from ranknull.nulls.tails import LOG_2, log_pvalues, never_zero


def check_serial(options: Options) -> None:
    if options.coefficient.name not in ("spearman", "kendall"):
        raise ValueError(f"serial serves spearman and kendall, and not {options.coefficient.name}")
    if options.ties != "midrank":
        raise ValueError("with serial, ties take their midranks; leave ties at 'midrank'")
    if options.method != "auto":
        raise ValueError("with serial, the p-value comes from one table; leave method at 'auto'")


@dataclass
class SerialDesigns:
    #: The pairs as if their rows were independent, whose p-values are to be corrected.
    independent: RankedPairs
    n: Integers
    #: The autocorrelations of x and of y.
    a: Floats
    b: Floats

    @classmethod
    def of(cls, pairs: RankedPairs) -> Self:
        columns, places = np.unique_inverse(np.append(pairs.x, pairs.y))
        parts = (
            pairs.columns.codes[part] for part in chunks(columns, pairs.columns.codes.shape[1])
        )
        each = [memory_of(np.where(codes < 0, np.nan, codes)).latent for codes in parts]
        a, b = np.concatenate(each)[places].reshape(2, -1)
        plain = RankedPairs(pairs.columns, pairs.x, pairs.y)
        return cls(plain, pairs.columns.patterns.n[pairs.x], a, b)

    def __len__(self) -> int:
        return len(self.n)

    def take(self, index: Any) -> Self:
        return type(self)(self.independent.take(index), self.n[index], self.a[index], self.b[index])

    def distinct(self) -> tuple[Self, Any]:
        return self, np.arange(len(self))

    def describe(self, serves: Callable[[str], bool]) -> tuple[str, list[str]]:
        return "with serial correlation", ["auto"]

    def is_tabled(self) -> Mask:
        return self.n <= curve.longest(self.independent.options.coefficient.name)

    def t(self, budget: Budget) -> Floats:
        """Return the statistic that the table is of, which is large where the alternative holds."""
        results = Results.undefined(len(self), budget.has_bounds)
        for _, error in engine.serve(self.independent, budget, results, np.arange(len(self))):
            raise error
        is_doubled = self.independent.options.alternative == "two-sided"
        return curve.t_of_tail(results.log_pvalue - LOG_2 * is_doubled, self.n)

    def significance(self, budget: Budget, source: str) -> Significance:
        options = self.independent.options
        null = curve.tabled(options.coefficient.name, self.n, self.a, self.b)
        log_tail = log_ndtr(-null.deviate(self.t(budget)))
        log_p = np.minimum(log_tail + LOG_2 * (options.alternative == "two-sided"), 0)
        # A curve could go below the least p-value that these ties allow.
        upper, lower = self.independent.log_least_tails().T
        log_p = np.maximum(log_p, log_pvalues(upper, lower, options.alternative))
        return Significance(never_zero(log_p), log_p, None, "simulated", source)


class SerialPairs(RankedPairs):
    def batches(self) -> Iterator[Batch]:
        is_short = self.columns.patterns.n[self.x] < curve.MIN_N
        if len(short := is_short.nonzero()[0]):
            warn(curve.TOO_SHORT)
            for batch in RankedPairs(self.columns, self.x[short], self.y[short]).batches():
                yield batch._replace(members=short[batch.members])
        if len(rest := (~is_short).nonzero()[0]):
            yield Batch(rest, SerialDesigns.of(self.take(rest)), plans.serial)

    def intervals(self, r: Floats, level: float) -> Floats:
        """Return NaN, since the intervals for independent rows would be too narrow."""
        return np.full((2, len(self)), np.nan)


class Serial(Plain):
    assumption = (
        "The rows are in time order, and each variable remembers its past as a first-order "
        "autoregression does."
    )
    pairs_of = SerialPairs

    def pair_up(
        self, x: Floats, y: Floats, is_present: Mask | None, options: Options
    ) -> Iterator[tuple[Integers, Pairs]]:
        for members in chunks(np.arange(len(x)), x.shape[1]):
            both = np.array([x[members], y[members]], float)
            if is_present is not None:
                both[:, ~is_present[members]] = np.nan
            columns = RankedColumns.of_table(options, np.concatenate(both))
            yield members, SerialPairs.in_halves(columns, len(members))
