"""The product of spacings: a measure of fit that, unlike the likelihood, is never infinite.

A sample of n cuts the line into n + 1 intervals, and a spacing is the probability that a curve
gives to one of them. Between tied values that would be 0. So a tie is read as rounding: each
repeat of a value counts the probability of the cell that rounds to it, which reaches half way to
the nearest other value. On coarse data the product is thus close to the likelihood of the counts.

Only wide intervals need a difference of tails, which is slow and can cancel. The probability of a
narrow one comes from two Gauss nodes, and that of a tiny one from the density at its middle.
"""

import math

import numpy as np

from .._checks import Floats
from .._real_line import LOG_HALF, log_complement
from ._likelihood import Estimate
from ._standard_forms import StandardForm
from ._types import TYPES

# Values that differ by less, relative to their distance from the median, are tied.
_RESOLUTION = 1e-7
# Widths as shares of an interval's room: the distance over which a density can change its shape.
_NARROW, _POOL, _TINY = 0.1, 0.02, 1e-3
# The logs of two tails that differ by less have lost half their digits to cancellation.
_LEAST_DIFFERENCE = 1e-8
_SIDES = np.array([[-1.0], [1.0]])


class Spacings:
    """The intervals of a sample that has been moved to a median of 0, where floats are dense."""

    def __init__(self, centred: Floats) -> None:
        x = np.sort(centred)
        sizes = np.abs(x) + np.median(np.abs(x[x != 0]))
        is_gap = np.diff(x) > _RESOLUTION * np.minimum(sizes[:-1], sizes[1:])
        first, last = np.flatnonzero(np.r_[True, is_gap]), np.flatnonzero(np.r_[is_gap, True])
        self.counts = last - first + 1  # of each distinct value, in order
        low, high, weights = _intervals(x[first], x[last], self.counts)

        size = np.minimum(np.interp(low, x, sizes), np.interp(high, x, sizes))
        room = np.minimum(size, np.minimum(low - x[0], x[-1] - high))
        middles, widths = (low + high) / 2, high - low
        tiny, wide = widths < _TINY * room, widths >= _NARROW * room
        narrow = ~tiny & ~wide

        pool_nodes, self._pool_weights = _pooled(middles[tiny], weights[tiny], room[tiny])
        gauss_nodes = middles[narrow] + _SIDES * widths[narrow] / math.sqrt(12)
        self._nodes = np.hstack([pool_nodes, gauss_nodes])
        self._narrow_weights, self._wide_weights = weights[narrow], weights[wide]
        self._log_widths = float((weights * np.log(widths))[~wide].sum())
        self._count_by_density = float(weights[~wide].sum())
        self._edges, places = np.unique(np.r_[low[wide], high[wide]], return_inverse=True)
        self._low, self._high = places.reshape(2, -1)

    @property
    def has_atom(self) -> bool:
        """Whether one value holds over a tenth of the sample, and not because of rounding.

        Rounding that coarse would put over a third of the rest on the two values next to it.
        """
        top = int(self.counts.argmax())
        count, total = int(self.counts[top]), int(self.counts.sum())
        neighbours = int(self.counts[max(top - 1, 0) : top + 2].sum()) - count
        return count > max(1, total / 10) and 3 * neighbours < total - count

    def log_product(self, type: int, estimate: Estimate) -> float:
        shapes, location, scale = estimate
        form, pools = TYPES[type].standard_form(*shapes), self._pool_weights.size
        with np.errstate(all="ignore"):
            one, other = form._logpdf((self._nodes - location) / scale)
            total = float(
                self._log_widths
                - self._count_by_density * np.log(abs(scale))
                + self._pool_weights @ (one[:pools] + other[:pools]) / 2
                + self._narrow_weights @ (np.logaddexp(one[pools:], other[pools:]) + LOG_HALF)
                + self._wide_weights @ self._log_wide(form, location, scale)
            )
        return -math.inf if math.isnan(total) else total

    def _log_wide(self, form: StandardForm, location: float, scale: float) -> Floats:
        z = (self._edges - location) / scale
        low, high = (self._low, self._high) if scale > 0 else (self._high, self._low)
        below, above = form._log_tails(z)
        # Each difference is taken in the smaller tail, which has the digits.
        is_upper = below[low] > LOG_HALF
        outer = np.where(is_upper, above[low], below[high])
        inner = np.where(is_upper, above[high], below[low])
        logs = outer + log_complement(inner - outer)
        if (lost := outer - inner < _LEAST_DIFFERENCE).any():  # a curve far wider than the data
            low, high = low[lost], high[lost]
            log_widths = np.log((self._edges[high] - self._edges[low]) / scale)
            logs[lost] = form._logpdf((z[low] + z[high]) / 2) + log_widths
        return logs


def _intervals(least: Floats, most: Floats, counts: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """The ends and the weights of the gaps between groups of tied values, and of their cells."""
    low, high = np.r_[-np.inf, most], np.r_[least, np.inf]
    gaps, tied = high - low, counts > 1
    margins = np.minimum(gaps[:-1], gaps[1:]) / 2
    return (
        np.r_[low, (least - margins)[tied]],
        np.r_[high, (most + margins)[tied]],
        np.r_[np.ones(gaps.size), counts[tied] - 1],
    )


def _pooled(points: Floats, weights: Floats, room: Floats) -> tuple[Floats, Floats]:
    """Two nodes and a weight for each run of close points, which keep its mean and variance.

    A step of the search then costs little more for a million points than for ten thousand.
    """
    order = np.argsort(points)
    points, weights, room = points[order], weights[order], room[order]
    walked = np.cumsum(np.diff(points, prepend=points[:1]) / room)
    _, pools = np.unique(walked // _POOL, return_inverse=True)
    totals = np.bincount(pools, weights)
    means = np.bincount(pools, weights * points) / totals
    variances = np.bincount(pools, weights * (points - means[pools]) ** 2) / totals
    return means + _SIDES * np.sqrt(variances), totals.astype(np.float64)
