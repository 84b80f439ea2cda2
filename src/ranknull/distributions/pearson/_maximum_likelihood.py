"""The maximum-likelihood curve of one type."""

import math
from collections.abc import Callable

import numpy as np

from .._checks import Floats
from . import _likelihood_with_ends as with_ends
from . import _likelihood_without_ends as without_ends
from ._curve import PearsonCurve, placed
from ._likelihood import Estimate, Likelihood
from ._moments import sample_moments
from ._newton import maximize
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


class NoFitError(ValueError):
    """This type has no maximum-likelihood curve for this sample."""


def maximum_likelihood(sample: Floats, type: int) -> PearsonCurve:
    name = f"type {TYPES[type].numeral}"
    needed = len(TYPES[type].parameter_names)
    if sample.size < needed:
        raise NoFitError(f"too few points: {name} needs {needed}, but x has {sample.size}")

    # The search sees the same numbers whatever the data's origin, unit and direction.
    origin = float(np.median(sample))
    unit = float(np.abs(sample - origin).max())
    mean, variance, skewness, _ = sample_moments((sample - origin) / unit)
    if type == 0:
        return placed(0, (), origin + unit * mean, unit * math.sqrt(variance))
    unit = math.copysign(unit, skewness)
    with np.errstate(all="ignore"):  # a trial step may go anywhere in the box
        estimate = _climb(_LIKELIHOODS[type]((sample - origin) / unit), name)

    shapes, location, scale = estimate.shapes, estimate.location * unit, estimate.scale * unit
    if not 0 < abs(scale) < math.inf:
        raise NoFitError(f"the scale of {name} is beyond the range of floats")
    if scale < 0 and type not in (3, 5, 6):
        shapes, location, scale = _with_positive_scale(type, Estimate(shapes, location, scale))
    curve = placed(type, shapes, origin + location, scale)
    if not np.isfinite(curve.logpdf([sample.min(), sample.max()])).all():
        raise NoFitError(f"{name} ends closer to the data than their rounding can tell apart")
    return curve


def _climb(likelihood: Likelihood, name: str) -> Estimate:
    """The best local maximum. A later start is tried only if it beats what has been found."""
    best, height = None, -math.inf
    reason = f"the search for {name} did not converge"
    for start in likelihood.starts:
        if likelihood.mean_log_density(*start) <= height:
            continue
        point, converged = maximize(likelihood.mean_log_density, start, likelihood.box)
        if cause := likelihood.why_unbounded(point):
            reason = f"the likelihood of {name} is unbounded: {cause}"
        elif converged:
            best, height = point, likelihood.mean_log_density(*point)
    if best is None:
        raise NoFitError(reason)
    return likelihood.estimate(*best)


def _with_positive_scale(type: int, mirrored: Estimate) -> Estimate:
    shapes, location, scale = mirrored
    if type in (1, 2):
        return Estimate(shapes[::-1], location + scale, -scale)
    return Estimate((shapes[0], -shapes[1]) if type == 4 else shapes, location, -scale)
