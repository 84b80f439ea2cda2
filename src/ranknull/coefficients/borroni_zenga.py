"""Borroni and Zenga's coefficient: the Gini mean difference of p + q, less that of p - q."""

import math

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Moments, SimulatedKurtosis
from ranknull.common.types import Floats
from ranknull.counting.count import Count
from ranknull.counting.enumeration import BorroniZengaCount


class BorroniZenga(SimulatedKurtosis):
    name = "borroni_zenga"
    best_fit = "pearson_curve"

    def of_ranks(self, p: NDArray, q: NDArray) -> Floats:
        n = p.shape[-1]
        # Among sorted values, the k-th is added for each before it and taken for each after it.
        weights = np.arange(1.0 - n, n, 2)
        spread = (np.sort(p + q, axis=-1) - np.sort(p - q, axis=-1) - (n + 1)) * weights
        return spread.sum(-1) / ((n**3 - n) / 3)

    def step(self, n: int) -> float:
        return 6 / (n**3 - n)

    def count(self, n: int) -> Count:
        return BorroniZengaCount(n)

    def _moments(self, n: int) -> Moments:
        if n % 2:
            above = 155 * n**6 - 300 * n**5 + 127 * n**4 - 174 * n**3 + 267 * n**2 - 1014 * n + 315
            below = 280 * n**3 * (n - 2) * (n - 1) ** 2 * (n + 1)
        else:
            above = 155 * n**6 + 10 * n**5 - 8 * n**4 + 110 * n**3 + 360 * n**2 - 120 * n - 192
            below = 280 * n**2 * (n - 1) ** 3 * (n + 1) ** 2
        return Moments(above / below, math.nan)

    def kurtosis_curve(self, n: int) -> tuple[float, Floats]:
        return 3.0, np.array([1 / n, 1 / n**2, 1 / n**3])
