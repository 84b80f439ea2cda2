"""The extreme tables with given margins: y rises with x, or falls (the north-west corner rule).

They are the two ends of a null, and they bound what the unfilled part of any table can add.
"""

from typing import Any

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts
from ranknull.nulls.numerics.masses import log_factorial_table

#: A table's log probability, its sum of products of scores, and its Kendall's total.
LOG_P, PRODUCTS, CONCORDANCE = range(3)
_NO_TERMS = np.empty((0, 0))


@inner
def extreme_total(
    table: tuple, row: int, column: int, need: int, rest: int, direction: int, cells: Any
) -> float:
    """Return what the cells after this one add when the rows take the columns in order (1) or not.

    `table` has the rows' sizes, what is free in each column, their scores or a table of terms, and
    whether the total is Kendall's. This row has `need` left to place, and the later ones `rest`.
    Unless it is None, `cells` gets the row, the column and the count of the later rows' cells.
    """
    rows, free, a, b, terms, is_concordance = table
    total, passed, room, taken, later_row, filled = 0.0, 0, 0, 0, row, 0
    for step in range(len(free)):
        j = step if direction > 0 else len(free) - 1 - step
        left = free[j]
        if need and j > column:
            own = need if need < left else left
            need, left = need - own, left - own
            if is_concordance:
                total += direction * own * (rest - 2 * passed - left)
            else:
                total += own * (terms[row, j] if terms.size else a[row] * b[j])
        while left:
            while room == 0:
                later_row += 1
                room, taken = rows[later_row], 0
            count = room if room < left else left
            left, room, passed = left - count, room - count, passed + count
            if is_concordance:
                total += direction * count * (rest - passed - left - taken)
                taken += count
            else:
                total += count * (terms[later_row, j] if terms.size else a[later_row] * b[j])
            if cells is not None:
                cells[filled, 0], cells[filled, 1], cells[filled, 2] = later_row, j, count
                filled += 1
    return total


def cells_of(x_sizes: Integers, y_sizes: Integers, direction: int) -> Integers:
    """Return the rows, the columns and the counts of one extreme table's cells."""
    cells = np.zeros((len(x_sizes) + len(y_sizes), 3), np.int64)
    _fill(x_sizes, y_sizes, np.empty(0), _NO_TERMS, direction, cells)
    return cells[cells[:, 2] > 0].T


@compiled
def _fill(
    rows: Integers, columns: Integers, none: Floats, terms: Floats, direction: int, cells: Integers
) -> None:
    extreme_total((rows, columns, none, none, terms, True), -1, 0, 0, 0, direction, cells)


def ends_of(
    sizes: Integers, starts: Integers, scores: Floats, max_n: int, x: Integers, y: Integers
) -> Floats:
    """Return [pair, the upper end and the lower, field] for pairs of patterns."""
    ends = np.empty((len(x), 2, 3))
    shared = sizes, starts, scores, _NO_TERMS, log_factorial_table(max_n)
    in_parts(_ends_of_each, (x, y, ends), 8192, *shared)
    return ends


@compiled
def _ends_of_each(
    sizes: Integers,
    starts: Integers,
    scores: Floats,
    terms: Floats,
    log_factorials: Floats,
    x: Integers,
    y: Integers,
    ends: Floats,
) -> None:
    cells = np.empty((len(log_factorials), 3), np.int64)
    for k in range(len(x)):
        a, b = slice(starts[x[k]], starts[x[k] + 1]), slice(starts[y[k]], starts[y[k] + 1])
        table = sizes[a], sizes[b], scores[a], scores[b], terms, False
        n, margin_squares, margin_logs = 0, 0, 0.0
        for size in table[0]:
            n, margin_squares = n + size, margin_squares + size * size
            margin_logs += log_factorials[size]
        for size in table[1]:
            margin_squares += size * size
            margin_logs += log_factorials[size]
        for side in range(2):
            direction = 1 - 2 * side
            ends[k, side, PRODUCTS] = extreme_total(table, -1, 0, 0, n, direction, cells)
            log_p, tied, left, cell = margin_logs - log_factorials[n], margin_squares, n, 0
            while left:
                count = cells[cell, 2]
                log_p, tied = log_p - log_factorials[count], tied - count * count
                left, cell = left - count, cell + 1
            ends[k, side, LOG_P], ends[k, side, CONCORDANCE] = log_p, direction * (n * n - tied) / 2
