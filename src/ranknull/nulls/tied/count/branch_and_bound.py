"""Exact tails by a depth-first search of the tables that have the observed margins.

Cells are filled one at a time, each with its hypergeometric probability. What is left of a table
totals most when y rises with x, and least when it falls. A branch whose whole range lies on one
side of the observed total is added at once, so the search is short near an end of the null, and
where the null comes in lumps. The idea is that of Mehta and Patel's network algorithm.
"""

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts
from ranknull.nulls.numerics.extreme_tables import extreme_total
from ranknull.nulls.numerics.masses import add_mass, log_choose, log_factorial_table, log_mass
from ranknull.nulls.tails import Tails
from ranknull.nulls.tied.count.costs import Allowance
from ranknull.nulls.tied.designs import Designs

_BELOW, _EQUAL, _ABOVE = range(3)
# A branching cell, on the stack.
_ROW, _COLUMN, _COUNT, _LAST, _NEED, _LATER, _REST = range(7)
_TOTAL, _LOG_P, _LEAST, _MOST = range(4)
_MAX_DEPTH = 4096
_SHORT_SEARCH = 1e5


def first_try(allowance: Allowance, designs: Designs) -> Tails:
    return within(designs, allowance.of(designs).first_steps)


def tails(allowance: Allowance, designs: Designs) -> Tails:
    return within(designs, allowance.of(designs).max_steps)


def within(designs: Designs, max_steps: Floats) -> Tails:
    """Return NaN where the search would take more steps."""
    if len(designs) == 1 and max_steps[0] > _SHORT_SEARCH:
        # Most searches end sooner than the thread for a long one would start.
        short = within(designs, np.array([_SHORT_SEARCH]))
        if not np.isnan(short.error[0]):
            return short
    patterns, tails = designs.patterns, Tails.unknown(len(designs))
    shared = (
        patterns.sizes,
        patterns.starts,
        patterns.scores,
        log_factorial_table(patterns.n.max() + 1),
        designs.form is Form.CONCORDANCE,
    )
    for members, terms, totals, tolerances in designs.sums():
        values = tails.values[members]
        each = (
            designs.x[members],
            designs.y[members],
            totals,
            tolerances,
            max_steps[members],
            values,
        )
        in_parts(
            _search_each,
            each,
            max(1, min(256, int(1e6 / max_steps.max(initial=1)))),
            *shared,
            terms,
        )
        tails.values[members] = values
    return tails


@compiled
def _search_each(
    sizes: Integers,
    starts: Integers,
    scores: Floats,
    log_factorials: Floats,
    is_concordance: bool,
    terms: Floats,
    x: Integers,
    y: Integers,
    totals: Floats,
    tolerances: Floats,
    max_steps: Floats,
    tails: Floats,
) -> None:
    room = len(log_factorials)
    counts, values = np.empty((2, room), np.int64), np.empty((3, room), np.float64)
    cells, sums = np.empty((_MAX_DEPTH, 7), np.int64), np.empty((_MAX_DEPTH, 4), np.float64)
    masses = np.empty((3, 2), np.float64)
    for k in range(len(x)):
        pair, sign, lengths = (x[k], y[k]), 1, (0, 0)
        # A bound takes a pass over the columns, so they should be the fewer.
        if not terms.size and starts[x[k] + 1] - starts[x[k]] < starts[y[k] + 1] - starts[y[k]]:
            pair = y[k], x[k]
        for side in range(2):
            first, last = starts[pair[side]], starts[pair[side] + 1] - 1
            # Starting from the heavier end of each column separates the lumps at the first cell.
            turn = -1 if not terms.size and sizes[last] > sizes[first] else 1
            for c in range(last - first + 1):
                source = first + c if turn > 0 else last - c
                counts[side, c], values[side, c] = sizes[source], turn * scores[source]
            sign, lengths = sign * turn, (lengths[1], last - first + 1)
        low, high = sign * totals[k] - tolerances[k], sign * totals[k] + tolerances[k]
        table = (
            counts[0, : lengths[0]],
            counts[1, : lengths[1]],
            values[0],
            values[1],
            terms,
            is_concordance,
        )
        if _search(table, values[2], low, high, log_factorials, max_steps[k], cells, sums, masses):
            whole = log_mass(masses, _BELOW, _ABOVE)
            tails[k, 0 if sign > 0 else 1] = log_mass(masses, _EQUAL, _ABOVE) - whole
            tails[k, 1 if sign > 0 else 0] = log_mass(masses, _BELOW, _EQUAL) - whole
            tails[k, 2] = 0.0


