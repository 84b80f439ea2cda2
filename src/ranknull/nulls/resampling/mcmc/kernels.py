"""Metropolis chains whose step swaps the partners of two rows.

A walker is [2, n]: the y that each x has, and the x that each y has. In the long run it visits a
pairing in proportion to exp(tilt · min(sign · r, cap)). Each kernel keeps what its statistic needs
to price a swap without starting again, and notes r in `values` after every `stride` steps.
All return how many swaps they accepted.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ranknull.common.types import Floats
from ranknull.jit import compiled, inner
from ranknull.jit.lanes import WIDTH, load, splat, store
from ranknull.nulls.resampling.gamma import combined
from ranknull.nulls.resampling.kernels import GOLDEN, split_mix
from ranknull.nulls.resampling.layers import cross_products, ratio, sum_ratios

Indices = NDArray[np.uint32]
Small = NDArray[np.int32]

JUMPS = 1024
_U = np.uint64


class Settings(NamedTuple):
    """A step picks a rank of x or of y, and gives it the partner that lies a jump from its own."""

    #: The ranks, each as often as it is to be picked.
    picks: Indices
    #: JUMPS distances, taken round the end. Each d comes with n - d, so that steps are reversible.
    jumps: Indices
    tilt: float
    cap: float
    stride: int
    #: 1 for the upper tail, and -1 for the lower.
    sign: float


@inner
def _proposal(bits: np.uint64, walker: Indices, settings: Settings) -> tuple[int, int, float]:
    """Return two rows to swap, and the least change in log weight that is accepted."""
    side, n = bits & _U(1), _U(walker.shape[1])
    picked = settings.picks[((bits >> _U(40)) * _U(len(settings.picks))) >> _U(24)]
    own = walker[side, picked]
    new = _U(own) + _U(settings.jumps[(bits >> _U(1)) & _U(JUMPS - 1)])
    new = min(new, new - n)
    other, chance = walker[1, new], (np.int64((bits >> _U(11)) & _U(2**29 - 1)) + 0.5) * 2.0**-29
    # A mask, since the processor could not foresee a branch.
    mask = _U(0) - side
    return picked ^ ((picked ^ own) & mask), other ^ ((other ^ new) & mask), math.log(chance)


@inner
def _gain(settings: Settings, old: float, new: float) -> float:
    return settings.tilt * (
        min(settings.sign * new, settings.cap) - min(settings.sign * old, settings.cap)
    )


@inner
def _swap(walker: Indices, i: int, j: int) -> None:
    a, b = walker[0, i], walker[0, j]
    walker[0, i], walker[0, j], walker[1, b], walker[1, a] = b, a, i, j


@compiled
def swap_blindly(walkers: Indices, counter: np.uint64, settings: Settings, swaps: int) -> None:
    """Propose several swaps, for a statistic that only Python can evaluate."""
    for walker in walkers:
        counter += GOLDEN
        # A fixed, even number of swaps would never change a permutation's parity.
        for _ in range(swaps - np.int64(split_mix(counter) & _U(swaps > 1))):
            counter += GOLDEN
            i, j, _ = _proposal(split_mix(counter), walker, settings)
            _swap(walker, i, j)


@compiled
def run_products(
    walker: Indices, counter: np.uint64, settings: Settings, values: Floats, x: Floats, y: Floats
) -> int:
    """Run a chain whose r is the sum of each row's score in x times its score in y."""
    r, accepted = 0.0, 0
    for i in range(len(x)):
        r += x[i] * y[walker[0, i]]
    for record in range(len(values)):
        for _ in range(settings.stride):
            counter += GOLDEN
            i, j, least = _proposal(split_mix(counter), walker, settings)
            new = r - (x[i] - x[j]) * (y[walker[0, i]] - y[walker[0, j]])
            if _gain(settings, r, new) > least:
                _swap(walker, i, j)
                r, accepted = new, accepted + 1
        values[record] = r
    return accepted


@compiled
def run_r4(
    walker: Indices,
    counter: np.uint64,
    settings: Settings,
    values: Floats,
    x: Floats,
    y: Floats,
    unit: float,
) -> int:
    """Run a chain for r4, with x, y and `unit` from `r4_terms`."""
    layers, accepted = x.shape[1], 0
    sums, changed = np.empty((layers, 4)), np.empty((layers, 4))
    sum_ratios(sums, walker[0], x, y)
    r = unit * cross_products(sums)
    for record in range(len(values)):
        for _ in range(settings.stride):
            counter += GOLDEN
            i, j, least = _proposal(split_mix(counter), walker, settings)
            a, b = walker[0, i], walker[0, j]
            for layer in range(layers):
                for term in range(4):
                    added = ratio(x, y, i, b, layer, term) + ratio(x, y, j, a, layer, term)
                    taken = ratio(x, y, i, a, layer, term) + ratio(x, y, j, b, layer, term)
                    changed[layer, term] = sums[layer, term] + (added - taken)
            new = unit * cross_products(changed)
            if _gain(settings, r, new) > least:
                _swap(walker, i, j)
                r, accepted = new, accepted + 1
                for layer in range(layers):
                    for term in range(4):
                        sums[layer, term] = changed[layer, term]
        values[record] = r
    return accepted


@inner
def _place(diagonals: Small, x: Small, y: Small, row: int, partner: int) -> None:
    for layer in range(len(x)):
        diagonals[layer, 0, row] = 2 * (x[layer, row] + y[layer, partner])
        diagonals[layer, 1, row] = 2 * (x[layer, row] - y[layer, partner])


