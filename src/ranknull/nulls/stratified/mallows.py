"""A weighted sample of one stratum's totals, from Mallows's model given the overlap.

Each column's base is the larger of its two end classes. The overlap, the number k of rows outside
both bases, is hypergeometric and makes the lumps of a sparse null, so each k has its own draws. A
draw picks k of each column's other rows, with geometric chances by rank, and pairs them in the
order of y's picks. That is Kendall's tilted null if no rows tie, and it needs no setting up.

With G(m) the generating function of Kendall's total for m untied rows, a table's chance is then its
null chance times e^(tilt·total), times G of each class, over G of each cell and a constant.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import inner
from ranknull.nulls.numerics.masses import log_choose
from ranknull.nulls.resampling.kernels import GOLDEN, split_mix
from ranknull.nulls.tied.patterns import Patterns

#: The rows of a work array of whole numbers for each column, and of one of floats for both.
_WHOLE_TREE, _TREE, _FREE, _BELOW, _PICKS, _CELL, WHOLE_ROWS = range(7)
_LOG_G, _GEOMETRIC, _SHARES, _X_POINT, _X_STEP, _Y_POINT, _Y_STEP, FLOAT_ROWS = range(8)
# An overlap that is due fewer draws than this gets one only by chance.
_RARE = 0.02
# Draws go by this power of each overlap's rough tilted chance, so that rare ones are not missed.
_FLATTENING = 0.7
INVERSE_PHI = (math.sqrt(5) - 1) / 2


class Oriented(NamedTuple):
    """Patterns, each reversed if that puts its base first."""

    starts: Integers
    sizes: Integers
    scores: Floats
    #: -1 where it was reversed.
    signs: Integers

    @classmethod
    def of(cls, patterns: Patterns) -> Self:
        first, last = patterns.starts[:-1], patterns.starts[1:] - 1
        signs = np.where(patterns.sizes[last] > patterns.sizes[first], -1, 1)
        each = signs.repeat(patterns.n_unique)
        at = ((first + last) * (signs < 0)).repeat(patterns.n_unique) + each * np.arange(len(each))
        return cls(patterns.starts, patterns.sizes[at], each * patterns.scores[at], signs)


@inner
def uniform(state: np.ndarray) -> float:
    """Return the next number in [0, 1) of the SplitMix64 stream at state[0]."""
    state[0] += GOLDEN
    return float(split_mix(state[0]) >> np.uint64(12)) * 2.0**-52


@inner
def sample(
    x: tuple, y: tuple, is_concordance: bool, tilt: float, size: int, work: tuple
) -> tuple[int, int]:
    """Draw totals and the logs of their weights. Return how many, and how many rows were picked.

    A column is its oriented sizes and scores. The draws are at most 2·size, and one for each row.
    """
    wholes, floats, log_factorials, state, drawn = work
    (mx, x_share), (my, y_share) = _prepare(x[0], wholes[0]), _prepare(y[0], wholes[1])
    n, log_g, shares = mx + x[0][0], floats[_LOG_G], floats[_SHARES]
    tilt = math.copysign(abs(tilt) + 1e-9, tilt)
    log_g[0], least, most = 0.0, max(0, mx + my - n), min(mx, my)
    for m in range(1, max(mx, my) + 1):
        floats[_GEOMETRIC, m] = -math.expm1(-2 * abs(tilt) * m)
        ratio = floats[_GEOMETRIC, m] / (m * floats[_GEOMETRIC, 1])
        log_g[m] = log_g[m - 1] + abs(tilt) * (m - 1) + math.log(ratio)
    top, whole = -np.inf, 0.0
    for k in range(least, most + 1):
        shares[k] = _log_overlap(log_factorials, n, mx, my, k) + tilt * k * n
        shares[k] += x_share * log_choose(log_g, mx, k) + y_share * log_choose(log_g, my, k)
        shares[k] += x_share * y_share * log_g[k]
        top = max(top, shares[k])
    for k in range(least, most + 1):
        shares[k] = math.exp(_FLATTENING * (shares[k] - top)) if shares[k] > top - 60 else 0.0
        whole += shares[k]
    count, picked = 0, max(mx, my)
    for k in range(least, most + 1):
        due = size * shares[k] / whole
        log_weight = _log_overlap(log_factorials, n, mx, my, k)
        if due < _RARE:
            if not _RARE * uniform(state) < due:
                continue
            log_weight -= math.log(due / _RARE)
        draws = 1
        while 1.4 * draws < due and k and x_share + y_share:
            draws *= 2
        log_weight += log_choose(log_g, mx, k) + log_choose(log_g, my, k) + log_g[k]
        _start_lattice(floats[_X_POINT], floats[_X_STEP], min(k, mx - k), draws, 0.0, state)
        _start_lattice(floats[_Y_POINT], floats[_Y_STEP], k, draws, INVERSE_PHI, state)
        for _ in range(draws):
            kendall, products, log_ties = _draw(x, y, mx, my, k, tilt, wholes, floats)
            drawn[0, count] = (
                kendall + k * n - mx * my if is_concordance else products - n * x[1][0] * y[1][0]
            )
            drawn[1, count] = log_weight - math.log(draws) - tilt * kendall + log_ties
            count += 1
        picked += draws * (k + min(k, mx - k) + 1)
    return count, picked


@inner
def _log_overlap(log_factorials: Floats, n: int, mx: int, my: int, k: int) -> float:
    ways = log_choose(log_factorials, my, k) + log_choose(log_factorials, n - my, mx - k)
    return ways - log_choose(log_factorials, n, mx)


@inner
def _prepare(sizes: Integers, own: Integers) -> tuple[int, float]:
    """Count the other rows into a Fenwick tree. Return them, and their ranks' share of variance."""
    rows, cubes = 0, 0.0
    for c in range(1, len(sizes)):
        own[_BELOW, c], own[_CELL, c] = rows, 0
        rows, cubes = rows + sizes[c], cubes + float(sizes[c]) ** 3
        own[_WHOLE_TREE, c] = rows - own[_BELOW, c - (c & -c) + 1]
    own[_WHOLE_TREE, 0] = 1
    while 2 * own[_WHOLE_TREE, 0] < len(sizes) - 1:
        own[_WHOLE_TREE, 0] *= 2
    return rows, 1 - cubes / float(rows) ** 3


