"""The true error of a wide table's p-values across the corpus, by the method that gave them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.corpus import Cell, cells
from benchmarks.harness import Row
from benchmarks.tied_accuracy import MIN_LOG_P
from ranknull.nulls.budget import ROUGH_LOG_P, Budget
from tests import budgets

_COLUMNS, _SEED = 50, 101
# From each cell: pairs that were not counted, drawn at random and from among the strongest.
_RANDOM, _STRONG = 3, 1
_REFERENCE = Budget(requested_work=1e8, rescue_work=3e7, sampling_error=0.005, sampling_steps=5e8)


def run() -> Iterator[Row]:
    for name in ("spearman", "kendall"):
        chosen = cells()[::2] + cells(gaps=(0.1,))[1::2]
        pairs = pd.concat([_sampled(cell, name) for cell in chosen], ignore_index=True)
        is_off = (pairs.error > 0.02) & (pairs.log_pvalue > ROUGH_LOG_P)
        within = 100 * (1 - pairs.weight[is_off].sum() / len(chosen))
        note = f"estimated from {len(pairs)} pairs, weighted by the share that each stands for"
        yield Row(f"{name}: within 2%, above 1e-15", within, "%", 97, note=note)
        for method, own in pairs.groupby("method"):
            note = (
                f"{len(own)} pairs; median {own.error.median():.2%}; {own.cell[own.error.idxmax()]}"
            )
            yield Row(
                f"{name}, `{method}`: worst error", 100 * own.error.max(), "%", 10, True, note
            )


def _sampled(cell: Cell, name: str) -> pd.DataFrame:
    table, rng = cell.tables(_COLUMNS, _SEED)[0], np.random.default_rng(_SEED)
    every = budgets.pairwise(Budget.for_table(20_000), table, name)
    pairs = every[(every.method != "exact") & (every.log_pvalue > MIN_LOG_P)]
    is_strong, samples = pairs.log_pvalue < np.log(1e-4), []
    for kind, count in ((pairs[~is_strong], _RANDOM), (pairs[is_strong], _STRONG)):
        some = kind.sample(min(count, len(kind)), random_state=rng)
        samples.append(some.assign(weight=len(kind) / len(every) / max(len(some), 1)))
    pairs = pd.concat(samples)
    errors = [_error(table[:, [one.x, one.y]], name, one.log_pvalue) for one in pairs.itertuples()]
    return pairs.assign(error=np.array(errors, float), cell=str(cell))


def _error(both: np.ndarray, name: str, log_pvalue: float) -> float:
    """Return the relative error, less what the reference's own 99% interval could explain."""
    x, y = both[~np.isnan(both).any(1)].T
    try:
        true = budgets.corr_test(_REFERENCE, x, y, name, method="exact")
    except ValueError:
        true = None
    if true is None or true.pvalue_bounds[0] < true.pvalue:
        true = budgets.corr_test(_REFERENCE, x, y, name, method="simulated")
    doubt = true.pvalue_bounds[1] / true.pvalue - 1
    return max(abs(np.expm1(log_pvalue - true.log_pvalue)) - doubt, 0.0)
