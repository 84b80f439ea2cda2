"""P-values from the tables."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

import ranknull as rn
from benchmarks.harness import Row, new_process, ratio, seconds


def run() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    one = seconds(lambda: rn.pvalue(0.5, 20))
    yield ratio("`pvalue`, one scalar", one, "`t.sf`", seconds(lambda: stats.t.sf(2.4, 18)), 20)

    r = rng.uniform(-1, 1, 10**6)
    t = r * np.sqrt(18 / (1 - r**2))
    peer = seconds(lambda: stats.t.sf(t, 18))
    for name in ("spearman", "footrule", "gaussian"):
        ours = seconds(partial(rn.pvalue, r, 20, name))
        yield ratio(f"`pvalue`, 10^6 values, {name}", ours, "`t.sf`", peer, 10)
    growth = seconds(partial(rn.pvalue, np.tile(r, 10), 20)) / seconds(partial(rn.pvalue, r, 20))
    yield Row("`pvalue`, time at 10^7 values over 10^6", growth, "×")

    x, y = rng.normal(size=(2, 20))
    for name, test in (("spearman", stats.spearmanr), ("kendall", stats.kendalltau)):
        ours, peer = seconds(partial(rn.corr_test, x, y, name)), seconds(partial(test, x, y))
        yield ratio("`corr_test`, n = 20", ours, f"`{test.__name__}`", peer, 10)

    first = min(
        (new_process("import ranknull; ranknull.pvalue(0.5, 20)") for _ in range(7)),
        key=lambda p: p.seconds,
    )
    peer = min(new_process("import scipy.stats").seconds for _ in range(7))
    yield ratio(
        "a new process, to its first p-value", first.seconds, "`import scipy.stats`", peer, 3
    )
    yield Row("that process's peak memory", first.megabytes, "MB", 80, at_most=True)