@inner
def _start_lattice(
    point: Floats, step: Floats, picks: int, draws: int, first: float, state: np.ndarray
) -> None:
    """Start a shifted lattice rule, in which each pick has a draw in each 1/draws of its range."""
    for pick in range(picks):
        point[pick] = uniform(state)
        step[pick] = (int(draws * (uniform(state) if pick else first)) | 1) / draws % 1.0


@inner
def _draw(
    x: tuple, y: tuple, mx: int, my: int, k: int, tilt: float, wholes: Integers, floats: Floats
) -> tuple[int, float, float]:
    """Return the other rows' Kendall's total and sum of products, and the ties' log weight."""
    (rows, a), (columns, b), across, up, log_g = x, y, wholes[0], wholes[1], floats[_LOG_G]
    for c in range(len(rows)):
        across[_TREE, c], across[_FREE, c] = across[_WHOLE_TREE, c], rows[c]
    for c in range(len(columns)):
        up[_TREE, c], up[_FREE, c] = up[_WHOLE_TREE, c], columns[c]
    # If most of x's rows overlap, the rest are picked.
    is_rest = 2 * k > mx
    for pick in range(min(k, mx - k)):
        rank = _rank(floats, _X_POINT, pick, mx - pick, -tilt if is_rest else tilt)
        across[_FREE, _take(across, len(rows), rank)[0]] -= 1
    kendall, products, log_ties, pick = 0, 0.0, 0.0, 0
    for i in range(len(rows) - 1, 0, -1):
        count = across[_FREE, i] if is_rest else rows[i] - across[_FREE, i]
        if not count:
            continue
        kendall += count * (2 * across[_BELOW, i] + rows[i] - mx)
        log_ties -= log_g[rows[i]] - log_g[rows[i] - count]
        first = pick
        for _ in range(count):
            j, free_below = _take(up, len(columns), _rank(floats, _Y_POINT, pick, my - pick, tilt))
            free = up[_FREE, j]
            # Against y's rows that are still free, less the earlier picks that tie with it in x.
            kendall += 2 * free_below + free - (my - pick)
            for other in range(1, len(columns) if pick > first else 0):
                kendall -= up[_CELL, other] * (int(other > j) - int(other < j))
            same = up[_CELL, j]
            log_ties += log_g[same + 1] - log_g[same] - log_g[free] + log_g[free - 1]
            products += (a[i] - a[0]) * (b[j] - b[0])
            up[_PICKS, pick], up[_FREE, j], up[_CELL, j] = j, free - 1, same + 1
            pick += 1
        for other in range(first, pick):
            up[_CELL, up[_PICKS, other]] = 0
    return kendall, products, log_ties


@inner
def _rank(floats: Floats, side: int, pick: int, left: int, tilt: float) -> int:
    """Return a rank from 0 among those left, with chances in proportion to e^(2·tilt·rank)."""
    u = floats[side, pick] + floats[side + 1, pick]
    floats[side, pick] = u = u - int(u)
    depth = min(int(math.log(1 - u * floats[_GEOMETRIC, left]) * (-0.5 / abs(tilt))), left - 1)
    return left - 1 - depth if tilt > 0 else depth


@inner
def _take(own: Integers, classes: int, rank: int) -> tuple[int, int]:
    """Take the free row of this rank out of the tree. Return its class, and the free rows below."""
    node, below, stride = 0, 0, own[_TREE, 0]
    while stride:
        if node + stride < classes:
            rows = own[_TREE, node + stride]
            is_past = int(below + rows <= rank)
            own[_TREE, node + stride] = rows - 1 + is_past
            node, below = node + is_past * stride, below + is_past * rows
        stride >>= 1
    return node + 1, below
