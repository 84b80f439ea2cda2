"""Permanents of mirror-symmetric matrices modulo a prime, one matrix in each SIMD lane.

Glynn's formula averages Π δ_i · Π_j Σ_i δ_i a_ij over all signs δ. Here row -i and column -j
hold the reciprocals of row i and column j. Give each mirrored pair of rows either equal signs,
which adds ±(a + 1/a) to a sum A_j, or opposite signs, which adds ±(a - 1/a) to B_j: columns j
and -j together are then A_j² - B_j². For each such split of the pairs, the squares are tabulated
once over the signs, and every A meets every B. Neither square changes when all its signs flip,
which leaves 2^(n-2) terms of n/2 factors. The middle row of an odd n adds 1 to each A_j, and
the middle column is a small integer factor that depends on A's signs alone.

Residues are float64 integers centred on 0. Every operation on them is exact for a prime below
2^50, so the result does not depend on the processor.
"""

from typing import Any

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.jit.lanes import WIDTH, fma, load, negate, splat, store

Lanes = Any
Modulus = tuple[Lanes, Lanes]  # the prime and its reciprocal

# One product is a chain of five dependent operations; eight chains keep the FMA units full.
_CHAINS = 8
# Adding this pushes the fraction out of a float64, which rounds without leaving the FMA units.
_ROUNDER = 1.5 * 2.0**52


@inner
def _reduce(x: Lanes, modulus: Modulus) -> Lanes:
    quotient = fma(x, modulus[1], splat(_ROUNDER)) - splat(_ROUNDER)
    return fma(negate(quotient), modulus[0], x)


@inner
def _times(x: Lanes, y: Lanes, modulus: Modulus) -> Lanes:
    """x·y to within 0.82 primes of 0, for x and y within 1.13."""
    high = x * y
    return _reduce(high, modulus) + fma(x, y, negate(high))


@compiled
def _aligned(vectors: int) -> Floats:
    """Room for vectors, none of which straddles two cache lines."""
    room = np.empty(vectors * WIDTH + 8)
    return room[(-room.ctypes.data % 64) // 8 :]


@inner
def _tabulate_squares(
    table: Floats,
    entries: Floats,
    rows: Integers,
    fixed: int,
    start: float,
    least: int,
    modulus: Modulus,
) -> int:
    """Fill `table` with (start + Σ ± entries[row])², for all signs of the rows but `fixed` of them.

    Bit b of a table index is set where free row b is negative. A table shorter than `least`
    repeats. Returns its length.
    """
    pairs = entries.shape[0]
    for column in range(pairs):
        store(table, column, splat(start))
    for row in rows:
        for column in range(pairs):
            total = load(table, column) + load(entries, row * pairs + column)
            store(table, column, _reduce(total, modulus))
    size = 1
    for row in rows[fixed:]:
        for at in range(0, size * pairs, pairs):
            for column in range(pairs):
                entry = load(entries, row * pairs + column)
                flipped = load(table, at + column) - (entry + entry)
                store(table, size * pairs + at + column, _reduce(flipped, modulus))
        size *= 2
    for at in range(size * pairs):
        store(table, at, _times(load(table, at), load(table, at), modulus))
    for at in range(size * pairs, least * pairs):
        store(table, at, load(table, at - size * pairs))
    return max(size, least)


@inner
def _add_products(
    totals: Floats, a: Floats, a_size: int, b: Floats, b_size: int, pairs: int, modulus: Modulus
) -> None:
    """totals[s] += Σ_t Π_j (a[s, j] - b[t, j]). Eight rows of b stay in L1 while a streams by."""
    for block in range(0, b_size * pairs, _CHAINS * pairs):
        for s in range(a_size):
            square, at = load(a, s * pairs), block
            x0 = square - load(b, at)
            x1 = square - load(b, at + pairs)
            x2 = square - load(b, at + 2 * pairs)
            x3 = square - load(b, at + 3 * pairs)
            x4 = square - load(b, at + 4 * pairs)
            x5 = square - load(b, at + 5 * pairs)
            x6 = square - load(b, at + 6 * pairs)
            x7 = square - load(b, at + 7 * pairs)
            for column in range(1, pairs):
                square, at = load(a, s * pairs + column), block + column
                x0 = _times(x0, square - load(b, at), modulus)
                x1 = _times(x1, square - load(b, at + pairs), modulus)
                x2 = _times(x2, square - load(b, at + 2 * pairs), modulus)
                x3 = _times(x3, square - load(b, at + 3 * pairs), modulus)
                x4 = _times(x4, square - load(b, at + 4 * pairs), modulus)
                x5 = _times(x5, square - load(b, at + 5 * pairs), modulus)
                x6 = _times(x6, square - load(b, at + 6 * pairs), modulus)
                x7 = _times(x7, square - load(b, at + 7 * pairs), modulus)
            together = ((x0 + x1) + (x2 + x3)) + ((x4 + x5) + (x6 + x7))
            store(totals, s, _reduce(load(totals, s) + together, modulus))


@inner
def _middle_column(signs: int, rows: int) -> float:
    total = 1 + 2 * rows
    while signs:
        total -= 4 * (signs & 1)
        signs >>= 1
    return float(total)


@compiled
def scaled_permanents(sums: Floats, differences: Floats, is_odd: bool, prime: float) -> Floats:
    """2^(n+3) times each permanent, as a residue of either sign.

    `sums` and `differences` hold a ± 1/a for the positive rows and columns, centred on 0, in
    the shape (blocks, n//2, n//2, WIDTH).
    """
    blocks, pairs = sums.shape[:2]
    modulus = (splat(prime), splat(1.0 / prime))
    a, totals = _aligned(pairs << pairs), _aligned(1 << pairs)
    b = _aligned(pairs * max(_CHAINS, 1 << (pairs - 1)))
    order = np.empty(pairs, np.int64)
    permanents = np.empty(blocks * WIDTH)
    for block in range(blocks):
        permanent = splat(0.0)
        for split in range(1 << pairs):
            equal, opposite = 0, 0
            for row in range(pairs):
                if split >> row & 1:
                    opposite += 1
                    order[pairs - opposite] = row
                else:
                    order[equal] = row
                    equal += 1
            a_entries, a_rows = sums[block], order[:equal]
            b_entries, b_rows = differences[block], order[equal:]
            negations = opposite
            # The chains run over b, and a short b is padded. So b gets the more rows, which negates
            # each factor. An odd n has no such choice: its middle column goes with the rows of A.
            if opposite < equal and not is_odd:
                a_entries, a_rows, b_entries, b_rows = b_entries, b_rows, a_entries, a_rows
                negations += pairs
            # The middle row, where there is one, is the row of A whose sign stays fixed.
            a_size = _tabulate_squares(a, a_entries, a_rows, 1 - is_odd, 1.0 * is_odd, 1, modulus)
            b_size = _tabulate_squares(b, b_entries, b_rows, 1, 0.0, _CHAINS, modulus)
            for s in range(a_size):
                store(totals, s, splat(0.0))
            _add_products(totals, a, a_size, b, b_size, pairs, modulus)
            # How many of Glynn's terms each product stands for, times _CHAINS.
            weight = (_CHAINS << (pairs + is_odd)) // (a_size * b_size) * (1.0 - negations % 2 * 2)
            for s in range(a_size):
                factor = weight * _middle_column(s, equal) if is_odd else weight
                term = _times(load(totals, s), splat(factor), modulus)
                permanent = _reduce(permanent + term, modulus)
        store(permanents, block, permanent)
    return permanents
