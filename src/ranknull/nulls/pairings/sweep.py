"""The distribution of an integer statistic over contingency tables, by dynamic programming.

The classes of x are filled one after the other. A state is how many of each class of y are used,
with a polynomial in the score so far; within a class of x, the classes of y are swept in order.
The count of y's largest class follows from the others, so it is left out of the state's index.
"""

import math

import numpy as np

from ranknull._jit import compiled
from ranknull._types import Floats, Integers

#: How taking observations adds to the score.
LINEAR, KENDALL, EXTREMES = range(3)
_EMPTY = 2**62

Span = tuple[int, int]
# Source and target entries, the source's scores so far, the gain, and the number of ways.
Move = tuple[int, int, Span, int, float]


@compiled
def _extremes_gain(scores: Integers, x: Span, y: Span, taken: int, used: int, count: int) -> int:
    """What a cell's observations score under both extreme tie-breakings, which are diagonals."""
    gain = 0
    for k in range(count):
        gain += scores[x[0] + taken + k, y[0] + used + k]
        gain += scores[x[1] - 1 - taken - k, y[1] - used - count + k]
    return gain


@compiled
def _moves(
    kind: int,
    scores: Integers,
    x: Span,
    y_sizes: Integers,
    strides: Integers,
    before: Integers,
    spans: Integers,
) -> list[Move]:
    """The ways to fill the class of x with these ranks, in an order that can be done in place.

    An entry is taken·states + state, where `taken` is how much of the class is filled. `spans`
    has each entry's least and greatest score, and grows as entries are reached.
    """
    states, size, n, implied = before.shape[1], x[1] - x[0], y_sizes.sum(), np.argmax(y_sizes)
    moves, y = [], (0, 0)
    for column in range(len(y_sizes)):
        y = (y[1], y[1] + y_sizes[column])
        for source in range(size * states - 1, -1, -1):
            low, high = spans[source, 0], spans[source, 1]
            if low == _EMPTY:
                continue
            taken, state = divmod(source, states)
            in_implied = x[0] + taken - before[-1, state]
            below = before[column, state] + in_implied * (implied < column)
            used = (
                before[column + 1, state] - before[column, state] + in_implied * (implied == column)
            )
            free, free_later = y_sizes[column] - used, n - y[1] - (x[0] + taken - below - used)
            ways = 1.0
            for count in range(1, min(free, size - taken) + 1):
                ways *= (free - count + 1) / count
                if size - taken - count > free_later:
                    continue
                if kind == LINEAR:
                    gain = count * scores[x[0], column]
                elif kind == KENDALL:
                    gain = count * (2 * (below - taken) + used - x[0])
                else:
                    gain = _extremes_gain(scores, x, y, taken, used, count)
                target = source + count * (states + strides[column])
                spans[target, 0] = min(spans[target, 0], low + gain)
                spans[target, 1] = max(spans[target, 1], high + gain)
                moves.append((source, target, (low, high), gain, ways))
    return moves


@compiled
def _apply(
    moves: list[Move], spans: Integers, starts: Integers, pool: Floats, share: float
) -> tuple[Integers, Floats]:
    """From the polynomials of the entries with none taken, in `pool`, to those of the others."""
    states, length = len(starts), 0
    offsets = np.zeros(len(spans), np.int64)
    for entry in range(states):
        offsets[entry] = starts[entry]
    for entry in range(states, len(spans)):
        offsets[entry] = length
        length += spans[entry, 1] - spans[entry, 0] + 1 if spans[entry, 0] != _EMPTY else 0
    room = np.zeros(length)
    for source, target, (low, high), gain, ways in moves:
        origin = (pool if source < states else room)[offsets[source] + low - spans[source, 0] :]
        into = room[offsets[target] + low + gain - spans[target, 0] :]
        factor = ways * share if source < states else ways
        for k in range(high - low + 1):
            into[k] += factor * origin[k]
    return offsets[-states:], room


@compiled
def _fill(
    kind: int,
    scores: Integers,
    x: Span,
    y_sizes: Integers,
    strides: Integers,
    before: Integers,
    spans: Integers,
    starts: Integers,
    pool: Floats,
    share: float,
) -> tuple[Integers, Floats]:
    """One call for both steps, so that the moves never become Python objects."""
    return _apply(
        _moves(kind, scores, x, y_sizes, strides, before, spans), spans, starts, pool, share
    )


def sweep(kind: int, scores: Integers, x_sizes: Integers, y_sizes: Integers) -> tuple[int, Floats]:
    """The least score, and the probabilities from there up.

    `x_sizes` may stop short of n. Linear `scores` have a row for each observation.
    """
    radix = np.minimum(y_sizes, x_sizes.sum()) + 1
    radix[np.argmax(y_sizes)] = 1
    states, strides = int(radix.prod()), np.cumprod(radix) // radix * (radix > 1)
    # How many a state uses in the classes before each class, the implied one aside.
    before = np.zeros((len(y_sizes) + 1, states), np.int64)
    for column in range(len(y_sizes)):
        used = np.arange(states) // max(1, strides[column]) % radix[column]
        before[column + 1] = before[column] + used

    done = np.empty((states, 2), np.int64)
    done[:, 0], done[:, 1], done[0] = _EMPTY, -_EMPTY, 0
    starts, pool, filled = np.zeros(states, np.int64), np.ones(1), 0
    for size in x_sizes.tolist():
        spans = np.empty(((size + 1) * states, 2), np.int64)
        spans[:, 0], spans[:, 1], spans[:states] = _EMPTY, -_EMPTY, done
        share = 1 / math.comb(int(y_sizes.sum()) - filled, size)
        ranks = (filled, filled + size)
        starts, pool = _fill(
            kind, scores, ranks, y_sizes, strides, before, spans, starts, pool, share
        )
        done, filled = spans[-states:].copy(), filled + size

    least = done[:, 0].min()
    total = np.zeros(done[:, 1].max() - least + 1)
    reached = done[:, 0] != _EMPTY
    for (low, high), start in zip(done[reached].tolist(), starts[reached].tolist(), strict=True):
        total[low - least : high - least + 1] += pool[start : start + high - low + 1]
    return int(least), total
