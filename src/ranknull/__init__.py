"""Exact and accurate p-values for rank correlations, also with ties and zeros.

Start with `corr_test` for two variables, `pairwise` for a whole table, and `pvalue` or `recheck`
for a published r and n. The subpackages are `plots`, `copulas` and `distributions`.

Examples
--------
>>> import ranknull as rn
>>> round(rn.corr_test(range(7), [1, 3, 6, 2, 7, 4, 9]).pvalue, 8)
0.06626984
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ranknull.batch.pairs import matrix, pairwise
    from ranknull.batch.recheck.tables import recheck
    from ranknull.coefficients.robust_gamma import RobustGamma
    from ranknull.inference.correlation import corr, corr_test
    from ranknull.inference.lookup import (
        critical_value,
        null,
        pearson_critical_value,
        pvalue,
        vggfr_parameters,
    )
    from ranknull.inference.permutation import permutation_test
    from ranknull.inference.power import power
    from ranknull.inference.result import CorrelationResult
    from ranknull.inference.samples import ConstantInputWarning
    from ranknull.inference.trend import trend_test
    from ranknull.inference.trend_result import TrendResult
    from ranknull.tables.format import TableError

__version__ = "0.1.0"
__all__ = [
    "ConstantInputWarning",
    "CorrelationResult",
    "RobustGamma",
    "TableError",
    "TrendResult",
    "corr",
    "corr_test",
    "critical_value",
    "matrix",
    "null",
    "pairwise",
    "pearson_critical_value",
    "permutation_test",
    "power",
    "pvalue",
    "recheck",
    "trend_test",
    "vggfr_parameters",
]

# Each name is imported on first use, so that a lookup waits for nothing that it does not need.
_HOMES = {
    "batch.pairs": "matrix pairwise",
    "batch.recheck.tables": "recheck",
    "coefficients.robust_gamma": "RobustGamma",
    "inference.correlation": "corr corr_test",
    "inference.lookup": "critical_value null pearson_critical_value pvalue vggfr_parameters",
    "inference.permutation": "permutation_test",
    "inference.power": "power",
    "inference.result": "CorrelationResult",
    "inference.samples": "ConstantInputWarning",
    "inference.trend": "trend_test",
    "inference.trend_result": "TrendResult",
    "tables.format": "TableError",
}


def __getattr__(name: str) -> object:
    if name in ("copulas", "distributions", "plots"):
        return import_module(f"ranknull.{name}")
    for module, names in _HOMES.items():
        if name in names.split():
            globals()[name] = getattr(import_module(f"ranknull.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'ranknull' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
