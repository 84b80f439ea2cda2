"""The product of spacings: a measure of fit that, unlike the likelihood, is never infinite.

A sample of n cuts the line into n + 1 intervals, and a spacing is the probability that a curve
gives to one of them. Between tied values that would be 0. So a tie is read as rounding: each
repeat of a value counts the probability of the cell that rounds to it, which reaches half way to
the nearest other value. On coarse data the product is thus close to the likelihood of the counts.
"""

import math

import numpy as np

from .._checks import Floats
from .._real_line import LOG_HALF, log_complement
from ._curve import PearsonCurve

# Values that differ by less, relative to their distance from the median, are tied.
_RESOLUTION = 1e-7
# Across this share of its distance from the data's ends and from their middle, a density is
# nearly a cubic. Two Gauss nodes are then quicker than a difference of tails, and don't cancel.
_NARROW = 0.1
_NODES = 0.5 + np.array([[-0.5], [0.5]]) / math.sqrt(3)


class Spacings:
    def __init__(self, sample: Floats) -> None:
        x = np.sort(sample)
        distances = np.abs(x - np.median(x))
        sizes = distances + np.median(distances[distances > 0])
        is_gap = np.diff(x) > _RESOLUTION * np.minimum(sizes[:-1], sizes[1:])
        first, last = np.flatnonzero(np.r_[True, is_gap]), np.flatnonzero(np.r_[is_gap, True])
        self._counts = last - first + 1
        gap_low, gap_high = np.r_[-np.inf, x[last]], np.r_[x[first], np.inf]
        gaps = gap_high - gap_low
        is_tied = self._counts > 1
        margins = np.minimum(gaps[:-1], gaps[1:])[is_tied] / 2

        low = np.r_[gap_low, x[first[is_tied]] - margins]
        high = np.r_[gap_high, x[last[is_tied]] + margins]
        weights = np.r_[np.ones(gaps.size), self._counts[is_tied] - 1]
        size = np.minimum(np.interp(low, x, sizes), np.interp(high, x, sizes))
        room = np.minimum(size, np.minimum(low - x[0], x[-1] - high))
        is_narrow = high - low < _NARROW * room

        widths = (high - low)[is_narrow]
        self._nodes = low[is_narrow] + widths * _NODES
        self._log_node_weight = np.log(widths) + LOG_HALF
        self._edges, places = np.unique(
            np.r_[low[~is_narrow], high[~is_narrow]], return_inverse=True
        )
        self._low, self._high = places.reshape(2, -1)
        self._weights = np.r_[weights[is_narrow], weights[~is_narrow]]

    @property
    def has_atom(self) -> bool:
        """Whether one value holds over a tenth of the sample, and not because of rounding.

        Rounding that coarse would put over a third of the rest on the two values next to it.
        """
        top = int(self._counts.argmax())
        count, total = int(self._counts[top]), int(self._counts.sum())
        neighbours = int(self._counts[max(top - 1, 0) : top + 2].sum()) - count
        return count > max(1, total / 10) and 3 * neighbours < total - count

    def log_product(self, curve: PearsonCurve) -> float:
        with np.errstate(all="ignore"):
            one, other = curve._logpdf(self._nodes.ravel()).reshape(2, -1)
            narrow = np.logaddexp(one, other) + self._log_node_weight
            below, above = curve._log_tails(self._edges)
            # Each difference is taken in the smaller tail, which has the digits.
            is_upper = below[self._low] > LOG_HALF
            outer = np.where(is_upper, above[self._low], below[self._high])
            inner = np.where(is_upper, above[self._high], below[self._low])
            wide = outer + log_complement(inner - outer)
            total = float((self._weights * np.concatenate([narrow, wide])).sum())
        return -math.inf if math.isnan(total) else total
