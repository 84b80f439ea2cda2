"""Finding the step of a staircase that a number falls on, quickly, for one or for millions."""

from functools import cached_property

import numpy as np

from ranknull.common.types import Floats, Integers

# Shorter arrays do not repay building the guide.
_MIN_FOR_GUIDE = 4096


class Steps:
    """`index(r)` is the first i with r ≤ edges[i], or the number of edges."""

    def __init__(self, edges: Floats) -> None:
        self.edges = edges

    def index(self, r: Floats) -> Integers:
        if len(r) < _MIN_FOR_GUIDE:
            return self.edges.searchsorted(r)
        # A uniform grid says which edge comes next, and one comparison settles nearly every r.
        guide, padded, is_crowded = self._guide
        index = guide.take(self._cell(r), mode="clip")
        index += r > padded.take(index)
        if is_crowded:
            late = np.flatnonzero(r > padded.take(index))
            index[late] = self.edges.searchsorted(r[late])
        return index

    def _cell(self, r: Floats) -> Integers:
        return ((r + 1) * self._cells_per_unit).astype(np.int64)

    @property
    def _cells_per_unit(self) -> int:
        return 2 * len(self.edges)

    @cached_property
    def _guide(self) -> tuple[Integers, Floats, bool]:
        cells = self._cell(self.edges)
        guide = cells.searchsorted(np.arange(2 * self._cells_per_unit + 1))
        guide[0] = 0
        is_crowded = bool((np.diff(guide, append=len(cells)) > 1).any())
        return guide, np.append(self.edges, np.inf), is_crowded
