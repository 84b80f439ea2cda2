"""Tests within strata, intervals for all pairs, and the discrete adjustment."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np
from scipy import stats

import ranknull as rn
from benchmarks.harness import Row, duration, ratio, seconds
from benchmarks.strata_data import random_strata
from benchmarks.tied_accuracy import REFERENCE_ERROR, true_log_pvalue
from benchmarks.tied_data import counts, shares
from ranknull.common.types import Floats, Integers

_CASES, _DEEPEST = 120, np.log(1e-30)
_TABLES, _RATE = 40, 0.05


def run() -> Iterator[Row]:
    yield from _speeds()
    yield from _accuracy()
    yield from _level()
    yield from _discoveries()


def _speeds() -> Iterator[Row]:
    table, rng = shares(1595, 87), np.random.default_rng(0)
    subjects = np.sort(rng.choice(130, len(table), p=rng.dirichlet(np.full(130, 3))))
    some = list(islice(combinations(table.T, 2), 200))
    loop = seconds(lambda: [stats.spearmanr(*pair) for pair in some], repeats=2) * 3741 / 200
    ours = seconds(lambda: rn.pairwise(table, strata=subjects), repeats=2)
    yield ratio("3741 pairs of 1595 rows in 130 strata", ours, "a loop over `spearmanr`", loop, 1)
    x, y = table.T[:2]
    ours = seconds(lambda: rn.corr_test(x, y, strata=subjects))
    theirs = seconds(lambda: _shuffled(x, y, subjects), repeats=2)
    yield ratio("one of those pairs", ours, "9999 shuffles within strata in NumPy", theirs, 20)
    table = counts(289, 127, 1.5, 1.5, 2.5)
    plain, both = (
        seconds(lambda k=k: rn.pairwise(table, confidence_level=k)) for k in (None, 0.95)
    )
    note = f"{duration(both)} against {duration(plain)}"
    yield Row(
        "289 × 127 counts: time with intervals over that without", both / plain, "×", 5, True, note
    )


def _shuffled(x: Floats, y: Floats, strata: Integers) -> Floats:
    totals, rng = np.zeros(9999), np.random.default_rng(0)
    for stratum in np.unique(strata):
        a, b = (stats.rankdata(v[strata == stratum]) for v in (x, y))
        totals += rng.permuted(np.tile(b, (9999, 1)), axis=1) @ a / (len(a) + 1) ** 2
    return totals


def _accuracy() -> Iterator[Row]:
    errors, methods = [], Counter[str]()
    for seed in range(_CASES):
        name, (x, y, strata) = ("spearman", "kendall", "gaussian")[seed % 3], random_strata(seed)
        found = rn.pairwise({"x": x, "y": y}, name, strata=strata).iloc[0]
        if found.log_pvalue > _DEEPEST:
            errors.append(
                100 * abs(np.expm1(found.log_pvalue - true_log_pvalue(x, y, name, strata)))
            )
            methods[found.method] += 1
    note = ", ".join(f"{count} {method}" for method, count in methods.most_common())
    yield Row(
        "2 to 2000 strata: within 2%", 100 * np.mean(np.array(errors) < 2), "%", 97, note=note
    )
    note = f"against counts, or else simulations with a standard error of {REFERENCE_ERROR:.1%}"
    yield Row("2 to 2000 strata: worst error", max(errors), "%", 10, True, note)


def _level() -> Iterator[Row]:
    sites = np.arange(6).repeat([5, 8, 8, 10, 12, 15])
    x, y = np.random.default_rng(0).poisson(1 + sites[:, None], (2, len(sites), 70))
    within, pooled = (
        100 * np.mean(rn.pairwise(x, other=y, strata=s).pvalue <= 0.05) for s in (sites, None)
    )
    note = f"4900 pairs; pooled, {pooled:.0f}% are rejected"
    yield Row("unrelated counts in 6 sites that differ: rejected at 5%", within, "%", note=note)


def _discoveries() -> Iterator[Row]:
    """The first 60 of 300 species come in pairs that share their abundance."""
    found: dict[str, list[tuple[float, int]]] = {"bh": [], "bh_discrete": []}
    for rng in map(np.random.default_rng, range(_TABLES)):
        levels, noise = rng.normal(-3.6, 1.3, 300), rng.normal(size=(60, 300))
        levels[:60], noise[:, 1:60:2] = rng.normal(-2.2, 0.5, 60), noise[:, :60:2]
        table = rng.poisson(np.exp(levels + np.where(np.arange(300) < 60, 2, 1.2) * noise))
        for adjust, results in found.items():
            pairs = rn.pairwise(table, adjust=adjust, threshold=_RATE).query(
                "pvalue_adjusted <= @_RATE"
            )
            true = int(((pairs.x // 2 == pairs.y // 2) & (pairs.y < 60)).sum())
            results.append((1 - true / len(pairs) if len(pairs) else 0, true))
    (plain_rate, plain), (rate, true) = (np.mean(results, axis=0) for results in found.values())
    work = f"`bh_discrete` at 5%, {_TABLES} sparse tables of 60 × 300"
    yield Row(
        f"{work}: false discovery rate", 100 * rate, "%", 5, True, f"`bh` has {plain_rate:.1%}"
    )
    note = f"{true:.1f} against {plain:.1f} of 30"
    yield Row(f"{work}: true pairs found, over those of `bh`", true / plain, "×", note=note)
