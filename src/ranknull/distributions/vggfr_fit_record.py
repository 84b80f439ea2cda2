"""The record of a VGGFR fit, apart from the solvers so that reading a table needs no SciPy."""

from dataclasses import dataclass

__all__ = ["VGGFRFit"]


@dataclass(frozen=True)
class VGGFRFit:
    """VGGFR's parameters, and the larger of their absolute errors in μ2 and μ4."""

    lambda1: float
    lambda2: float
    loss: float
