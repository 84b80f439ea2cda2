"""The Pearson system: eight types of curve, from parameters, from moments or from a sample."""

from ._curve import PearsonCurve, distribution
from ._from_moments import from_moments
from ._match_moments import match_moments
from ._moments import Moments, sample_moments
from ._selection import Selection, fit, select

__all__ = [
    "Moments",
    "PearsonCurve",
    "Selection",
    "distribution",
    "fit",
    "from_moments",
    "match_moments",
    "sample_moments",
    "select",
]
