"""Likelihoods of the types whose support has an end: I, II, III, V and VI.

An end is placed by its nearness, log(1 + reach/gap). The gap is its distance from the last data
point, and the reach is that point's distance from the median. Nearness 0 is an end at infinity.
"""

import math
from functools import lru_cache

import numpy as np

from .._checks import Floats
from .._stirling import log_beta_peak, log_gamma_peak
from ._likelihood import LOG_RANGE, Estimate, Likelihood

# Beyond the far limit the likelihood is lost in rounding; at the near one the end has arrived.
_NEARNESS = (1e-5, 20.0)


class _End:
    """The data as distances from their last point on one side."""

    def __init__(self, distances: Floats) -> None:
        self.distances = distances
        self.mean, self.sd = float(distances.mean()), float(distances.std())
        median = float(np.median(distances))
        # When half the data are as good as tied with the last point, the median gives no scale.
        self.reach = median if median > 1e-15 * self.mean else self.mean
        # Most steps of a finite difference leave the gap alone, and so need no pass over the data.
        self._mean_log = lru_cache(16)(lambda gap: float(np.log1p(distances / gap).mean()))

    def gap(self, nearness: float) -> float:
        return self.reach / math.expm1(nearness)

    def mean_log_ratio(self, gap: float, centre: float) -> float:
        """The mean log of the data's distance from the end, over the centre's."""
        return self._mean_log(gap) - math.log1p(centre / gap)


class _WithEnds(Likelihood):
    _ends = 1  # how many of the first coordinates are nearnesses

    def __init__(self, x: Floats) -> None:
        self._least = float(x.min())
        self._low = _End(x - self._least)

    def why_unbounded(self, point: list[float]) -> str | None:
        if max(point[: self._ends]) < _NEARNESS[1] - 1:
            return None
        return "an end of the support runs into a data point"

    def retreats(self, point: list[float]) -> list[list[float]]:
        ends, rest = point[: self._ends], point[self._ends :]
        return [[*(min(end, limit) for end in ends), *rest] for limit in range(2, 20, 2)]


class TypeI(_WithEnds):
    _ends = 2

    def __init__(self, x: Floats) -> None:
        super().__init__(x)
        self._high, self._range = _End(x.max() - x), float(x.max() - x.min())
        self.box = [_NEARNESS, _NEARNESS, LOG_RANGE, LOG_RANGE]
        centre = math.log(self._low.mean / self._high.mean)
        self.starts = [[1.0, 1.0, centre, math.log(self._low.sd)]]

    def _geometry(self, *point: float) -> tuple[float, float, float, float]:
        """The two gaps, the mean's distance from the least point, and the width."""
        low, high, logit_centre, log_width = point
        centre = self._range / (1 + math.exp(-logit_centre))
        return self._low.gap(low), self._high.gap(high), centre, math.exp(log_width)

    def _shapes(self, below: float, above: float, width: float) -> tuple[float, float]:
        rate = below * above / ((below + above) * width**2)
        return rate * below, rate * above

    def mean_log_density(self, *point: float) -> float:
        low_gap, high_gap, centre, width = self._geometry(*point)
        below, above = low_gap + centre, high_gap + (self._range - centre)
        a, b = self._shapes(below, above, width)
        return (
            log_beta_peak(a, b)
            + (a - 1) * self._low.mean_log_ratio(low_gap, centre)
            + (b - 1) * self._high.mean_log_ratio(high_gap, self._range - centre)
            + math.log(1 / below + 1 / above)
        )

    def estimate(self, *point: float) -> Estimate:
        low_gap, high_gap, centre, width = self._geometry(*point)
        below, above = low_gap + centre, high_gap + (self._range - centre)
        return Estimate(self._shapes(below, above, width), self._least - low_gap, below + above)


class TypeII(TypeI):
    """Type I with its mean half way between the ends."""

    _ends = 1

    def __init__(self, x: Floats) -> None:
        super().__init__(x)
        self.box = [(1e-6, 2 * _NEARNESS[1]), (-10.0, 10.0), LOG_RANGE]
        self.starts = [[3.0, 0.0, math.log(self._low.sd)]]

    def _geometry(self, *point: float) -> tuple[float, float, float, float]:
        nearness, tilt, log_width = point
        # Near the normal, the likelihood is linear in the inverse square of the gaps.
        typical = self._range / math.sqrt(math.expm1(nearness))
        shift = math.sinh(tilt) * typical * self._range / math.hypot(typical, self._range)
        ratio = math.exp(math.asinh(shift / typical))
        return typical / ratio, typical * ratio, self._range / 2 + shift, math.exp(log_width)

    def estimate(self, *point: float) -> Estimate:
        shapes, location, scale = super().estimate(*point)
        return Estimate(shapes[:1], location, scale)


