"""One sample, ready to be paired anew at random, and the p-value that its shuffles give."""

import math
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Coefficient, RankCoefficient
from ranknull.coefficients.pearson import deviations
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.common.text import duration
from ranknull.common.types import Seed
from ranknull.nulls.options import Options
from ranknull.nulls.resampling import gamma, kernels
from ranknull.nulls.resampling.shuffles import Tally, monte_carlo_interval, shuffled_statistics
from ranknull.nulls.resampling.statistics import Statistic, statistic_of
from ranknull.nulls.results import Significance
from ranknull.nulls.tied.designs import Designs

# Both are estimates from the sizes alone, so a refusal is the same on any machine.
_MAX_SECONDS, _NANOSECONDS_TO_SHUFFLE_A_ROW = 600, 2


class Shuffler(NamedTuple):
    statistic: Statistic
    observed: kernels.Pairings
    #: The least attainable upper tail (1) or lower tail (-1).
    log_least_p: Callable[[int], float]

    @classmethod
    def of(cls, coefficient: Coefficient, ties: str, x: NDArray, y: NDArray, rng: Seed) -> Self:
        by_x, by_y = np.argsort(x), np.argsort(y)
        observed = np.argsort(by_y)[by_x].astype(np.uint32)[None]
        if isinstance(coefficient, RankCoefficient):
            design = Designs.of_sample(coefficient, ties, x, y)
            return cls(statistic_of(design, rng), observed, design.log_least_p)
        if isinstance(coefficient, RobustGamma):
            statistic = gamma.statistic_of(coefficient, x[by_x], y[by_y])
        else:
            a, b = (side / np.sqrt((side**2).sum()) for side in map(deviations, (x[by_x], y[by_y])))
            statistic = Statistic(lambda pairings: kernels.product_sums(pairings, a, b), 1)
        return cls(statistic, observed, lambda sign: -math.lgamma(len(x) + 1))

    def tally(self, count: int, rng: Seed, keep_values: bool = False) -> Tally:
        n = self.observed.size
        seconds = 1e-9 * count * n * (self.statistic.cost + _NANOSECONDS_TO_SHUFFLE_A_ROW)
        if seconds > _MAX_SECONDS:
            raise ValueError(
                f"{count:,} shuffles of {n:,} rows would take about {duration(seconds)}. Ask for "
                "fewer with n_resamples, or use a coefficient that the saddlepoint method serves, "
                "such as spearman or kendall with ties='midrank'"
            )
        observed = float(self.statistic(self.observed)[0])
        return Tally.of(shuffled_statistics(self.statistic, n, count, rng), observed, keep_values)

    def significance(self, tally: Tally, options: Options) -> Significance:
        count, sides = tally.extreme(options)
        least = math.exp(self.log_least_p(tally.side(options.alternative)))
        shares = (count + 1) / (tally.total + 1), *monte_carlo_interval(count, tally.total)
        p, low, high = (min(1.0, sides * max(share, least)) for share in shares)
        return Significance(p, math.log(p), (low, high), "permutation")
