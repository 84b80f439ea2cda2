"""Plain, slow versions of what the package computes, straight from the definitions."""

import math
from functools import cache
from itertools import combinations, permutations, product

import numpy as np
from scipy import integrate, stats

RANK_COEFFICIENTS = [
    "spearman",
    "kendall",
    "gini",
    "r4",
    "fisher_yates",
    "filliben",
    "gaussian",
    "footrule",
    "borroni_zenga",
]
NORMAL_SCORES = ["fisher_yates", "filliben", "gaussian"]
LINEAR = ["spearman", "gini", "footrule", *NORMAL_SCORES]


@cache
def score(name, rank, n):
    if name == "gaussian":
        return stats.norm.ppf(rank / (n + 1))
    order_statistic = stats.beta(rank, n + 1 - rank)
    if name == "filliben":
        return stats.norm.ppf(order_statistic.median())
    z = np.linspace(-9, 9, 1801)
    density = order_statistic.pdf(stats.norm.cdf(z).clip(max=1 - 1e-16)) * stats.norm.pdf(z)
    return integrate.trapezoid(z * density, z)


def scores(name, ranks):
    n = ranks.shape[-1]
    distinct, index = np.unique(ranks, return_inverse=True)
    return np.array([score(name, rank, n) for rank in distinct])[index].reshape(ranks.shape)


def untied(name, p, q):
    """The untied formula, along the last axis."""
    p, q = np.broadcast_arrays(p, q)
    n = p.shape[-1]
    ranks = np.arange(1, n + 1)
    if name == "spearman":
        return 1 - 6 * ((p - q) ** 2).sum(-1) / (n**3 - n)
    if name == "gini":
        return 2 * (abs(n + 1 - p - q) - abs(p - q)).sum(-1) / (n**2 - n % 2)
    if name == "footrule":
        return 1 - 3 * abs(p - q).sum(-1) / (n**2 - 1)
    if name in NORMAL_SCORES:
        return (scores(name, p) * scores(name, q)).sum(-1) / (scores(name, ranks) ** 2).sum()
    if name == "r4":

        def g(a, b):
            return np.maximum(a / b, b / a).sum(-1)

        above = g(p, n + 1 - q) * g(n + 1 - p, q) - g(n + 1 - p, n + 1 - q) * g(p, q)
        return above / (g(ranks, n + 1 - ranks) ** 2 - n**2)
    total = 0
    for i, j in combinations(range(n), 2):
        across, up = p[..., i] - p[..., j], q[..., i] - q[..., j]
        total += np.sign(across * up) if name == "kendall" else abs(across + up) - abs(across - up)
    return total / math.comb(n, 2) if name == "kendall" else 3 * total / (n**3 - n)


@cache
def every_permutation(n):
    """The ranks 1..n in every order."""
    shorter = every_permutation(n - 1) if n > 1 else np.zeros((1, 0), np.int8)
    return np.concatenate([np.insert(shorter, place, n, axis=1) for place in range(n)])


def every_value(name, n):
    return np.sort(untied(name, np.arange(1, n + 1), every_permutation(n).astype(int)))


def every_breaking(values):
    first = stats.rankdata(values, "min")
    ties = [np.flatnonzero(first == rank) for rank in np.unique(first)]
    rankings = []
    for orders in product(*(permutations(range(len(tie))) for tie in ties)):
        ranks = first.copy()
        for tie, order in zip(ties, orders, strict=True):
            ranks[tie] += order
        rankings.append(ranks)
    return np.array(rankings, int)


def tied(name, x, y, ties):
    n, p, q = len(x), stats.rankdata(x), stats.rankdata(y)
    breakings = every_breaking(x), every_breaking(y)
    if ties == "dubois":
        return untied(name, *(np.sqrt((ranks**2).mean(0)) for ranks in breakings))
    if ties in ("midrank", "midrank_raw"):
        if name in NORMAL_SCORES:
            averaged = [scores(name, ranks).mean(0) for ranks in breakings]
            a, b = (scores(name, p), scores(name, q)) if name == "gaussian" else averaged
            whole = (scores(name, np.arange(1, n + 1)) ** 2).sum()
            return np.corrcoef(a, b)[0, 1] if ties == "midrank" else a @ b / whole
        usual = {"spearman": stats.spearmanr, "kendall": stats.kendalltau}.get(name)
        return usual(x, y).statistic if usual and ties == "midrank" else untied(name, p, q)
    values = untied(name, breakings[0][:, None], breakings[1]).ravel()
    low, high = values.min(), values.max()
    if ties == "woodbury" or high - low < 1e-12:
        return values.mean()
    if ties == "gideon_hollister":
        return (low + high) / 2
    return np.average([low, high], weights=[1 / (values - low).mean(), 1 / (high - values).mean()])


def tails(values, observed):
    """The three p-values among equally likely values."""
    greater, less = np.mean(values >= observed - 1e-11), np.mean(values <= observed + 1e-11)
    return {"greater": greater, "less": less, "two-sided": min(1, 2 * min(greater, less))}
