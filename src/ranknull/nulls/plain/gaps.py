"""Ranking pairs of columns again, on only the rows that both have."""

import numpy as np
from numpy.typing import NDArray

from ranknull.common.arrays import starts_of
from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts

_ROWS_WORTH_A_THREAD = 30_000


def shared_codes(
    codes: NDArray, n_unique: Integers, x: Integers, y: Integers
) -> tuple[NDArray, Integers, Integers]:
    """Return what `codes_of` would for all of x and then all of y, with each other's gaps."""
    count, n = len(x), codes.shape[1]
    starts, shared = starts_of(n_unique[np.append(x, y)]), np.empty((2 * count, n), np.int32)
    sizes, counts = np.zeros(starts[-1], np.int64), np.empty(2 * count, np.int64)
    each = np.arange(count), x, y
    in_parts(_recode, each, max(1, _ROWS_WORTH_A_THREAD // n), codes, starts, shared, sizes, counts)
    return shared, sizes[: _close_up(starts, counts, sizes)], counts


@compiled
def _recode(
    codes: NDArray,
    starts: Integers,
    shared: NDArray,
    sizes: Integers,
    counts: Integers,
    places: Integers,
    x: Integers,
    y: Integers,
) -> None:
    # A gap has the code -1, which is counted in a place of its own at the start.
    tallies = np.empty((2, codes.shape[1] + 1), np.int32)
    for k in range(len(places)):
        a, b, first, second = codes[x[k]], codes[y[k]], places[k], places[k] + len(shared) // 2
        for side, own in ((0, first), (1, second)):
            for c in range(starts[own + 1] - starts[own] + 1):
                tallies[side, c] = 0
        for row in range(len(a)):
            is_shared = (a[row] | b[row]) >= 0
            tallies[0, np.uint64(a[row] + 1)] += is_shared
            tallies[1, np.uint64(b[row] + 1)] += is_shared
        for side, own in ((0, first), (1, second)):
            counts[own] = _renumber(tallies[side], sizes[starts[own] : starts[own + 1]])
        for row in range(len(a)):
            gap = (a[row] | b[row]) >> 31
            shared[first, row] = tallies[0, np.uint64(a[row] + 1)] | gap
            shared[second, row] = tallies[1, np.uint64(b[row] + 1)] | gap


@inner
def _renumber(tally: NDArray, sizes: Integers) -> int:
    """Move the counts that are not 0 to `sizes`, and leave each class's new code in their place."""
    kept = 0
    for c in range(len(sizes)):
        sizes[kept] = size = tally[c + 1]
        tally[c + 1] = kept
        kept += size > 0
    return kept


@compiled
def _close_up(starts: Integers, counts: Integers, sizes: Integers) -> int:
    end = 0
    for k in range(len(counts)):
        for c in range(counts[k]):
            sizes[end + c] = sizes[starts[k] + c]
        end += counts[k]
    return end


def sums_of_scores(
    codes: NDArray, starts: Integers, scores: Floats, x: Integers, y: Integers
) -> Floats:
    """Return each pair's sum of products of scores, for columns with the same gaps."""
    totals, fewest = np.empty(len(x)), max(1, _ROWS_WORTH_A_THREAD // codes.shape[1])
    in_parts(_sum_each, (x, y, totals), 2 * fewest, codes, starts, scores)
    return totals


@compiled
def _sum_each(
    codes: NDArray, starts: Integers, scores: Floats, x: Integers, y: Integers, totals: Floats
) -> None:
    for k in range(len(x)):
        a, b, u, v = codes[x[k]], codes[y[k]], scores[starts[x[k]] :], scores[starts[y[k]] :]
        total = 0.0
        for row in range(len(a)):
            is_shared = a[row] >= 0
            total += u[np.uint64(a[row] * is_shared)] * v[np.uint64(b[row] * is_shared)] * is_shared
        totals[k] = total
