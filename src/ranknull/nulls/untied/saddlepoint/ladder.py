"""The cumulant generating function of a table of counts with fixed margins, at rising tilts.

At tilt t, the likeliest table P has cells row·column·exp(t·score), scaled to the margins. With m
its mean score and `rate` its divergence from independence, McCullagh's approximation to the
permanent is K(t) = n·(t·m - rate) - ½ log det H, where H is the curvature of the scaling problem.
Nothing here depends on n but the tolerance and where the ladder stops.
"""

import math

import numpy as np

from ranknull.common.types import Floats
from ranknull.jit import compiled
from ranknull.nulls.numerics.ldl import factor, solve
from ranknull.nulls.untied.saddlepoint.knots import (
    FIELDS,
    LOG_DET,
    MAX_RUNGS,
    MEAN,
    RATE,
    RUNG_SPACING,
    TILT,
    VARIANCE,
)

_MAX_STEPS = 60
# Rows of the work array. The last has a number for each row of the table, the others for columns.
_POTENTIAL, _SCALING, _SUMS, _STEP, _DRIFT, _COLUMN_FACTOR, _ROW_FACTOR = range(7)


@compiled
def _fit_rows(table: Floats, rows: Floats, columns: Floats, work: Floats) -> float:
    """Apply the pending column scaling, then scale the rows to their margins.

    Returns how far that leaves the columns from theirs.
    """
    scaling, sums = work[_SCALING], work[_SUMS]
    for j in range(len(columns)):
        sums[j] = 0.0
    for g in range(len(rows)):
        total = 0.0
        for j in range(len(columns)):
            total += table[g, j] * scaling[j]
        ratio = rows[g] / total
        work[_ROW_FACTOR, g] *= ratio
        for j in range(len(columns)):
            table[g, j] *= scaling[j] * ratio
            sums[j] += table[g, j]
    misfit = 0.0
    for j in range(len(columns)):
        misfit = max(misfit, abs(sums[j] / columns[j] - 1))
    return misfit


@compiled
def _factor_curvature(
    table: Floats, rows: Floats, columns: Floats, sums: Floats, lower: Floats
) -> float:
    """Factor H = diag(sums) - PᵀP/rows + columns·columnsᵀ as L·D·Lᵀ, in `lower`.

    The last term fills the one direction in which scaling does nothing. Returns the log
    determinant relative to independence, or NaN where H is singular.
    """
    size = len(columns)
    for j in range(size):
        for k in range(j + 1):
            lower[j, k] = columns[j] * columns[k]
        lower[j, j] += sums[j]
    for g in range(len(rows)):
        inverse = 1 / rows[g]
        for j in range(size):
            share = table[g, j] * inverse
            for k in range(j + 1):
                lower[j, k] -= share * table[g, k]
    factor(lower, size)
    log_det = 0.0
    for j in range(size):
        if not lower[j, j] > 1e-11 * columns[j]:
            return np.nan
        log_det += math.log(lower[j, j] / columns[j])
    return log_det


@compiled
def _scale(
    scores: Floats,
    tilt: float,
    rows: Floats,
    columns: Floats,
    tolerance: float,
    table: Floats,
    lower: Floats,
    work: Floats,
) -> float:
    """Fill `table` with the likeliest one, starting from the potentials in `work`.

    Sinkhorn's cheap steps are taken for as long as they converge quickly, then Newton's. Returns
    the rate less tilt·mean, or NaN without convergence.
    """
    potential, scaling, sums, step = work[_POTENTIAL], work[_SCALING], work[_SUMS], work[_STEP]
    log_rows = 0.0
    for g in range(len(rows)):
        largest = -np.inf
        for j in range(len(columns)):
            largest = max(largest, tilt * scores[g, j] + potential[j])
        for j in range(len(columns)):
            exponent = max(tilt * scores[g, j] + potential[j] - largest, -200.0)
            table[g, j] = rows[g] * columns[j] * math.exp(exponent)
        log_rows -= rows[g] * largest
    scaling[:], work[_COLUMN_FACTOR], work[_ROW_FACTOR] = 1.0, 1.0, 1.0
    previous, needs_newton = np.inf, False
    for _ in range(_MAX_STEPS):
        misfit = _fit_rows(table, rows, columns, work)
        if misfit < tolerance:
            for g in range(len(rows)):
                log_rows += rows[g] * math.log(work[_ROW_FACTOR, g])
            for j in range(len(columns)):
                potential[j] += math.log(work[_COLUMN_FACTOR, j])
                log_rows += columns[j] * potential[j]
            return log_rows
        needs_newton = needs_newton or misfit > 0.3 * previous
        previous, longest = misfit, 1.0
        if needs_newton:
            if math.isnan(_factor_curvature(table, rows, columns, sums, lower)):
                break
            for j in range(len(columns)):
                step[j] = columns[j] - sums[j]
            solve(lower, step, len(lower))
            for j in range(len(columns)):
                longest = max(longest, abs(step[j]))
        for j in range(len(columns)):
            scaling[j] = math.exp(step[j] / longest) if needs_newton else columns[j] / sums[j]
            work[_COLUMN_FACTOR, j] *= scaling[j]
    return np.nan


@compiled
def _mean_and_variance(
    scores: Floats, table: Floats, rows: Floats, lower: Floats, drift: Floats
) -> tuple[float, float]:
    """Return the scores' moments given the margins. `drift` gets the potentials' slope in tilt."""
    mean = variance = 0.0
    drift[:] = 0.0
    for g in range(len(rows)):
        row_mean = 0.0
        for j in range(len(lower)):
            row_mean += table[g, j] * scores[g, j]
        mean += row_mean
        row_mean /= rows[g]
        for j in range(len(lower)):
            deviation = scores[g, j] - row_mean
            drift[j] += table[g, j] * deviation
            variance += table[g, j] * deviation**2
    return mean, variance - solve(lower, drift, len(lower))


@compiled
def climb(scores: Floats, rows: Floats, columns: Floats, n: float) -> Floats:
    """Return the rungs for `standardized` scores, until K is spent."""
    table, lower = np.empty_like(scores), np.empty((len(columns), len(columns)))
    work = np.zeros((_ROW_FACTOR + 1, max(len(rows), len(columns))))
    rungs = np.empty((MAX_RUNGS, FIELDS))
    rungs[0] = 0.0
    rungs[0, VARIANCE] = 1.0
    tolerance = max(3e-3 / n, 1e-11)
    # A rare class has large scores, which make K bend at small tilts.
    unit = min(1.0, 3 / max(scores.max(), -scores.min()))
    for k in range(1, MAX_RUNGS):
        tilt = unit * math.sinh(RUNG_SPACING * k)
        for j in range(len(columns)):
            work[_POTENTIAL, j] -= work[_DRIFT, j] * (tilt - rungs[k - 1, TILT])
        offset = _scale(scores, tilt, rows, columns, tolerance, table, lower, work)
        log_det = _factor_curvature(table, rows, columns, work[_SUMS], lower)
        mean, variance = _mean_and_variance(scores, table, rows, lower, work[_DRIFT])
        rate = offset + tilt * mean
        if not (mean > rungs[k - 1, MEAN] and variance > 0 and math.isfinite(rate + log_det)):
            return rungs[:k]
        rungs[k, TILT], rungs[k, RATE], rungs[k, LOG_DET] = tilt, rate, log_det
        rungs[k, MEAN], rungs[k, VARIANCE] = mean, variance
        if variance < 0.25 and n * tilt**2 * variance < 0.05:
            return rungs[: k + 1]
    return rungs
