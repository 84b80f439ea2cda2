"""Turning a caller's arguments into floats, or saying why that can't be done."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ranknull.inputs.containers import as_numbers

Floats = NDArray[np.float64]


def as_floats(name: str, values: ArrayLike) -> Floats:
    """Gaps are NaN."""
    try:
        if values is not None:
            return as_numbers(name, values).astype(np.float64, copy=False)
    except TypeError:
        pass
    raise TypeError(f"{name} must be real numbers, not text, complex numbers or None")


def as_number(name: str, value: Any, *, above: float = -math.inf) -> float:
    """One finite float, greater than `above`."""
    if isinstance(value, str | bytes) or np.ndim(value) or not hasattr(value, "__float__"):
        raise TypeError(f"{name} must be one real number, not {type(value).__name__}")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, not {number}")
    if number <= above:
        raise ValueError(f"{name} must be greater than {above:g}, not {number}")
    return number