@inner
def _shortfall(diagonals: Small, plus: int, minus: int, low: int, high: int) -> int:
    # Without the casts, numba would widen these, and half as many would fit in a vector.
    total, i32 = np.int32(0), np.int32
    for k in range(diagonals.shape[1]):
        first = min(max(i32(abs(i32(diagonals[0, k] - plus))), i32(low)), i32(high))
        second = min(max(i32(abs(i32(diagonals[1, k] - minus))), i32(low)), i32(high))
        total = i32(total + i32(2 * high - first - second))
    return int(total)


@compiled
def run_borroni_zenga(
    walker: Indices,
    counter: np.uint64,
    settings: Settings,
    values: Floats,
    x: Small,
    y: Small,
    unit: float,
) -> int:
    """Run a chain on [layer, row] arrays of whole multiples of ranks, each below 2³¹ / 4n.

    The total is Σ|Δ(p + q)| - Σ|Δ(p - q)| over pairs of rows. A swap keeps the middle of its two
    rows on each of those diagonals and exchanges their two spreads. Another row's distance to both
    is the larger of the spread and twice its distance to the middle, so only rows within the larger
    spread feel the change.
    """
    (layers, n), total, accepted = x.shape, 0, 0
    # Padded to whole vectors, with rows that lie beyond every spread.
    diagonals = np.full((layers, 2, -(-n // 8) * 8), 2**30, np.int32)
    for i in range(n):
        _place(diagonals, x, y, i, walker[0, i])
    for layer in range(layers):
        for i in range(n):
            for k in range(i):
                total += abs(diagonals[layer, 0, i] - diagonals[layer, 0, k]) // 2
                total -= abs(diagonals[layer, 1, i] - diagonals[layer, 1, k]) // 2
    for record in range(len(values)):
        for _ in range(settings.stride):
            counter += GOLDEN
            i, j, least = _proposal(split_mix(counter), walker, settings)
            a, b, new = walker[0, i], walker[0, j], total
            for layer in range(layers):
                p, q = x[layer, i] + x[layer, j], y[layer, a] + y[layer, b]
                across, up = x[layer, i] - x[layer, j], y[layer, a] - y[layer, b]
                low, high = abs(abs(across) - abs(up)), abs(across) + abs(up)
                change = _shortfall(diagonals[layer], p + q, p - q, low, high)
                new += -change if across * up > 0 else change
            if _gain(settings, unit * total, unit * new) > least:
                _swap(walker, i, j)
                _place(diagonals, x, y, i, b)
                _place(diagonals, x, y, j, a)
                total, accepted = new, accepted + 1
        values[record] = unit * total
    return accepted


@inner
def _add_pairs(terms: Floats, across: Floats, up: Floats, kind: int, sign: float) -> None:
    """Add one row's pairs with every other to C - D and to C + D."""
    for k in range(len(across)):
        size = sign * combined(abs(across[k]), abs(up[k]), kind)
        terms[0, k] += size if across[k] * up[k] > 0 else -size
        terms[1, k] += size


@inner
def _emptied(terms: Floats, lanes: Floats) -> float:
    """Return the sum of the terms, and leave them at 0."""
    total, result = splat(0.0), 0.0
    for k in range(len(terms) // WIDTH):
        total = total + load(terms, k)
        store(terms, k, splat(0.0))
    store(lanes, 0, total)
    for lane in range(WIDTH):
        result += lanes[lane]
    return result


@inner
def _gamma(net: float, whole: float) -> float:
    """Return net over whole, or 0 where the whole is only rounding."""
    return net / whole if whole > 1e-9 else 0.0


@compiled
def run_gamma(
    walker: Indices,
    counter: np.uint64,
    settings: Settings,
    values: Floats,
    across: Floats,
    up: Floats,
    kind: int,
) -> int:
    """Run a chain for gamma, from the signed degrees to which one value lies above another."""
    n, accepted = len(across), 0
    terms, lanes, rows = np.zeros((2, -(-n // WIDTH) * WIDTH)), np.empty(WIDTH), np.empty((2, n))
    for i in range(n):
        for k in range(n):
            rows[0, k] = up[walker[0, i], walker[0, k]]
        _add_pairs(terms, across[i], rows[0], kind, 0.5)
    net, whole = _emptied(terms[0], lanes), _emptied(terms[1], lanes)
    for record in range(len(values)):
        for _ in range(settings.stride):
            counter += GOLDEN
            i, j, least = _proposal(split_mix(counter), walker, settings)
            a, b = walker[0, i], walker[0, j]
            for k in range(n):
                partner = walker[0, k]
                rows[0, k], rows[1, k] = up[a, partner], up[b, partner]
            for side in range(4):
                row = j if side & 1 else i
                _add_pairs(terms, across[row], rows[side >> 1], kind, 1.0 if 0 < side < 3 else -1.0)
            # The pair of i and j was taken twice, which is right only for its sign.
            kept = 2 * combined(abs(across[i, j]), abs(up[a, b]), kind)
            new_net = net + _emptied(terms[0], lanes)
            new_whole = whole + _emptied(terms[1], lanes) + kept
            if _gain(settings, _gamma(net, whole), _gamma(new_net, new_whole)) > least:
                _swap(walker, i, j)
                net, whole, accepted = new_net, new_whole, accepted + 1
        values[record] = _gamma(net, whole)
    return accepted
