"""Exact and accurate p-values for rank correlations.

>>> import ranknull as rn
>>> round(rn.corr_test(range(7), [1, 3, 6, 2, 7, 4, 9]).pvalue, 8)
0.06626984
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.inference.correlation import corr, corr_test
from ranknull.inference.lookup import (
    critical_value,
    null,
    pearson_critical_value,
    pvalue,
    vggfr_parameters,
)
from ranknull.inference.power import power
from ranknull.inference.result import CorrelationResult
from ranknull.inference.samples import ConstantInputWarning
from ranknull.tables.format import TableError

if TYPE_CHECKING:
    from ranknull.batch.pairs import pairwise
    from ranknull.batch.recheck import recheck
    from ranknull.inference.permutation import permutation_test

__version__ = "0.1.0"
__all__ = [
    "ConstantInputWarning",
    "CorrelationResult",
    "RobustGamma",
    "TableError",
    "corr",
    "corr_test",
    "critical_value",
    "null",
    "pairwise",
    "pearson_critical_value",
    "permutation_test",
    "power",
    "pvalue",
    "recheck",
    "vggfr_parameters",
]

# These need pandas or numba, which a table lookup should not wait for.
_ON_FIRST_USE = {
    "pairwise": "batch.pairs",
    "recheck": "batch.recheck",
    "permutation_test": "inference.permutation",
}


def __getattr__(name: str) -> object:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module 'ranknull' has no attribute {name!r}")
    return getattr(import_module(f"ranknull.{_ON_FIRST_USE[name]}"), name)
