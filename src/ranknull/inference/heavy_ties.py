"""A warning for statistics that are not rescaled for ties, when ties change what they mean."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ranknull._types import Integers
from ranknull._warnings import warn
from ranknull.coefficients.base import RankCoefficient
from ranknull.coefficients.ranks import classes_of
from ranknull.inference.options import Options

# How far a column's r with itself may move from 1, or its mean r with shuffles of itself from 0.
_MOST_SHIFT = 0.25
# While no class has this share of the rows, that mean moves far less.
_HEAVY_CLASS = 0.2
# Enough for a standard error of about 0.01 in that mean.
_ROWS_TO_SHUFFLE = 8192


def warn_of_heavy_ties(options: Options, blocks: Iterable[tuple[Sequence[Any], NDArray]]) -> None:
    """Judges by the most tied column. A block has names, and a column in each row."""
    coefficient = options.coefficient
    if not isinstance(coefficient, RankCoefficient) or coefficient.is_rescaled(options.ties):
        return
    heaviest, name, pattern = 0.0, "", np.zeros(0, np.int64)
    for names, values in blocks:
        _, sizes, counts = classes_of(values)
        owner = np.arange(len(counts)).repeat(counts)
        n, cubes = (np.bincount(owner, terms, len(counts)) for terms in (sizes, sizes**3.0 - sizes))
        weights = np.where(counts > 1, cubes / np.maximum(n, 1) ** 3, 0)
        if weights[column := int(weights.argmax())] > heaviest:
            heaviest, name, pattern = weights[column], names[column], sizes[owner == column]
    if heaviest and (shift := _shift(coefficient, options.ties, pattern)):
        rule = "" if options.ties == "midrank" else f" with ties={options.ties!r}"
        label = name if isinstance(name, str) else f"variable {name}"
        warn(
            f"{label} has so many ties that the size of {coefficient.name}{rule} misleads: {shift}. "
            "The p-value allows for that. To measure the strength of association, use spearman "
            "or kendall with midranks."
        )


def _shift(coefficient: RankCoefficient, ties: str, sizes: Integers) -> str:
    column = np.repeat(np.arange(len(sizes)), sizes)
    if abs((top := float(coefficient.of_data(column, column, ties, 0))) - 1) > _MOST_SHIFT:
        return f"against itself it scores {top:.2f}, not 1"
    # Woodbury's is a mean of untied statistics, whose null means are 0.
    if ties == "woodbury" or sizes.max() < _HEAVY_CLASS * len(column):
        return ""
    copies = np.tile(column, (1 + _ROWS_TO_SHUFFLE // len(column), 1))
    shuffled = np.random.default_rng(0).permuted(copies, axis=1)
    if abs(mean := coefficient.of_data(copies, shuffled, ties, 0).mean()) > _MOST_SHIFT:
        return f"against shuffles of itself it scores about {mean:.1f}, not 0"
    return ""
