"""`pairwise`, on 24 rows."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
import pingouin
from scipy import stats

import ranknull as rn
from benchmarks.harness import Row, duration, new_process, ratio, seconds

_WIDE = """
import numpy, ranknull
table = numpy.random.default_rng(0).normal(size=(24, {columns}))
print(len(ranknull.pairwise(table, threshold=1e-4)))
"""


def _loop(table: np.ndarray) -> None:
    for x, y in combinations(table.T, 2):
        both = ~np.isnan(x + y)
        stats.spearmanr(x[both], y[both])


def run() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    table = rng.normal(size=(24, 2000))
    ours, peer = (seconds(partial(f, table), repeats=3) for f in (rn.pairwise, stats.spearmanr))
    yield ratio("2000 columns, exact and adjusted", ours, "`spearmanr` on the matrix", peer, 1)

    frame = pd.DataFrame(table[:, :100]).add_prefix("v")
    peer = seconds(lambda: pingouin.pairwise_corr(frame, method="spearman"), repeats=1, warm=False)
    yield ratio("100 columns", seconds(lambda: rn.pairwise(frame)), "`pairwise_corr`", peer, 100)

    part = table[:, :150]
    for work, values in (
        ("5% missing", np.where(rng.random(part.shape) < 0.05, np.nan, part)),
        ("rounded to two decimals", part.round(2)),
        ("rounded to one decimal", part.round(1)),
        ("rounded to whole numbers", part.round()),
    ):
        ours = seconds(partial(rn.pairwise, values), repeats=3)
        peer = seconds(partial(_loop, values), repeats=1, warm=False)
        yield ratio(f"150 columns, {work}", ours, "a loop over `spearmanr`", peer, 10)

    small, wide = (new_process(_WIDE.format(columns=columns)) for columns in (6325, 20_000))
    note = (
        f"{duration(wide.seconds)}, which is {wide.seconds / small.seconds:.1f} times that of a "
        f"tenth of the pairs; {int(wide.output):,} pairs kept"
    )
    yield Row("20,000 columns, threshold 1e-4, peak memory", wide.megabytes, "MB", 2000, True, note)
