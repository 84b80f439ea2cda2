"""The slopes between all pairs of a series' points, in order: listed if few, and else selected.

A slope is below b just if its two points change order when a line of slope b is taken away. So
counting inversions gives any b's rank, and a search narrows down on the rank that is wanted until
few enough slopes remain to list (Dillencourt, Mount and Netanyahu, 1992).
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled

_MAX_LISTED, _LISTED_AT_ONCE = 60_000, 2**17
_SELECTED_AT_ONCE = 16
# Slopes this near, as a share of their size, differ only by rounding.
_RTOL = 1e-14


class Listed:
    """Short series. `score` is Kendall's S, and `count` the number of slopes."""

    def __init__(self, y: Floats, first: Integers, second: Integers, runs: Floats) -> None:
        self._slopes = (y.take(second, axis=1) - y.take(first, axis=1)) / runs
        self._slopes.sort(axis=1)
        self.count = np.count_nonzero(self._slopes == self._slopes, axis=1)
        self.score = (self._slopes > 0).sum(1) - (self._slopes < 0).sum(1)

    def at(self, ranks: Integers) -> Floats:
        """Return each series' slope of this rank, from 0."""
        return self._slopes[np.arange(len(ranks)), ranks]


class Selected:
    """Long series, with the interface of `Listed`. A rising slope is a falling one of -y."""

    def __init__(self, y: Floats, time: Floats, seasons: Sequence[Any]) -> None:
        self._sides = [(_Falls(one, time, seasons), _Falls(-one, time, seasons)) for one in y]
        self.count = np.array([falls.pairs for falls, _ in self._sides])
        self.score = np.array([rises.count - falls.count for falls, rises in self._sides])

    def at(self, ranks: Integers) -> Floats:
        slopes = np.zeros(len(ranks))
        for k, (rank, (falls, rises)) in enumerate(zip(ranks.tolist(), self._sides, strict=True)):
            if rank < falls.count:
                slopes[k] = falls.at(rank)
            elif falls.pairs - 1 - rank < rises.count:
                slopes[k] = -rises.at(falls.pairs - 1 - rank)
        return slopes


def slopes_of(
    y: Floats, time: Floats, seasons: Sequence[Any]
) -> Iterator[tuple[slice, Listed | Selected]]:
    """Yield some series at a time. Time ascends, and only points of one season are paired."""
    members = [np.arange(len(time))[season] for season in seasons]
    if sum(len(own) * (len(own) - 1) // 2 for own in members) > _MAX_LISTED:
        for at in range(0, len(y), _SELECTED_AT_ONCE):
            part = slice(at, at + _SELECTED_AT_ONCE)
            yield part, Selected(y[part], time, seasons)
        return
    pairs = np.hstack([own[np.array(np.triu_indices(len(own), 1))] for own in members])
    first, second = pairs[:, time[pairs[0]] < time[pairs[1]]]
    runs, size = time[second] - time[first], max(_LISTED_AT_ONCE // max(len(first), 1), 32)
    for at in range(0, len(y), size):
        yield slice(at, at + size), Listed(y[at : at + size], first, second, runs)


class _Falls:
    """The negative slopes of one series."""

    def __init__(self, y: Floats, time: Floats, seasons: Sequence[Any]) -> None:
        self._parts, self.pairs = [], 0
        for season in seasons:
            is_present = ~np.isnan(y[season])
            own, when = y[season][is_present], time[season][is_present]
            if len(own) < 2:
                continue
            # Ascending at each time, its points are never an inversion.
            order = slice(None) if np.diff(when).all() else np.lexsort((own, when))
            self._parts.append((own[order], when, when - when[len(when) // 2]))
            self.pairs += int(when.searchsorted(when).sum())
        self._room = 4 * len(y)
        self.count = self._below(0.0)
        #: The number of slopes below each value that has been tried.
        self._known = {0.0: self.count}
        self._listed = 0, np.empty(0)

    def _below(self, slope: float) -> int:
        return sum(int(inversions(y - slope * centred)) for y, _, centred in self._parts)

    def at(self, rank: int) -> float:
        start, slopes = self._listed
        if not 0 <= rank - start < len(slopes):
            low, high = self._bracket(rank)
            start, slopes = self._listed = self._known[low], self._between(low, high)
            if not len(slopes):
                return low
        return float(slopes[min(rank - start, len(slopes) - 1)])

    def _bracket(self, rank: int) -> tuple[float, float]:
        """Return two values with this rank's slope between them, and few others."""
        known, is_stalled = self._known, False
        # A first guess: the scatter over the span, of the size that slopes commonly have.
        reach = max(np.abs(y - y[len(y) // 2]).mean() / (np.ptp(t) or 1) for y, t, _ in self._parts)
        while min(known.values()) > rank:
            known[-reach], reach = self._below(-reach), 16 * reach
        while True:
            low = max(slope for slope, below in known.items() if below <= rank)
            high = min(slope for slope, below in known.items() if below > rank and slope > low)
            between = known[high] - known[low]
            if between <= self._room or high - low <= -_RTOL * low + 1e-300:
                return low, high
            # Aim a little past the rank, on the side of the far end, so that both ends close in.
            share = (rank - known[low]) / between
            share += np.sign(0.5 - share) * max(
                self._room / 3 / between, min(share, 1 - share) / 20
            )
            slope = low + (high - low) * (0.5 if is_stalled else min(max(share, 1e-6), 1 - 1e-6))
            slope = slope if low < slope < high else (low + high) / 2
            below = known[slope] = self._below(slope)
            left = known[high] - below if below <= rank else below - known[low]
            is_stalled = left > between / 2

    def _between(self, low: float, high: float) -> Floats:
        parts = []
        for y, time, centred in self._parts:
            order, slopes = (y - low * centred).argsort(kind="stable"), np.empty(self._room)
            parts.append(slopes[: _crossings(order, y - high * centred, y, time, slopes)])
        return np.sort(np.concatenate(parts))


@compiled
def inversions(values: Floats) -> int:
    """Count the pairs in descending order, by a merge sort that overwrites the values."""
    n, count, width = len(values), 0, 1
    source, target = values, np.empty(len(values))
    while width < n:
        for start in range(0, n, 2 * width):
            middle, end = min(start + width, n), min(start + 2 * width, n)
            i, j, k = start, middle, start
            while i < middle and j < end:
                is_inverted = int(source[j] < source[i])
                target[k] = min(source[i], source[j])
                count += is_inverted * (middle - i)
                i, j, k = i + 1 - is_inverted, j + is_inverted, k + 1
            rest = i if i < middle else j
            for offset in range(end - k):
                target[k + offset] = source[rest + offset]
        source, target, width = target, source, 2 * width
    return count


@compiled
def _crossings(order: Integers, keys: Floats, y: Floats, time: Floats, slopes: Floats) -> int:
    """Sort by insertion, and write the slope of each pair that swaps until there is no room."""
    count = 0
    for k in range(1, len(order)):
        moved, at = order[k], k
        while at > 0 and keys[order[at - 1]] > keys[moved]:
            if count == len(slopes):
                return count
            passed = order[at - 1]
            if time[moved] != time[passed]:
                slopes[count] = (y[moved] - y[passed]) / (time[moved] - time[passed])
                count += 1
            order[at] = passed
            at -= 1
        order[at] = moved
    return count
