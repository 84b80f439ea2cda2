"""Moments and saddlepoints that know the ties, for linear statistics and Kendall's."""

import math
from functools import cached_property

import numpy as np

from ranknull._types import Floats, Integers
from ranknull.coefficients.base import Moments
from ranknull.coefficients.joint_moments import centred, joint_moment
from ranknull.coefficients.kendall import Kendall, null_variance, tie_sums
from ranknull.coefficients.linear import LinearCoefficient, ProductCoefficient
from ranknull.nulls.continuous import End, Outline
from ranknull.nulls.pairings.coarse import PERIOD, CoarseSaddlepointNull
from ranknull.nulls.pairings.lattice import common_step, interactions, lumpiness
from ranknull.nulls.pairings.margins import Margins
from ranknull.nulls.saddlepoint.knots import Knots, Scale
from ranknull.nulls.saddlepoint.ladder import climb, standardize
from ranknull.nulls.saddlepoint.null import SaddlepointNull, knots_of

_MOMENT_BINS = 1000
_KURTOSIS_BINS = 200
_LADDER_BINS = 64
_KENDALL_BINS = 40
_MANY_CLASSES = 12


class Approximations:
    def __init__(self, margins: Margins) -> None:
        # The ladder solves for the columns, so they should be the fewer.
        is_tall = len(margins.x_sizes) >= len(margins.y_sizes)
        self._margins = margins if is_tall else margins.transposed()
        self._is_kendall = isinstance(margins.coefficient, Kendall)

    @cached_property
    def outline(self) -> Outline:
        """With a fourth moment of NaN: see `with_fourth_moment`."""
        moments, step = self._kendall_moments() if self._is_kendall else self._linear_moments()
        return Outline(moments, step, self._end(1), self._end(-1))

    def with_fourth_moment(self) -> Outline:
        if self._is_kendall:
            raise ValueError("the fourth moment of Kendall's tau is not known with ties")
        terms, rows, columns = self._binned(_KURTOSIS_BINS)
        terms, moments = centred(terms, rows, columns), self.outline.moments
        second, fourth = (joint_moment([terms] * power, rows, columns) for power in (2, 4))
        moments = moments._replace(mu4=fourth / second**2 * moments.mu2**2)
        return self.outline._replace(moments=moments)

    def saddlepoint(self) -> SaddlepointNull:
        if isinstance(self._margins.coefficient, ProductCoefficient):
            return SaddlepointNull(self.outline, self._margins.n, self._knots)
        return CoarseSaddlepointNull(self.outline, self._margins, self._knots)

    def lumpiness(self) -> float:
        scores, rows, columns, _ = self._standardized
        n, step = self._margins.n, self.outline.step / self._unit
        if len(columns) >= _MANY_CLASSES and not isinstance(
            self._margins.coefficient, ProductCoefficient
        ):
            step *= PERIOD  # the uneven use of the lattice within a period is corrected for
        jitter = self.outline.moments.mu2 / self._unit**2 - n**2 / (n - 1)
        return lumpiness(scores, rows, columns, n, step, max(jitter, 0.0))

    def _binned(self, bins: int) -> tuple[Floats, Integers, Integers]:
        """Terms, or Kendall's gradient at independence, and the sizes of their rows and columns."""
        margins = self._margins
        (x_middles, rows), (y_middles, columns) = (
            _merged_classes(ranks.size, bins) for ranks in (margins.x_classes, margins.y_classes)
        )
        if not self._is_kendall:
            return margins.class_terms(x_middles, y_middles), rows, columns
        x, y = ((2 * np.cumsum(sizes) - sizes) / margins.n - 1 for sizes in (rows, columns))
        return np.outer(x, y), rows, columns

    def _linear_moments(self) -> tuple[Moments, float]:
        n, (offset, divisor) = self._margins.n, self._margins.scale
        terms, rows, columns = self._binned(_MOMENT_BINS)
        is_whole = len(rows) == len(self._margins.x_sizes)
        step = common_step(interactions(terms, 0, 0)) / divisor if is_whole else 0.0
        mean, deviation, skew = standardize(terms, rows / n, columns / n)
        mean, spread = (offset + n * mean) / divisor, deviation / divisor
        third = skew * spread**3 * n**3 / ((n - 1) * (n - 2))
        return Moments((n * spread) ** 2 / (n - 1), math.nan, third, mean), step

    def _kendall_moments(self) -> tuple[Moments, float]:
        margins, n = self._margins, self._margins.n
        x, y, divisor = margins.x_sizes, margins.y_sizes, margins.scale[1]
        sums = tie_sums(margins.x_classes), tie_sums(margins.y_classes)
        variance = float(null_variance(n, *sums)) / divisor**2
        # Against two classes, S is a rank sum. Against no ties, every swap changes it by 2.
        neighbours = margins.x_classes.size[1:] + margins.x_classes.size[:-1]
        step = np.gcd.reduce(neighbours) if len(y) == 2 else 2 if len(x) == n else 1
        terms, rows, columns = self._binned(_MOMENT_BINS if len(y) == 2 else _KENDALL_BINS)
        skew = standardize(terms, rows / n, columns / n)[2] * math.sqrt(n - 1) / (n - 2)
        return Moments(variance, math.nan, skew * variance**1.5), step / divisor

    def _end(self, sign: int) -> End:
        margins, (offset, divisor) = self._margins, self._margins.scale
        rows, columns, counts = margins.sorted_table(sign)
        if isinstance(margins.coefficient, LinearCoefficient):
            x, y = margins.x_classes.take(rows), margins.y_classes.take(columns)
            total = counts @ margins.coefficient.terms(x, y, margins.ties)
        else:
            sizes = (margins.x_classes.size, margins.y_classes.size)
            total = sign * (margins.n**2 + counts @ counts - sum(k @ k for k in sizes)) / 2
        return End(float(sign * (offset + total) / divisor), margins.log_least_p(sign))

    @cached_property
    def _standardized(self) -> tuple[Floats, Floats, Floats, float]:
        scores, rows, columns = self._binned(_KENDALL_BINS if self._is_kendall else _LADDER_BINS)
        shares = rows / self._margins.n, columns / self._margins.n
        return scores, *shares, standardize(scores, *shares)[1]

    @cached_property
    def _unit(self) -> float:
        margins, n = self._margins, self._margins.n
        if not self._is_kendall:
            return math.sqrt(self.outline.moments.mu2 * (n - 1)) / n
        sizes = (margins.x_classes.size, margins.y_classes.size)
        spread = math.sqrt(math.prod(1 - ((k / n) ** 3).sum() for k in sizes)) / 3
        return n * spread / margins.scale[1]

    def _knots(self, sign: int) -> Knots:
        scores, rows, columns, deviation = self._standardized
        n, moments = self._margins.n, self.outline.moments
        factor = sign / deviation if self._is_kendall else 0.0
        rungs = climb(sign * scores, rows, columns, float(n), math.inf, factor)
        scale = Scale(n, self._unit, moments.mu2, sign * moments.skewness, self.outline.step)
        return knots_of(rungs, scale, len(rows) if len(rows) < len(self._margins.x_sizes) else None)


def _merged_classes(sizes: Integers, bins: int) -> tuple[Integers, Integers]:
    """At most `bins` runs of classes: the class in the middle of each, and their sizes.

    Runs are short at both ends, where scores can be steep, and around large classes.
    """
    if len(sizes) <= bins:
        return np.arange(len(sizes)), sizes
    ends = np.cumsum(sizes)
    place = ((ends - sizes / 2) / ends[-1] + (np.arange(len(sizes)) + 0.5) / len(sizes)) / 2
    starts = np.unique(place.searchsorted((1 - np.cos(np.pi * np.arange(bins) / bins)) / 2))
    merged = np.add.reduceat(sizes, starts[starts < len(sizes)])
    return ends.searchsorted(np.cumsum(merged) - merged / 2), merged
