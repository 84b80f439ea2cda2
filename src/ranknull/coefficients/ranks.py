"""Ranks with their ties, along the last axis of an array."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ranknull.common.types import Floats, Integers

_LONG, _FEW = 5000, 32


class Ranks(NamedTuple):
    """Each observation shares the ranks first, ..., first + size - 1 with those it ties with."""

    first: Integers
    size: Integers
    n: int
    #: Whether each entry stands for its whole tie, rather than for one observation.
    is_by_class: bool = False

    @classmethod
    def of(cls, values: NDArray) -> Self:
        n = values.shape[-1]
        classes, sizes, counts = codes_of(values.reshape(-1, n))
        places = (classes + (counts.cumsum() - counts)[:, None]).reshape(values.shape)
        return cls(((sizes.cumsum() - sizes) % n + 1).take(places), sizes.take(places), n)

    @classmethod
    def of_classes(cls, sizes: Integers) -> Self:
        """One entry for each class of tied observations, in ascending order."""
        return cls(np.cumsum(sizes) - sizes + 1, sizes, int(sizes.sum()), is_by_class=True)

    @property
    def middle(self) -> Floats:
        middle = np.subtract(self.size, 1, dtype=float)
        middle *= 0.5
        middle += self.first
        return middle

    @property
    def root_mean_square(self) -> Floats:
        return np.sqrt(self.middle**2 + (self.size**2 - 1) / 12)

    def under(self, ties: str) -> Floats:
        """The one rank that stands for a tie in an untied formula."""
        return self.root_mean_square if ties == "dubois" else self.middle

    def total(self, values: NDArray) -> NDArray:
        """The sum over all observations of a value that each entry has."""
        return (values * self.size if self.is_by_class else values).sum(-1)

    def classes(self) -> Integers:
        """The observations numbered from 0 by their distinct values, in ascending order."""
        return (np.cumsum(np.bincount(self.first.ravel()) > 0) - 1)[self.first]

    def take(self, index: Any) -> Self:
        return type(self)(self.first[index], self.size[index], self.n)


def codes_of(values: NDArray) -> tuple[NDArray[np.int32], Integers, Integers]:
    """Number the distinct values of each row from 0, in ascending order, and NaN as -1.

    Also returns the sizes of those classes, row after row, and how many each row has.
    """
    count, n = values.shape
    if count == 1 and n >= _LONG and (few := _of_few_values(values[0])):
        return few
    order = values.argsort(1)
    order += np.arange(0, count * n, n)[:, None]
    # One more start closes the last class.
    ordered, flags = values.take(order), np.empty(values.size + 1, bool)
    is_start, flags[::n] = flags[:-1].reshape(count, n), True
    np.not_equal(ordered[:, 1:], ordered[:, :-1], out=is_start[:, 1:])
    starts, numbers = flags.nonzero()[0], is_start.cumsum(1, dtype=np.int32) - 1
    sizes, last = starts[1:] - starts[:-1], numbers[:, -1]
    if values.dtype.kind == "f" and np.count_nonzero(np.isnan(ordered[:, -1])):
        # NaN sorts last, and each one has started a class.
        is_missing = np.isnan(ordered)
        numbers[is_missing], sizes = -1, sizes[~is_missing[is_start]]
        last = numbers.max(1)
    classes = np.empty(values.shape, np.int32)
    classes.ravel()[order] = numbers
    return classes, sizes, last + np.int64(1)


def _of_few_values(values: NDArray) -> tuple[NDArray[np.int32], Integers, Integers] | None:
    """A long column on a short scale, such as ratings, is compared with each of its steps."""
    if len(np.unique(values[:: len(values) // 200])) > _FEW:
        return None
    distinct, sizes = np.unique_counts(values)
    if len(distinct) > _FEW or distinct[-1] != distinct[-1]:
        return None
    index = np.zeros(len(values), np.uint8)
    for value in distinct[1:]:
        index += values >= value
    return index.astype(np.int32)[None], sizes, np.array([len(sizes)])


def runs(ordered: NDArray) -> tuple[Integers, Integers]:
    """For each entry of sorted rows, where its run of equal entries starts, and its length."""
    is_start = np.ones(ordered.shape, bool)
    is_start[..., 1:] = ordered[..., 1:] != ordered[..., :-1]
    starts = np.flatnonzero(is_start)
    lengths = np.diff(starts, append=ordered.size)
    return (
        np.repeat(starts % ordered.shape[-1], lengths).reshape(ordered.shape),
        np.repeat(lengths, lengths).reshape(ordered.shape),
    )


def break_ties(first: Integers, by: NDArray) -> Integers:
    """Ranks 1..n that follow `first`, and `by` within a tie."""
    first, by = np.broadcast_arrays(first, by)
    order = np.lexsort((by, first), axis=-1)
    ranks = np.empty_like(order)
    np.put_along_axis(ranks, order, np.arange(1, order.shape[-1] + 1), -1)
    return ranks


def mirrored_bins(n: int, count: int, spacing: Callable[[Floats], Floats]) -> Ranks:
    """The ranks 1..n in an even `count` of bins, or each on its own if they are no more.

    `spacing` maps [0, 1] onto itself, from one end of the ranks to their middle.
    """
    if n <= count:
        return Ranks.of_classes(np.ones(n, np.int64))
    half = count // 2
    extra = np.rint(spacing(np.linspace(0, 1, half + 1)) * (n // 2 - half)).astype(np.int64)
    sizes = 1 + np.diff(extra)
    return Ranks.of_classes(np.concatenate([sizes, np.ones(n % 2, np.int64), sizes[::-1]]))


def geometric_bins(n: int, count: int) -> Ranks:
    """Bins that are single ranks at both ends, for scores that change fastest there."""
    growth = np.log(max(2.0, 4000 * n / count))

    def spacing(share: Floats) -> Floats:
        eased = share * (1.7 - 0.7 * share)  # or the middle bins would be far too wide
        return np.expm1(growth * eased) / np.expm1(growth)

    return mirrored_bins(n, count, spacing)
