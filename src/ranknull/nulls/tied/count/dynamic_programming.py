"""Exact tails of a whole-numbered total, by dynamic programming over the tables.

The classes of x are filled one after the other. A state is how much of each class of y is used,
with the distribution of the total so far. Only the totals that could still end near an observed
one are kept: the rest is added to a tail at once. y's largest class follows from the others, so it
is left out of a state's index, and x's largest takes what is left.
"""

import math

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.nulls.numerics.extreme_tables import extreme_total

#: How taking observations adds to the total.
TERMS, CONCORDANCE, EXTREMES = range(3)
# An entry is a state part-way through a class: its index, the same in fields of bits, its window of
# totals, where their probabilities start in the pool, and the entry before it that took as many.
_STATE, _BITS, _LOW, _HIGH, _START, _PREVIOUS = range(6)
# For each class of y: its size, its stride in an index, its field of bits, and how much is free.
_SIZE, _STRIDE, _SHIFT, _MASK, _FREE = range(5)
# The kernel's place: its step, and that step's entries, once they are made.
_STEP, _COUNT = range(2)
# The entries and the totals that there is room for at first. The kernel returns to ask for more,
# since NumPy's large arrays are much quicker to touch first than numba's.
_FIRST_ENTRIES, _FIRST_POOL = 2**19, 2**22
_FAR = 2**60


