"""The curve of one type for a sample: by maximum likelihood or, failing that, by spacings."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from .._checks import Floats
from . import _likelihood_with_ends as with_ends
from . import _likelihood_without_ends as without_ends
from ._curve import PearsonCurve, placed
from ._likelihood import Estimate, Likelihood
from ._moments import sample_moments
from ._newton import maximize, maximize_rough
from ._spacings import Spacings
from ._types import TYPES

_LIKELIHOODS: dict[int, Callable[[Floats], Likelihood]] = {
    1: with_ends.TypeI,
    2: with_ends.TypeII,
    3: with_ends.TypeIII,
    4: without_ends.TypeIV,
    5: with_ends.TypeV,
    6: with_ends.TypeVI,
    7: without_ends.TypeVII,
}
# The shapes that set how the density meets an end, as distance^(shape − 1).
_END_SHAPES = {1: ("a", "b"), 2: ("a",), 3: ("shape",), 6: ("a",)}
# Spacings carry more rounding error than a likelihood, so their derivatives need a longer step.
_SPACINGS_DIFFERENCE = 1e-3


class NoFitError(ValueError):
    """This type has no curve for this sample."""


class Fitter:
    """Fits types to one sample."""

    def __init__(self, sample: Floats) -> None:
        self._extremes = np.array([sample.min(), sample.max()])
        # The search sees the same numbers whatever the data's origin, unit and direction.
        self._origin = float(np.median(sample))
        unit = float(np.abs(sample - self._origin).max())
        mean, variance, skewness, _ = sample_moments((sample - self._origin) / unit)
        self._normal = self._origin + unit * mean, unit * math.sqrt(variance)
        self._unit = math.copysign(unit, skewness)
        self._x = (sample - self._origin) / self._unit

    def fit(self, type: int, *, allow_spacings: bool) -> PearsonCurve:
        needed = len(TYPES[type].parameter_names)
        if self._x.size < needed:
            raise NoFitError(
                f"too few points: {_name(type)} needs {needed}, but x has {self._x.size}"
            )
        if type == 0:
            return placed(0, (), *self._normal, "mle")
        with np.errstate(all="ignore"):  # a trial step may go anywhere in the box
            likelihood = _LIKELIHOODS[type](self._x)
            point, failure = _climb(likelihood, _name(type))
            if not failure:
                return self._restored(type, likelihood.estimate(*point), "mle")
            # Around an atom the spacings too are best served by a spike, with absurd tails.
            if not allow_spacings or (type in (4, 7) and self._spacings.has_atom):
                raise NoFitError(failure)
            if (distinct := self._spacings.counts.size) < needed:
                raise NoFitError(
                    f"{failure}, and a fit by spacings needs {needed} distinct values, "
                    f"not {distinct}"
                )
            return self._by_spacings(type, likelihood, point)

    def ready_for_spacings(self, curve: PearsonCurve) -> PearsonCurve:
        """The curve with which its type can be fairly scored by spacings.

        The two estimators nearly agree, except at an end with a shape below 2. The likelihood
        puts such an end so close to the data that the outermost spacing would count against it.
        """
        parameters = curve.parameters
        is_steep = any(parameters[name] < 2 for name in _END_SHAPES.get(curve.type, ()))
        if curve.estimator == "mle" and is_steep and self._spacings.counts.size >= len(parameters):
            with np.errstate(all="ignore"), suppress(NoFitError):
                likelihood = _LIKELIHOODS[curve.type](self._x)
                point, _ = _climb(likelihood, _name(curve.type))
                return self._by_spacings(curve.type, likelihood, point)
        return curve

    def log_spacings(self, curve: PearsonCurve) -> float:
        *shapes, location, scale = curve.parameters.values()
        seen = Estimate(tuple(shapes), (location - self._origin) / self._unit, scale / self._unit)
        return self._spacings.log_product(curve.type, seen)

    @cached_property
    def _spacings(self) -> Spacings:
        return Spacings(self._x)

    def _by_spacings(self, type: int, likelihood: Likelihood, near: list[float]) -> PearsonCurve:
        def mean_log_spacing(*point: float) -> float:
            try:
                return self._spacings.log_product(type, likelihood.estimate(*point)) / self._x.size
            except (ValueError, ArithmeticError):  # a shape has left the range of floats
                return -math.inf

        box = [*likelihood.box, *likelihood.profiled_box]
        starts = [
            start + [0.0] * len(likelihood.profiled_box)
            for start in (*likelihood.retreats(near), *likelihood.starts)
        ]
        start = max(starts, key=lambda start: mean_log_spacing(*start))
        point, converged = maximize(mean_log_spacing, start, box, _SPACINGS_DIFFERENCE)
        if not converged:  # there is a kink where an end crosses the edge of a tie's cell
            point, converged = maximize_rough(mean_log_spacing, point, box)
        if not converged:
            raise NoFitError(f"the search for {_name(type)} did not converge")
        return self._restored(type, likelihood.estimate(*point), "spacings")

    def _restored(self, type: int, estimate: Estimate, estimator: str) -> PearsonCurve:
        """The curve in the data's own units, with every point inside its support."""
        shapes, location, scale = estimate
        location, scale = self._origin + location * self._unit, scale * self._unit
        if not (0 < abs(scale) < math.inf and math.isfinite(location)):
            raise NoFitError(f"the scale of {_name(type)} is beyond the range of floats")
        found = Estimate(shapes, location, scale)
        # Rounding can put an end on a data point, and then it must step back.
        for moved in (found, _widened(type, found, self._extremes)):
            for candidate in _ways_to_write(type, moved):
                curve = placed(type, *candidate, estimator)
                if np.isfinite(curve.logpdf(self._extremes)).all():
                    return curve
        raise NoFitError(
            f"{_name(type)} ends closer to the data than their rounding can tell apart"
        )


def _name(type: int) -> str:
    return f"type {TYPES[type].numeral}"


def _climb(likelihood: Likelihood, name: str) -> tuple[list[float], str | None]:
    """The best local maximum, or else where the search gave up and why.

    A later start is tried only if it beats what has been found.
    """
    best, height = None, -math.inf
    point, failure = likelihood.starts[0], f"the search for {name} did not converge"
    for start in likelihood.starts:
        if likelihood.mean_log_density(*start) <= height:
            continue
        point, converged = maximize(likelihood.mean_log_density, start, likelihood.box)
        if cause := likelihood.why_unbounded(point):
            failure = f"the likelihood of {name} is unbounded: {cause}"
        elif converged:
            best, height = point, likelihood.mean_log_density(*point)
    return (point, failure) if best is None else (best, None)


def _widened(type: int, estimate: Estimate, extremes: Floats) -> Estimate:
    """The same curve, with its ends moved outwards by the least step that floats are sure of."""
    shapes, location, scale = estimate
    if type in (1, 2):
        step = math.copysign(math.ulp(max(abs(scale), *np.abs(extremes))), scale)
        return Estimate(shapes, location - step, scale + 2 * step)
    return Estimate(shapes, location - math.copysign(math.ulp(location), scale), scale)


def _ways_to_write(type: int, estimate: Estimate) -> list[Estimate]:
    """With a positive scale where the type allows it. Type I may need its sharper end first."""
    shapes, location, scale = estimate
    if scale > 0 or type in (3, 5, 6):
        return [estimate]
    if type in (4, 7):
        return [Estimate((shapes[0], -shapes[1]) if type == 4 else shapes, location, -scale)]
    upright = Estimate(shapes[::-1], location + scale, -scale)
    return [upright, estimate] if type == 1 else [upright]
