"""Hypergeometric probabilities in kernels, and sums of them that cannot underflow."""

import math
from functools import lru_cache

import numpy as np

from ranknull.common.types import Floats
from ranknull.jit import inner


def log_factorial_table(largest: int) -> Floats:
    """Return a table whose entry k is log k!, to `largest` at least."""
    return _table(max(10, int(largest).bit_length()))


@lru_cache(maxsize=4)
def _table(bits: int) -> Floats:
    from scipy.special import gammaln

    return gammaln(np.arange(1.0, 2**bits + 1))


@inner
def log_choose(log_factorials: Floats, n: int, k: int) -> float:
    return log_factorials[n] - log_factorials[n - k] - log_factorials[k]


@inner
def add_mass(masses: Floats, row: int, log_p: float) -> None:
    """Add to a row of `masses`, which is a log scale, at first -inf, and a sum on that scale."""
    if log_p > masses[row, 0]:
        masses[row, 1] *= math.exp(masses[row, 0] - log_p - 20)
        masses[row, 0] = log_p + 20
    if log_p > masses[row, 0] - 70:
        masses[row, 1] += math.exp(log_p - masses[row, 0])


@inner
def log_mass(masses: Floats, first: int, last: int) -> float:
    """Return the log of the mass in the rows from `first` to `last`."""
    scale, total = -1e300, 0.0
    for row in range(first, last + 1):
        scale = masses[row, 0] if masses[row, 0] > scale else scale
    for row in range(first, last + 1):
        total += masses[row, 1] * math.exp(masses[row, 0] - scale)
    return scale + math.log(total)
