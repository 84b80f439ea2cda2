"""Simulated tables of the kinds that people have: ties, zeros and gaps in nearly every column."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np
from scipy import stats

import ranknull as rn
from benchmarks.harness import Row, new_process, ratio, seconds
from benchmarks.tied_data import counts, ratings, shares
from ranknull.common.types import Floats

_SPARSE = 60, 5799, -3.6, 1.3, 1.2
_SPARSE_RUN = f"""
import ranknull
from benchmarks.tied_data import counts
ranknull.pairwise(counts{_SPARSE}, threshold=1e-4)
"""


def run() -> Iterator[Row]:
    trees, microbes = counts(50, 240, -1.2, 1.8, 0.7), counts(289, 127, 1.5, 1.5, 2.5)
    for kind, table in (("counts", trees), ("counts", microbes), ("shares", shares(1595, 87))):
        yield from _wide(_described(table, kind), table)
    yield from _small()
    yield from _single(microbes)
    yield from _trends()
    yield from _sparse()
    yield from _false_discoveries()


def _described(table: Floats, kind: str) -> str:
    return f"{len(table)} × {table.shape[1]} {kind}, {np.mean(table == 0):.0%} zeros"


def _wide(work: str, table: Floats) -> Iterator[Row]:
    ours, peer = (seconds(partial(test, table)) for test in (rn.pairwise, stats.spearmanr))
    yield ratio(f"{work}, Spearman", ours, "`spearmanr` on the matrix", peer, 1 / 3)
    pairs = list(combinations(table.T, 2))
    some = pairs[:: len(pairs) // 300]
    peer = seconds(lambda: [stats.kendalltau(*pair) for pair in some]) * len(pairs) / len(some)
    ours = seconds(partial(rn.pairwise, table, "kendall"))
    yield ratio(f"{work}, Kendall", ours, "a loop over `kendalltau`", peer, 10)


def _small() -> Iterator[Row]:
    peer = 1000 * seconds(partial(stats.spearmanr, *np.random.default_rng(0).normal(size=(2, 30))))
    cover = counts(20, 30, -0.7, 1, 1).clip(max=9)
    for work, table in (
        (_described(cover, "cover classes"), cover),
        ("2800 × 28 ratings, with gaps", ratings(2800, 28, 0.01)),
    ):
        ours = max(seconds(partial(rn.pairwise, table, name)) for name in ("spearman", "kendall"))
        yield ratio(f"{work}, the slower coefficient", ours, "1000 calls of `spearmanr`", peer, 1)


def _single(table: Floats) -> Iterator[Row]:
    for name, test in (("spearman", stats.spearmanr), ("kendall", stats.kendalltau)):
        pairs = zip(table.T[:40], table.T[40:80], strict=True)
        times = [
            [
                seconds(partial(call, x, y))
                for call in (partial(rn.corr_test, coefficient=name), test)
            ]
            for x, y in pairs
            if rn.corr_test(x, y, name).method != "exact"
        ]
        ours, peer = np.median(times, axis=0)
        yield ratio("one pair that is not counted, median", ours, f"`{test.__name__}`", peer, 0.5)


def _trends() -> Iterator[Row]:
    series, time = np.random.default_rng(0).normal(size=(20, 1000)).round(1), np.arange(20)
    ours = seconds(partial(rn.corr_test, series, time, "kendall", method="exact"))
    peer = seconds(lambda: [stats.kendalltau(one, time) for one in series.T], repeats=3)
    yield ratio(
        "1000 rounded series of 20, exact trends", ours, "a loop over `kendalltau`", peer, 1
    )


def _sparse() -> Iterator[Row]:
    table = counts(*_SPARSE)
    ours, peer = (
        seconds(partial(test, table), repeats=2, warm=False)
        for test in (partial(rn.pairwise, threshold=1e-4), stats.spearmanr)
    )
    work = f"{_described(table, 'counts')}, threshold 1e-4"
    yield ratio(work, ours, "`spearmanr` on the matrix", peer, 1 / 3)
    yield Row("its peak memory", new_process(_SPARSE_RUN).megabytes, "MB", 1000, at_most=True)


def _false_discoveries() -> Iterator[Row]:
    table = np.random.default_rng(0).permuted(counts(60, 900, -3.6, 1.3, 1.2), axis=0)
    theirs = stats.spearmanr(table).pvalue[np.triu_indices(table.shape[1], 1)]
    note = f"{_described(table, 'counts')}, each column shuffled; Benjamini–Hochberg at 5%"
    for tool, adjusted, target in (
        ("`spearmanr`", stats.false_discovery_control(theirs), None),
        ("ranknull", rn.pairwise(table).pvalue_adjusted, 0),
    ):
        yield Row(f"false discoveries of {tool}", np.sum(adjusted <= 0.05), "", target, True, note)
