"""Robust gamma over other pairings of the data."""

import math
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.coefficients.t_norms import T_NORMS
from ranknull.common.types import Floats, Integers
from ranknull.counting.distribution import ROUNDING
from ranknull.jit import compiled, inner
from ranknull.jit.lanes import WIDTH, larger, load, negate, splat, store
from ranknull.jit.threads import in_parts
from ranknull.nulls.resampling.kernels import Pairings
from ranknull.nulls.resampling.shuffles import Tally
from ranknull.nulls.resampling.statistics import Statistic

#: Visiting every pairing takes 0.07 s at n = 10, and 9 s at n = 12.
MAX_N_AT_ONCE, MAX_N_EXACT = 10, 12
# The pairings of so many last rows take 7 ms.
_ROWS_IN_A_PART = 9
_MAX_N_WITH_MATRICES = 3000
_MIN, _PROD, _LUKASIEWICZ = range(3)


def kernel_kind(coefficient: RobustGamma, n: int) -> int | None:
    """Return the number of its t-norm, or None if no kernel serves it."""
    built_in = list(T_NORMS.values())
    if coefficient._combine not in built_in or n > _MAX_N_WITH_MATRICES:
        return None
    return built_in.index(coefficient._combine)


def signed_degrees(fixed: RobustGamma, side: int, values: NDArray) -> Floats:
    degrees = fixed._degrees(side, values, values)
    return degrees - degrees.T


