"""A warning for statistics that are not rescaled for ties, when ties change what they mean."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ranknull.coefficients.base import Coefficient, RankCoefficient
from ranknull.common.types import Integers
from ranknull.common.warnings import warn
from ranknull.nulls.model import Pairs
from ranknull.nulls.options import Options

# How far a column's r with itself may move from 1, or its mean r with shuffles of itself from 0.
_MAX_SHIFT = 0.25
# While no class has this share of the rows, that mean moves far less.
_HEAVY_CLASS = 0.2
# Enough for a standard error of about 0.01 in that mean.
_ROWS_TO_SHUFFLE = 8192


class TiedColumn(NamedTuple):
    weight: float
    name: str
    sizes: Integers


class TieWatch:
    """Keeps the most tied of the columns that it sees, and judges by that one."""

    def __init__(self, options: Options) -> None:
        coefficient, self._options = options.coefficient, options
        self.is_needed = isinstance(coefficient, RankCoefficient) and not coefficient.is_rescaled(
            options.ties
        )
        self.most_tied = TiedColumn(0.0, "", np.zeros(0, np.int64))

    def see(self, pairs: Pairs, name_of: Callable[[int], object]) -> None:
        """Look at some pairs. `name_of` takes a place among all their x and then all their y."""
        if column := pairs.most_tied():
            name = name_of(column.place)
            name = name if isinstance(name, str) else f"variable {name}"
            self.consider(TiedColumn(column.weight, name, column.sizes))

    def consider(self, column: TiedColumn) -> None:
        if column.weight > self.most_tied.weight:
            self.most_tied = column

    def warn(self) -> None:
        coefficient, ties = self._options.coefficient, self._options.ties
        weight, name, sizes = self.most_tied
        if weight and (shift := _shift(coefficient, ties, sizes)):
            rule = "" if ties == "midrank" else f" with ties={ties!r}"
            warn(
                f"{name} has so many ties that the size of {coefficient.name}{rule} "
                f"misleads: {shift}. The p-value allows for that. To measure the strength of "
                "association, use spearman or kendall with midranks."
            )


def _shift(coefficient: Coefficient, ties: str, sizes: Integers) -> str:
    column = np.repeat(np.arange(len(sizes)), sizes)
    if abs((top := float(coefficient.of_data(column, column, ties, 0))) - 1) > _MAX_SHIFT:
        return f"against itself it scores {top:.2f}, not 1"
    # Woodbury's is a mean of untied statistics, whose null means are 0.
    if ties == "woodbury" or sizes.max() < _HEAVY_CLASS * len(column):
        return ""
    copies = np.tile(column, (1 + _ROWS_TO_SHUFFLE // len(column), 1))
    shuffled = np.random.default_rng(0).permuted(copies, axis=1)
    if abs(mean := coefficient.of_data(copies, shuffled, ties, 0).mean()) > _MAX_SHIFT:
        return f"against shuffles of itself it scores about {mean:.1f}, not 0"
    return ""
