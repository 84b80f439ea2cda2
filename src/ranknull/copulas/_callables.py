"""Making a user's function C(u, v) safe to integrate, or saying why it is not a copula."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._base import Copula, Floats, is_inside, lower_bound

CopulaLike = Callable[[Any, Any], Any]
Surface = Callable[[Floats, Floats], Floats]

# Leaves room for the rounding of a formula typed straight from a book.
_SLACK = 1e-6
# This near an edge, the Fréchet bounds fix a value that the formula fails to give.
_RIM = 1e-5
_GRID = np.concatenate([[_SLACK], np.arange(1, 32) / 32, [1 - _SLACK]])


def as_surface(copula: CopulaLike) -> Surface:
    """The copula as a function of two arrays of one shape, valid on the closed square."""
    if isinstance(copula, Copula):
        return copula.cdf
    if isinstance(copula, type):
        raise TypeError(f"pass a copula such as {copula.__name__}(...), not the class itself")
    if not callable(copula):
        raise TypeError(f"a copula must be a function C(u, v), not {type(copula).__name__}")
    formula = _vectorised(copula)

    def surface(u: Floats, v: Floats) -> Floats:
        values = np.minimum(u, v)
        if (inside := is_inside(u, v)).any():
            values[inside] = _checked_values(formula, u[inside], v[inside])
        return values

    _check_rectangles(surface)
    return surface


def _vectorised(function: CopulaLike) -> Surface:
    def at_point(u: float, v: float) -> float:
        try:
            value = function(u, v)
        except ArithmeticError:
            return np.nan
        try:
            return float(np.asarray(value).item())
        except (TypeError, ValueError):
            raise TypeError(
                f"not a copula: C({u:.7g}, {v:.7g}) is {value!r}, not a real number"
            ) from None

    def point_by_point(u: Floats, v: Floats) -> Floats:
        return np.array(list(map(at_point, u.tolist(), v.tolist())))

    def all_at_once(u: Floats, v: Floats) -> Floats:
        return np.asarray(function(u.copy(), v.copy())).astype(float, casting="same_kind")

    u, v = np.array([0.2, 0.55, 0.9]), np.array([0.85, 0.6, 0.3])
    together, apart = _attempt(all_at_once, u, v), _attempt(point_by_point, u, v)
    if together is None or together.shape != u.shape:
        return point_by_point
    # A function with np.min([u, v]) in it accepts arrays, but is right only for numbers.
    if apart is not None and not np.allclose(together, apart, rtol=0, atol=_SLACK):
        return point_by_point
    return all_at_once


def _attempt(formula: Surface, u: Floats, v: Floats) -> Floats | None:
    try:
        with np.errstate(all="ignore"):
            return formula(u, v)
    except Exception:
        return None


def _checked_values(formula: Surface, u: Floats, v: Floats) -> Floats:
    with np.errstate(all="ignore"):
        values = formula(u, v)
    low, high = lower_bound(u, v), np.minimum(u, v)
    values = np.where(~np.isfinite(values) & (high - low < _RIM), u * v, values)
    wrong = ~((values >= low - _SLACK) & (values <= high + _SLACK))
    if wrong.any():
        at = np.argmax(np.nan_to_num(np.maximum(low - values, values - high), nan=np.inf))
        raise ValueError(
            f"not a copula: C({u[at]:.7g}, {v[at]:.7g}) is {values[at]:.7g}, but uniform margins "
            f"require a value between {low[at]:.7g} and {high[at]:.7g}"
        )
    return values


def _check_rectangles(surface: Surface) -> None:
    u, v = np.meshgrid(_GRID, _GRID, indexing="ij")
    mass = np.diff(np.diff(surface(u, v), axis=0), axis=1)
    i, j = np.unravel_index(np.argmin(mass), mass.shape)
    if mass[i, j] < -2 * _SLACK:
        raise ValueError(
            f"not a copula: it gives the negative probability {mass[i, j]:.3g} to "
            f"{_GRID[i]:g} < u ≤ {_GRID[i + 1]:g}, {_GRID[j]:g} < v ≤ {_GRID[j + 1]:g}"
        )
