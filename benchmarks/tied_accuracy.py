"""The error of `auto` on random tied pairs, singly and as part of a very wide table."""

from collections import Counter
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

import ranknull as rn
from benchmarks.harness import Row
from benchmarks.tied_data import random_pair
from ranknull._types import Floats
from ranknull.nulls import chooser

_CASES = 500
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
    for first, name in enumerate(("spearman", "kendall", "gaussian")):
        pairs = [random_pair(first * _CASES + seed) for seed in range(_CASES)]
        true = np.array([true_log_pvalue(x, y, name) for x, y in pairs])
        pairs, true = (
            [p for p, t in zip(pairs, true, strict=True) if t > _DEEPEST],
            true[true > _DEEPEST],
        )
        for setting, few_pairs, target in (("single", chooser._FEW_PAIRS, 99), ("wide", 1e-4, 97)):
            with patch.object(chooser, "_FEW_PAIRS", few_pairs):
                found = [rn.corr_test(x, y, name) for x, y in pairs]
            errors = 100 * np.abs(np.expm1([one.log_pvalue for one in found] - true))
            methods = Counter(one.method for one in found).most_common()
            note = ", ".join(f"{count} {method}" for method, count in methods)
            yield Row(
                f"{name}, {setting}: within 2%", 100 * np.mean(errors < 2), "%", target, note=note
            )
            yield Row(f"{name}, {setting}: worst error", errors.max(), "%", 10, at_most=True)
