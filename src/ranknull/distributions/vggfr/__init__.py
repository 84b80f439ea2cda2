"""Vianelli's generalized Gaussian with finite range, and its fit to two moments."""

from ..vggfr_fit_record import VGGFRFit
from ._distribution import VGGFR
from ._fit import fit

__all__ = ["VGGFR", "VGGFRFit", "fit"]
