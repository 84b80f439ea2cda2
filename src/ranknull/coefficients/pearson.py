"""Pearson's product-moment r, here for comparison with the rank coefficients."""

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Coefficient
from ranknull.common.types import Floats, Seed


class Pearson(Coefficient):
    name = "pearson"

    def of_data(self, x: NDArray, y: NDArray, ties: str, rng: Seed = None) -> Floats:
        a, b = deviations(x), deviations(y)
        return (a * b).sum(-1) / np.sqrt((a * a).sum(-1) * (b * b).sum(-1))


def deviations(values: NDArray) -> Floats:
    """From the mean, on a scale where their squares neither overflow nor vanish."""
    if not np.isfinite(values).all():
        raise ValueError("Pearson's r is undefined for infinite values; a rank coefficient is not")
    values = np.ldexp(values, -np.frexp(np.abs(values).max(-1, keepdims=True))[1])
    values -= values.mean(-1, keepdims=True)
    return values - values.mean(-1, keepdims=True)
