"""Large n, and ties."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

import ranknull as rn
from benchmarks.harness import Row, new_process, ratio, seconds
from ranknull.coefficients import RANK_COEFFICIENTS

_FIRST_CALL = """
import time, h5py, scipy.special, ranknull
start = time.perf_counter()
ranknull.pvalue(0.01, {n}, {name!r})
print(time.perf_counter() - start)
"""


def _tied(x: np.ndarray, y: np.ndarray, name: str, ties: str = "midrank") -> float:
    return seconds(lambda: rn.corr_test(x, y, name, ties=ties), repeats=3)


def run() -> Iterator[Row]:
    calls = {
        f"{name}, n = {n:,}": new_process(_FIRST_CALL.format(n=n, name=name))
        for name in RANK_COEFFICIENTS
        for n in (500, 10**7)
    }
    slowest = max(calls, key=lambda case: float(calls[case].output))
    work = "first call after imports, slowest of nine coefficients at n = 500 and 10^7"
    yield Row(work, float(calls[slowest].output), "s", 0.3, at_most=True, note=slowest)
    yield Row(
        "their peak memory", max(c.megabytes for c in calls.values()), "MB", 200, at_most=True
    )

    rng, n = np.random.default_rng(0), 1000
    z = 2 * rng.normal(size=10**6)
    peer = seconds(lambda: stats.t.sf(z, n - 2))
    for name in ("spearman", "footrule", "r4", "borroni_zenga"):
        null = rn.null(name, n)
        ours = seconds(partial(rn.pvalue, z * null.var() ** 0.5, n, name), repeats=3)
        yield ratio(f"10^6 values at n = 1000, {name}", ours, "`t.sf`", peer, 1, null.method)

    one_tie = {n: (np.array([0, *range(n - 1)]), rng.permutation(n)) for n in (10, 14)}
    scales = [np.repeat(range(5), sizes) for sizes in ((6, 5, 6, 7, 6), (5, 7, 6, 6, 6))]
    for work, time in (
        ("one tie, n = 14, spearman", _tied(*one_tie[14], "spearman")),
        ("one tie, n = 10, r4", _tied(*one_tie[10], "r4")),
        ("one tie, n = 10, r4 under `woodbury`", _tied(*one_tie[10], "r4", "woodbury")),
        ("two five-point scales, n = 30", _tied(*scales, "spearman")),
    ):
        yield Row(f"exact with {work}", time, "s", 1, at_most=True)

    x, y = rng.integers(7, size=(2, 2_000_000))
    a, b = x[:200_000], y[:200_000]
    for name, test in (("spearman", stats.spearmanr), ("kendall", stats.kendalltau)):
        ours, peer = _tied(a, b, name), seconds(partial(test, a, b))
        growth = f"ten times the rows take {_tied(x, y, name) / ours:.1f} times as long"
        yield ratio("200,000 rows in seven classes", ours, f"`{test.__name__}`", peer, 0.5, growth)
