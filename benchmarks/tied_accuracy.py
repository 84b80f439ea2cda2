"""The error of `auto` on random tied pairs, singly and as part of a very wide table."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Row
from benchmarks.tied_data import random_pair
from ranknull.common.types import Floats, Integers
from ranknull.nulls.budget import Budget
from tests import budgets

_CASES = 300
MIN_LOG_P = np.log(1e-30)
REFERENCE_ERROR = 0.003


def true_log_pvalue(x: Floats, y: Floats, name: str, strata: Integers | None = None) -> float:
    """Count it if that is quick, and otherwise simulate it afresh."""
    budget = Budget(requested_work=3e9, sampling_error=REFERENCE_ERROR)
    try:
        counted = budgets.corr_test(budget, x, y, name, strata=strata, method="exact")
        if counted.pvalue_bounds[0] > counted.pvalue * (1 - REFERENCE_ERROR):
            return counted.log_pvalue
    except ValueError:
        pass
    return budgets.corr_test(budget, x, y, name, strata=strata, method="simulated").log_pvalue


def run() -> Iterator[Row]:
    for first, name in enumerate(("spearman", "kendall", "gaussian", "gini", "footrule")):
        is_promised = name not in ("gini", "footrule")
        seeds = range(first * _CASES, first * _CASES + (_CASES if is_promised else _CASES // 4))
        cases = [(*pair, true_log_pvalue(*pair, name)) for pair in map(random_pair, seeds)]
        cases = [case for case in cases if case[2] > MIN_LOG_P]
        if is_promised:
            yield from _errors(f"{name}, single tests", name, cases, 99, Budget())
            yield from _errors(f"{name}, in a wide table", name, cases, 97, budgets.WIDE)
        else:
            yield from _errors(f"{name}, where not shuffled", name, cases, None, Budget())


def _errors(
    work: str, name: str, cases: list, target: float | None, budget: Budget
) -> Iterator[Row]:
    found = [(budgets.corr_test(budget, x, y, name, rng=0), true) for x, y, true in cases]
    errors = 100 * np.abs(
        np.expm1([one.log_pvalue - true for one, true in found if one.method != "permutation"])
    )
    methods = Counter(one.method for one, _ in found).most_common()
    note = ", ".join(f"{count} {method}" for method, count in methods)
    yield Row(f"{work}: within 2%", 100 * np.mean(errors < 2), "%", target, note=note)
    note = f"against counts, or else simulations with a standard error of {REFERENCE_ERROR:.1%}"
    yield Row(f"{work}: worst error", errors.max(), "%", target and 10, True, note)
