"""Hold values without rounding, and make floats that keep their order, ties and differences."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ranknull.common.types import Floats

#: From here on, a float cannot hold every integer.
MIN_INEXACT = 2.0**53


class Exact(NamedTuple):
    #: Numbers of any NumPy type, or Python's own as objects.
    values: NDArray
    #: Gaps other than NaN, if there are any. The values there mean nothing.
    is_missing: NDArray[np.bool_] | None = None
    #: NumPy's name of what the values count, if they are times.
    unit: str = ""

    def arranged(self, arrange: Any) -> Self:
        """Apply a function that only moves entries to both the values and the gaps."""
        gaps = None if self.is_missing is None else arrange(self.is_missing)
        return type(self)(arrange(self.values), gaps, self.unit)

    def rounded(self, name: str) -> Floats:
        """Return a new array of the nearest floats."""
        try:
            with np.errstate(over="raise"):
                floats = self.values.astype(float, order="C")
        except (OverflowError, FloatingPointError):
            raise ValueError(f"{name} holds a number too large for a float") from None
        if self.is_missing is not None:
            floats[self.is_missing] = np.nan
        return floats

    def floats(self, name: str) -> Floats:
        """Return a new array of floats, with a sample along the last axis.

        A sample that rounding would harm is measured from its median, which no correlation notices.
        """
        floats, kind, size = self.rounded(name), self.values.dtype.kind, self.values.itemsize
        if kind in "iu" and size == 8:
            if not np.count_nonzero(is_large := np.abs(floats) >= MIN_INEXACT):
                return floats
            suspects = is_large.any(-1)
        elif kind == "O" or size > 8:
            suspects = np.ones(floats.shape[:-1], bool)
        else:
            return floats
        for row in map(tuple, np.argwhere(suspects)):
            is_finite = np.isfinite(floats[row])
            distinct, places = np.unique(self.values[row][is_finite], return_inverse=True)
            if _is_harmed(distinct):
                middle = np.bincount(places).cumsum().searchsorted(len(places) / 2)
                floats[row][is_finite] = _from_middle(distinct, int(middle))[places]
        return floats


def _is_harmed(distinct: NDArray) -> bool:
    rounded = distinct.astype(float)
    is_large = np.abs(rounded) >= MIN_INEXACT
    # Python compares integers with floats exactly, and NumPy does not.
    is_changed = distinct[is_large].tolist() != rounded[is_large].tolist()
    return is_changed or bool((rounded[1:] == rounded[:-1]).any())


def _from_middle(distinct: NDArray, middle: int) -> Floats:
    from fractions import Fraction

    numbers = distinct.tolist()
    if distinct.dtype.kind not in "iu":
        numbers = [Fraction(*number.as_integer_ratio()) for number in numbers]
    distances = np.array([float(abs(number - numbers[middle])) for number in numbers])
    # Consecutive floats have consecutive bits. Where two still tie, the outer moves up by one.
    for side in (distances[middle:], distances[middle::-1]):
        bits, steps = side.view(np.int64), np.arange(len(side))
        bits[:] = np.maximum.accumulate(bits - steps) + steps
    distances[:middle] *= -1
    return distances


def joined(parts: Sequence[Exact]) -> Exact:
    """Concatenate the parts along the first axis, in a type that holds them all."""
    arrays, units = [part.values for part in parts], {part.unit for part in parts}
    if len(units) > 1 and not units & {"", "Y", "M"}:
        finest = np.result_type(*(f"m8[{unit}]" for unit in units))
        ticks = (np.ones(1, f"m8[{part.unit}]").astype(finest).view(np.int64) for part in parts)
        arrays = [a.astype(object) * tick.item() for a, tick in zip(arrays, ticks, strict=True)]
    elif len({array.dtype for array in arrays}) > 1 and any(map(_has_large_integers, arrays)):
        arrays = [array.astype(object) for array in arrays]
    gaps = [
        np.zeros(part.values.shape, bool) if part.is_missing is None else part.is_missing
        for part in parts
    ]
    return Exact(np.concatenate(arrays), np.concatenate(gaps))


def _has_large_integers(values: NDArray) -> bool:
    return values.dtype.kind in "iu" and bool((np.abs(values * 1.0) >= MIN_INEXACT).any())
