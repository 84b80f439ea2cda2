"""Stratified statistics and their nulls, straight from the definitions."""

import itertools
from collections import Counter
from fractions import Fraction

import numpy as np
from scipy import stats


def _of_stratum(name, x, y):
    """The numerator of every pairing, the observed one first; and each column's squares."""
    orders = np.array(list(itertools.permutations(range(len(x)))))
    if name == "kendall":
        a, b = (np.sign(np.subtract.outer(v, v)) for v in (x, y))
        totals = (a * b[orders[:, :, None], orders[:, None, :]]).sum((1, 2)) / 2
        return totals, abs(a).sum() / 2, abs(b).sum() / 2
    a, b = (stats.rankdata(v) / (len(v) + 1) for v in (x, y))
    a, b = (a, b) if name == "spearman" else stats.norm.ppf([a, b])
    a, b = a - a.mean(), b - b.mean()
    return b[orders] @ a, a @ a, b @ b


def _by_stratum(name, x, y, strata):
    return zip(
        *(_of_stratum(name, x[strata == s], y[strata == s]) for s in np.unique(strata)), strict=True
    )


def statistic(name, x, y, strata):
    totals, a, b = _by_stratum(name, x, y, strata)
    squares = sum(a) * sum(b)
    return sum(own[0] for own in totals) / squares**0.5 if squares > 1e-20 else np.nan


def enumerated(name, x, y, strata):
    """The two tails, over every pairing of every stratum."""
    totals = np.zeros(1)
    for own in next(_by_stratum(name, x, y, strata)):
        totals = np.add.outer(totals, own).ravel()
    return np.mean(totals >= totals[0] - 1e-10), np.mean(totals <= totals[0] + 1e-10)


def convolved(name, x, y, strata):
    """The upper tail for many small strata, in rationals."""
    ways, observed = Counter({0: 1}), 0
    for own in next(_by_stratum(name, x, y, strata)):
        values = [Fraction(value).limit_denominator(1000) for value in own]
        observed, after = observed + values[0], Counter()
        for value, count in Counter(values).items():
            for total, before in ways.items():
                after[total + value] += before * count
        ways = after
    return sum(count for total, count in ways.items() if total >= observed) / ways.total()


def sample(sizes, slope, seed=0, x_levels=None, y_levels=None):
    """Related columns, in strata that differ."""
    rng, strata = np.random.default_rng(seed), np.arange(len(sizes)).repeat(sizes)
    x, noise = rng.normal(size=(2, len(strata)))
    columns = (
        v if levels is None else np.floor(levels * stats.norm.cdf(v))
        for v, levels in ((x, x_levels), (slope * x + noise, y_levels))
    )
    return *(v + 10 * strata for v in columns), strata
