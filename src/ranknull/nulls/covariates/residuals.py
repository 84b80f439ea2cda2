"""Probability-scale residuals, F(x-) + F(x) - 1, and their distribution in each row.

A residual is uniform on (-1, 1), except that each class is gathered at its midpoint. That matters
only for large classes. So a column's range is cut into *segments*: a class that is an atom, or a
run of small ones that is left uniform, which errs towards a larger p-value.
"""

import math
from typing import NamedTuple

import numpy as np

from ranknull.common.types import Floats, Integers, Mask
from ranknull.jit import compiled, inner
from ranknull.nulls.covariates.cumulative_logit import Fits, class_of, logistic, predictor

#: A class is an atom if it has one row in so many. The rest overstate a variance by under 0.4%.
_ATOMS = 16
MAX_SEGMENTS = 2 * _ATOMS + 1
#: What each row has. SPREAD is K2, moved by as much as the squared residuals follow the terms.
CLASS, RESIDUAL, ETA, K2, K3, K4, SPREAD = range(7)
#: What each pair has, and then each of its sides: with x drawn anew, or with y.
N, TOTAL = range(2)
VARIES, MEAN, SQUARES = CLASS, RESIDUAL, ETA


class Residuals(NamedTuple):
    #: [column, CLASS to SPREAD, row]. A gap has the class -1.
    rows: Floats
    #: [column, segment]: the intercept above each, which is infinite from the last one on.
    cuts: Floats
    is_atom: Mask

    @classmethod
    def of(cls, terms: Floats, fits: Fits, columns: Integers, table: Floats) -> "Residuals":
        shape = len(columns), MAX_SEGMENTS
        rows = np.zeros((len(columns), SPREAD + 1, len(terms)))
        residuals = cls(rows, np.full(shape, np.inf), np.zeros(shape, bool))
        _fill(terms, fits, columns, table, residuals)
        return residuals


@compiled
def _fill(terms: Floats, fits: Fits, columns: Integers, table: Floats, out: Residuals) -> None:
    n, q = terms.shape
    for at in range(len(columns)):
        start, stop = fits.starts[columns[at]], fits.starts[columns[at] + 1]
        levels, intercepts = fits.levels[start:stop], fits.intercepts[start:stop]
        rows, cuts, is_atom, trend = out.rows[at], out.cuts[at], out.is_atom[at], np.zeros(q)
        slopes, present = fits.slopes[columns[at]], fits.counts[start:stop].sum()
        count = _segments(fits.counts[start:stop], present, intercepts, cuts, is_atom)
        for i in range(n):
            k = class_of(levels, table[at, i])
            rows[CLASS, i] = k
            if k < 0:
                continue
            eta = predictor(terms, slopes, i)
            low, first, m2, m3, m4 = 0.0, 0.0, 0.0, 0.0, 0.0
            for s in range(count):
                high = logistic(cuts[s] - eta) if s + 1 < count else 1.0
                first = first if s else high
                chance, middle = high - low, high + low - 1
                width, square = 0.0 if is_atom[s] else chance * chance, middle * middle
                m2 += chance * (square + width / 3)
                m3 += chance * middle * (square + width)
                m4 += chance * (square * (square + 2 * width) + width * width / 5)
                low = high
            if k == 0 and is_atom[0]:
                residual = first - 1
            else:
                residual = logistic(intercepts[k - 1] - eta) if k else 0.0
                residual -= logistic(eta - intercepts[k]) if k + 1 < len(levels) else 0.0
            rows[RESIDUAL, i], rows[ETA, i] = residual, eta
            rows[K2, i], rows[K3, i], rows[K4, i] = m2, m3, m4 - 3 * m2 * m2
            excess = (residual * residual - m2) / present
            for j in range(q):
                trend[j] += excess * terms[i, j]
        for i in range(n):
            rows[SPREAD, i] = rows[K2, i] + predictor(terms, trend, i)


@inner
def _segments(counts: Integers, n: int, intercepts: Floats, cuts: Floats, is_atom: Mask) -> int:
    count, first = 0, 0
    for k in range(len(counts)):
        is_last = k + 1 == len(counts)
        if is_last or max(counts[k], counts[k + 1]) * _ATOMS >= n:
            cuts[count], is_atom[count] = math.inf if is_last else intercepts[k], k == first
            count, first = count + 1, k + 1
    return count


@compiled
def add_up(rows: Floats, x: Integers, y: Integers, totals: Floats, sides: Floats) -> None:
    """Write each pair's sums over its shared rows, on which both residuals are centred.

    A side has the cumulants of the total when that column is drawn anew and the other is held.
    """
    for pair in range(len(x)):
        a, b = rows[x[pair]], rows[y[pair]]
        n, sum_a, sum_b, first, varies_a, varies_b = 0, 0.0, 0.0, -1, False, False
        for i in range(a.shape[1]):
            if a[CLASS, i] >= 0 and b[CLASS, i] >= 0:
                first = i if first < 0 else first
                n, sum_a, sum_b = n + 1, sum_a + a[RESIDUAL, i], sum_b + b[RESIDUAL, i]
                varies_a |= a[CLASS, i] != a[CLASS, first]
                varies_b |= b[CLASS, i] != b[CLASS, first]
        of_x, of_y = sides[pair, 0], sides[pair, 1]
        of_x[VARIES], of_y[VARIES] = 1.0 * varies_a, 1.0 * varies_b
        of_x[MEAN], of_y[MEAN] = sum_a / max(n, 1), sum_b / max(n, 1)
        totals[pair, N] = n
        totals[pair, TOTAL] = (_side(a, b, of_x, of_y) + _side(b, a, of_y, of_x)) / 2


@inner
def _side(drawn: Floats, held: Floats, sums: Floats, others: Floats) -> float:
    mean, other_mean = sums[MEAN], others[MEAN]
    total, squares, k2, k3, k4, spread = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for i in range(drawn.shape[1]):
        if drawn[CLASS, i] >= 0 and held[CLASS, i] >= 0:
            own, weight = drawn[RESIDUAL, i] - mean, held[RESIDUAL, i] - other_mean
            square = weight * weight
            total += own * weight
            squares += own * own
            k2 += drawn[K2, i] * square
            k3 += drawn[K3, i] * square * weight
            k4 += drawn[K4, i] * square * square
            spread += drawn[SPREAD, i] * square
    sums[SQUARES], sums[K2], sums[K3], sums[K4], sums[SPREAD] = squares, k2, k3, k4, spread
    return total
