"""Averaging a statistic over the ways to break ties, where that has no closed form."""

import math
from collections.abc import Callable
from itertools import combinations

import numpy as np

from ranknull.coefficients.ranks import Ranks, break_ties
from ranknull.common.types import Floats, Integers, Seed

# In ranks handled. Every sample of ten can be enumerated, whatever its ties.
_ENUMERATION_LIMIT = 10 * math.factorial(10) // 2
_SIMULATED_RANKS = 2_000_000
_FEWEST_DRAWS, _MOST_DRAWS = 4, 20_000
_BLOCK = 500_000

UntiedFormula = Callable[[Integers, Integers], Floats]


def mean_over_breakings(formula: UntiedFormula, x: Ranks, y: Ranks, rng: Seed) -> Floats:
    x_first, y_first = np.broadcast_arrays(x.first, y.first)
    means = np.empty(x_first.shape[:-1])
    for row in np.ndindex(means.shape):
        means[row] = _mean_of_one(formula, x_first[row], y_first[row], rng)
    return means


def random_breakings(first: Integers, draws: int, rng: Seed) -> Integers:
    """Ranks with the ties broken at random, each draw followed by its reverse to cut the noise."""
    noise = np.random.default_rng(rng).random((draws // 2, len(first)))
    return break_ties(first, np.concatenate([noise, -noise]))


def _mean_of_one(formula: UntiedFormula, x: Integers, y: Integers, rng: Seed) -> float:
    n = len(x)
    order = np.lexsort((y, x))
    x, y = x[order], y[order]
    log_ways = _log_orders(x) + _log_orders(y) - _log_orders(x * (n + 1) + y)
    if log_ways > math.log((_ENUMERATION_LIMIT if n <= 10 else _SIMULATED_RANKS) / n) + 1e-9:
        draws = min(max(_SIMULATED_RANKS // n, _FEWEST_DRAWS), _MOST_DRAWS)
        return float(formula(*(random_breakings(side, draws, rng) for side in (x, y))).mean())
    # Rows that tie in both columns are alike, so only y needs all of its orders.
    p, q = _rankings(x, y), _rankings(y, np.arange(n))
    pairs, total = len(p) * len(q), 0.0
    for start in range(0, pairs, _BLOCK // n + 1):
        index = np.arange(start, min(start + _BLOCK // n + 1, pairs))
        total += formula(p[index // len(q)], q[index % len(q)]).sum()
    return total / pairs


def _log_orders(labels: Integers) -> float:
    sizes = np.unique_counts(labels).counts
    return sum(math.lgamma(size + 1) for size in sizes[sizes > 1].tolist())


def _rankings(first: Integers, kinds: Integers) -> Integers:
    """Every way to break the ties, but for the order among tied observations of one kind."""
    rankings = first[None, :].copy()
    values, sizes = np.unique_counts(first)
    for value in values[sizes > 1]:
        members = np.flatnonzero(first == value)
        orders = _distinct_orders(kinds[members])
        rankings = np.repeat(rankings, len(orders), axis=0)
        rankings[:, members] += np.tile(orders, (len(rankings) // len(orders), 1))
    return rankings


def _distinct_orders(kinds: Integers) -> Integers:
    """The places 0..k-1 dealt out to k items that are sorted by kind, ascending within a kind."""
    orders = np.zeros((1, 0), np.int64)
    for size in np.unique_counts(kinds).counts.tolist():
        places = range(orders.shape[1] + size)
        blocks = []
        for taken in combinations(places, size):
            free = np.setdiff1d(places, taken)
            blocks.append(np.hstack([free[orders], np.tile(taken, (len(orders), 1))]))
        orders = np.concatenate(blocks)
    return orders
