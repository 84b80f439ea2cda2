"""The tied saddlepoint of Kendall's tau, Gini's index and the footrule, which have few values."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ranknull._types import Floats
from ranknull.nulls.continuous import Outline
from ranknull.nulls.pairings.margins import Margins
from ranknull.nulls.pairings.shuffles import shuffled_statistics
from ranknull.nulls.pairings.statistics import statistic_of
from ranknull.nulls.saddlepoint.knots import Knots
from ranknull.nulls.saddlepoint.null import SaddlepointNull

# Ties split the untied step into as many as four.
PERIOD = 4
_SHUFFLES = 4000
# With more steps than this in a standard deviation, a step moves no p-value by 1%.
_MOST_STEPS = 300


class CoarseSaddlepointNull(SaddlepointNull):
    def __init__(self, outline: Outline, margins: Margins, knots: Callable[[int], Knots]) -> None:
        super().__init__(outline, margins.n, knots)
        self._margins = margins

    def _log_tail(self, r: Floats, sign: int) -> Floats:
        """With few ties, most pairings stay on the untied lattice, and the values between are rare.

        So the continuity correction depends on where in that period r lies.
        """
        step = self._outline.step
        if step * _MOST_STEPS < self.var() ** 0.5:
            return super()._log_tail(r, sign)
        shares = np.bincount(self._residues(sign * self._sample, sign), minlength=PERIOD)
        offsets = np.cumsum(shares * PERIOD / _SHUFFLES - 1)
        return super()._log_tail(
            r - step * (offsets - offsets.mean())[self._residues(r, sign)], sign
        )

    def _residues(self, r: Floats, sign: int) -> np.ndarray:
        steps_left = (self._outline.end(sign).value - r) / self._outline.step
        return np.rint(steps_left).astype(np.int64) % PERIOD

    @cached_property
    def _sample(self) -> Floats:
        """Shuffles from a fixed seed: they only weigh the residues, and p must not be random."""
        blocks = shuffled_statistics(statistic_of(self._margins), self._n, _SHUFFLES, 0)
        return np.concatenate(list(blocks))

    def _log_end(self, knots: Knots, reach: float, deepest: float, sign: int) -> float:
        """Many tables can share the extreme of a distance, so Chernoff's bound stands for them."""
        floor = super()._log_end(knots, reach, deepest, sign)
        if not self._margins.is_linear:
            return floor
        bounds = -(knots.root**2) / 2 - knots.slope * knots.root * (reach - knots.distance)
        bound = float(np.nanmin(bounds))
        return max(floor, bound) if bound > deepest else floor
