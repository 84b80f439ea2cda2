"""Tests within strata, intervals for all pairs, and the discrete adjustment."""

import time
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, islice, product

import numpy as np
from scipy import stats

import ranknull as rn
from benchmarks.harness import Row, duration, ratio, seconds
from benchmarks.strata_data import random_cells, random_strata
from benchmarks.tied_accuracy import REFERENCE_ERROR, true_log_pvalue
from benchmarks.tied_data import counts, shares
from ranknull.common.types import Floats, Integers
from ranknull.nulls.budget import ROUGH_LOG_P, Budget
from ranknull.nulls.tails import Z_OF_BOUNDS
from tests import budgets

_CASES, _DEEPEST = 120, np.log(1e-30)
_TABLES, _RATE = 40, 0.05
# The estimates of error were fitted to another seed. With 20 columns, one pair is strongly related.
_SEED, _COLUMNS, _TIMED_CELLS, _CHECKED_CELLS = 100, 20, 80, 40
_PEERS = {"spearman": stats.spearmanr, "kendall": stats.kendalltau}
_REFERENCE = Budget(requested_work=1e8, sampling_error=0.005, sampling_steps=2e8)


def run() -> Iterator[Row]:
    yield from _speeds()
    yield from _sweep()
    yield from _accuracy()
    yield from _table_accuracy()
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


def _sweep() -> Iterator[Row]:
    cells = dict.fromkeys(random_cells(_TIMED_CELLS, _SEED))
    for name in _PEERS:
        ratios = {
            c: _over_a_loop(c.tables(_COLUMNS, _SEED)[0], c.strata(_SEED), name) for c in cells
        }
        values, worst = np.array(list(ratios.values())), max(ratios, key=ratios.__getitem__)
        work = f"{name.title()}, 190 pairs: time over SciPy's test on each stratum"
        note = f"{np.count_nonzero(values <= 1)} of {len(values)} cells are no slower"
        yield Row(f"{work}, median cell", float(np.median(values)), "×", None, True, note)
        yield Row(f"{work}, worst cell", ratios[worst], "×", 1, True, str(worst))
    first, second = map(np.random.default_rng, range(2))
    sparse = first.poisson(np.geomspace(0.01, 1, 25), (1500, 25)) * second.random((1500, 25))
    rounded = second.normal(size=(240, 25)).round(1)
    for name, table, n_strata, words in (
        ("spearman", sparse, 5, "1500 × 25 sparse shares in 5 strata"),
        ("kendall", rounded, 4, "240 × 25 values to one decimal in 4 strata"),
    ):
        strata = np.arange(len(table)) * n_strata // len(table)
        work = f"{name.title()}, {words}: time over SciPy's test on each stratum"
        yield Row(work, _over_a_loop(table, strata, name), "×", 1, True)


def _over_a_loop(table: Floats, strata: Integers | None, name: str) -> float:
    """Return our time for a pair over SciPy's, which is given the rows that both columns have."""
    pairs = list(combinations(range(table.shape[1]), 2))
    pairs, n_pairs = pairs[:: len(pairs) // 3], len(pairs)
    parts = [table[strata == s][:, pair] for s in np.unique(np.asarray(strata)) for pair in pairs]
    parts = [part[~np.isnan(part).any(1)].T for part in parts]
    with warnings.catch_warnings(action="ignore"):
        start = time.process_time()
        for part in parts:
            _PEERS[name](*part)
        loop, best = (time.process_time() - start) / len(pairs) * n_pairs, np.inf
        for _ in range(2):  # a slow first run may have compiled
            if best > loop:
                start = time.process_time()
                rn.pairwise(table, name, strata=strata)
                best = min(best, time.process_time() - start)
    return best / loop


def _table_accuracy() -> Iterator[Row]:
    """Check two random pairs of each table, and one of its five strongest."""
    rng, rows = np.random.default_rng(_SEED), []
    cells = [cell for cell in random_cells(_CHECKED_CELLS, _SEED + 1) if cell.n <= 500]
    for cell, name in product(cells, _PEERS):
        table, strata = cell.tables(_COLUMNS, _SEED)[0], np.asarray(cell.strata(_SEED))
        pairs = rn.pairwise(table, name, strata=strata).query("log_pvalue > @_DEEPEST")
        chosen = pairs.sort_values("log_pvalue").iloc[rng.integers([5, len(pairs), len(pairs)])]
        for one in chosen.itertuples():
            is_shared = ~np.isnan(table[:, one.x] + table[:, one.y])
            x, y = table[is_shared][:, [one.x, one.y]].T
            rows.append((one.log_pvalue, _error(x, y, strata[is_shared], name, one.log_pvalue)))
    log_p, errors = np.transpose(rows)
    within = 100 * np.mean(errors[log_p > ROUGH_LOG_P] < 0.02)
    note = f"{len(errors)} pairs, less the reference's standard error"
    yield Row("190 pairs in strata: within 2%, above 1e-15", within, "%", 97, note=note)
    yield Row("190 pairs in strata: worst error", 100 * errors.max(), "%", 10, True)


def _error(x: Floats, y: Floats, strata: Integers, name: str, log_pvalue: float) -> float:
    """Compare with a count, or else with importance sampling, which a table seldom uses."""
    try:
        true = budgets.corr_test(_REFERENCE, x, y, name, strata=strata, method="exact")
    except ValueError:
        true = None
    if true is None or true.pvalue_bounds[0] < (1 - REFERENCE_ERROR) * true.pvalue:
        true = budgets.corr_test(_REFERENCE, x, y, name, strata=strata, method="simulated")
    doubt = (true.pvalue_bounds[1] / true.pvalue - 1) / Z_OF_BOUNDS
    return max(abs(np.expm1(log_pvalue - true.log_pvalue)) - doubt, 0.0)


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
