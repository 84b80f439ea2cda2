"""Adjusting p-values for their number, even when most of them have been let go."""

import numpy as np
import pandas as pd

from ranknull._types import Floats, Integers

_MOST_DISTINCT = 4_000_000
# A p-value at its least must not miss that by a rounding error.
_SLACK = 1 + 1e-9


class _Counts:
    """Many p-values, as counts by value.

    That is exact up to four million distinct values. Past that, neighbours are counted at the
    largest or the smallest among them, which moves each by about 1e-5 of itself.
    """

    def __init__(self, rounds_up: bool) -> None:
        self._values, self._counts = np.empty(0), np.empty(0, np.int64)
        self._pending: list[Floats] = []
        self._rounds_up, self._coarseness = rounds_up, 0

    def add(self, pvalues: Floats) -> None:
        self._pending.append(pvalues)
        if sum(map(len, self._pending)) > _MOST_DISTINCT:
            self.ranked()

    def ranked(self) -> tuple[Floats, Integers]:
        """The distinct values, and how many are at most each."""
        new = np.unique_counts(np.concatenate([np.empty(0), *self._pending]))
        values, counts = np.append(self._values, new.values), np.append(self._counts, new.counts)
        order, self._pending = values.argsort(kind="stable"), []
        values, counts = values[order], counts[order]
        while True:
            # Positive floats are ordered as their bits are, so a shift groups neighbours.
            groups = values.view(np.int64) >> self._coarseness
            last = np.flatnonzero(np.diff(groups, append=-1))
            if len(last) <= _MOST_DISTINCT:
                break
            self._coarseness = max(30, self._coarseness + 1)
        self._values = values[last if self._rounds_up else np.append(0, last + 1)[:-1]]
        ranks = np.cumsum(counts)[last]
        self._counts = np.diff(ranks, prepend=0)
        return self._values, ranks


class Adjuster:
    """A step-up procedure needs the larger p-values too. Any rounding raises what it returns."""

    def __init__(self, procedure: str) -> None:
        self._procedure, self._dropped_count = procedure, 0
        self._dropped, self._least = _Counts(rounds_up=True), _Counts(rounds_up=False)
        self.needs_least = procedure == "bh_discrete"

    def add_dropped(self, pvalues: Floats) -> None:
        """These must be above every p-value that is kept."""
        self._dropped_count += len(pvalues)
        if self._procedure in ("bh", "by", "bh_discrete"):
            self._dropped.add(pvalues)

    def add_least(self, pvalues: Floats) -> None:
        """The least attainable p-values of pairs that have one, whether kept or dropped."""
        self._least.add(pvalues)

    def adjusted(self, pvalues: Floats) -> Floats:
        """NaN stays NaN, and does not count."""
        # Exact p-values take few values, so the work is done once for each.
        codes, values = pd.factorize(pvalues, sort=True)
        counts = np.bincount(codes + 1, minlength=len(values) + 1)[1:]
        ranks, valid = np.cumsum(counts), int(counts.sum())
        total = valid + self._dropped_count
        if self._procedure in ("none", "bonferroni"):
            adjusted = values * (total if self._procedure == "bonferroni" else 1)
        elif self._procedure == "holm":
            adjusted = np.maximum.accumulate(values * (total - ranks + counts))
        else:
            larger, later = self._dropped.ranked()
            every, ranks = np.append(values, larger), np.append(ranks, valid + later)
            # Dividing last keeps a p-value at the floor of floats from vanishing.
            adjusted = every * self._charged(every, total) / ranks
            adjusted = np.minimum.accumulate(adjusted[::-1])[::-1][: len(values)]
            adjusted *= _harmonic(total) if self._procedure == "by" else 1
        return np.append(np.clip(adjusted, values, 1.0), np.nan).take(codes)

    def _charged(self, pvalues: Floats, total: int) -> Integers | int:
        """How many pairs could have each p-value."""
        if not self.needs_least:
            return total
        least, ranks = self._least.ranked()
        return np.append(0, ranks)[least.searchsorted(pvalues * _SLACK, "right")]


def _harmonic(count: int) -> float:
    from scipy.special import digamma

    return float(digamma(count + 1) + np.euler_gamma)