def probabilities(
    kind: int, terms: Floats, x_sizes: Integers, y_sizes: Integers, low: int, high: int, slack: int
) -> tuple[float, Floats, float]:
    """Return the chance of a total below `low`, of each from there to `high`, and of any above.

    `terms` are whole, and 0 for x's largest class; under EXTREMES they are for single ranks. No
    table beats the sorted ones by more than `slack`.
    """
    n, last = int(x_sizes.sum()), len(x_sizes) if kind == EXTREMES else int(x_sizes.argmax())
    order = np.concatenate([np.arange(last), np.arange(len(x_sizes) - 1, last, -1)])
    order = order.repeat(x_sizes[order]) if kind == TERMS else order
    sizes = np.ones(len(order), np.int64) if kind == TERMS else x_sizes[order]
    lefts = (n - sizes.cumsum() + sizes).tolist()
    shares = np.array([1 / math.comb(*pair) for pair in zip(lefts, sizes.tolist(), strict=True)])
    radix = np.minimum(y_sizes, sizes.sum()) + 1
    radix[y_sizes.argmax()] = 1
    states, widest = int(radix.prod()), int(sizes.max())
    chances, bits = np.zeros(high - low + 3), np.frexp(radix - 1)[1].astype(np.int64)
    strides = radix.cumprod() // radix * (radix > 1)
    span = n * n if kind == CONCORDANCE else 2 * n * int(np.abs(terms).max())
    problem = (
        kind,
        terms,
        np.stack([order, sizes, np.sign(last - order)], axis=1),
        shares,
        x_sizes.copy(),
        np.array([y_sizes, strides, bits.cumsum() - bits, (1 << bits) - 1, y_sizes]),
        np.zeros((widest, states), np.int32),
        np.empty(widest + 1, np.int64),
        low,
        high,
        slack,
        chances,
    )
    place, max_entries = np.zeros(2, np.int64), widest * states + 2
    entries = [np.empty((min(max_entries, _FIRST_ENTRIES), 6), np.int64) for _ in range(2)]
    pools = [np.empty(min(max_entries * span, _FIRST_POOL)) for _ in range(2)]
    while length := _program(*problem, place, entries[0], entries[1], pools[0], pools[1]):
        # The side that is being written has nothing to keep.
        side = 1 - place[_STEP] % 2
        if place[_COUNT]:
            del pools[side]
            pools.insert(side, np.empty(3 * length // 2))
        else:
            del entries[side]
            entries.insert(side, np.empty((min(max_entries, 4 * length), 6), np.int64))
    return chances[0], chances[1:-1], chances[-1]


@compiled
def _program(
    kind: int,
    terms: Floats,
    steps: Integers,
    shares: Floats,
    rows: Integers,
    columns: Integers,
    slots: np.ndarray,
    heads: Integers,
    low: int,
    high: int,
    slack: int,
    chances: Floats,
    place: Integers,
    old: Integers,
    new: Integers,
    source: Floats,
    pool: Floats,
) -> int:
    """Go on from `place`. Return 0 at the end, or else a length that there was no room for."""
    if place[_STEP] % 2:
        old, new, source, pool = new, old, pool, source
    if not place[_STEP]:
        for field in range(6):
            old[1, field] = 0
        source[0], heads[0] = 1.0, 1
    table = rows, columns[_FREE], shares, shares, terms, kind == CONCORDANCE
    for step in range(place[_STEP], len(steps)):
        size, count, left = steps[step, 1], place[_COUNT], 0
        for own in rows:
            left += own
        layer = kind, terms, steps[step], left, columns, slots, heads, old, new
        if not count:
            for taken in range(1, size + 1):
                heads[taken] = 0
            count = _moves(layer, 0, False, shares[step], source, pool, chances)
            if count == len(new):
                _clear(slots, heads, new, size)
                return count
        rows[steps[step, 0]] -= size
        entry = heads[size] if kind != EXTREMES and not place[_COUNT] else 0
        while entry:
            _decode(columns, new[entry, _BITS], left - size)
            least = low - slack - int(extreme_total(table, -1, 0, 0, left - size, 1, None))
            most = high + slack - int(extreme_total(table, -1, 0, 0, left - size, -1, None))
            new[entry, _LOW] = least if least > new[entry, _LOW] else new[entry, _LOW]
            new[entry, _HIGH] = most if most < new[entry, _HIGH] else new[entry, _HIGH]
            entry = new[entry, _PREVIOUS]
        length = 0
        for entry in range(1, count + 1):
            if new[entry, _HIGH] < new[entry, _LOW]:
                new[entry, _HIGH] = new[entry, _LOW] - 1
            new[entry, _START] = length
            length += new[entry, _HIGH] - new[entry, _LOW] + 1
        if length > len(pool):
            rows[steps[step, 0]] += size
            place[_COUNT] = count
            return length
        for k in range(length):
            pool[k] = 0.0
        _moves(layer, count, True, shares[step], source, pool, chances)
        _clear(slots, heads, new, size)
        old, new, source, pool, heads[0] = new, old, pool, source, heads[size]
        place[_STEP], place[_COUNT] = step + 1, 0
    entry = heads[0]
    while entry:
        first, length = old[entry, _START], old[entry, _HIGH] - old[entry, _LOW] + 1
        _spread(source[first : first + length], old[entry, _LOW] - low, 1.0, chances[1:-1], chances)
        entry = old[entry, _PREVIOUS]
    return 0


@inner
def _clear(slots: np.ndarray, heads: Integers, entries: Integers, size: int) -> None:
    for taken in range(1, size + 1):
        entry = heads[taken]
        while entry:
            slots[taken - 1, entries[entry, _STATE]] = 0
            entry = entries[entry, _PREVIOUS]


@inner
def _decode(columns: Integers, bits: int, left: int) -> None:
    """Fill in what is free in each class of y."""
    implied = 0
    for j in range(columns.shape[1]):
        columns[_FREE, j] = columns[_SIZE, j] - (bits >> columns[_SHIFT, j] & columns[_MASK, j])
        left, implied = left - columns[_FREE, j], implied if columns[_STRIDE, j] else j
    columns[_FREE, implied] += left


@inner
def _moves(
    layer: tuple,
    count: int,
    applies: bool,
    share: float,
    source: Floats,
    pool: Floats,
    chances: Floats,
) -> int:
    """Go through the ways to fill a class: first to make the entries, and then to apply them.

    The classes of y take turns, in an order that can be done in place. Returns the entries made,
    or the length of their array if it is too short.
    """
    kind, terms, step, left, columns, slots, heads, old, new = layer
    row, size, width, free = step[0], step[1], columns.shape[1], columns[_FREE]
    turn = width if size == 1 else 1
    for first in range(0, width, turn):
        for taken in range(size - 1, -1, -1):
            origin, values, after = (
                (new if taken else old),
                (pool if taken else source),
                heads[taken],
            )
            while after:
                own, after = origin[after], origin[after, _PREVIOUS]
                if own[_HIGH] < own[_LOW]:
                    continue
                _decode(columns, own[_BITS], left - taken)
                lower = ranks = 0
                for j in range(first + turn):
                    higher, ways = left - taken - lower - free[j], 1.0 if taken else share
                    most = 0 if j < first else free[j] if free[j] < size - taken else size - taken
                    for k in range(1, most + 1):
                        ways *= (free[j] - k + 1) / k
                        if size - taken - k > higher:
                            continue
                        if kind == TERMS:
                            gain = int(terms[row, j])
                        elif kind == CONCORDANCE:
                            gain = step[2] * k * (higher - lower - taken)
                        else:
                            x, y = len(terms) - left, ranks + columns[_SIZE, j] - free[j]
                            x_end, y_end = x + size - taken, ranks + free[j]
                            gain = _diagonals(terms, x + taken, y, x_end, y_end, k)
                        state = own[_STATE] + k * columns[_STRIDE, j]
                        if not slots[taken + k - 1, state]:
                            count += 1
                            if count == len(new):
                                return count
                            slots[taken + k - 1, state], new[count, _STATE] = count, state
                            used = k << columns[_SHIFT, j] if columns[_STRIDE, j] else 0
                            new[count, _BITS] = own[_BITS] + used
                            new[count, _LOW], new[count, _HIGH] = _FAR, -_FAR
                            new[count, _PREVIOUS], heads[taken + k] = heads[taken + k], count
                        target = new[slots[taken + k - 1, state]]
                        low, high = own[_LOW] + gain, own[_HIGH] + gain
                        if applies:
                            start, length = target[_START], target[_HIGH] - target[_LOW] + 1
                            part = values[own[_START] : own[_START] + high - low + 1]
                            _spread(
                                part,
                                low - target[_LOW],
                                ways,
                                pool[start : start + length],
                                chances,
                            )
                        else:
                            target[_LOW] = low if low < target[_LOW] else target[_LOW]
                            target[_HIGH] = high if high > target[_HIGH] else target[_HIGH]
                    lower, ranks = lower + free[j], ranks + columns[_SIZE, j]
    return count


@inner
def _diagonals(terms: Floats, x: int, y: int, x_end: int, y_end: int, count: int) -> int:
    """Return a cell's score under both extreme tie-breakings: up from (x, y), and down."""
    gain = 0.0
    for k in range(count):
        gain += terms[x + k, y + k] + terms[x_end - 1 - k, y_end - count + k]
    return int(gain)


@inner
def _spread(values: Floats, shift: int, factor: float, window: Floats, chances: Floats) -> None:
    """Add values to a window from `shift` on. What falls outside goes to the ends of `chances`."""
    first = 0 if shift > 0 else -shift if -shift < len(values) else len(values)
    stop = len(window) - shift
    stop = first if stop < first else stop if stop < len(values) else len(values)
    inside, into = values[first:stop], window[first + shift :]
    for k in range(len(inside)):
        into[k] += factor * inside[k]
    if first:
        chances[0] += factor * _sum(values[:first])
    if stop < len(values):
        chances[-1] += factor * _sum(values[stop:])


@inner
def _sum(values: Floats) -> float:
    """Add them up in four running sums, which the processor can do at once."""
    a = b = c = d = 0.0
    for k in range(len(values) // 4):
        a, b = a + values[4 * k], b + values[4 * k + 1]
        c, d = c + values[4 * k + 2], d + values[4 * k + 3]
    for value in values[len(values) // 4 * 4 :]:
        a += value
    return a + b + c + d
