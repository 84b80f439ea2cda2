"""Sums of weighted lists, inside kernels. A list has a row of values and a row of chances."""

import math

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import inner
from ranknull.nulls.stratified.mallows import INVERSE_PHI, uniform


@inner
def _into_buckets(source: Floats, count: int, target: Floats, places: Integers) -> None:
    """Copy a list nearly in order of value, by as many buckets as it has entries."""
    low = high = source[0, 0]
    for j in range(count):
        low, high, places[j + 1] = min(low, source[0, j]), max(high, source[0, j]), 0
    scale, places[0] = (count - 1) / (high - low) if high > low else 0.0, 0
    for j in range(count):
        places[int((source[0, j] - low) * scale) + 1] += 1
    for j in range(count):
        places[j + 1] += places[j]
    for j in range(count):
        bucket = int((source[0, j] - low) * scale)
        target[0, places[bucket]], target[1, places[bucket]] = source[0, j], source[1, j]
        places[bucket] += 1


@inner
def sort_merged(
    source: Floats, count: int, target: Floats, places: Integers, tolerance: float
) -> int:
    """Copy a list in order, with equal values merged. Return its new length."""
    _into_buckets(source, count, target, places)
    length, rounding = 1, tolerance / 100
    for j in range(1, count):
        value, chance, at = target[0, j], target[1, j], length
        while at and target[0, at - 1] > value + rounding:
            at -= 1
        if at and target[0, at - 1] >= value - rounding:
            target[1, at - 1] += chance
            continue
        for other in range(length, at, -1):
            target[0, other], target[1, other] = target[0, other - 1], target[1, other - 1]
        target[0, at], target[1, at], length = value, chance, length + 1
    return length


@inner
def add_all(
    ordered: Floats,
    count: int,
    cloud: Floats,
    size: int,
    sums: Floats,
    places: Integers,
    tolerance: float,
) -> int:
    """Add every value of a list to every particle. Return the number of distinct sums."""
    for j in range(count):
        for i in range(size):
            sums[0, j * size + i] = cloud[0, i] + ordered[0, j]
            sums[1, j * size + i] = cloud[1, i] * ordered[1, j]
    return sort_merged(sums, count * size, cloud, places, tolerance)


@inner
def add_quantiles(
    ordered: Floats,
    count: int,
    cloud: Floats,
    size: int,
    wanted: int,
    sums: Floats,
    places: Integers,
    state: np.ndarray,
) -> None:
    """Make `wanted` particles, a power of two, each a sum of quantiles of cloud and list."""
    for i in range(wanted):
        sums[0, i], sums[1, i] = 0.0, 1 / wanted
    _spread(cloud, size, sums[0, :wanted], 1, state)
    _spread(ordered, count, sums[0, :wanted], int(INVERSE_PHI * wanted) | 1, state)
    _into_buckets(sums, wanted, cloud, places)


@inner
def _spread(source: Floats, count: int, sums: Floats, stride: int, state: np.ndarray) -> None:
    """Add evenly spaced quantiles of a list to the sums, going round them by this stride."""
    j, passed, size = 0, source[1, 0], len(sums)
    jitter, at = uniform(state), int(uniform(state) * size)
    for i in range(size):
        while passed * size <= i + jitter and j + 1 < count:
            j += 1
            passed += source[1, j]
        at = (at + stride) & (size - 1)
        sums[at] += source[0, j]


@inner
def undone(
    ordered: Floats, count: int, cloud: Floats, size: int, goal: tuple
) -> tuple[float, float]:
    """Return the chances, with the tilt undone, that the two lists' sum reaches and passes a total.

    `ordered` has its chances overwritten.
    """
    (tilt, total, tolerance), values, onwards = goal, ordered[0], ordered[1]
    for j in range(count - 2, -1, -1):
        onwards[j] += onwards[j + 1] * math.exp(tilt * (values[j] - values[j + 1]))
    reached, beyond, j = 0.0, 0.0, count
    for i in range(size):
        needed = total - cloud[0, i]
        while j < count and values[j] < needed - tolerance:
            j += 1
        while j and values[j - 1] >= needed - tolerance:
            j -= 1
        term = onwards[j] * math.exp(tilt * (needed - values[j])) if j < count else 0.0
        reached, past = reached + cloud[1, i] * term, j
        while past < count and values[past] <= needed + tolerance:
            past += 1
        if past > j:
            term = onwards[past] * math.exp(tilt * (needed - values[past])) if past < count else 0.0
        beyond += cloud[1, i] * term
    return reached, beyond
