"""Adjusting p-values for their number, even when most of them have been let go."""

import numpy as np
import pandas as pd

from ranknull._types import Floats

_MOST_DISTINCT = 4_000_000


class Adjuster:
    """A step-up procedure needs the larger p-values too, so those are kept as counts by value.

    That is exact up to four million distinct values. Past that, neighbours are counted at the
    largest among them, which can only raise an adjusted p-value, and by about 1e-5 of itself.
    """

    def __init__(self, procedure: str) -> None:
        self._procedure = procedure
        self._values, self._counts = np.empty(0), np.empty(0, np.int64)
        self._pending: list[Floats] = []
        self._dropped = self._coarseness = 0

    def add_dropped(self, pvalues: Floats) -> None:
        """These must be above every p-value that is kept."""
        self._dropped += len(pvalues)
        if self._procedure in ("bh", "by"):
            self._pending.append(pvalues)
            if sum(map(len, self._pending)) > _MOST_DISTINCT:
                self._count_pending()

    def _count_pending(self) -> None:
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
        self._values, self._counts = values[last], np.diff(np.cumsum(counts)[last], prepend=0)

    def adjusted(self, pvalues: Floats) -> Floats:
        """NaN stays NaN, and does not count."""
        # Exact p-values take few values, so the work is done once for each.
        codes, values = pd.factorize(pvalues, sort=True)
        counts = np.bincount(codes + 1, minlength=len(values) + 1)[1:]
        ranks, valid = np.cumsum(counts), int(counts.sum())
        total = valid + self._dropped
        if self._procedure in ("none", "bonferroni"):
            adjusted = values * (total if self._procedure == "bonferroni" else 1)
        elif self._procedure == "holm":
            adjusted = np.maximum.accumulate(values * (total - ranks + counts))
        else:
            self._count_pending()
            beyond = np.min(self._values / (valid + np.cumsum(self._counts)), initial=np.inf)
            # Dividing last keeps a p-value at the floor of floats from vanishing.
            adjusted = np.minimum(values * total / ranks, beyond * max(total, 1))
            adjusted = np.minimum.accumulate(adjusted[::-1])[::-1]
            adjusted *= _harmonic(total) if self._procedure == "by" else 1
        return np.append(np.clip(adjusted, values, 1.0), np.nan).take(codes)


def _harmonic(count: int) -> float:
    from scipy.special import digamma

    return float(digamma(count + 1) + np.euler_gamma)
