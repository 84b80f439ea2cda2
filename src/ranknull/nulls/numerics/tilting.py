"""The likeliest table that has given margins and a given mean score.

Its cells are row·column·exp(tilt·score), scaled to the margins. With a potential g for each
column, Newton's method maximises the concave function

    tilt·goal + Σ column·g - Σ row·log Σ column·exp(g + tilt·score).

The maximum is the rate: the chance of so high a mean falls like exp(-n·rate).
"""

import math

import numpy as np

from ranknull.common.types import Floats
from ranknull.jit import compiled, inner
from ranknull.nulls.numerics.ldl import back_substitute, factor, solve

_MAX_STEPS = 80
#: Rows that `likeliest` needs in its work array, besides one for each column.
WORK_ROWS = 3


def standardized(scores: Floats, rows: Floats, columns: Floats) -> tuple[Floats, float, float]:
    """Return the scores without row and column means and with variance 1, their mean and scale."""
    row_means = scores @ columns
    scores = scores - row_means[:, None]
    scores -= rows @ scores
    deviation = math.sqrt(rows @ scores**2 @ columns)
    return scores / deviation, float(rows @ row_means), deviation


def likeliest_shares(scores: Floats, rows: Floats, columns: Floats, goal: float) -> Floats | None:
    """Return each row's shares in `likeliest`'s table, or None if the goal is out of reach."""
    table, work = np.empty(scores.shape), np.empty((len(columns) + WORK_ROWS, len(columns)))
    return (
        table if _reaches(np.ascontiguousarray(scores), rows, columns, goal, table, work) else None
    )


@compiled
def _reaches(
    scores: Floats, rows: Floats, columns: Floats, goal: float, table: Floats, work: Floats
) -> bool:
    return likeliest(scores, rows, columns, goal, 1e-4, table, work)[0] > 0


@inner
def likeliest(
    scores: Floats,
    rows: Floats,
    columns: Floats,
    goal: float,
    tolerance: float,
    table: Floats,
    work: Floats,
) -> tuple[float, float, float, float]:
    """Find the table for `standardized` scores, a positive goal, and margins that sum to 1.

    Fills `table` with each row's shares. Returns the tilt, the rate, the variance of the scores
    given the margins, and the determinant of the potentials' curvature over that at independence.
    All are NaN if the goal is out of reach.
    """
    # The last column's potential is held at 0, so its place holds the tilt.
    last, point, step, slope, curvature = len(columns) - 1, work[0], work[1], work[2], work[3:]
    widest = _start(scores, rows, columns, goal, point)
    best = -np.inf
    for _ in range(_MAX_STEPS):
        rate = _evaluate(scores, rows, columns, goal, point, table, slope, curvature)
        if not rate >= best - 1e-14:
            for j in range(last + 1):
                step[j] /= 2
                point[j] -= step[j]
            continue
        best, determinant = rate, 1 / columns[last]
        for j in range(last + 1):
            step[j] = slope[j]
        factor(curvature, last + 1)
        gain = solve(curvature, step, last + 1)
        change = abs(step[last]) * widest
        for j in range(last):
            determinant *= curvature[j, j] / columns[j]
            change = abs(step[j]) if abs(step[j]) > change else change
        if not (gain >= 0 and curvature[last, last] > 0 and determinant > 0):
            break
        if change < tolerance:
            return point[last] + step[last], rate + gain / 2, curvature[last, last], determinant
        longest = 2 + point[last] * widest
        for j in range(last + 1):
            step[j] *= longest / change if change > longest else 1.0
            point[j] += step[j]
    return np.nan, np.nan, np.nan, np.nan


@inner
def _start(scores: Floats, rows: Floats, columns: Floats, goal: float, point: Floats) -> float:
    """Guess the maximum from the series about independence. Returns the largest score's size."""
    last, widest, third = len(columns) - 1, 0.0, 0.0
    for j in range(last + 1):
        point[j] = 0.0
        for i in range(len(rows)):
            square = rows[i] * scores[i, j] * scores[i, j]
            point[j] += square
            third += square * scores[i, j] * columns[j]
            widest = abs(scores[i, j]) if abs(scores[i, j]) > widest else widest
    bend = third * goal
    tilt = goal * math.log1p(bend) / bend if bend > 1e-6 else goal * (1 - bend / 2)
    tilt = tilt if tilt * widest < 3 else 3 / widest
    for j in range(last):
        point[j] = (point[last] - point[j]) * tilt * tilt / 2
    point[last] = tilt
    return widest


@inner
def _evaluate(
    scores: Floats,
    rows: Floats,
    columns: Floats,
    goal: float,
    point: Floats,
    table: Floats,
    slope: Floats,
    curvature: Floats,
) -> float:
    """Return the function's value, and fill its slope and the lower half of its negated Hessian."""
    last = len(columns) - 1
    tilt = point[last]
    value = tilt * goal
    for j in range(last + 1):
        slope[j] = columns[j] if j < last else goal
        value += columns[j] * point[j] if j < last else 0.0
        for k in range(j + 1):
            curvature[j, k] = 0.0
    for i in range(len(rows)):
        shares, own = table[i], scores[i]
        top = shares[last] = tilt * own[last]
        for j in range(last):
            shares[j] = point[j] + tilt * own[j]
            top = shares[j] if shares[j] > top else top
        total = mean = variance = 0.0
        for j in range(last + 1):
            shares[j] = columns[j] * math.exp(shares[j] - top)
            total += shares[j]
            mean += shares[j] * own[j]
        value -= rows[i] * (top + math.log(total))
        inverse = 1 / total
        mean *= inverse
        for j in range(last + 1):
            shares[j] *= inverse
            mass, deviation = rows[i] * shares[j], own[j] - mean
            variance += mass * deviation * deviation
            if j < last:
                slope[j] -= mass
                curvature[last, j] += mass * deviation
                curvature[j, j] += mass
                for k in range(j + 1):
                    curvature[j, k] -= mass * shares[k]
        slope[last] -= rows[i] * mean
        curvature[last, last] += variance
    return value


@inner
def free_fourth_moment(
    scores: Floats, rows: Floats, width: int, table: Floats, work: Floats
) -> float:
    """Return the fourth moment of what the margins leave free of the scores, after `likeliest`."""
    drift, factors, last = work[1], work[3:], width - 1
    drift[last] = fourth = 0.0
    for j in range(last):
        drift[j] = factors[last, j]
    back_substitute(factors, drift, last)
    for i in range(len(rows)):
        mean = 0.0
        for j in range(last + 1):
            mean += table[i, j] * (scores[i, j] - drift[j])
        for j in range(last + 1):
            free = scores[i, j] - drift[j] - mean
            fourth += rows[i] * table[i, j] * free * free * free * free
    return fourth
