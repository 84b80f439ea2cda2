"""Exact joint moments of sums Σ w(i, π(i)) over a random permutation π."""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ranknull.common.types import Floats, Integers

# The block that each position belongs to, with blocks numbered in order of appearance.
_Partition = tuple[int, ...]


def centred(matrix: Floats, rows: Integers, columns: Integers) -> Floats:
    """Without row and column means, which only shift the sum. `rows` and `columns` are weights."""
    matrix = matrix - (matrix @ columns / columns.sum())[:, None]
    return matrix - rows @ matrix / rows.sum()


def joint_moment(
    matrices: Sequence[Floats],
    rows: Integers,
    columns: Integers,
    signs: Sequence[tuple[int, int]] = (),
) -> float:
    """The mean product of up to four sums over `centred` matrices, whose rows and columns repeat.

    Expanding the product gives sums over distinct rows and distinct columns. Möbius inversion
    turns those into free sums, one for each way in which rows and columns can coincide; centring
    removes every way that leaves an index alone. If reversing the rows, or the columns, multiplies
    each matrix by a sign, giving those `signs` saves the sums that cancel.
    """
    n, total = int(rows.sum()), 0.0
    partitions = [p for p in _partitions(len(matrices)) if min(map(p.count, p)) > 1]
    row_signs, column_signs = np.reshape(signs or [(1, 1)] * len(matrices), (-1, 2)).T
    for by_row in (p for p in partitions if _is_even(p, row_signs)):
        for by_column in (p for p in partitions if _is_even(p, column_signs)):
            free_sum = _free_sum(matrices, by_row, by_column, rows, columns)
            total += _weight(by_row, by_column, n) * free_sum
    return total


def _is_even(partition: _Partition, signs: Integers) -> bool:
    return not (np.bincount(partition, signs < 0) % 2).any()


def _free_sum(
    matrices: Sequence[Floats],
    by_row: _Partition,
    by_column: _Partition,
    rows: Integers,
    columns: Integers,
) -> float:
    # Weights and parallel factors are multiplied in first, which leaves a tree or a cycle.
    factors: dict[str, Floats] = {}
    for place, (matrix, row, column) in enumerate(zip(matrices, by_row, by_column, strict=True)):
        if row not in by_row[:place]:
            matrix = matrix * rows[:, None]
        if column not in by_column[:place]:
            matrix = matrix * columns
        indices = "abcd"[row] + "wxyz"[column]
        factors[indices] = factors.get(indices, 1) * matrix
    if len(factors) == 4:
        # A cycle. Plain einsum is on one thread, so its time and its last digits never vary.
        left, right = (np.einsum("aw,bw->ab", factors[f"a{j}"], factors[f"b{j}"]) for j in "wx")
        return float((left * right).sum())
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
