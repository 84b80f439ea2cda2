"""Making arrays, and grouping their entries."""

from collections.abc import Iterator

import numpy as np

from ranknull.common.types import Floats, Integers

_VALUES_AT_A_TIME = 2**19


def nans(*shape: int) -> Floats:
    """Return an array of NaN, in a third of the time of `np.full`, which a single test notices."""
    array = np.empty(shape)
    array.fill(np.nan)
    return array


def groups_of(labels: Integers) -> Iterator[tuple[int, Integers]]:
    """Yield each distinct label, and where it occurs."""
    if len(labels) and (labels == labels[0]).all():
        yield int(labels[0]), np.arange(len(labels))
        return
    order = np.argsort(labels, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        if len(members):
            yield int(labels[members[0]]), members


def distinct_pairs(a: Integers, b: Integers) -> tuple[Integers, Integers]:
    """Return where each distinct pair (a, b) first occurs, and every entry's place among those.

    A sort of hashes brings equal pairs together. Should two hashes clash, a pair is listed twice.
    """
    bits = len(a).bit_length()
    hashes = (a * 0x2545F4914F6CDD1D + (b ^ b >> 32)) * 0x61C8864680B583EB
    # With the index in its low bits, a plain sort does the work of the much slower argsort.
    order = np.sort(hashes >> bits << bits | np.arange(len(a))) & (1 << bits) - 1
    a, b, is_new = a[order], b[order], np.ones(len(a), bool)
    is_new[1:] = (a[1:] != a[:-1]) | (b[1:] != b[:-1])
    places = np.empty(len(a), np.int64)
    places[order] = is_new.cumsum() - 1
    return order[is_new], places


def chunks(rows: Integers, n: int) -> Iterator[Integers]:
    """Yield few enough rows at a time that n values for each take little memory."""
    size = max(1, _VALUES_AT_A_TIME // max(n, 1))
    return (rows[start : start + size] for start in range(0, len(rows), size))


def starts_of(lengths: Integers) -> Integers:
    """Return where each row of a ragged array starts, and then where the last ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(out=starts[1:])
    return starts


def ragged_take(starts: Integers, rows: Integers) -> tuple[Integers, Integers]:
    """Select rows of a ragged array. Return their new starts, and the old place of each entry."""
    lengths = starts[rows + 1] - starts[rows]
    taken = starts_of(lengths)
    return taken, np.arange(taken[-1]) + (starts[rows] - taken[:-1]).repeat(lengths)
