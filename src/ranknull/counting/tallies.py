"""The inner loops of enumeration. Each finds a row of bins with SIMD, then counts them."""

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled

# Inner arrangements are taken this many at a time, to stay in the L1 cache.
_BLOCK = 720


@compiled
def tally_cross_products(outer: Floats, inner: Floats, top: int) -> Integers:
    """A histogram of |A·B - C·D|·top, rounded, where each sum is an outer plus an inner one."""
    histogram = np.zeros(top + 1, np.int64)
    bins = np.empty(_BLOCK, np.uint32)
    for start in range(0, inner.shape[1], _BLOCK):
        block = slice(start, start + _BLOCK)
        a, b, c, d = inner[0][block], inner[1][block], inner[2][block], inner[3][block]
        for i in range(outer.shape[1]):
            a0, b0, c0, d0 = outer[0, i], outer[1, i], outer[2, i], outer[3, i]
            for k in range(len(a)):
                value = (a0 + a[k]) * (b0 + b[k]) - (c0 + c[k]) * (d0 + d[k])
                bins[k] = np.int32(abs(value) * top + 0.5)
            for k in range(len(a)):
                histogram[bins[k]] += 1
    return histogram


@compiled
def _pair_score(across: int, up: int) -> int:
    lesser = min(abs(across), abs(up))
    return lesser if across * up > 0 else -lesser


@compiled
def _score_within(rows: Integers, columns: Integers, arrangement: Integers) -> int:
    total = 0
    for i in range(len(rows)):
        for k in range(i):
            up = columns[arrangement[i]] - columns[arrangement[k]]
            total += _pair_score(rows[i] - rows[k], up)
    return total


@compiled
def tally_pair_scores(
    rows: Integers,
    columns: Integers,
    arrangements: Integers,
    inner_rows: Integers,
    inner_columns: Integers,
    inner_arrangements: Integers,
    top: int,
) -> Integers:
    """A histogram of the size of the Borroni-Zenga sum: within each side, plus between them."""
    count = len(inner_arrangements)
    within = np.empty(count, np.int16)
    between = np.zeros((len(rows), len(columns), count), np.int16)
    for k, inner in enumerate(inner_arrangements):
        within[k] = _score_within(inner_rows, inner_columns, inner)
        for i in range(len(rows)):
            for j in range(len(columns)):
                for other in range(len(inner_rows)):
                    up = columns[j] - inner_columns[inner[other]]
                    between[i, j, k] += _pair_score(rows[i] - inner_rows[other], up)
    histogram = np.zeros(top + 1, np.int64)
    scores = np.empty(count, np.int16)
    for arrangement in arrangements:
        outer = _score_within(rows, columns, arrangement)
        for k in range(count):
            scores[k] = within[k] + outer
        for i in range(len(rows)):
            added = between[i, arrangement[i]]
            for k in range(count):
                scores[k] += added[k]
        for k in range(count):
            histogram[np.uint16(abs(scores[k]))] += 1
    return histogram
