"""One small sample without ties or gaps: the commonest call, without the general machinery."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ranknull._types import Integers
from ranknull.coefficients.base import RankCoefficient
from ranknull.inference.intervals import interval_of_permutation
from ranknull.inference.options import checked_options
from ranknull.inference.result import CorrelationResult
from ranknull.nulls.exact import ExactNull
from ranknull.nulls.untied import untied_null
from ranknull.tables.locations import search_setting

_LARGEST_N = 500
_PLAIN = (np.ndarray, list, tuple)


def quick_test(x: Any, y: Any, settings: tuple, nan_policy: str) -> CorrelationResult | None:
    """None for anything that is not plain, valid and untied."""
    if type(x) not in _PLAIN or type(y) not in _PLAIN:
        return None
    try:
        x, y = np.asarray(x), np.asarray(y)
        n = len(x)
        if not (x.shape == y.shape == (n,) and 2 <= n <= _LARGEST_N):
            return None
        if not (x.dtype.kind in "fiu" and y.dtype.kind in "fiu"):
            return None
        xs, ys = x.tolist(), y.tolist()
        total = sum(xs) + sum(ys)
        if total != total or len(set(xs)) < n or len(set(ys)) < n:
            return None
        test = _prepared(n, settings, nan_policy, search_setting())
    except (TypeError, ValueError):
        return None  # the general path says what is wrong
    return test(y.take(x.argsort()).argsort()) if test else None


@lru_cache(maxsize=256)
def _prepared(
    n: int, settings: tuple, nan_policy: str, setting: object
) -> Callable[[Integers], CorrelationResult] | None:
    options = checked_options(*settings)
    coefficient, alternative = options.coefficient, options.alternative
    if not isinstance(coefficient, RankCoefficient) or options.method == "permutation":
        return None
    if nan_policy not in ("propagate", "omit", "raise"):
        return None
    null = untied_null(coefficient, n, options.method)
    pvalue, log_pvalue = (null._pvalue_function(alternative, log) for log in (False, True))
    is_exact = isinstance(null, ExactNull)
    is_gridded = isinstance(null, ExactNull) and null._is_gridded

    def test(order: Integers) -> CorrelationResult:
        # This is the inverse of the permutation from x to y, which no coefficient tells apart.
        r = coefficient.of_permutation(order)
        low = p = pvalue(r)
        if is_gridded:
            low = float(null._lowest_pvalues(np.array([r]), alternative)[0])  # type: ignore[index]
        return CorrelationResult(
            statistic=r,
            pvalue=p,
            log_pvalue=log_pvalue(r),
            pvalue_bounds=(low, p) if is_exact else None,
            n=n,
            coefficient=coefficient.name,
            alternative=alternative,
            method=null.method,
            source=null.source,
            _interval=partial(interval_of_permutation, order, r, options),
        )

    return test
