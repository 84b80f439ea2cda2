"""Every table of one small stratum, listed cell by cell inside a kernel."""

from ranknull.jit import inner
from ranknull.nulls.numerics.masses import log_choose

#: A cell's place; what its row still needs; the free rows up to its column, and in all when its row
#: began; and its count.
_ROW, _COLUMN, _NEED, _UP_TO, _LEFT, _COUNT, CELL_FIELDS = range(7)


@inner
def list_tables(x: tuple, y: tuple, is_concordance: bool, most: int, work: tuple) -> int:
    """List each table's total and log chance. Return their number, or 0 if it is over `most`.

    A column is its sizes and scores. Rows and columns go from the last, and the first row takes
    what is left.
    """
    (rows, a), (columns, b), (cells, sums, free, log_factorials, listed) = x, y, work
    n, log_chance = 0, 0.0
    for j in range(len(columns)):
        n, free[j] = n + columns[j], columns[j]
    for size in rows:
        log_chance += log_factorials[size]
    log_chance -= log_factorials[n]
    i, j, need, up_to, left = len(rows) - 1, len(columns) - 1, rows[-1], n, n
    depth, count, total = 0, 0, 0.0
    while True:
        if i:
            # Skip the columns that are spent, and give this cell the least that it can have.
            while not free[j]:
                j -= 1
            taken = max(0, need - up_to + free[j])
            cells[depth, _ROW], cells[depth, _COLUMN], cells[depth, _NEED] = i, j, need
            cells[depth, _UP_TO], cells[depth, _LEFT] = up_to, left
            sums[depth, 0], sums[depth, 1] = total, log_chance
        else:
            if count == most:
                return 0
            listed[0, count], listed[1, count], count = total, log_chance, count + 1
            # Go back to the last cell that can have one more.
            while True:
                if not depth:
                    return count
                depth -= 1
                j, need, taken = cells[depth, _COLUMN], cells[depth, _NEED], cells[depth, _COUNT]
                free[j] += taken
                if taken < min(need, free[j]):
                    break
            i, up_to, left = cells[depth, _ROW], cells[depth, _UP_TO], cells[depth, _LEFT]
            total, log_chance, taken = sums[depth, 0], sums[depth, 1], taken + 1
        total += taken * (2 * up_to - free[j] - left if is_concordance else (a[i] - a[0]) * b[j])
        log_chance += log_choose(log_factorials, free[j], taken)
        cells[depth, _COUNT], up_to, need = taken, up_to - free[j], need - taken
        free[j] -= taken
        depth, j = depth + 1, j - 1
        if not need:
            left -= rows[i]
            i, j, need, up_to = i - 1, len(columns) - 1, rows[i - 1], left
