"""Tails by shuffling, in blocks of constant size."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ranknull.common.types import Floats, Seed
from ranknull.counting.distribution import ROUNDING
from ranknull.nulls.resampling.kernels import Pairings, shuffle

_BLOCK = 2**17  # indices; with its statistics, a block stays in the cache
CONFIDENCE = 0.99


def shuffled_statistics(
    statistic: Callable[[Pairings], Floats], n: int, count: int, rng: Seed
) -> Iterator[Floats]:
    state = np.random.default_rng(rng).integers(2**64, size=1, dtype=np.uint64)
    block = np.zeros((max(1, _BLOCK // n), n), np.uint32)
    for start in range(0, count, len(block)):
        pairings = block[: count - start]
        shuffle(pairings, state)
        yield statistic(pairings)


class Tally(NamedTuple):
    """How the statistics of other pairings lie about the observed one."""

    total: int
    at_least: int
    at_most: int
    as_large: int
    mean: float
    deviation: float
    values: Floats | None

    @classmethod
    def of(cls, blocks: Iterator[Floats], observed: float, keep_values: bool = False) -> "Tally":
        total = at_least = at_most = as_large = 0
        first = second = 0.0
        kept = []
        for values in blocks:
            total += len(values)
            at_least += int(np.count_nonzero(values >= observed - ROUNDING))
            at_most += int(np.count_nonzero(values <= observed + ROUNDING))
            as_large += int(np.count_nonzero(np.abs(values) >= abs(observed) - ROUNDING))
            first += float(values.sum())
            second += float((values * values).sum())
            if keep_values:
                kept.append(values)
        squares = max(second - first**2 / total, 0.0)
        deviation = math.sqrt(squares / (total - 1)) if total > 1 else math.nan
        everything = np.concatenate(kept) if keep_values else None
        return cls(total, at_least, at_most, as_large, first / total, deviation, everything)


def monte_carlo_interval(count: int, total: int) -> tuple[float, float]:
    """Clopper and Pearson's interval for the share that `count` of `total` estimates."""
    from scipy.special import betaincinv

    miss = (1 - CONFIDENCE) / 2
    low = betaincinv(count, total - count + 1, miss) if count else 0.0
    high = betaincinv(count + 1, total - count, 1 - miss) if count < total else 1.0
    return float(low), float(high)
