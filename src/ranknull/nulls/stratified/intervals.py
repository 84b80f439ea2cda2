"""Intervals within strata: as plain ones, from the strata's pooled summaries."""

import numpy as np

from ranknull.common.arrays import chunks
from ranknull.common.types import Floats, Integers
from ranknull.nulls.plain import intervals, jackknife
from ranknull.nulls.plain.intervals import Ties
from ranknull.nulls.plain.jackknife import Jackknife
from ranknull.nulls.stratified.columns import StratifiedColumns
from ranknull.nulls.stratified.designs import Parts

# From so many strata of two rows or more, they are taken for a sample of strata.
_MANY_STRATA = 15


def intervals_of_strata(
    columns: StratifiedColumns, x: Integers, y: Integers, r: Floats, level: float
) -> Floats:
    """Return the ends as [2, pair], for columns that both vary in some stratum."""
    ends, sizes = np.empty((2, len(x))), columns.by_stratum(columns.patterns.n)
    is_many = np.count_nonzero(sizes > 1, axis=1)[x] >= _MANY_STRATA
    for is_chosen, leave_out in ((is_many, _without_strata), (~is_many, _without_rows)):
        for part in chunks(is_chosen.nonzero()[0], columns.bounds[-1] // 8):
            errors = leave_out(columns, x[part], y[part], r[part], sizes[x[part]])
            ties = _ties(columns, x[part], y[part], sizes[x[part]])
            ends[:, part] = intervals.union(r[part], errors, ties, level)
            ends[:, part[ties.n < intervals.MIN_N]] = intervals.SIDES
    return ends


def _without_strata(
    columns: StratifiedColumns, x: Integers, y: Integers, r: Floats, sizes: Integers
) -> Jackknife:
    totals, a, b = (
        own.sum(1, keepdims=True) - own
        for own in (columns.totals_by_stratum(x, y), columns.squares[x], columns.squares[y])
    )
    changes = (totals * jackknife.inverse_root(a * b) - r[:, None]) * (sizes > 1)
    count = np.count_nonzero(sizes > 1, axis=1)
    return Jackknife.of_changes(changes.sum(1) / count, (changes**2).sum(1) / count, count)


def _without_rows(
    columns: StratifiedColumns, x: Integers, y: Integers, r: Floats, sizes: Integers
) -> Jackknife:
    totals, squares = columns.totals_by_stratum(x, y), columns.squares
    sums, rows = np.zeros((len(x), 2)), sizes * (sizes > 1)
    for stratum in np.flatnonzero(rows.any(0)).tolist():
        part, at = columns.stratum(stratum), rows[:, stratum].nonzero()[0]
        others = totals[at].sum(1) - totals[at, stratum], squares.sum(1) - squares[:, stratum]
        moments = jackknife.changes(part, x[at], y[at], r[at], totals[at, stratum], *others)
        sums[at] += moments * rows[at, stratum, None]
    mean, square = sums.T / rows.sum(1)
    return Jackknife.of_changes(mean, square, rows.sum(1))


def _ties(columns: StratifiedColumns, x: Integers, y: Integers, sizes: Integers) -> Ties:
    pairs, a, b = columns.active(x, y)
    parts = Parts(columns.patterns, a, b)
    own, squared_norms = Ties.of(parts.patterns, parts.x, parts.y), columns.norms(x, y) ** 2
    variances = parts.variances / squared_norms[pairs]
    # A stratum's skew and gap are in units of its own deviation over the root of its n - 1.
    steps = np.sqrt(variances / (parts.n - 1))
    variance, rows, skew, gap = (
        np.bincount(pairs, terms, len(x)).astype(float)
        for terms in (
            variances,
            own.rows * (1 - 1 / parts.n),
            own.skew * steps * variances,
            own.gap * steps * variances,
        )
    )
    # Ranking takes one row's worth from each stratum, as it does from a plain sample.
    n = 1 + np.maximum(sizes - 1, 0).sum(1)
    # Columns that never vary in the same stratum say nothing of their association.
    is_blind = variance == 0
    variance[is_blind] = 1
    return Ties(np.where(is_blind, 2, n), 1 + rows, variance, skew / variance**2, gap / variance**2)
