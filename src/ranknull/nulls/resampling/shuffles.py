"""Tails by shuffling, in blocks of constant size."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.common import progress
from ranknull.common.types import Floats, Seed
from ranknull.counting.distribution import ROUNDING
from ranknull.nulls.options import Options
from ranknull.nulls.resampling.kernels import Pairings, shuffle
from ranknull.nulls.tails import log_pvalues

_BLOCK = 2**17  # indices; with its statistics, a block stays in the cache
CONFIDENCE = 0.99


def shuffled_statistics(
    statistic: Callable[[Pairings], Floats], n: int, count: int, rng: Seed
) -> Iterator[Floats]:
    state = np.random.default_rng(rng).integers(2**64, size=1, dtype=np.uint64)
    block = np.zeros((max(1, _BLOCK // n), n), np.uint32)
    report = progress.loop(count)
    for start in range(0, count, len(block)):
        pairings = block[: count - start]
        shuffle(pairings, state)
        yield statistic(pairings)
        report(start + len(pairings))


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

    def side(self, alternative: str) -> int:
        """Return the tail that the p-value is about: the upper (1) or the lower (-1)."""
        if alternative == "two-sided":
            return 1 if self.at_least <= self.at_most else -1
        return 1 if alternative == "greater" else -1

    def extreme(self, options: Options) -> tuple[int, int]:
        """Return the count in the tail, and how often it counts. Robust gamma goes by size."""
        if options.alternative != "two-sided":
            return self.at_least if options.alternative == "greater" else self.at_most, 1
        if isinstance(options.coefficient, RobustGamma):
            return self.as_large, 1
        return min(self.at_least, self.at_most), 2

    def normal_log_pvalue(self, r: float, alternative: str) -> float:
        """Use the normal curve that fits the pairings. It gives NaN if they all had one value."""
        from scipy.special import log_ndtr

        z = (r - self.mean) / self.deviation if self.deviation > 0 else math.nan
        return float(log_pvalues(log_ndtr(-z), log_ndtr(z), alternative))


def monte_carlo_interval(count: int, total: int) -> tuple[float, float]:
    """Return Clopper and Pearson's interval for the share that `count` of `total` estimates."""
    from scipy.special import betaincinv

    miss = (1 - CONFIDENCE) / 2
    low = betaincinv(count, total - count + 1, miss) if count else 0.0
    high = betaincinv(count + 1, total - count, 1 - miss) if count < total else 1.0
    return float(low), float(high)
