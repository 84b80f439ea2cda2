"""Exact joint moments of sums Σ w(i, π(i)) over a random permutation π."""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ranknull._types import Floats, Integers

# The block that each position belongs to, with blocks numbered in order of appearance.
_Partition = tuple[int, ...]


def centred(matrix: Floats, rows: Integers, columns: Integers) -> Floats:
    """Without row and column means, which only shift the sum. `rows` and `columns` are weights."""
    matrix = matrix - (matrix @ columns / columns.sum())[:, None]
    return matrix - rows @ matrix / rows.sum()


def joint_moment(matrices: Sequence[Floats], rows: Integers, columns: Integers) -> float:
    """The mean product of the sums over `centred` matrices, whose rows and columns repeat.

    Expanding the product gives sums over distinct rows and distinct columns. Möbius inversion
    turns those into free sums, one for each way in which rows and columns can coincide; centring
    removes every way that leaves an index alone.
    """
    n, total = int(rows.sum()), 0.0
    partitions = [p for p in _partitions(len(matrices)) if min(map(p.count, p)) > 1]
    for by_row in partitions:
        for by_column in partitions:
            free_sum = _free_sum(matrices, by_row, by_column, rows, columns)
            total += _weight(by_row, by_column, n) * free_sum
    return total


def _free_sum(
    matrices: Sequence[Floats],
    by_row: _Partition,
    by_column: _Partition,
    rows: Integers,
    columns: Integers,
) -> float:
    # Weights and parallel factors are multiplied in first, which leaves plain matrix products.
    factors: dict[str, Floats] = {}
    for place, (matrix, row, column) in enumerate(zip(matrices, by_row, by_column, strict=True)):
        if row not in by_row[:place]:
            matrix = matrix * rows[:, None]
        if column not in by_column[:place]:
            matrix = matrix * columns
        indices = "abcd"[row] + "wxyz"[column]
        factors[indices] = factors.get(indices, 1) * matrix
    return float(np.einsum(",".join(factors) + "->", *factors.values(), optimize=True))


def _partitions(size: int) -> Iterator[_Partition]:
    if size == 0:
        yield ()
        return
    for shorter in _partitions(size - 1):
        for block in range(max(shorter, default=-1) + 2):
            yield (*shorter, block)


@cache
def _mobius(fine: _Partition, coarse: _Partition) -> int:
    merges = set(zip(fine, coarse, strict=True))
    if len(merges) > len(set(fine)):
        return 0
    parts = [sum(into == block for _, into in merges) for block in set(coarse)]
    return math.prod((-1) ** (k - 1) * math.factorial(k - 1) for k in parts)


def _weight(by_row: _Partition, by_column: _Partition, n: int) -> float:
    return sum(
        _mobius(fine, by_row) * _mobius(fine, by_column) / math.perm(n, max(fine) + 1)
        for fine in _partitions(len(by_row))
        if max(fine) < n
    )
