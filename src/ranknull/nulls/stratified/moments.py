"""A stratum's null as a few points that have its exact moments, for a sum of products of scores.

The j-th moment is a sum over the partitions of j. Each term is a constant times one number from x
and one from y: the sum, over distinct rows, of the product of their scores to those powers.
"""

import math
from collections import Counter
from functools import cache

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled
from ranknull.jit.threads import in_parts
from ranknull.nulls.tied.designs import Designs

POINTS = 8
_ORDER = 2 * POINTS - 1
# A polynomial this small, against its leading power, vanishes on all of the distribution.
_VANISHING = 1e-10


def gauss_rules(designs: Designs) -> tuple[Floats, Floats]:
    """Return points, in deviations, and chances, as [all points or one fewer, design, point]."""
    chosen, x, y = designs.used()
    patterns, matrices = designs.patterns.take(chosen), np.zeros((len(designs), POINTS, POINTS))
    scores = patterns.scores / np.sqrt(patterns.squares).repeat(patterns.n_unique)
    recurrence, ways = _partitions()
    factors = np.empty((len(chosen), len(ways)))
    in_parts(
        _factors,
        (patterns.starts[:-1], patterns.starts[1:], factors),
        256,
        recurrence,
        ways,
        patterns.sizes,
        scores,
    )
    in_parts(_jacobi, (x, y, matrices), 1024, factors, recurrence[:, 0].copy())
    points, chances = np.zeros((2, 2, len(designs), POINTS))
    for rule, size in enumerate((POINTS, POINTS - 1)):
        points[rule, :, :size], vectors = np.linalg.eigh(matrices[:, :size, :size])
        chances[rule, :, :size] = vectors[:, 0] ** 2
    return points, chances


@cache
def _partitions() -> tuple[Integers, Floats]:
    """Return a row for each partition, shortest first, and how many set partitions it has.

    A row has the sum, the length, the last part, the place of the rest, and the places of the
    rest with that part added to each of its own.
    """
    shapes: list[tuple[int, ...]] = [()]
    for shape in shapes:
        largest = min(shape[-1] if shape else _ORDER, _ORDER - sum(shape))
        shapes.extend((*shape, part) for part in range(1, largest + 1))
    places = {shape: place for place, shape in enumerate(shapes)}
    recurrence, ways = np.zeros((len(shapes), 4 + _ORDER), np.int64), np.ones(len(shapes))
    for place, (*rest, last) in enumerate(shapes[1:], 1):
        merged = ([*rest[:k], part + last, *rest[k + 1 :]] for k, part in enumerate(rest))
        row = [sum(rest) + last, len(rest) + 1, last, places[tuple(rest)]]
        row += [places[tuple(sorted(shape, reverse=True))] for shape in merged]
        recurrence[place, : len(row)] = row
        repeats = [*rest, last, *Counter(shapes[place]).values()]
        ways[place] = math.factorial(row[0]) / math.prod(map(math.factorial, repeats))
    return recurrence, ways


@compiled
def _factors(
    recurrence: Integers,
    ways: Floats,
    sizes: Integers,
    scores: Floats,
    firsts: Integers,
    stops: Integers,
    factors: Floats,
) -> None:
    """Fill in each column's numbers from its power sums, times the root of the terms' constants."""
    by_order, by_length = np.ones(_ORDER + 1, np.float64), np.ones(_ORDER + 1, np.float64)
    sums = np.empty(_ORDER + 1, np.float64)
    for k in range(len(factors)):
        for j in range(_ORDER + 1):
            sums[j] = 0.0
        for c in range(firsts[k], stops[k]):
            power = float(sizes[c])
            for j in range(_ORDER + 1):
                sums[j], power = sums[j] + power, power * scores[c]
        own, n = factors[k], sums[0]
        own[0] = 1.0
        for place in range(1, len(ways)):
            row = recurrence[place]
            value = sums[row[2]] * own[row[3]]
            for other in range(row[1] - 1):
                value -= own[row[4 + other]]
            own[place] = value if row[1] <= n else 0.0
        for j in range(1, _ORDER + 1):
            by_order[j] = by_order[j - 1] * math.sqrt(math.sqrt(n - 1))
            by_length[j] = by_length[j - 1] / math.sqrt(n - j + 1) if j <= n else 0.0
        for place in range(len(ways)):
            row = recurrence[place]
            own[place] *= math.sqrt(ways[place]) * by_order[row[0]] * by_length[row[1]]


@compiled
def _jacobi(factors: Floats, orders: Integers, x: Integers, y: Integers, matrices: Floats) -> None:
    """Fill in the Jacobi matrix, whose eigenvalues are the points, by Chebyshev's algorithm."""
    work = np.empty((3, _ORDER + 1), np.float64)
    for k in range(len(x)):
        moments, before, now = work[0], work[1], work[2]
        for j in range(_ORDER + 1):
            moments[j] = before[j] = 0.0
        for place in range(len(orders)):
            moments[orders[place]] += factors[x[k], place] * factors[y[k], place]
        for j in range(_ORDER + 1):
            now[j] = moments[j]
        mean = ratio = 0.0
        for degree in range(1, POINTS):
            for j in range(degree, _ORDER + 1 - degree):
                before[j] = now[j + 1] - mean * now[j] - ratio * before[j]
            before, now = now, before
            if now[degree] < _VANISHING * moments[2 * degree]:
                break
            mean = now[degree + 1] / now[degree] - before[degree] / before[degree - 1]
            ratio = now[degree] / before[degree - 1]
            matrices[k, degree, degree], matrices[k, degree, degree - 1] = mean, math.sqrt(ratio)
