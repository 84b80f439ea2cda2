"""The error of `auto` on random tied pairs, singly and as part of a very wide table."""

from collections import Counter
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

import ranknull as rn
from benchmarks.harness import Row
from benchmarks.tied_data import random_pair
from ranknull.common.types import Floats
from ranknull.nulls import chooser

_CASES = 300
_DEEPEST = np.log(1e-30)
_REFERENCE_ERROR = 0.003


def true_log_pvalue(x: Floats, y: Floats, name: str) -> float:
    """Counted if that is quick, and otherwise simulated afresh."""
    with patch.multiple(chooser, _WORK_WHEN_ASKED=3e9, _SIMULATED_ERROR=_REFERENCE_ERROR):
        try:
            found = rn.corr_test(x, y, name, method="exact")
            if found.pvalue_bounds[0] > found.pvalue * (1 - _REFERENCE_ERROR):
                return found.log_pvalue
        except ValueError:
            pass
        return rn.corr_test(x, y, name, method="simulated").log_pvalue


def run() -> Iterator[Row]:
    for first, name in enumerate(("spearman", "kendall", "gaussian", "gini", "footrule")):
        is_promised = name not in ("gini", "footrule")
        seeds = range(first * _CASES, first * _CASES + (_CASES if is_promised else _CASES // 4))
        cases = [(*pair, true_log_pvalue(*pair, name)) for pair in map(random_pair, seeds)]
        cases = [case for case in cases if case[2] > _DEEPEST]
        if is_promised:
            yield from _errors(f"{name}, single tests", name, cases, 99)
            with patch.object(chooser, "_FEW_PAIRS", 1e-4):
                yield from _errors(f"{name}, in a wide table", name, cases, 97)
        else:
            yield from _errors(f"{name}, where not shuffled", name, cases, None)


def _errors(work: str, name: str, cases: list, target: float | None) -> Iterator[Row]:
    found = [(rn.corr_test(x, y, name, rng=0), true) for x, y, true in cases]
    errors = 100 * np.abs(
        np.expm1([one.log_pvalue - true for one, true in found if one.method != "permutation"])
    )
    methods = Counter(one.method for one, _ in found).most_common()
    note = ", ".join(f"{count} {method}" for method, count in methods)
    yield Row(f"{work}: within 2%", 100 * np.mean(errors < 2), "%", target, note=note)
    note = f"against counts, or else simulations with a standard error of {_REFERENCE_ERROR:.1%}"
    yield Row(f"{work}: worst error", errors.max(), "%", target and 10, True, note)
