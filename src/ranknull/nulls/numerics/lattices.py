"""The lattice on which a sum of terms lies."""

import numpy as np

from ranknull.common.types import Floats

# Both are relative to the largest difference of terms.
_MIN_STEP = 1e-6
_RTOL = 1e-10


def interactions(terms: Floats, row: int, column: int) -> Floats:
    """Bring one row and one column of the terms to 0, which only shifts their sum."""
    terms = terms - terms[row]
    return terms - terms[:, [column]]


def common_step(values: Floats) -> float:
    """Return the largest number that divides them all, by Euclid's algorithm, or 0."""
    values = np.unique(np.abs(values))
    step = largest = values[-1]
    while step > _MIN_STEP * largest:
        step = largest / round(largest / step) if _divides(step, largest) else step
        remainders = np.abs(values - step * np.rint(values / step))
        remainders = remainders[remainders > _RTOL * largest]
        if not len(remainders):
            return float(step)
        step = remainders.min()
    return 0.0


def _divides(step: float, value: float) -> bool:
    return abs(value / step - round(value / step)) < 1e-6
