"""A tail through the knots, bridged from the last sound one to the true end of the support."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import log_ndtr

from ranknull.common.types import Floats
from ranknull.nulls.numerics.bridge import bridge
from ranknull.nulls.untied.continuous import ContinuousNull, Outline
from ranknull.nulls.untied.saddlepoint.knots import RATE, Knots, Scale, deviate

# Deeper than this share of log n!, few permutations are left and K's approximation fails.
TRUSTED_DEPTH = 0.65
# Deeper than this share of log(bins), the bins are as wide as the likeliest table's ridge.
TRUSTED_RATE = 0.6


def knots_of(rungs: Floats, scale: Scale, bins: int | None) -> Knots:
    """Return the knots that can be trusted, if the ranks were merged into so many `bins`."""
    if bins:
        rungs = rungs[: 1 + np.count_nonzero(rungs[:, RATE] <= TRUSTED_RATE * math.log(bins))]
    return Knots.from_rungs(np.concatenate([rungs[:1], rungs]), scale)


class Tail:
    """log P(X - mean > distance), for distances of 0 and more."""

    def __init__(self, knots: Knots, reach: float, log_end: float, deepest: float) -> None:
        with np.errstate(invalid="ignore", divide="ignore"):
            log_p = log_ndtr(-knots.root - knots.adjustment)
            is_sound = (np.diff(knots.distance) > 0) & (np.diff(log_p) < 0)
            is_sound &= (knots.distance[1:] < reach) & (log_p[1:] > max(log_end, deepest))
            is_sound &= _is_rising(knots.cubics(), np.diff(knots.distance))
        last = int(np.argmin(np.append(is_sound, False)))
        self._distances = knots.distance[: last + 1]
        # A flat piece past the last knot lets every distance be looked up alike.
        self._cubics = np.pad(knots.take(slice(last + 1)).cubics(), ((0, 0), (0, 1)))
        self._reach, self._log_end = reach, min(log_end, log_p[last])
        self._log_last, self._width = log_p[last], reach - knots.distance[last]
        hazard = math.exp(-((knots.root + knots.adjustment)[last] ** 2) / 2 - log_p[last])
        self._fall = hazard * knots.slope[last] / math.sqrt(2 * math.pi) * self._width

    def __call__(self, distance: Floats) -> Floats:
        piece = self._distances.searchsorted(distance, "right") - 1
        past = np.minimum(distance, self._distances[-1]) - self._distances.take(piece)
        log_p = log_ndtr(-deviate(self._cubics.take(piece, axis=1), past))
        if len(far := np.flatnonzero(piece == len(self._distances) - 1)):
            left = np.maximum(self._reach - distance[far], 0) / max(self._width, 1e-300)
            log_p[far] = bridge(left, self._fall, self._log_last, self._log_end)
        return log_p


def _is_rising(cubics: Floats, widths: Floats) -> np.ndarray:
    past = np.linspace(0, 1, 9)[:, None] * widths
    return (cubics[1] + past * (2 * cubics[2] + 3 * past * cubics[3]) > 0).all(axis=0)


class SaddlepointNull(ContinuousNull):
    """`knots(sign)` gives the knots of sign·R, and is called only for a tail that is needed."""

    def __init__(self, outline: Outline, n: int, knots: Callable[[int], Knots]) -> None:
        super().__init__("saddlepoint", "live", outline)
        self._n, self._knots = n, knots
        self._tails: dict[int, Tail] = {}

    def _tail(self, sign: int) -> Tail:
        if sign not in self._tails:
            knots, reach = self._knots(sign), self._outline.end(sign).value - sign * self.mean()
            log_end = self._outline.end(sign).log_p
            self._tails[sign] = self._new_tail(knots, reach - self._shift, log_end)
        return self._tails[sign]

    def _new_tail(self, knots: Knots, reach: float, log_end: float) -> Tail:
        return Tail(knots, reach, log_end, -TRUSTED_DEPTH * math.lgamma(self._n + 1))

    def _log_beyond(self, x: Floats, sign: int) -> Floats:
        distance = x - sign * self.mean()
        behind = np.flatnonzero(distance < 0)
        if not len(behind):
            return self._tail(sign)(distance)
        log_p, ahead = np.empty(len(x)), np.flatnonzero(distance >= 0)
        if len(ahead):
            log_p[ahead] = self._tail(sign)(distance[ahead])
        log_p[behind] = self._log_complement(-distance[behind], -sign)
        return log_p

    def _log_complement(self, distance: Floats, sign: int) -> Floats:
        """Return the larger tail. The end's own mass is spread over a step, so it ends on 1."""
        rest = np.exp(self._tail(sign)(distance))
        if self._shift:
            beyond = distance + sign * self.mean() - self._outline.end(sign).value
            rest *= np.clip((self._shift - beyond) / (2 * self._shift), 0, 1)
        else:
            rest[distance + sign * self.mean() >= self._outline.end(sign).value] = 0.0
        return np.log1p(-rest) + 0.0
