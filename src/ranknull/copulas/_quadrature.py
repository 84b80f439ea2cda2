"""Adaptive integration over the unit interval and square, in few calls of the integrand.

Copulas bend sharply along curves, most often the diagonals. Integrating along v for each u
turns such a curve into a point, which halving finds at a cost logarithmic in the tolerance.
All the integrals along v advance together, so that the integrand always gets large arrays.
The rule is Clenshaw–Curtis: its nodes include a panel's ends, so that a narrow ridge on a
diagonal can't hide between them.
"""

import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ._base import Floats

# The error allowed in one panel. Inner integrals are tighter, or they would be noise to the outer.
_TOLERANCE = 1e-10
_INNER_TOLERANCE = 2e-11
# A kink keeps two panels open at a time; rounding noise keeps all open, and must be cut off.
_MAX_OPEN_PANELS = 40
_ERROR_WORTH_A_WARNING = 1e-6


def _clenshaw_curtis(intervals: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]: those that integrate the Chebyshev polynomials exactly."""
    degrees = np.arange(intervals + 1)
    angles = np.pi * degrees / intervals
    integrals = [0.0 if degree % 2 else 1 / (1 - degree**2) for degree in degrees]
    weights = np.linalg.solve(np.cos(np.outer(degrees, angles)), integrals)
    return (1 - np.cos(angles)) / 2, weights.astype(np.float64)


def _highest_coefficients(intervals: int) -> Floats:
    """The map from values at the nodes to the last three terms of their Chebyshev series."""
    degrees = np.arange(intervals + 1)
    return np.linalg.inv(np.cos(np.outer(np.pi * degrees / intervals, degrees)))[-3:].T


_NODES, _WEIGHTS = _clenshaw_curtis(16)
_TAIL = _highest_coefficients(16)
_QUARTERS = np.array([[0, 0.25, 0.5, 0.75, 1]])

# Takes points, and the integral that each belongs to. Gives values, and their own errors.
_Integrand = Callable[[Floats, NDArray[np.intp]], tuple[Floats, Floats]]


def over_interval(function: Callable[[Floats], Floats]) -> float:
    return _single(lambda u, _: (function(u), np.zeros_like(u)))


def over_square(function: Callable[[Floats, Floats], Floats]) -> float:
    def along_v(u: Floats, _: object) -> tuple[Floats, Floats]:
        edge = np.zeros_like(u)
        breaks = np.sort(np.column_stack([edge, u, 1 - u, edge + 1]))
        return _integrate(
            lambda v, owner: (function(u[owner], v), np.zeros_like(v)), breaks, _INNER_TOLERANCE
        )

    return _single(along_v)


def _single(integrand: _Integrand) -> float:
    (value,), (error,) = _integrate(integrand, _QUARTERS, _TOLERANCE)
    if error > _ERROR_WORTH_A_WARNING:
        warnings.warn(
            f"the copula is too rough to integrate fully: an integral may be off by {error:.0e}",
            RuntimeWarning,
            stacklevel=4,
        )
    return float(value)


def _integrate(integrand: _Integrand, breaks: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """An integral and its estimated error for each row of `breaks`, the first panels' ends."""
    count = len(breaks)
    owner = np.repeat(np.arange(count), breaks.shape[1] - 1)
    start, width = breaks[:, :-1].ravel(), np.diff(breaks).ravel()
    totals, errors = np.zeros((2, count))
    while owner.size:
        points = np.minimum(start[:, None] + width[:, None] * _NODES, 1)
        values, inherited = (
            flat.reshape(points.shape)
            for flat in integrand(points.ravel(), np.repeat(owner, _NODES.size))
        )
        # The difference of two rules can vanish by chance at a kink; three terms hardly can.
        error = width * np.abs(values @ _TAIL).max(axis=1)
        split = error > tolerance
        split &= 2 * np.bincount(owner, split)[owner] <= _MAX_OPEN_PANELS
        kept = np.where(split, 0, width)
        totals += np.bincount(owner, kept * (values @ _WEIGHTS), count)
        errors += np.bincount(owner, kept * (inherited @ _WEIGHTS) + error * ~split, count)

        owner, start, half = owner[split], start[split], width[split] / 2
        owner, width = np.tile(owner, 2), np.tile(half, 2)
        start = np.concatenate([start, start + half])
    return totals, errors
