"""The distribution of an integer statistic over contingency tables, by dynamic programming.

The classes of x are filled one after the other. A state is how many of each class of y are used,
with a polynomial in the score so far; within a class of x, the classes of y are swept in order.
The count of y's largest class follows from the others, so it is left out of the state's index.
"""

import numpy as np

from ranknull._jit import compiled
from ranknull._types import Floats, Integers

#: How taking observations adds to the score.
LINEAR, KENDALL, EXTREMES = range(3)
_EMPTY = 2**62


@compiled
def _gain(
    kind: int,
    scores: Integers,
    row: int,
    column: int,
    x_range: tuple[int, int],
    y_range: tuple[int, int],
    taken: int,
    used: int,
    used_below: int,
    count: int,
) -> int:
    """Of `count` more in a cell, when its row has `taken` so far, and its column has `used`."""
    if kind == LINEAR:
        return count * scores[row, column]
    if kind == KENDALL:
        return count * (2 * (used_below - taken) + used - x_range[0])
    gain = 0  # of both extreme tie-breakings, in the untied score matrix
    for k in range(count):
        gain += scores[x_range[0] + taken + k, y_range[0] + used + k]
        gain += scores[x_range[1] - 1 - taken - k, y_range[1] - used - count + k]
    return gain


@compiled
def sweep(kind: int, scores: Integers, x_sizes: Integers, y_sizes: Integers) -> tuple[int, Floats]:
    """The least score, and the probabilities from there up. `x_sizes` may stop short of n."""
    n, columns, implied = y_sizes.sum(), len(y_sizes), np.argmax(y_sizes)
    y_ends = np.cumsum(y_sizes)
    radix = np.minimum(y_sizes, x_sizes.sum()) + 1
    radix[implied] = 1
    strides = np.cumprod(radix) // radix
    states = radix.prod()
    # How many are used in the columns before each column, the implied one aside.
    before = np.zeros((columns + 1, states), np.int32)
    for column in range(columns):
        before[column + 1] = before[column] + np.arange(states) // strides[column] % radix[column]

    low, high = np.full(states, _EMPTY), np.full(states, -_EMPTY)
    low[0] = high[0] = 0
    starts, pool = np.zeros(states, np.int64), np.ones(1)
    filled = 0
    for row, size in enumerate(x_sizes):
        # Entry taken·states + state; the first `states` of them are where this row starts.
        lows, highs = np.full((size + 1) * states, _EMPTY), np.full((size + 1) * states, -_EMPTY)
        lows[:states], highs[:states] = low, high
        offsets, room = np.zeros(len(lows), np.int64), pool
        share = 1.0
        for k in range(size):
            share *= (k + 1) / (n - filled - k)
        for is_measuring in (True, False):
            for column in range(columns):
                y_range = (y_ends[column] - y_sizes[column], y_ends[column])
                for taken in range(size - 1, -1, -1):
                    for state in range(states):
                        source = taken * states + state
                        if lows[source] == _EMPTY:
                            continue
                        in_implied = filled + taken - before[columns, state]
                        below = before[column, state] + (in_implied if implied < column else 0)
                        used = before[column + 1, state] - before[column, state]
                        used = in_implied if column == implied else used
                        free = y_sizes[column] - used
                        free_later = n - y_ends[column] - (filled + taken - below - used)
                        ways = share if taken == 0 else 1.0
                        for count in range(1, min(free, size - taken) + 1):
                            ways *= (free - count + 1) / count
                            if size - taken - count > free_later:
                                continue
                            x_range = (filled, filled + size)
                            gain = _gain(
                                kind,
                                scores,
                                row,
                                column,
                                x_range,
                                y_range,
                                taken,
                                used,
                                below,
                                count,
                            )
                            target = source + count * states
                            target += 0 if column == implied else count * strides[column]
                            if is_measuring:
                                lows[target] = min(lows[target], lows[source] + gain)
                                highs[target] = max(highs[target], highs[source] + gain)
                                continue
                            if lows[target] == _EMPTY:
                                continue
                            origin = (
                                pool[starts[state] :] if taken == 0 else room[offsets[source] :]
                            )
                            first = max(0, lows[target] - lows[source] - gain)
                            last = min(highs[source], highs[target] - gain) - lows[source]
                            into = room[
                                offsets[target] + lows[source] + gain + first - lows[target] :
                            ]
                            origin = origin[first:]
                            for k in range(last - first + 1):
                                into[k] += ways * origin[k]
            if is_measuring:
                length = 0
                for entry in range(states, len(lows)):
                    offsets[entry] = length
                    length += max(0, highs[entry] - lows[entry] + 1)
                room = np.zeros(length)
        low, high, starts = lows[size * states :], highs[size * states :], offsets[size * states :]
        pool, filled = room, filled + size

    least = low.min()
    total = np.zeros(high.max() - least + 1)
    for state in np.flatnonzero(low != _EMPTY):
        length = high[state] - low[state] + 1
        total[low[state] - least :][:length] += pool[starts[state] :][:length]
    return least, total
