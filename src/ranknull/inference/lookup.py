"""From a known r and n to a p-value, and back to a critical value."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ranknull._groups import groups_of
from ranknull._input.containers import as_numbers
from ranknull._names import ALTERNATIVES, METHODS, choose
from ranknull._types import Floats
from ranknull.coefficients import find_coefficient
from ranknull.coefficients.base import RankCoefficient
from ranknull.distributions.vggfr_fit_record import VGGFRFit
from ranknull.inference import checks
from ranknull.nulls import fits
from ranknull.nulls.base import Null
from ranknull.nulls.methods.table import pvalues_under
from ranknull.nulls.untied import untied_null
from ranknull.tables.fitted import PEARSON
from ranknull.tables.locations import search_setting


def null(coefficient: str, n: int, *, method: str = "auto") -> Null:
    """The null distribution of a coefficient for n pairs without ties.

    >>> exact = null("kendall", 3)
    >>> exact.counts, exact.method, exact.source
    ([1, 2, 2, 1], 'exact', 'table')
    """
    chosen = choose("method", method, METHODS)
    return untied_null(find_coefficient(coefficient), checks.as_size(n), chosen)


def pvalue(
    r: ArrayLike,
    n: ArrayLike,
    coefficient: str = "spearman",
    *,
    alternative: str = "two-sided",
    method: str = "auto",
    log: bool = False,
) -> Any:
    """The p-value, or its natural log, of a correlation r among n pairs without ties.

    r and n broadcast. `null(coefficient, n, method=method)` tells which method and source serve.

    >>> round(pvalue(0.5, 20), 10)
    0.0260282085
    """
    if isinstance(r, float) and isinstance(n, int | np.integer) and -1.0 <= r <= 1.0:
        try:
            return _for_scalars(n, coefficient, alternative, method, log, search_setting())(r)
        except TypeError:
            pass  # an option that cannot be hashed, which the checks below explain
    alternative = choose("alternative", alternative, ALTERNATIVES)
    values, sizes = checks.as_correlations(r), checks.as_sizes(n)
    return _by_size(
        lambda null, r: pvalues_under(null, r, alternative, log),
        {"r": values, "n": sizes},
        coefficient,
        method,
    )


@lru_cache(maxsize=256)
def _for_scalars(
    n: int, coefficient: str, alternative: str, method: str, log: bool, setting: object
) -> Callable[[float], float]:
    alternative = choose("alternative", alternative, ALTERNATIVES)
    return null(coefficient, n, method=method)._pvalue_function(alternative, bool(log))


def critical_value(
    alpha: ArrayLike,
    n: ArrayLike,
    coefficient: str = "spearman",
    *,
    alternative: str = "two-sided",
    method: str = "auto",
    bound: str = "conservative",
) -> Any:
    """The least attainable r with a p-value of at most alpha, or NaN if there is none.

    `bound="liberal"` gives the attainable value just below. For `less`, both are mirrored.

    >>> round(critical_value(0.05, 10), 4)
    0.6485
    """
    alternative = choose("alternative", alternative, ALTERNATIVES)
    liberal = choose("bound", bound, ("conservative", "liberal")) == "liberal"
    tails = checks.as_probabilities("alpha", alpha) / (2 if alternative == "two-sided" else 1)
    return _by_size(
        lambda null, tail: null._critical(tail, -1 if alternative == "less" else 1, liberal),
        {"alpha": np.asarray(tails), "n": checks.as_sizes(n)},
        coefficient,
        method,
    )


def _by_size(
    function: Callable[[Null, Floats], Floats],
    arrays: dict[str, Any],
    coefficient: str,
    method: str,
) -> Any:
    found, method = find_coefficient(coefficient), choose("method", method, METHODS)
    shape = checks.broadcast_shape(**arrays)
    values, sizes = arrays.values()
    values = np.broadcast_to(values, shape).ravel()
    if sizes.size == 1:
        result = function(untied_null(found, sizes.item(), method), values)
    else:
        result = np.empty(len(values))
        for n, members in groups_of(np.broadcast_to(sizes, shape).ravel()):
            result[members] = function(untied_null(found, n, method), values[members])
    return result.reshape(shape) if shape else float(result[0])


def vggfr_parameters(n: int, coefficient: str = "spearman") -> VGGFRFit:
    """VGGFR's λ1 and λ2 for a symmetric rank coefficient, with the loss of the fit.

    >>> round(vggfr_parameters(26, "spearman").lambda1, 6)
    1.921965
    """
    found, size = find_coefficient(coefficient), checks.as_size(n)
    if not isinstance(found, RankCoefficient):
        raise ValueError(f"VGGFR is fitted to rank coefficients, and {found.name} is not one")
    try:
        return fits.vggfr_parameters(found, size)[0]
    except ValueError as reason:
        raise ValueError(f"{found} at n = {size}: {reason}") from None


def pearson_critical_value(alpha: ArrayLike, skewness: ArrayLike, kurtosis: ArrayLike) -> Any:
    """The point with alpha above it, on the Pearson curve with mean 0 and variance 1.

    Kurtosis is 3 for a normal curve. Values off the table's grid are computed, not interpolated.

    >>> round(pearson_critical_value(0.05, 1, 4.5), 6)
    1.876828
    """
    arrays = {
        "alpha": checks.as_probabilities("alpha", alpha),
        "skewness": as_numbers("skewness", skewness).astype(float),
        "kurtosis": as_numbers("kurtosis", kurtosis).astype(float),
    }
    shape = checks.broadcast_shape(**arrays)
    alphas, skews, kurts = (np.broadcast_to(array, shape).ravel() for array in arrays.values())
    result = np.full(len(alphas), np.nan)
    for table in reversed(PEARSON.groups("standardized")):
        at = tuple(
            fits.on_grid(values, table[name])
            for name, values in {
                "skewness": np.abs(skews),
                "kurtosis": kurts,
                "alpha": alphas,
            }.items()
        )
        found = np.where(skews < 0, -table["lower"][at], table["upper"][at])
        result = np.where(np.min(at, axis=0) >= 0, found, result)
    for index in np.flatnonzero(np.isnan(result)):
        from ranknull.distributions import pearson

        result[index] = pearson.from_moments(0, 1, skews[index], kurts[index]).isf(alphas[index])
    return result.reshape(shape) if shape else float(result[0])
