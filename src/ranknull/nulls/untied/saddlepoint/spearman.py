"""Spearman's tail near r = ±1, where a rank can move only a few places.

There r = 1 - k·step, with k = Σ(p - q)²/2. The tail is counted up to k = 2n or 3n. Further in,
the saddlepoint serves, with a correction that grows towards the end.
"""

from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ranknull.common.arrays import starts_of
from ranknull.common.types import Floats, Integers
from ranknull.nulls.untied.saddlepoint.knots import Knots
from ranknull.nulls.untied.saddlepoint.null import SaddlepointNull, Tail

#: Below, the end is a large part of the null. Above, no float holds a p-value so near the end.
COUNTED_SIZES = range(20, 201)
# Past this n the saddlepoint merges ranks, which tells sooner.
_MAX_N_UNMERGED = 100
# Pairings with a larger excess are under 0.5% of a counted tail.
_MAX_EXCESS = 18
# With u = n/k, r* is short of log p by n·u times the first, less √u times the second. They are
# fitted to counts for n = 30 to 100 and k = 2n to 5n.
_SHORTFALL_PER_ROW, _SURPLUS_OF_ENDS = 0.0055, 0.06

# The excess, and a bit for each rank that is taken. The next row's own rank is bit `_MAX_EXCESS`.
_State = tuple[int, int]


class SpearmanNull(SaddlepointNull):
    def _new_tail(self, knots: Knots, reach: float, log_end: float) -> Tail:
        return _CountedTail(_corrected(knots, self._n), reach, log_end, self._n, self._outline.step)


def _corrected(knots: Knots, n: int) -> Knots:
    """Make up what r* is short by. That fades as r⁴, since the variance is exact."""
    r = knots.distance
    with np.errstate(all="ignore"):
        u = 12 / (n**2 - 1) / (1 - r)
        shortfall = r**4 * (_SHORTFALL_PER_ROW * n * u - _SURPLUS_OF_ENDS * np.sqrt(u))
    return knots._replace(adjustment=knots.adjustment - shortfall / np.maximum(knots.root, 1))


class _CountedTail(Tail):
    def __init__(self, knots: Knots, reach: float, log_end: float, n: int, step: float) -> None:
        super().__init__(knots, reach, log_end, log_end)
        self._n, self._step = n, step
        self._length = (2 if n <= _MAX_N_UNMERGED else 3) * n + 1

    def __call__(self, distance: Floats) -> Floats:
        log_p, k = super().__call__(distance), (self._reach - distance) / self._step
        # The end itself needs no count, and a search for a critical value always looks there.
        log_p[is_end := k < 1e-9] = self._log_end
        if len(near := np.flatnonzero((k < self._length) & ~is_end)):
            log_p[near] = np.interp(k[near], np.arange(self._length + 1), self._log_tails)
        return log_p

    @cached_property
    def _log_tails(self) -> Floats:
        """The counted tails, and then the first of the saddlepoint's, which joins the two."""
        counted = np.log(_counts(self._n, self._length).cumsum()) + self._log_end
        first = np.array([self._reach - self._length * self._step])
        return np.append(counted, super().__call__(first))


def _counts(n: int, length: int) -> Floats:
    """Return how many pairings have each k below `length`, by a transfer matrix.

    The rows take their ranks in turn. The *excess* is the sum of the ranks taken less the least
    that it could be, and k is the sum of the excesses after each row.
    """
    moves, starts = _transfer_matrix()
    counts = np.zeros((starts[-1], length))
    counts[0, 0] = 1
    for _ in range(n):
        moved = moves @ counts
        for excess, (first, stop) in enumerate(pairwise(starts)):
            counts[first:stop, excess:] = moved[first:stop, : length - excess]
    return counts[0]


@cache
def _transfer_matrix() -> tuple[Any, Integers]:
    """Return the moves among the states, in order of excess, and where each excess starts."""
    from scipy.sparse import csr_array

    moves: dict[_State, list[_State]] = {}
    waiting = [(0, 2**_MAX_EXCESS - 1)]
    while waiting:
        if (state := waiting.pop()) not in moves:
            moves[state] = _next_states(*state)
            waiting += moves[state]
    places = {state: place for place, state in enumerate(sorted(moves))}
    ends = np.array([[places[to], places[state]] for state in moves for to in moves[state]])
    sizes = np.bincount([excess for excess, _ in moves])
    return csr_array((np.ones(len(ends)), ends.T)), starts_of(sizes)


def _next_states(excess: int, taken: int) -> list[_State]:
    # The lowest rank is about to leave the window, so it must be taken now if it is free.
    bits = range(2 * _MAX_EXCESS - excess + 1 if taken & 1 else 1)
    free = (bit for bit in bits if not taken >> bit & 1)
    return [(excess + bit - _MAX_EXCESS, (taken | 1 << bit) >> 1) for bit in free]
