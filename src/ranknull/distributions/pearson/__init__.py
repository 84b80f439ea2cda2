"""The Pearson system: eight types of curve, from parameters, from moments or from a sample."""

from ._curve import PearsonCurve, distribution
from ._from_moments import from_moments
from ._moments import Moments, sample_moments

__all__ = ["Moments", "PearsonCurve", "distribution", "from_moments", "sample_moments"]