class TypeIII(_WithEnds):
    """Its mean is the sample's, wherever the end may be."""

    profiled_box = (LOG_RANGE,)

    def __init__(self, x: Floats) -> None:
        super().__init__(x)
        self.box = [_NEARNESS, LOG_RANGE]
        self.starts = [[1.0, math.log(self._low.sd)]]

    def mean_log_density(self, nearness: float, log_width: float) -> float:
        gap, centre = self._low.gap(nearness), self._low.mean
        shape = ((gap + centre) / math.exp(log_width)) ** 2
        log_ratio = self._low.mean_log_ratio(gap, centre)
        return log_gamma_peak(shape) + (shape - 1) * log_ratio - math.log(gap + centre)

    def estimate(self, nearness: float, log_width: float, log_stretch: float = 0.0) -> Estimate:
        gap, centre = self._low.gap(nearness), self._low.mean * math.exp(log_stretch)
        shape = ((gap + centre) / math.exp(log_width)) ** 2
        return Estimate((shape,), self._least - gap, (gap + centre) / shape)


class TypeV(_WithEnds):
    """Its harmonic mean, measured from the end, is the sample's."""

    profiled_box = (LOG_RANGE,)

    def __init__(self, x: Floats) -> None:
        super().__init__(x)
        self._centre = lru_cache(16)(self._harmonic_centre)
        self.box = [_NEARNESS, LOG_RANGE]
        self.starts = [[1.0, math.log(min(self._low.sd, self._low.reach))]]

    def _harmonic_centre(self, gap: float) -> float:
        weights = 1 / (self._low.distances + gap)
        return float((weights * self._low.distances).sum() / weights.sum())

    def mean_log_density(self, nearness: float, log_width: float) -> float:
        gap = self._low.gap(nearness)
        centre = self._centre(gap)
        shape = ((gap + centre) / math.exp(log_width)) ** 2
        log_ratio = self._low.mean_log_ratio(gap, centre)
        return log_gamma_peak(shape) - (shape + 1) * log_ratio - math.log(gap + centre)

    def estimate(self, nearness: float, log_width: float, log_stretch: float = 0.0) -> Estimate:
        gap = self._low.gap(nearness)
        distance = (gap + self._centre(gap)) * math.exp(log_stretch)
        shape = (distance / math.exp(log_width)) ** 2
        return Estimate((shape,), self._least - gap, distance * shape)


class TypeVI(_WithEnds):
    """The density has a pole one scale beyond the end, and `share` is its nearness over the end's.

    At share 0 this is type III, and at share 1 it is type V. The first coordinate is the sum of
    the two nearnesses, which sets the skewness.
    """

    def __init__(self, x: Floats) -> None:
        super().__init__(x)
        self.box = [(1e-3, _NEARNESS[1]), (1e-6, 1 - 1e-3), LOG_RANGE, LOG_RANGE]
        width = min(self._low.sd, self._low.reach)
        self.starts = [[1.5, 0.5, math.log(self._low.reach), math.log(width)]]

    def _geometry(self, *point: float) -> tuple[float, float, float, float, float]:
        """The gaps to the end and to the pole, the centre, and the shapes."""
        total, share, log_centre, log_width = point
        nearness = total / (1 + share)
        gap, pole = self._low.gap(nearness), self._low.gap(share * nearness)
        centre = math.exp(log_centre)
        ratio = (gap + centre) / (pole - gap)
        a = (1 + ratio) * ((gap + centre) / math.exp(log_width)) ** 2
        return gap, pole, centre, a, a / ratio

    def mean_log_density(self, *point: float) -> float:
        gap, pole, centre, a, b = self._geometry(*point)
        return (
            log_beta_peak(a, b)
            + (a - 1) * self._low.mean_log_ratio(gap, centre)
            - (a + b) * self._low.mean_log_ratio(pole, centre)
            - math.log(gap + centre)
        )

    def estimate(self, *point: float) -> Estimate:
        gap, pole, _, a, b = self._geometry(*point)
        return Estimate((a, b), self._least - gap, pole - gap)