@inner
def _search(
    table: tuple,
    last_scores: Floats,
    low: float,
    high: float,
    log_factorials: Floats,
    steps: float,
    cells: Integers,
    sums: Floats,
    masses: Floats,
) -> bool:
    """Fill `masses` with the probability below `low`, from there to `high`, and above.

    A cell's row has `need` observations left to place, the columns after it have `later` free, and
    the rows after it have `rest` in all. Both bounds rise with the cell's count: the lower starts
    at that of the branch above, and the upper ends at that. So few of them are worked out.
    """
    rows, free, a, b, terms, is_concordance = table
    n, last_scores[0], is_product = 0, 0.0, not (terms.size or is_concordance)
    for row in range(len(rows) - 1, -1, -1):
        for _ in range(rows[row]):
            last_scores[n + 1] = last_scores[n] + a[row]
            n += 1
    for side in range(3):
        masses[side, 0], masses[side, 1] = -np.inf, 0.0
    depth, row, column, need, later, rest = -1, 0, 0, rows[0], n, n - rows[0]
    total, log_p, opens, least, most = (
        0.0,
        -log_choose(log_factorials, n, need),
        True,
        -np.inf,
        np.inf,
    )
    while steps > 0:
        if opens:
            while free[column] == 0:
                column += 1
            later -= free[column]
            depth += 1
            if depth == _MAX_DEPTH:
                return False
            cell, own = cells[depth], sums[depth]
            cell[_ROW], cell[_COLUMN], cell[_NEED], cell[_LATER] = row, column, need, later
            cell[_REST], cell[_LAST] = rest, need if need < free[column] else free[column]
            count, own[_TOTAL], own[_LOG_P] = need - later if need > later else 0, total, log_p
            own[_LEAST], own[_MOST] = least, -np.inf if count < cell[_LAST] or not depth else most
            is_known = depth > 0
        else:
            cell, own, is_known = cells[depth], sums[depth], False
            row, column, later, rest = cell[_ROW], cell[_COLUMN], cell[_LATER], cell[_REST]
            free[column] += cell[_COUNT]
            count = cell[_COUNT] + 1
            if count > cell[_LAST]:
                depth -= 1
                if depth < 0:
                    return True
                continue
        cell[_COUNT], need = count, cell[_NEED] - count
        log_p = own[_LOG_P] + log_choose(log_factorials, free[column], count)
        free[column] -= count
        if is_concordance:
            # Against all that is still free, less the pairs within this row.
            term = float(2 * later + free[column] - rest - 2 * need)
        else:
            term = a[row] * b[column] if is_product else terms[row, column]
        total, least, most = own[_TOTAL] + count * term, own[_LEAST], own[_MOST]
        steps -= len(free) if is_product else len(free) + len(rows) - row
        for direction in (1, -1):
            if most <= high if direction > 0 else not (is_known or least > high or most < low):
                if is_product:
                    bound = _product_bound(
                        free, b, last_scores, a[row], column, need, rest, direction
                    )
                else:
                    bound = extreme_total(table, row, column, need, rest, direction, None)
                least, most = (least, total + bound) if direction > 0 else (total + bound, most)
        own[_LEAST], own[_MOST] = least, most
        opens = least <= high and most >= low and (least < low or most > high)
        if not opens:
            side = _BELOW if most < low else _ABOVE if least > high else _EQUAL
            add_mass(masses, side, log_p + log_choose(log_factorials, later, need))
        elif need:
            column += 1
        else:
            row, column, later = row + 1, 0, rest
            need, rest = rows[row], rest - rows[row]
            log_p -= log_choose(log_factorials, later, need)
    return False


@inner
def _product_bound(
    free: Integers,
    b: Floats,
    last_scores: Floats,
    score: float,
    column: int,
    need: int,
    rest: int,
    direction: int,
) -> float:
    """Return `extreme_total` without its branches, from running sums of x's last scores."""
    total, before = 0.0, last_scores[np.uint64(rest)]
    for step in range(len(free)):
        j = np.uint64(step if direction > 0 else len(free) - 1 - step)
        own = (need if need < free[j] else free[j]) * int(np.int64(j) > column)
        need, rest = need - own, rest - free[j] + own
        after = last_scores[np.uint64(rest)]
        total, before = total + b[j] * (own * score + (before - after)), after
    return total
