"""Where an array has its observations, from an `axis` that may be numbers or names."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ranknull.inputs.alignment import Axis

AxisLike = int | str | tuple[int | str, ...] | None


class Layout(NamedTuple):
    """One of two arrays, which is given leading axes until it has as many as the other."""

    dimensions: int
    #: The axes of the observations. A single column has none, and is paired with every slice.
    along: tuple[int, ...]
    #: Those that it has labels for, with the observations last.
    axes: list[Axis]

    def arranged(self, array: NDArray) -> NDArray:
        """Put the observations along one last axis."""
        if not self.along:
            return array
        array, count = array[(None,) * (self.dimensions - array.ndim)], len(self.along)
        moved = np.moveaxis(array, self.along, range(-count, 0))
        return moved.reshape(*moved.shape[:-count], math.prod(moved.shape[-count:]))


def layouts_of(axis: Any, ndims: list[int], axes: list[list[Axis]]) -> list[Layout]:
    """Return those of x and y, given each one's number of dimensions and its `axes_of`."""
    dimensions = max(ndims)
    if axis is None:
        return [Layout(n, tuple(range(n)), own) for n, own in zip(ndims, axes, strict=True)]
    padded = [[Axis()] * (dimensions - len(own)) + own for own in axes]
    names = [[one.name for one in own] for own in padded]
    # An array without names has its axes where the other one does.
    whole = next((own for own in names if None not in own), [None] * dimensions)
    entries = axis if isinstance(axis, tuple) else (axis,)
    places = [_place(entry, whole) for entry in entries]
    if not places or len(set(places)) < len(places):
        raise ValueError(f"axis must name one or more different axes; got {axis!r}")
    layouts = []
    for ndim, own, own_names in zip(ndims, padded, names, strict=True):
        if ndim == 1:
            layouts.append(Layout(1, (), own[-1:]))
            continue
        known = own_names if any(name is not None for name in own_names) else whole
        along = tuple(_place(entries[k], known) for k in np.argsort(places))
        order = [k for k in range(dimensions) if k not in along] + list(along)
        layouts.append(Layout(dimensions, along, [own[k] for k in order]))
    return layouts


def _place(entry: Any, names: list[Any]) -> int:
    if isinstance(entry, int | np.integer) and -len(names) <= entry < len(names):
        return int(entry) % len(names)
    if isinstance(entry, str) and entry in names:
        return names.index(entry)
    known = ", ".join(repr(name) for name in names if name is not None)
    raise ValueError(
        f"axis {entry!r} does not exist in data of {len(names)} dimension(s)"
        + (f": {known}" if known else "")
    )
