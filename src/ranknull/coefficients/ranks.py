"""Ranks with their ties, along the last axis of an array."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ranknull._types import Floats, Integers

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
        if values.size == values.shape[-1] >= _LONG and (few := cls._of_few_values(values)):
            return few
        order = np.argsort(values, axis=-1)
        first_sorted, size_sorted = runs(np.take_along_axis(values, order, -1))
        first, size = np.empty_like(order), np.empty_like(order)
        np.put_along_axis(first, order, first_sorted + 1, -1)
        np.put_along_axis(size, order, size_sorted, -1)
        return cls(first, size, values.shape[-1])

    @classmethod
    def _of_few_values(cls, values: NDArray) -> Self | None:
        """A long column on a short scale, such as ratings, is compared with each of its steps."""
        if len(np.unique(values[..., :: values.size // 200])) > _FEW:
            return None
        distinct, sizes = np.unique_counts(values)
        if len(distinct) > _FEW:
            return None
        index = np.zeros(values.shape, np.uint8)
        for value in distinct[1:]:
            index += values >= value
        return cls.of_classes(sizes).take(index.astype(np.intp))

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

    def class_sizes(self) -> tuple[int, ...]:
        """The tie pattern of one column."""
        sizes = np.bincount(self.first)
        return tuple(sizes[sizes > 0].tolist())

    def classes(self) -> Integers:
        """The observations numbered from 0 by their distinct values, in ascending order."""
        return (np.cumsum(np.bincount(self.first.ravel()) > 0) - 1)[self.first]

    def take(self, index: Any) -> Self:
        return type(self)(self.first[index], self.size[index], self.n)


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
