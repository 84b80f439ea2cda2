"""From rungs of the cumulant generating function K to points on the tail, and between them."""

from typing import Any, NamedTuple, Self

import numpy as np

from ranknull.common.types import Floats
from ranknull.nulls.numerics.r_star import RStar

TILT, RATE, MEAN, VARIANCE, LOG_DET = range(5)
FIELDS = 5
MAX_RUNGS = 80
# The k-th tilt is sinh(k·spacing): even steps near the mean, and even ratios far out.
RUNG_SPACING = 0.2


class Scale(NamedTuple):
    """What places a ladder on the scale of r."""

    n: Any
    #: How much r gains for each 1 in the sum of standardized scores.
    unit: Any
    variance: Any
    skewness: Any
    step: Any


class Knots(NamedTuple):
    """At a distance from the mean, the tail is Φ(-root - adjustment)."""

    distance: Floats
    root: Floats
    slope: Floats
    adjustment: Floats

    @classmethod
    def from_cumulants(
        cls, tilt: Floats, first: Floats, second: Floats, rate: Floats, scale: Scale
    ) -> Self:
        """Make them from K′, K″ and t·K′ - K at each tilt t, for standardized scores."""
        with np.errstate(all="ignore"):
            r_star = RStar.of(tilt, rate, second, scale.step / scale.unit)
            root, slope, adjustment = r_star.root, r_star.slope / scale.unit, r_star.adjustment
        at_mean = tilt == 0
        return cls(
            np.where(at_mean, 0.0, first * scale.unit),
            np.where(at_mean, 0.0, root),
            np.where(at_mean, scale.variance**-0.5, slope),
            np.where(at_mean, scale.skewness / 6, adjustment),
        )

    @classmethod
    def from_rungs(cls, rungs: Floats, scale: Scale) -> Self:
        """Make a knot for each rung but the first and the last, which serve for differences."""
        tilt, rate, mean, variance, log_det = np.moveaxis(rungs, -1, 0)
        # The ladder has K″(0) = n + 1. The rest of the exact variance is added as a multiple of
        # the rate, which is t²/2 at first but, unlike that, leaves the support as it is.
        shortfall = scale.variance / scale.unit**2 - (scale.n + 1)
        small = shortfall * rate - log_det / 2
        small_first, small_second = _derivatives(small, tilt)
        inner = np.s_[..., 1:-1]
        return cls.from_cumulants(
            tilt[inner],
            scale.n * mean[inner] + small_first,
            scale.n * variance[inner] + small_second,
            scale.n * rate[inner] + tilt[inner] * small_first - small[inner],
            scale,
        )

    def take(self, index: Any) -> "Knots":
        return Knots(*(field[index] for field in self))

    def cubics(self) -> Floats:
        """Return the normal deviate between each two knots, as a cubic in the distance."""
        width = np.diff(self.distance)
        chord, left, right = np.diff(self.root) / width, self.slope[..., :-1], self.slope[..., 1:]
        return np.array(
            [
                (self.root + self.adjustment)[..., :-1],
                left + np.diff(self.adjustment) / width,
                (3 * chord - 2 * left - right) / width,
                (left + right - 2 * chord) / width**2,
            ]
        )


def deviate(cubics: Floats, past: Floats) -> Floats:
    return cubics[0] + past * (cubics[1] + past * (cubics[2] + past * cubics[3]))


def _derivatives(values: Floats, tilt: Floats) -> tuple[Floats, Floats]:
    """Return the first two derivatives of the parabola through each three neighbours."""
    with np.errstate(all="ignore"):
        widths = np.diff(tilt)
        slopes = np.diff(values) / widths
        second = 2 * np.diff(slopes) / (widths[..., 1:] + widths[..., :-1])
        return slopes[..., :-1] + second * widths[..., :-1] / 2, second
