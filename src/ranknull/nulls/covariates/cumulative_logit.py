"""Fitting logit P(X ≤ k) = intercept[k] - terms · slopes, with an intercept for each value.

With a and b the fitted chances of being at most a row's class and below it, a - b is
a(1 - b)(1 - exp(-gap)), where the gap lies between the class's two intercepts. So the likelihood
is concave, its Hessian is tridiagonal in the intercepts, and a Newton step is linear in the rows.
"""

import math
from typing import NamedTuple

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner

#: The penalty on the squared slopes, which keeps them finite where the terms separate a column.
RIDGE = 0.1
FITTED, SEPARATED, FAILED, CONSTANT_IN_STRATA = range(4)
_MAX_PASSES, _LAST_GAIN, _MAX_MOVE = 200, 1e-6, 4.0


class Fits(NamedTuple):
    #: Column j's classes are starts[j]:starts[j + 1] of the next three.
    starts: Integers
    levels: Floats
    counts: Integers
    #: That above each class. The last one's is not used.
    intercepts: Floats
    #: [column, term]
    slopes: Floats
    status: Integers


@inner
def logistic(x: float) -> float:
    return 1 / (1 + math.exp(min(-x, 200.0)))


@inner
def class_of(levels: Floats, value: float) -> int:
    """Return a value's place among the ascending levels, or -1 for a gap."""
    if value != value:
        return -1
    low, high = 0, 0 if value == levels[0] else len(levels) - 1
    while low < high:
        middle = (low + high) // 2
        if levels[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def predictor(terms: Floats, slopes: Floats, i: int) -> float:
    total = 0.0
    for j in range(len(slopes)):
        total += terms[i, j] * slopes[j]
    return total


@compiled
def fit(terms: Floats, fits: Fits, columns: Integers, table: Floats) -> None:
    """Fill in the intercepts, slopes and status of these columns, which are the table's rows."""
    n, q = terms.shape
    codes, corner = np.empty(n, np.int64), np.empty((q, q + 1))
    for row in range(len(columns)):
        column = columns[row]
        start, stop = fits.starts[column], fits.starts[column + 1]
        m = stop - start - 1
        if m < 1:
            continue
        levels, counts = fits.levels[start:stop], fits.counts[start:stop]
        intercepts, slopes = fits.intercepts[start : stop - 1], fits.slopes[column]
        for i in range(n):
            codes[i] = class_of(levels, table[row, i])
        below, total = 0, counts.sum()
        for k in range(m):
            below += counts[k]
            intercepts[k] = math.log(below / (total - below))
        band, border, step = np.empty((m + 1, 2)), np.empty((m, q + 1)), np.zeros(m + q)
        best, share, fits.status[column] = -math.inf, 1.0, FAILED
        for _ in range(_MAX_PASSES):
            height = _derivatives(codes, counts, terms, intercepts, slopes, band, border, corner)
            if not height >= best:
                share /= 2
                _move(intercepts, slopes, step, -share)
                continue
            best, gain = height, _newton_step(band, border, corner, step)
            share = _safe_share(terms, slopes, step[m:])
            _move(intercepts, slopes, step, share)
            if abs(gain) < _LAST_GAIN:
                is_separated = _is_separated(codes, terms, slopes, band)
                fits.status[column] = SEPARATED if is_separated else FITTED
                break


@inner
def _safe_share(terms: Floats, slopes: Floats, step: Floats) -> float:
    """Shorten a step that would throw a row far into a tail, where the likelihood has no curve."""
    share = 1.0
    for i in range(len(terms)):
        move = abs(predictor(terms, step, i))
        if share * move > _MAX_MOVE:
            share = min(share, (_MAX_MOVE + abs(predictor(terms, slopes, i))) / move)
    return share


@inner
def _move(intercepts: Floats, slopes: Floats, step: Floats, share: float) -> None:
    for k in range(len(intercepts)):
        intercepts[k] += share * step[k]
    for j in range(len(slopes)):
        slopes[j] += share * step[len(intercepts) + j]


@inner
def _derivatives(
    codes: Integers,
    counts: Integers,
    terms: Floats,
    intercepts: Floats,
    slopes: Floats,
    band: Floats,
    border: Floats,
    corner: Floats,
) -> float:
    """Return the log likelihood, and write its negated Hessian, with the gradient as a last column.

    `band` has the intercepts' diagonal and the one above it, `border` their entries with the
    slopes, and `corner` the upper triangle of the slopes' own.
    """
    m, q = len(intercepts), len(slopes)
    band[:], border[:], corner[:] = 0.0, 0.0, 0.0
    height, product = 0.0, 1.0
    for k in range(1, m):
        gap = intercepts[k] - intercepts[k - 1]
        if not gap > 0:
            return -math.inf
        rest = -math.expm1(-gap)
        pull = counts[k] * (1 - rest) / rest
        height += counts[k] * math.log(rest)
        border[k, q] += pull
        border[k - 1, q] -= pull
        band[k, 0] += pull / rest
        band[k - 1, 0] += pull / rest
        band[k - 1, 1] = -pull / rest
    for i in range(len(codes)):
        k = codes[i]
        if k < 0:
            continue
        eta, residual, weight = predictor(terms, slopes, i), 0.0, 0.0
        for cut in range(max(k - 1, 0), min(k + 1, m)):
            sign = 1.0 if cut == k else -1.0
            chance = logistic(sign * (intercepts[cut] - eta))
            density = chance * (1 - chance)
            product *= chance
            residual -= sign * (1 - chance)
            weight += density
            band[cut, 0] += density
            border[cut, q] += sign * (1 - chance)
            for j in range(q):
                border[cut, j] -= density * terms[i, j]
        if product < 1e-100:
            height, product = height + math.log(product), 1.0
        for j in range(q):
            corner[j, q] += residual * terms[i, j]
            weighted = weight * terms[i, j]
            _add(corner[j, j:q], weighted, terms[i, j:])
    for j in range(q):
        height -= RIDGE * slopes[j] * slopes[j] / 2
        corner[j, j] += RIDGE
        corner[j, q] -= RIDGE * slopes[j]
    return height + math.log(product)


@inner
def _newton_step(band: Floats, border: Floats, corner: Floats, step: Floats) -> float:
    """Solve by elimination, intercepts first. Return twice the gain that the step should make."""
    m, q, gain = len(border), len(corner), 0.0
    for k in range(m):
        band[k, 0] += 1e-12
        if k:
            factor = band[k - 1, 1] / band[k - 1, 0]
            band[k, 0] -= factor * band[k - 1, 1]
            for j in range(q + 1):
                border[k, j] -= factor * border[k - 1, j]
        gain += _eliminate(border[k], band[k, 0], corner, 0)
    for j in range(q):
        gain += _eliminate(corner[j], corner[j, j], corner, j + 1)
    for j in range(q - 1, -1, -1):
        step[m + j] = _remainder(corner[j], step[m:], j + 1) / corner[j, j]
    for k in range(m - 1, -1, -1):
        above = band[k, 1] * step[k + 1] if k + 1 < m else 0.0
        step[k] = (_remainder(border[k], step[m:], 0) - above) / band[k, 0]
    return gain


@inner
def _eliminate(row: Floats, pivot: float, corner: Floats, first: int) -> float:
    q = len(corner)
    for j in range(first, q):
        _add(corner[j, j:], -row[j] / pivot, row[j:])
    return row[q] * row[q] / pivot


@inner
def _add(sums: Floats, factor: float, values: Floats) -> None:
    for j in range(len(sums)):
        sums[j] += factor * values[j]


@inner
def _remainder(row: Floats, solved: Floats, first: int) -> float:
    rest = row[len(solved)]
    for j in range(first, len(solved)):
        rest -= row[j] * solved[j]
    return rest


@inner
def _is_separated(codes: Integers, terms: Floats, slopes: Floats, ranges: Floats) -> bool:
    """Tell whether the fit puts every class wholly above the one before."""
    ranges[:, 0], ranges[:, 1] = math.inf, -math.inf
    for i in range(len(codes)):
        k = codes[i]
        if k >= 0:
            eta = predictor(terms, slopes, i)
            ranges[k, 0], ranges[k, 1] = min(ranges[k, 0], eta), max(ranges[k, 1], eta)
    overlaps = 0
    for k in range(1, len(ranges)):
        overlaps += ranges[k - 1, 1] > ranges[k, 0] - 1e-9
    return overlaps == 0
