"""Null moments without ties, with the fourth from the workflow's table where it has no formula."""

import math

import numpy as np

from ranknull.coefficients.base import Moments, RankCoefficient, SimulatedKurtosis
from ranknull.counting.enumeration import LARGEST_N_TO_SORT
from ranknull.tables.fitted import KURTOSIS, Arrays

_LIVE_SIMULATED_RANKS = 20_000_000
_MIN_LIVE_DRAWS = 2000


def null_moments(coefficient: RankCoefficient, n: int, kurtoses: Arrays | None = None) -> Moments:
    """Return the moments, with any kurtosis from this group of a table, or the installed one."""
    moments = coefficient.moments(n)
    if not (isinstance(coefficient, SimulatedKurtosis) and math.isnan(moments.mu4)):
        return moments
    kurtoses = kurtoses or next(iter(KURTOSIS.groups(coefficient.name)), None)
    limit, terms = coefficient.kurtosis_curve(n)
    if kurtoses and n <= LARGEST_N_TO_SORT:
        kurtosis = kurtoses["kurtosis"][kurtoses["n"] == n][0]
    elif kurtoses:
        kurtosis = limit + (terms * kurtoses["curve"]).sum()
    elif _LIVE_SIMULATED_RANKS // n >= _MIN_LIVE_DRAWS:
        kurtosis = measured_kurtosis(coefficient, n, _LIVE_SIMULATED_RANKS // n, seed=n)[0]
    else:
        kurtosis = limit
    return moments._replace(mu4=float(kurtosis) * moments.mu2**2)


def measured_kurtosis(
    coefficient: RankCoefficient, n: int, draws: int, seed: "int | np.random.SeedSequence"
) -> tuple[float, float]:
    """Return the kurtosis and its standard error: counted for small n, or else simulated."""
    from ranknull.nulls.resampling.shuffles import shuffled_statistics
    from ranknull.nulls.resampling.statistics import untied_statistic

    variance = coefficient.moments(n).mu2
    if n <= LARGEST_N_TO_SORT:
        null = coefficient.count(n).run()
        second, fourth = ((null.pmf * null.support**power).sum() for power in (2, 4))
        return float(fourth / second**2), 0.0
    blocks = shuffled_statistics(untied_statistic(coefficient, n), n, draws, seed)
    squares = np.concatenate(list(blocks)) ** 2 / variance
    # The squares have the known mean 1, so what they explain of the fourth powers is not noise.
    slope = np.mean(squares**2 * (squares - squares.mean())) / squares.var()
    estimates = squares**2 - slope * (squares - 1)
    return float(estimates.mean()), float(estimates.std() / math.sqrt(draws))
