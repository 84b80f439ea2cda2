"""Checking the arguments that are not data, with errors that name the cause."""

import numbers

import numpy as np
from numpy.typing import NDArray

from ranknull.common.types import Floats, Integers
from ranknull.inputs.containers import as_numbers

LARGEST_N = 10**9
# How far rounding may have pushed a correlation past 1.
_SLACK = 1e-9


def as_correlations(r: object) -> Floats:
    values = as_numbers("r", r).astype(float, copy=False)
    if values.size and not (values.min() >= -1 and values.max() <= 1):
        if (is_outside := np.abs(values) > 1 + _SLACK).any():
            raise ValueError(f"r must lie between -1 and 1; got {values[is_outside].flat[0]}")
        values = np.clip(values, -1, 1)
    return values


def as_sizes(n: object) -> Integers:
    values = as_numbers("n", n)
    for is_bad, rule in (
        (values != np.floor(values * 1.0), "a whole number"),
        (values < 2, "at least 2"),
        (values > LARGEST_N, f"at most {LARGEST_N:,}"),
    ):
        if is_bad.any():
            raise ValueError(f"n must be {rule}; got {values[is_bad].flat[0]}")
    return values.astype(np.int64)


def as_size(n: object) -> int:
    sizes = as_sizes(n)
    if sizes.ndim:
        raise TypeError("n must be a single number here")
    return int(sizes)


def as_probabilities(name: str, given: object) -> Floats:
    values = as_numbers(name, given).astype(float)
    if (is_bad := ~((values > 0) & (values < 1))).any():
        raise ValueError(f"{name} must lie strictly between 0 and 1; got {values[is_bad].flat[0]}")
    return values


def as_count(name: str, given: object) -> int:
    if not isinstance(given, numbers.Real) or isinstance(given, bool):
        raise TypeError(f"{name} must be a whole number; got {given!r}")
    if not 1 <= float(given) < np.inf or float(given) % 1:
        raise ValueError(f"{name} must be a whole number, 1 or more; got {given}")
    return int(float(given))


def broadcast_shape(**arrays: NDArray) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = " and ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(f"the shapes of {shapes} do not broadcast together") from None
