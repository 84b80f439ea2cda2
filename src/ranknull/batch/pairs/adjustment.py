"""Adjusting p-values for their number, even when most of them have been let go."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ranknull.common.types import Floats, Integers

_MAX_DISTINCT = 4_000_000
# A p-value at its least must not miss that by a rounding error.
_SLACK = 1 + 1e-9
_STEP_UP = ("bh", "by", "bh_discrete")


class Counts:
    """Many p-values, as counts by value.

    That is exact up to four million distinct values. Past that, neighbours are counted at the
    largest or the smallest among them, which moves each by about 1e-5 of itself. The groups of
    neighbours are nested, and the finest that fit are taken. So the outcome is the same in
    whatever order and whatever parts the values come.
    """

    def __init__(self, rounds_up: bool = True) -> None:
        self._values, self._counts = np.empty(0), np.empty(0, np.int64)
        self._pending: list[Floats] = []
        self._rounds_up, self._coarseness, self._pending_count = rounds_up, 0, 0

    def add(self, pvalues: Floats) -> None:
        self._pending.append(pvalues)
        self._pending_count += len(pvalues)
        if self._pending_count > _MAX_DISTINCT:
            self._settle()

    def take_up(self, other: "Counts") -> None:
        other._settle()
        self._coarseness = max(self._coarseness, other._coarseness)
        self._merge(other._values, other._counts)

    def ranked(self) -> tuple[Floats, Integers]:
        """Return the distinct values, and how many are at most each."""
        self._settle()
        return self._values, self._counts.cumsum()

    def __getstate__(self) -> object:
        self._settle()
        return self.__dict__

    def _settle(self) -> None:
        if self._pending:
            new = np.unique_counts(np.concatenate(self._pending))
            self._pending, self._pending_count = [], 0
            self._merge(*new)

    def _merge(self, values: Floats, counts: Integers) -> None:
        values, counts = np.append(self._values, values), np.append(self._counts, counts)
        order = values.argsort(kind="stable")
        values, counts = values[order], counts[order]
        del order
        while True:
            # Positive floats are ordered as their bits are, so a shift groups neighbours.
            last = np.flatnonzero(np.diff(values.view(np.int64) >> self._coarseness, append=-1))
            if len(last) <= _MAX_DISTINCT:
                break
            self._coarseness = max(30, self._coarseness + 1)
        self._values = values[last if self._rounds_up else np.append(0, last + 1)[:-1]]
        self._counts = np.diff(counts.cumsum()[last], prepend=0)


class Adjuster:
    """A step-up procedure needs the larger p-values too. Any rounding raises what it returns."""

    def __init__(self, procedure: str) -> None:
        self._procedure, self._dropped_count = procedure, 0
        self._dropped, self._least = Counts(), Counts(rounds_up=False)
        self.needs_least = procedure == "bh_discrete"

    def add_dropped(self, pvalues: Floats) -> None:
        """Count p-values that are let go, which must be above every one that is kept."""
        self._dropped_count += len(pvalues)
        if self._procedure in _STEP_UP:
            self._dropped.add(pvalues)

    def add_least(self, pvalues: Floats) -> None:
        """Count the least attainable p-values of the tested pairs, whether kept or dropped."""
        self._least.add(pvalues)

    def take_up(self, other: "Adjuster") -> None:
        """Add all that was added to the other."""
        self._dropped_count += other._dropped_count
        self._dropped.take_up(other._dropped)
        self._least.take_up(other._least)

    def adjusted(self, pvalues: Floats) -> Floats:
        """Return the adjusted p-values. NaN stays NaN, and does not count."""
        # Exact p-values take few values, so the work is done once for each.
        codes, values = pd.factorize(pvalues, sort=True)
        counts = np.bincount(codes + 1, minlength=len(values) + 1)[1:]
        valid, (larger, later) = int(counts.sum()), self._dropped.ranked()
        every, ranks = np.append(values, larger), np.append(counts.cumsum(), valid + later)
        adjusted = self._of_ranked(every, ranks, valid + self._dropped_count)[: len(values)]
        return np.append(adjusted, np.nan).take(codes)

    def up_to(self, limit: float, small: Counts, total: int) -> Callable[[Floats], Floats]:
        """Return a function that adjusts p-values, and gives NaN where that is above `limit`.

        Adjusting lowers nothing, so of the `total` p-values, those up to `limit` are all it takes.
        """
        values, ranks = small.ranked()
        adjusted = np.append(self._of_ranked(values, ranks, total), np.nan)
        adjusted[adjusted > limit] = np.nan
        return lambda pvalues: adjusted[values.searchsorted(pvalues)]

    def _of_ranked(self, values: Floats, ranks: Integers, total: int) -> Floats:
        if self._procedure in _STEP_UP:
            # Dividing last keeps a p-value at the floor of floats from vanishing.
            adjusted = values * self._charged(values, total) / ranks
            adjusted = np.minimum.accumulate(adjusted[::-1])[::-1]
            adjusted *= _harmonic(total) if self._procedure == "by" else 1
        elif self._procedure == "holm":
            adjusted = np.maximum.accumulate(values * (total - np.append(0, ranks)[:-1]))
        else:
            adjusted = values * (total if self._procedure == "bonferroni" else 1)
        return np.clip(adjusted, values, 1.0)

    def _charged(self, pvalues: Floats, total: int) -> Integers | int:
        """Return how many pairs could have each p-value."""
        if not self.needs_least:
            return total
        least, ranks = self._least.ranked()
        return np.append(0, ranks)[least.searchsorted(pvalues * _SLACK, "right")]


def _harmonic(count: int) -> float:
    from scipy.special import digamma

    return float(digamma(count + 1) + np.euler_gamma)
