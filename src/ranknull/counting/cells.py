"""Keeping a finely counted distribution small, at a known cost to its tail probabilities."""

import math

import numpy as np
from numpy.typing import NDArray

from ranknull.common.types import Floats
from ranknull.counting.distribution import Counted

# A cell holds at most this share of the tail p above it, times 1 + |log p|: 0.2% at p = 1e-4.
_CELL_SHARE = 2e-4


def merged_cells(centres: Floats, counts: NDArray, radius: float) -> Counted:
    """A symmetric gridded distribution, from narrow cells at 0 and above, which it merges."""
    is_attained = counts > 0
    centres, counts = centres[is_attained][::-1], counts[is_attained][::-1]
    has_zero = bool(centres[-1] == 0)
    tails = np.cumsum(counts, dtype=float)
    total = 2 * tails[-1] - has_zero * float(counts[-1])
    mergeable = len(counts) - has_zero
    starts = [0, 1]
    while starts[-1] < mergeable:
        above = tails[starts[-1] - 1]
        most = above * (1 + _CELL_SHARE * (1 - math.log(above / total)))
        starts.append(min(max(starts[-1] + 1, int(tails.searchsorted(most, "right"))), mergeable))
    first = np.array([start for start in starts if start < len(counts)])
    last = np.append(first[1:], len(counts)) - 1
    high, low = np.minimum(centres[first] + radius, 1), np.minimum(centres[last] - radius, 1)
    return symmetric(
        ((high + low) / 2)[::-1], np.add.reduceat(counts, first)[::-1], ((high - low) / 2)[::-1]
    )


def symmetric(support: Floats, counts: NDArray, radius: Floats | None = None) -> Counted:
    """A distribution from its counts at 0 and above."""
    lower = slice(None, 0 if support[0] == 0 else None, -1)
    return Counted.from_counts(
        np.concatenate([-support[lower], support]),
        [*counts[lower].tolist(), *counts.tolist()],
        None if radius is None else np.concatenate([radius[lower], radius]),
    )
