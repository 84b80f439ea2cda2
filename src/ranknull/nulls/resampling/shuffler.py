"""Tails from pairing the data anew at random, which serves any statistic."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Coefficient, RankCoefficient
from ranknull.coefficients.pearson import deviations
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.common.text import duration
from ranknull.common.types import Floats, Seed
from ranknull.jit import always_compiling
from ranknull.nulls.resampling import gamma, kernels
from ranknull.nulls.resampling.shuffles import Tally, shuffled_statistics
from ranknull.nulls.resampling.statistics import Statistic, statistic_of
from ranknull.nulls.tied.margins import Margins

_MOST_SECONDS = 600


class Shuffler(NamedTuple):
    statistic: Statistic
    observed: kernels.Pairings
    #: Of the upper tail (1) or the lower (-1).
    log_least_p: Callable[[int], float]

    @classmethod
    def of(cls, coefficient: Coefficient, ties: str, x: NDArray, y: NDArray, rng: Seed) -> Self:
        by_x, by_y = np.argsort(x), np.argsort(y)
        observed = np.argsort(by_y)[by_x].astype(np.uint32)[None]
        if isinstance(coefficient, RankCoefficient):
            margins = Margins.of_sample(coefficient, ties, x, y)
            return cls(statistic_of(margins, rng), observed, margins.log_least_p)
        if isinstance(coefficient, RobustGamma):
            statistic = gamma.statistic_of(coefficient, x[by_x], y[by_y])
        else:
            a, b = (side / np.sqrt((side**2).sum()) for side in map(deviations, (x[by_x], y[by_y])))

            def statistic(pairings: kernels.Pairings) -> Floats:
                return kernels.product_sums(pairings, a, b)

        return cls(statistic, observed, lambda sign: -math.lgamma(len(x) + 1))

    def tally(self, count: int, rng: Seed, keep_values: bool = False) -> Tally:
        observed = float(self.statistic(self.observed)[0])
        _refuse_if_endless(self.statistic, self.observed, count)
        blocks = shuffled_statistics(self.statistic, self.observed.size, count, rng)
        return Tally.of(blocks, observed, keep_values)


@always_compiling()
def _refuse_if_endless(statistic: Statistic, pairing: kernels.Pairings, shuffles: int) -> None:
    n = pairing.shape[1]
    if shuffles * n < 10**7:
        return
    trial = pairing.repeat(max(1, 1000 // n), axis=0)
    statistic(trial)  # which may compile
    started = time.thread_time()
    statistic(trial)
    seconds = ((time.thread_time() - started) / len(trial) + 2e-9 * n) * shuffles
    if seconds > _MOST_SECONDS:
        raise ValueError(
            f"{shuffles:,} shuffles of {n:,} rows would take about {duration(seconds)}. Ask for "
            "fewer with n_resamples, or use a coefficient that the saddlepoint method serves, "
            "such as spearman or kendall with ties='midrank'"
        )
