"""A pattern's classes merged into a few runs, for the methods that need only its outline."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts

if TYPE_CHECKING:
    from ranknull.nulls.tied.patterns import Patterns

#: What is kept of a bin: its rows, the mean and variance of its scores, and how many of its
#: ordered pairs and triples are tied. Then Σ(size + ½)⁵ and Σ(size + ½)⁷, less that at size 0.
SIZE, MEAN, VARIANCE, PAIRS, TRIPLES, FIFTH, SEVENTH = range(7)
#: Gaps in score: between the two largest bins; from the largest to the other rows, on average, if
#: it stands out; the usual one between neighbours; and those at the two ends.
LARGEST, OUTSIDE, USUAL, LOWEST, HIGHEST = range(5)


class Bins(NamedTuple):
    #: [pattern, bin, field]
    fields: Floats
    counts: Integers
    #: [pattern, kind of gap]
    gaps: Floats


def cosine_bins(weights: NDArray, count: int) -> Integers:
    """Return the first class of each bin. Bins are narrow at both ends, where scores are steep."""
    places = np.arccos(1 - (2 * weights.cumsum() - weights) / weights.sum()) * count / np.pi
    return np.flatnonzero(np.diff(places // 1, prepend=-1))


def bins_of(patterns: "Patterns", chosen: Integers, about: int) -> Bins:
    """Merge each pattern into about so many even bins. A large class has a bin to itself."""
    count = len(chosen)
    bins = Bins(
        np.zeros((count, 2 * about + 1, 7)), np.empty(count, np.int64), np.empty((count, 5))
    )
    shared = patterns.sizes, patterns.starts, patterns.scores, about
    in_parts(_merge, (chosen, *bins), patterns.worth_a_thread, *shared)
    return bins


@compiled
def _merge(
    sizes: Integers,
    starts: Integers,
    scores: Floats,
    about: int,
    chosen: Integers,
    fields: Floats,
    counts: Integers,
    gaps: Floats,
) -> None:
    for k in range(len(chosen)):
        first, stop = starts[chosen[k]], starts[chosen[k] + 1]
        n = largest = 0
        for c in range(first, stop):
            n, largest = n + sizes[c], sizes[c] if sizes[c] > largest else largest
        width = (n - largest) / (about - 1) if stop - first > about + 1 else 0.0
        at, was_large, passed, edge = -1, True, 0.0, 0.0
        for c in range(first, stop):
            size = float(sizes[c])
            is_large = size > width
            if is_large or was_large or passed + size / 2 > edge:
                at, edge = at + 1, (passed if was_large else edge) + width
            was_large, passed, half = is_large, passed + size, size + 0.5
            fifth = half * half * half * half * half
            fields[k, at, SIZE] += size
            fields[k, at, MEAN] += size * scores[c]
            fields[k, at, VARIANCE] += size * scores[c] * scores[c]
            fields[k, at, PAIRS] += size * (size - 1)
            fields[k, at, TRIPLES] += size * (size - 1) * (size - 2)
            fields[k, at, FIFTH] += fifth - 1 / 32
            fields[k, at, SEVENTH] += fifth * half * half - 1 / 128
        counts[k] = at + 1
        for b in range(at + 1):
            mean = fields[k, b, MEAN] / fields[k, b, SIZE]
            variance = fields[k, b, VARIANCE] / fields[k, b, SIZE] - mean * mean
            fields[k, b, MEAN], fields[k, b, VARIANCE] = mean, variance if variance > 0 else 0.0
        own = fields[k, : at + 1]
        top, outside = _largest_bin(own, -1), 0.0
        for b in range(at + 1):
            outside += own[b, SIZE] * abs(own[b, MEAN] - own[top, MEAN]) / (n - own[top, SIZE])
        gaps[k, LARGEST] = abs(own[top, MEAN] - own[_largest_bin(own, top), MEAN])
        gaps[k, OUTSIDE] = outside if 4 * largest > n else gaps[k, LARGEST]
        gaps[k, USUAL] = _usual_gap(own)
        gaps[k, LOWEST] = own[1, MEAN] - own[0, MEAN]
        gaps[k, HIGHEST] = own[at, MEAN] - own[at - 1, MEAN]


@inner
def _largest_bin(bins: Floats, other: int) -> int:
    """Return the largest bin but `other`, and of equal ones the nearest to it."""
    best, most = 0, -np.inf
    for k in range(len(bins)):
        size = bins[k, SIZE] - 1e-3 * abs(k - other)
        if k != other and size > most:
            best, most = k, size
    return best


@inner
def _usual_gap(bins: Floats) -> float:
    """Return the gap between neighbours that most rows have. One within a tenth counts in part."""
    usual = most = 0.0
    for k in range(1, len(bins)):
        gap, rows = bins[k, MEAN] - bins[k - 1, MEAN], 0.0
        for j in range(1, len(bins)):
            likeness = 1 - 10 * abs(bins[j, MEAN] - bins[j - 1, MEAN] - gap) / gap
            size = bins[j, SIZE] if bins[j, SIZE] < bins[j - 1, SIZE] else bins[j - 1, SIZE]
            rows += likeness * size if likeness > 0 else 0.0
        if rows > most:
            usual, most = gap, rows
    return usual
