"""The time of `pairwise` on every cell of the corpus without strata, beside SciPy's."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, islice

import numpy as np
from scipy import stats

import ranknull as rn
from benchmarks.corpus import Cell, cells
from benchmarks.harness import Row, seconds
from ranknull.common.types import Floats

# The fewest columns that make 20,000 pairs, 400 and 15.
_WIDE, _NARROW, _PANEL = 201, 29, 6
# The estimates of error were fitted to other seeds.
_SEED = 100


def run() -> Iterator[Row]:
    for name in ("spearman", "kendall"):  # so that no kernel is compiled while it is timed
        for cell in (Cell(15, "any kind"), Cell(50, "any kind", gaps=0.1), Cell(500, "any kind")):
            rn.pairwise(cell.tables(60)[0], name)
    for gaps, words in ((0.0, "no gaps"), (0.1, "10% gaps")):
        chosen = cells(gaps=(gaps,))
        work = f"Kendall, 406 pairs, {words}: time over a loop of `kendalltau`"
        yield from _summary(work, {cell: _kendall(cell) for cell in chosen}, 1, 0.1)
        work = f"Spearman, 20,100 pairs, {words}: time over `spearmanr` on the matrix"
        yield from _summary(work, {cell: _spearman(cell) for cell in chosen}, 10, None)
    one = seconds(partial(stats.spearmanr, *np.random.default_rng(0).normal(size=(2, 30))))
    for name in ("spearman", "kendall"):
        times = {
            cell: _once(partial(rn.pairwise, cell.tables(_PANEL, _SEED)[0], name)) / one
            for cell in cells(("strong",))
        }
        work = f"{name.title()}, 15 strongly related pairs: time in calls of `spearmanr`"
        yield from _summary(work, times, 5000, None)


def _once(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _kendall(cell: Cell) -> float:
    table = cell.tables(_NARROW, _SEED)[0]
    some = [_complete(x, y) for x, y in islice(combinations(table.T, 2), 0, None, 20)]
    loop = _once(lambda: [stats.kendalltau(*pair) for pair in some]) / len(some) * 406
    return _once(partial(rn.pairwise, table, "kendall")) / loop


def _complete(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    is_shared = ~np.isnan(x + y)
    return x[is_shared], y[is_shared]


def _spearman(cell: Cell) -> float:
    table, whole = cell.tables(_WIDE, _SEED)
    return _once(partial(rn.pairwise, table)) / min(
        _once(partial(stats.spearmanr, whole)) for _ in range(2)
    )


def _summary(
    work: str, ratios: dict[Cell, float], most: float, median: float | None
) -> Iterator[Row]:
    values, worst = np.array(list(ratios.values())), max(ratios, key=ratios.__getitem__)
    note = f"{np.count_nonzero(values <= most)} of {len(values)} cells are within {most:,}"
    yield Row(f"{work}, median cell", float(np.median(values)), "×", median, True, note)
    yield Row(f"{work}, worst cell", ratios[worst], "×", most, True, str(worst))
