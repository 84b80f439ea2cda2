"""Intervals within strata: as plain ones, from the strata's pooled summaries.

A few strata are taken as they are, and the jackknife of rows gives the error. Many are taken for a
sample of strata, so the error also has what they differ by. One passes gradually into the other.
"""

import numpy as np

from ranknull.common.arrays import chunks
from ranknull.common.types import Floats, Integers
from ranknull.nulls.plain import intervals, jackknife
from ranknull.nulls.plain.intervals import Ties
from ranknull.nulls.plain.jackknife import Jackknife
from ranknull.nulls.stratified.columns import StratifiedColumns
from ranknull.nulls.stratified.designs import Parts

# Few and many, as Kish's effective number of strata. `benchmarks/intervals.py` measures them.
_FEW_AND_MANY = 4, 8
_MIN_DEGREES = 2


def intervals_of_strata(
    columns: StratifiedColumns, x: Integers, y: Integers, r: Floats, level: float
) -> Floats:
    """Return the ends as [2, pair], for columns that both vary in some stratum."""
    ends, rows = np.empty((2, len(x))), columns.by_stratum(columns.patterns.n)
    for part in chunks(np.arange(len(x)), columns.bounds[-1] // 8):
        a, b = x[part], y[part]
        # A stratum in which neither column varies has no part in r.
        sizes = rows[a] * ((columns.varying[a] >= 0) | (columns.varying[b] >= 0))
        errors, ties = _errors(columns, a, b, r[part], sizes), _ties(columns, a, b, sizes)
        ends[:, part] = intervals.union(r[part], errors, ties, level)
        ends[:, part[ties.n < intervals.MIN_N]] = intervals.SIDES
    return ends


def _errors(
    columns: StratifiedColumns, x: Integers, y: Integers, r: Floats, sizes: Integers
) -> Jackknife:
    """Combine the jackknife of rows with the sandwich variance of whole strata."""
    totals, n = columns.totals_by_stratum(x, y), sizes.sum(1)
    variances, bias = _without_rows(columns, x, y, r, sizes, totals)
    shares = columns.squares / np.maximum(columns.squares.sum(1, keepdims=True), 1e-300)
    weights = (shares[x] + shares[y]) / 2
    residuals = totals / columns.norms(x, y)[:, None] - r[:, None] * weights
    concentration = (weights**2).sum(1)
    # A heavy stratum pulls r to itself, so the residuals show only this much of its variance.
    shown = variances * (1 - 2 * weights + concentration[:, None])
    # The jackknife counts each pair of rows twice, so it doubles the variance of a stratum of two.
    expected = (shown * (sizes + 2) / (sizes + 6)).sum(1)
    excess = np.maximum((residuals**2).sum(1) - expected, 0) * (1 + concentration)
    sampled = np.interp(n**2 / (sizes**2).sum(1), _FEW_AND_MANY, (0, 1))
    variance = np.maximum(variances.sum(1) + sampled * (expected + excess - shown.sum(1)), 0)
    # Satterthwaite's degrees of freedom, of which the excess has as few as the strata.
    noise = (sampled * excess / np.maximum(variance, 1e-300)) ** 2
    noise /= np.maximum(1 / concentration - 1, _MIN_DEGREES)
    return Jackknife(variance, (1 - sampled) * bias, 1 + np.rint(1 / noise.clip(1 / (n - 1))))


def _without_rows(
    columns: StratifiedColumns, x: Integers, y: Integers, r: Floats, sizes: Integers, totals: Floats
) -> tuple[Floats, Floats]:
    """Return the jackknife's variance as [pair, stratum of the row left out], and its bias."""
    other_totals, other_squares = (v.sum(1, keepdims=True) - v for v in (totals, columns.squares))
    moments, n = np.zeros((*sizes.shape, 2)), sizes.sum(1, keepdims=True)
    for strata, cells, plain, a, b in columns.as_plain(x, y, sizes > 0):
        others = other_totals[cells], other_squares[:, strata].ravel()
        moments[cells] = jackknife.changes(plain, a, b, r[cells[0]], totals[cells], *others)
    means, squares = np.moveaxis(moments, -1, 0)
    mean = (means * sizes).sum(1, keepdims=True) / n
    return (n - 1) / n * sizes * (squares - 2 * mean * means + mean**2), ((n - 1) * mean)[:, 0]


def _ties(columns: StratifiedColumns, x: Integers, y: Integers, sizes: Integers) -> Ties:
    pairs, a, b = columns.active(x, y)
    parts = Parts(columns.patterns, a, b)
    own, squared_norms = Ties.of(parts.patterns, parts.x, parts.y), columns.norms(x, y) ** 2
    variances = parts.variances / squared_norms[pairs]
    # A stratum's skew and gap are in units of its own deviation over the root of its n - 1.
    steps = np.sqrt(variances / (parts.n - 1))
    variance, free, rows, skew, gap = (
        np.bincount(pairs, terms, len(x)).astype(float)
        for terms in (
            variances,
            parts.n - 1,
            own.rows * (1 - 1 / parts.n),
            own.skew * steps * variances,
            own.gap * steps * variances,
        )
    )
    # Ranking takes one row's worth from each stratum, as it does from a plain sample.
    n = 1 + np.maximum(sizes - 1, 0).sum(1)
    # Columns that never vary in the same stratum say nothing of their association.
    is_blind = variance == 0
    variance[is_blind] = free[is_blind] = rows[is_blind] = 1
    rows += rows / free
    return Ties(np.where(is_blind, 2, n), rows, variance, skew / variance**2, gap / variance**2)
