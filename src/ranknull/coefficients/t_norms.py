"""T-norms: ways to say "and" of two degrees between 0 and 1."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ranknull.common.types import Floats

TNorm = Callable[[Floats, Floats], Floats]


def _lukasiewicz(a: Floats, b: Floats) -> Floats:
    return np.maximum(a + b - 1, 0.0)


T_NORMS: dict[str, TNorm] = {"min": np.minimum, "prod": np.multiply, "lukasiewicz": _lukasiewicz}
_SPOTS = np.array([0, 0.03, 0.2, 0.37, 0.5, 0.61, 0.8, 0.96, 1])
_TOLERANCE = 1e-9


def checked_t_norm(function: Callable[[Any, Any], Any]) -> TNorm:
    """A user's function, made to take arrays, once it has the laws of a t-norm on a grid."""
    a, b, c = np.meshgrid(_SPOTS, _SPOTS, _SPOTS, indexing="ij")
    try:
        t = function if _takes_arrays(function, a, b) else np.vectorize(function, otypes=[float])
        ab = t(a, b)
    except Exception as error:
        raise ValueError(
            f"tnorm is not a t-norm: it fails on numbers in [0, 1] ({error})"
        ) from error
    laws: dict[str, Callable[[], Any]] = {
        "its values must lie between 0 and 1": lambda: np.abs(ab - 0.5) - 0.5,
        "it must be commutative, T(a, b) = T(b, a)": lambda: np.abs(ab - t(b, a)),
        "1 must be its identity, T(a, 1) = a": lambda: np.abs(t(a, np.ones_like(a)) - a),
        "it must be monotone in each argument": lambda: -np.diff(ab, axis=0, prepend=0),
        "it must be associative": lambda: np.abs(t(ab, c) - t(a, t(b, c))),
    }
    for law, violation in laws.items():
        if (is_broken := ~(violation() <= _TOLERANCE)).any():
            at = f"a = {a[is_broken][0]:g}, b = {b[is_broken][0]:g}"
            raise ValueError(f"tnorm is not a t-norm: {law}, which fails at {at}")
    return t


def _takes_arrays(function: Callable[[Any, Any], Any], a: Floats, b: Floats) -> bool:
    try:
        return np.shape(function(a, b)) == a.shape
    except (TypeError, ValueError):
        return False
