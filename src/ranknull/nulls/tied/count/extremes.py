"""The most and the least that the unfilled part of a table can add to its total."""

from ranknull.jit import inner


@inner
def extreme_total(
    table: tuple, row: int, column: int, need: int, rest: int, direction: int
) -> float:
    """What the cells after this one add when the rows take the columns in order, or in reverse.

    `table` has the rows' sizes, what is free in each column, their scores or a table of terms, and
    whether the total is Kendall's. This row has `need` left to place, and the later ones `rest`.
    """
    rows, free, a, b, terms, is_concordance = table
    total, passed, room, taken, later_row = 0.0, 0, 0, 0, row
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
    return total
