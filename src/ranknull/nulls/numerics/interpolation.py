"""A costly log tail at very many points, from a table of cubics that checks itself."""

from collections.abc import Callable

import numpy as np

from ranknull.common.types import Floats

_CELLS = 4096
_TOLERANCE = 1e-9


class Interpolated:
    """Cells are even in asinh(x / deviation). One that misses its midpoint is not used."""

    def __init__(self, log_tail: Callable[[Floats], Floats], deviation: float) -> None:
        self._log_tail, self._deviation = log_tail, deviation
        self._cells_per_unit = _CELLS / 2 / np.arcsinh(1 / deviation)
        places = np.arange(-1, _CELLS + 1.5, 0.5) - _CELLS / 2
        values = log_tail(deviation * np.sinh(places / self._cells_per_unit))
        before, left, right, after = (values[::2][k : k + _CELLS] for k in range(4))
        with np.errstate(invalid="ignore"):
            second, third = (before + right) / 2 - left, (after - before) / 6 + (left - right) / 2
            cubics = np.array([left, right - left - second - third, second, third])
            middle = values[3::2][:_CELLS]
            error = np.abs(0.5 ** np.arange(4) @ cubics - middle)
            is_sound = error <= _TOLERANCE * np.maximum(1, -middle)
        self._cubics = np.pad(
            np.where(is_sound, cubics, np.nan), ((0, 0), (1, 1)), constant_values=np.nan
        )

    def __call__(self, x: Floats) -> Floats:
        place = np.arcsinh(x / self._deviation) * self._cells_per_unit + (_CELLS / 2 + 1)
        cell = place.astype(np.int64)
        a, b, c, d = self._cubics.take(cell, axis=1, mode="clip")
        past = place - cell
        values = np.minimum(a + past * (b + past * (c + past * d)), 0.0)
        if len(unsound := np.flatnonzero(np.isnan(values))):
            values[unsound] = self._log_tail(x[unsound])
        return values
