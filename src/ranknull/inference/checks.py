"""Turning what users pass into arrays, or into an error that names the cause."""

import numbers
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ranknull._types import Floats, Integers

LARGEST_N = 10**9
# How far rounding may have pushed a correlation past 1.
_SLACK = 1e-9


def as_numbers(name: str, given: object) -> NDArray:
    """Keeps integers as they are: as floats, distinct large ones could tie. Missing is NaN."""
    try:
        values = np.asarray(given)
    except ValueError:
        raise ValueError(f"{name} has rows of unequal lengths") from None
    if values.dtype.kind in "biuf":
        return values
    if values.dtype.kind == "c":
        raise TypeError(f"{name} holds complex numbers, which have no order")
    if values.dtype.kind in "US":
        values = np.asarray(given, dtype=object)
    return np.array([_as_number(name, item) for item in values.flat]).reshape(values.shape)


def _as_number(name: str, item: Any) -> float:
    pandas = sys.modules.get("pandas")
    if item is None or (pandas and (item is pandas.NA or item is pandas.NaT)):
        return np.nan
    if isinstance(item, str | bytes):
        raise TypeError(f"{name} holds text ({item!r}) where numbers are needed")
    if not isinstance(item, numbers.Number | np.bool_) or isinstance(item, complex):
        raise TypeError(f"{name} must hold numbers, not {type(item).__name__}")
    return float(item)  # type: ignore[arg-type]


class Column(NamedTuple):
    values: NDArray
    is_missing: NDArray[np.bool_]


def as_column(name: str, given: Any) -> Column:
    if hasattr(given, "columns") and any(
        getattr(d, "kind", "") in ("O", "m", "M") for d in given.dtypes
    ):
        # Categories and times are known only to the columns of a DataFrame.
        columns = [as_column(name, column) for _, column in given.items()]
        return Column(*(np.stack(parts, axis=1) for parts in zip(*columns, strict=True)))
    if getattr(getattr(given, "dtype", None), "name", "") == "category":
        categorical = getattr(given, "array", given)
        if not categorical.ordered:
            raise TypeError(f"{name} is a categorical without an order; make it ordered")
        return Column(categorical.codes, categorical.codes < 0)
    if getattr(getattr(given, "dtype", None), "kind", "") in ("m", "M"):
        times = np.asarray(getattr(given, "values", given))
        return Column(times.view(np.int64), np.isnat(times))
    values = as_numbers(name, given)
    if values.ndim == 0:
        raise ValueError(f"{name} must be a sequence of numbers, not a single one")
    return Column(values, np.isnan(values) | getattr(given, "_mask", False))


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
