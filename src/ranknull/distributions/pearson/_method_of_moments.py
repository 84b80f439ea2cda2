"""The curve that has a sample's moments."""

import math

import numpy as np

from .._checks import Floats
from ._curve import PearsonCurve, placed
from ._from_moments import from_moments
from ._match_moments import match_moments, type_v_inverse_s
from ._moments import sample_moments

# Type V's kurtosis, by which `from_moments` would know it, diverges at a skewness of √32.
_HEAVY_SKEWNESS = 5.0


def fit_moments(sample: Floats, type: int | None) -> PearsonCurve:
    moments = mean, variance, skewness, kurtosis = sample_moments(sample)
    if type not in (0, 3, 5) and np.unique(sample).size < 3:
        raise ValueError("too few points: matching a kurtosis needs 3 distinct values, but x has 2")
    if type == 5 and abs(skewness) > _HEAVY_SKEWNESS:
        return _heavy_type_v(mean, variance, skewness)
    if type is not None:
        moments = match_moments(
            type,
            mean,
            variance,
            None if type in (0, 2, 7) else skewness,
            None if type in (0, 3, 5) else kurtosis,
        )
    curve = from_moments(*moments)
    *shapes, location, scale = curve.parameters.values()
    # The symmetric types are members of the skewed ones, so the type asked for can be kept.
    if (type, curve.type) == (1, 2):
        return placed(1, (shapes[0], shapes[0]), location, scale, "moments")
    if (type, curve.type) == (4, 7):
        df = shapes[0]
        return placed(4, ((df + 1) / 2, 0.0), location, scale * math.sqrt(df), "moments")
    return placed(curve.type, tuple(shapes), location, scale, "moments")


def _heavy_type_v(mean: float, variance: float, skewness: float) -> PearsonCurve:
    """Three moments are enough, so the kurtosis may be infinite."""
    shape = 3 + 1 / type_v_inverse_s(skewness)
    reach = math.copysign(math.sqrt(variance * (shape - 2)), skewness)
    return placed(5, (shape,), mean - reach, reach * (shape - 1), "moments")
