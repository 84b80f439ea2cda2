"""Two arrays as rows of paired samples, with their missing values and their statistics."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ranknull._names import NAN_POLICIES, choose
from ranknull._types import Floats, Integers
from ranknull.inference import checks


class ConstantInputWarning(RuntimeWarning):
    """A column has a single value, so its correlation with anything is undefined."""


class Samples:
    """`shape` is that of the result, and `sizes` has each row's number of pairs."""

    def __init__(self, x: object, y: object, axis: int | None, nan_policy: str) -> None:
        policy = choose("nan_policy", nan_policy, NAN_POLICIES)
        a, b = checks.as_column("x", x), checks.as_column("y", y)
        dimensions = max(a.values.ndim, b.values.ndim)
        parts = [_along(array, axis, dimensions) for array in (*a, *b)]
        n, other = parts[0].shape[-1], parts[2].shape[-1]
        if n != other:
            raise ValueError(f"x and y must have the same length; got {n} and {other}")
        if n < 2:
            raise ValueError(f"a correlation needs at least 2 pairs of values; got {n}")
        self.shape = parts[0].shape[:-1]
        if parts[0].shape != parts[2].shape:
            self.shape = checks.broadcast_shape(x=parts[0], y=parts[2])[:-1]
            parts = [np.broadcast_to(part, (*self.shape, n)) for part in parts]
        self._x, x_gaps, self._y, y_gaps = [part.reshape(-1, n) for part in parts]
        gaps = x_gaps | y_gaps
        self._is_present = ~gaps if np.count_nonzero(gaps) else None
        if self._is_present is None:
            self.sizes = np.zeros(len(gaps), np.int64) + n
            return
        present = np.count_nonzero(self._is_present, axis=1)
        if policy == "raise":
            raise ValueError("the data have missing values; nan_policy='omit' drops those pairs")
        self.sizes = present if policy == "omit" else np.full(len(present), n)
        if not self.shape and self.sizes[0] < 2:
            raise ValueError(f"a correlation needs at least 2 complete pairs; got {present[0]}")
        self._is_usable = (present == self.sizes) & (present >= 2)

    def blocks(self, warn: bool = True) -> Iterator[tuple[Integers, NDArray, NDArray]]:
        """The rows that have a correlation, by size, with their x and y."""
        has_constant = False
        for rows, x, y in self._by_size():
            varies = (x != x[:, :1]).any(1) & (y != y[:, :1]).any(1)
            count = np.count_nonzero(varies)
            has_constant = has_constant or bool(count < len(rows))
            if count:
                yield (rows, x, y) if count == len(rows) else (rows[varies], x[varies], y[varies])
        if has_constant and warn:
            message = "an input is constant, so the correlation is undefined (NaN)"
            warnings.warn(message, ConstantInputWarning, stacklevel=3)

    def _by_size(self) -> Iterator[tuple[Integers, NDArray, NDArray]]:
        if self._is_present is None:
            yield np.arange(len(self._x)), self._x.copy(), self._y.copy()
            return
        for n in np.unique(self.sizes[self._is_usable]).tolist():
            rows = np.flatnonzero(self._is_usable & (self.sizes == n))
            x, y = self._x[rows], self._y[rows]
            if n < x.shape[1]:
                x, y = (side[self._is_present[rows]].reshape(-1, n) for side in (x, y))
            yield rows, x, y

    def detached(self) -> "Samples":
        """With data of its own, which the caller's later changes cannot reach."""
        self._x, self._y = self._x.copy(), self._y.copy()
        return self

    def empty(self) -> Floats:
        return np.full(len(self.sizes), np.nan)

    def shaped(self, values: NDArray) -> Any:
        return values.reshape(self.shape) if self.shape else values.item()


def _along(array: NDArray, axis: int | None, dimensions: int) -> NDArray:
    """With the observations last. A single column is paired with every slice of the other."""
    if axis is None:
        return array.ravel()
    if not isinstance(axis, int | np.integer) or not -dimensions <= axis < dimensions:
        raise ValueError(f"axis {axis!r} does not exist in data of {dimensions} dimension(s)")
    if array.ndim == 1:
        return array
    return np.moveaxis(array[(None,) * (dimensions - array.ndim)], axis, -1)
