"""From a known r and n to a p-value, and back to a critical value."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ranknull.coefficients import find_coefficient
from ranknull.coefficients.base import RankCoefficient
from ranknull.common.arrays import groups_of
from ranknull.common.types import Floats
from ranknull.distributions.vggfr_fit_record import VGGFRFit
from ranknull.inputs import checks
from ranknull.inputs.containers import as_numbers
from ranknull.inputs.names import ALTERNATIVES, METHODS, choose
from ranknull.nulls.untied import fits
from ranknull.nulls.untied.base import Null
from ranknull.nulls.untied.designs import untied_null
from ranknull.nulls.untied.pvalues import pvalues_under
from ranknull.tables.fitted import PEARSON
from ranknull.tables.locations import search_setting


def null(coefficient: str, n: int, *, method: str = "auto") -> Null:
    """Give the distribution of a coefficient for two unrelated variables without ties.

    Parameters
    ----------
    coefficient : str
        Any that `corr_test` takes but "robust_gamma", whose null depends on the data.
    n : int
        The sample size, 2 or more.
    method : str, default "auto"
        "auto", "exact", "saddlepoint", "simulated" (where it has a table), "vggfr",
        "pearson_curve", "student" or "normal".

    Returns
    -------
    Null
        With `method`, `source`, `cdf`, `sf`, `logcdf`, `logsf`, `ppf`, `isf`, `mean` and `var`.
        One that was counted is an `ExactNull`, which adds `support`, `pmf` and `counts`.

    Examples
    --------
    >>> import ranknull as rn
    >>> null = rn.null("spearman", 3)
    >>> null.method, null.source
    ('exact', 'table')
    >>> null.support.tolist(), null.counts
    ([-1.0, -0.5, 0.5, 1.0], [1, 2, 2, 1])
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
    """Give the p-value of a known correlation, for data without ties.

    Parameters
    ----------
    r : array_like
        The correlation. An r that is an attainable value to six decimals counts as that value.
        Any other gets the tail beyond it, so for one that was rounded for print use `recheck`.
    n : array_like of int
        The sample size, 2 or more. It broadcasts with r.
    coefficient : str, default "spearman"
        Any that `corr_test` takes but "robust_gamma".
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        "greater" looks for a positive association, and "less" for a negative one.
    method : str, default "auto"
        "auto", "exact", "saddlepoint", "simulated" (where it has a table), "vggfr",
        "pearson_curve", "student" or "normal".
    log : bool, default False
        Whether to give the natural log of the p-value, which goes on where a float cannot.

    Returns
    -------
    float or ndarray
        The p-value alone: ``null(coefficient, n, method=method)`` tells which method gave it. For
        a rank coefficient it lies between 1/n! and 1, and is 5e-324 if too small for a float.

    See Also
    --------
    corr_test : The test from the data, which allows for ties.

    Examples
    --------
    >>> import ranknull as rn
    >>> round(rn.pvalue(0.5, 20), 8)
    0.02602821
    >>> rn.pvalue([0.3, 0.5], 20, "kendall", alternative="greater").round(5)
    array([0.0319 , 0.00071])
    >>> round(rn.pvalue(1, 200, "kendall", log=True), 5)
    -862.53884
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
    """Give the least correlation that is significant, for data without ties.

    Parameters
    ----------
    alpha : array_like
        The significance level, between 0 and 1.
    n : array_like of int
        The sample size, 2 or more. It broadcasts with alpha.
    coefficient : str, default "spearman"
        Any that `corr_test` takes but "robust_gamma".
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        The first two give a value in the upper tail. For "less", all is mirrored.
    method : str, default "auto"
        "auto", "exact", "saddlepoint", "simulated" (where it has a table), "vggfr",
        "pearson_curve", "student" or "normal".
    bound : {"conservative", "liberal"}, default "conservative"
        "conservative" is the least attainable r with a p-value of at most alpha. "liberal" is the
        attainable value just below it.

    Returns
    -------
    float or ndarray
        The critical value, or NaN if no r reaches alpha.

    Examples
    --------
    >>> import ranknull as rn
    >>> rn.critical_value(0.05, [4, 5, 10, 30]).round(4)
    array([   nan, 1.    , 0.6485, 0.3624])
    """
    alternative = choose("alternative", alternative, ALTERNATIVES)
    liberal = choose("bound", bound, ("conservative", "liberal")) == "liberal"
    levels = np.asarray(checks.as_probabilities("alpha", alpha))
    return _by_size(
        lambda null, own: null._critical_values(own, alternative, liberal),
        {"alpha": levels, "n": checks.as_sizes(n)},
        coefficient,
        method,
    )


def _by_size(
    function: Callable[[Null, Floats], Floats],
    arrays: dict[str, Any],
    coefficient: str,
    method: str,
) -> Any:
    named, method = find_coefficient(coefficient), choose("method", method, METHODS)
    shape = checks.broadcast_shape(**arrays)
    values, sizes = arrays.values()
    values = np.broadcast_to(values, shape).ravel()
    if sizes.size == 1:
        result = function(untied_null(named, sizes.item(), method), values)
    else:
        result = np.empty(len(values))
        for n, members in groups_of(np.broadcast_to(sizes, shape).ravel()):
            result[members] = function(untied_null(named, n, method), values[members])
    return result.reshape(shape) if shape else float(result[0])


def vggfr_parameters(n: int, coefficient: str = "spearman") -> VGGFRFit:
    """Give the parameters of the VGGFR curve that stands in for a coefficient's null.

    The curve has the null's variance and fourth moment. See `ranknull.distributions.vggfr`.

    Parameters
    ----------
    n : int
        The sample size.
    coefficient : str, default "spearman"
        A rank coefficient whose null is symmetric, which is any but "footrule".

    Returns
    -------
    VGGFRFit
        `lambda1`, `lambda2`, and the `loss` of the fit.

    Examples
    --------
    >>> import ranknull as rn
    >>> round(rn.vggfr_parameters(26, "spearman").lambda1, 6)
    1.921965
    """
    named, size = find_coefficient(coefficient), checks.as_size(n)
    if not isinstance(named, RankCoefficient):
        raise ValueError(f"VGGFR is fitted to rank coefficients, and {named.name} is not one")
    try:
        return fits.vggfr_parameters(named, size)[0]
    except ValueError as reason:
        raise ValueError(f"{named} at n = {size}: {reason}") from None


def pearson_critical_value(alpha: ArrayLike, skewness: ArrayLike, kurtosis: ArrayLike) -> Any:
    """Give the point with alpha above it, on a Pearson curve with mean 0 and variance 1.

    Values off the stored table's grid are computed, not interpolated. The arguments broadcast.

    Parameters
    ----------
    alpha : array_like
        The probability of the upper tail, between 0 and 1.
    skewness : array_like
        The curve's skewness.
    kurtosis : array_like
        Its kurtosis, which is 3 for a normal curve. It must exceed skewness² + 1.

    Returns
    -------
    float or ndarray
        The point, in standard deviations above the mean.

    Examples
    --------
    >>> import ranknull as rn
    >>> round(rn.pearson_critical_value(0.05, 1, 4.5), 6)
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
        tabled = np.where(skews < 0, -table["lower"][at], table["upper"][at])
        result = np.where(np.min(at, axis=0) >= 0, tabled, result)
    for index in np.flatnonzero(np.isnan(result)):
        from ranknull.distributions import pearson

        result[index] = pearson.from_moments(0, 1, skews[index], kurts[index]).isf(alphas[index])
    return result.reshape(shape) if shape else float(result[0])