def statistic_of(coefficient: RobustGamma, x: NDArray, y: NDArray) -> Statistic:
    """Return gamma as a function of pairings, for x and y in ascending order."""
    fixed = coefficient.fixed_for(x, y)
    if (kind := kernel_kind(fixed, len(x))) is None:
        cost = 8 * len(x) + 40_000 / len(x)
        return Statistic(lambda p: np.array([fixed._of_sample(x, y[row]) for row in p]), cost)
    across, radius = fixed._degrees(0, x, x), fixed._radii[1]
    if (kind, fixed._orderings[1]) == (_MIN, "linear") and radius and np.isfinite(y).all():
        in_radii = (y - y[len(y) // 2]) / float(radius)
        return Statistic(lambda p: _clipped_gammas(p, across, in_radii), len(x) / 6)
    signed_up = signed_degrees(fixed, 1, y)
    return Statistic(lambda p: _gammas(p, across, signed_up, kind), len(x) / 2)


@inner
def combined(a: float, b: float, kind: int) -> float:
    """Apply the built-in t-norm that has this number."""
    if kind == _MIN:
        return min(a, b)
    return a * b if kind == _PROD else max(a + b - 1, 0.0)


@compiled
def _clipped_gammas(pairings: Pairings, across: Floats, y: Floats) -> Floats:
    """Return the default gamma, where a pair adds its difference in y, clipped at its degree in x.

    That needs no look-up, so a pairing fits in each SIMD lane.
    """
    count, n = pairings.shape
    gammas, values, sums = np.empty(count), np.empty(n * WIDTH), np.empty(2 * WIDTH)
    for first in range(0, count, WIDTH):
        for lane in range(WIDTH):
            for i in range(n):
                values[i * WIDTH + lane] = y[pairings[min(first + lane, count - 1), i]]
        net = whole = splat(0.0)
        for i in range(n - 1):
            lower, degrees = load(values, i), across[i, i + 1 :]
            for j in range(len(degrees)):
                least = splat(-degrees[j])
                term = larger(negate(larger(lower - load(values, i + 1 + j), least)), least)
                net, whole = net + term, whole + larger(term, negate(term))
        store(sums, 0, net)
        store(sums, 1, whole)
        for lane in range(min(WIDTH, count - first)):
            gammas[first + lane] = (
                sums[lane] / sums[WIDTH + lane] if sums[WIDTH + lane] > 0 else 0.0
            )
    return gammas


@compiled
def _gammas(pairings: Pairings, across: Floats, signed_up: Floats, kind: int) -> Floats:
    """Return each pairing's gamma. `signed_up` is positive for a concordant pair.

    Each y's row is added up in order of x, so that the sums over j run over contiguous memory
    and need no reordering of float additions to be vectorised.
    """
    n = pairings.shape[1]
    gammas, row = np.empty(len(pairings)), np.empty(n)
    net, whole = np.empty(n), np.empty(n)
    for k, pairing in enumerate(pairings):
        net[:], whole[:] = 0.0, 0.0
        for i in range(n - 1):
            up, later, degrees = signed_up[pairing[i]], pairing[i + 1 :], across[i, i + 1 :]
            for j in range(len(later)):
                row[j] = up[later[j]]
            for j in range(len(later)):
                size = combined(degrees[j], abs(row[j]), kind)
                net[j] += math.copysign(size, row[j])
                whole[j] += size
        gammas[k] = net.sum() / whole.sum() if whole.sum() > 0 else 0.0
    return gammas


def tally_every_pairing(coefficient: RobustGamma, x: NDArray, y: NDArray) -> Tally:
    fixed, order = coefficient.fixed_for(x, y), np.argsort(x)
    across, up = fixed._degrees(0, x[order], x[order]), fixed._degrees(1, y, y)
    # [row i, its y, later row j, its y]: what that pair adds to C - D, and to C + D.
    concordant = fixed._combine(
        *np.broadcast_arrays(across[:, None, :, None], up[None, :, None, :])
    )
    discordant = concordant.transpose(0, 3, 2, 1)
    pairs = np.stack([concordant - discordant, concordant + discordant], axis=-1)
    n, shared = len(x), (np.ascontiguousarray(pairs), fixed._of_sample(x, y))
    firsts = list(permutations(range(n), max(n - _ROWS_IN_A_PART, 0)))
    counts = np.zeros((len(firsts), 3), np.int64)
    in_parts(_count_each, (np.array(firsts, np.int64), counts), 2, *shared)
    at_least, at_most, as_large = counts.sum(0).tolist()
    return Tally(math.factorial(n), at_least, at_most, as_large, math.nan, math.nan, None)


@compiled
def _count_each(pairs: Floats, observed: float, firsts: Integers, counts: Integers) -> None:
    for k in range(len(firsts)):
        _count_extremes(pairs, observed, firsts[k], counts[k])


@compiled
def _count_extremes(pairs: Floats, observed: float, first: Integers, counts: Integers) -> None:
    """Visit every pairing that begins so, depth first, keeping what each later row would add."""
    n = len(pairs)
    pending, sums = np.zeros((n + 1, n, n, 2)), np.zeros((n + 1, 2))
    order, cursor = np.arange(n), np.arange(n + 1)
    depth = 0
    while depth >= 0:
        if depth == n - 2:
            for a, b in ((order[n - 2], order[n - 1]), (order[n - 1], order[n - 2])):
                net = sums[depth, 0] + pending[depth, depth, a, 0] + pending[depth, n - 1, b, 0]
                whole = sums[depth, 1] + pending[depth, depth, a, 1] + pending[depth, n - 1, b, 1]
                net, whole = (
                    net + pairs[depth, a, n - 1, b, 0],
                    whole + pairs[depth, a, n - 1, b, 1],
                )
                gamma = net / whole if whole > 0 else 0.0
                counts[0] += gamma >= observed - ROUNDING
                counts[1] += gamma <= observed + ROUNDING
                counts[2] += abs(gamma) >= abs(observed) - ROUNDING
        if depth == n - 2 or cursor[depth] == n:
            depth -= 1
            if depth >= 0:
                order[depth], order[cursor[depth]] = order[cursor[depth]], order[depth]
                cursor[depth] += 1
            continue
        if depth < len(first) and order[cursor[depth]] != first[depth]:
            cursor[depth] += 1
            continue
        order[depth], order[cursor[depth]] = order[cursor[depth]], order[depth]
        chosen = order[depth]
        for part in range(2):
            sums[depth + 1, part] = sums[depth, part] + pending[depth, depth, chosen, part]
        for row in range(depth + 1, n):
            for place in range(depth + 1, n):
                free = order[place]
                for part in range(2):
                    added = pairs[depth, chosen, row, free, part]
                    pending[depth + 1, row, free, part] = pending[depth, row, free, part] + added
        depth += 1
        cursor[depth] = depth
