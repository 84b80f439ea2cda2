"""From two columns of data to a statistic and its p-value."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ranknull.coefficients.base import Coefficient
from ranknull.common.types import Floats, Seed
from ranknull.common.warnings import warn
from ranknull.inference.axes import AxisLike
from ranknull.inference.quick import quick_test
from ranknull.inference.result import CorrelationResult
from ranknull.inference.samples import Samples
from ranknull.inputs.covariates import NO_REQUEST, Request
from ranknull.nulls import engine
from ranknull.nulls.budget import Budget
from ranknull.nulls.models import check_options, refuse_interval
from ranknull.nulls.options import Options, checked_options
from ranknull.nulls.results import METHOD_NAMES, SOURCES, Results


def corr(
    x: ArrayLike,
    y: ArrayLike,
    coefficient: str | Coefficient = "spearman",
    *,
    ties: str = "midrank",
    axis: AxisLike = 0,
    nan_policy: str = "propagate",
    rng: Seed = None,
    strata: Any = None,
    covariates: Any = None,
    covariate_model: str = "ordinal",
    clusters: Any = None,
) -> Any:
    """Measure the correlation of two variables, without testing it.

    Parameters
    ----------
    x, y : array_like
        The two variables, paired by position, as in `corr_test`.
    coefficient : str or RobustGamma, default "spearman"
        As in `corr_test`.
    ties : str, default "midrank"
        How equal values are ranked, as in `corr_test`.
    axis : int, str, tuple or None, default 0
        The axis along which the observations lie, or its name in an xarray. A tuple flattens those
        axes, and None all of them.
    nan_policy : {"propagate", "omit", "raise"}, default "propagate"
        Whether a missing value gives NaN, has its row left out, or is an error.
    rng : int or numpy.random.Generator, optional
        A seed. It matters only for "r4" and "borroni_zenga" with ``ties="woodbury"``, whose
        average over the ways to break the ties may have to be simulated.
    strata : array_like, optional
        A label for each row, to compare rows only within their group, as in `corr_test`.
    covariates : array_like, optional
        What to allow for, as in `corr_test`.
    covariate_model : {"ordinal", "linear"}, default "ordinal"
        How to allow for them, as in `corr_test`.
    clusters : array_like, optional
        A label for each row, to compare the groups with each other, as in `corr_test`.

    Returns
    -------
    float or ndarray
        The coefficient: a float for two columns, and otherwise an array. It is NaN, with a
        `ConstantInputWarning`, where a variable is constant.

    Examples
    --------
    >>> import ranknull as rn
    >>> rn.corr([1, 2, 3, 4], [1, 3, 2, 4], "gini")
    0.5
    """
    options = checked_options(coefficient, ties=ties, rng=rng)._replace(is_test=False)
    request = Request(covariates, covariate_model, clusters)
    samples = checked_samples(x, y, axis, nan_policy, options, strata, request=request)
    statistics = samples.empty()
    for rows, pairs in samples.pairs(options, warns=True):
        statistics[rows] = pairs.statistics
    return samples.shaped(statistics)


def corr_test(
    x: ArrayLike,
    y: ArrayLike,
    coefficient: str | Coefficient = "spearman",
    *,
    alternative: str = "two-sided",
    method: str = "auto",
    ties: str = "midrank",
    axis: AxisLike = 0,
    nan_policy: str = "propagate",
    n_resamples: int = 9999,
    rng: Seed = None,
    strata: Any = None,
    covariates: Any = None,
    covariate_model: str = "ordinal",
    clusters: Any = None,
    keepdims: bool = False,
    serial: str | None = None,
) -> CorrelationResult:
    """Test whether two variables are associated.

    The p-value is the share of all ways to pair the values of x with those of y that give a
    correlation at least as extreme as the observed one. So it allows for the ties in these data.
    It tests independence, and not that the coefficient is 0; `confidence_interval` judges that.

    Parameters
    ----------
    x, y : array_like
        The two variables, paired by position. Lists, arrays and the columns of pandas, polars and
        Arrow all serve. Arrays of more dimensions are paired slice by slice along `axis`. If
        pandas or xarray has their labels in different orders, there is a warning.
    coefficient : str or RobustGamma, default "spearman"
        "spearman", "kendall", "gini", "footrule", "r4", "borroni_zenga", "robust_gamma", "pearson",
        or one of the normal scores: "fisher_yates", "filliben" or "gaussian".
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        "greater" looks for a positive association, and "less" for a negative one.
        A two-sided p-value is twice the smaller one-sided one, and at most 1. For robust gamma it
        is the tail of the absolute value.
    method : str, default "auto"
        How to find the p-value. "auto" takes the most accurate way that is quick. The others are
        "exact", "saddlepoint", "mixture", "simulated", "permutation", "vggfr", "pearson_curve",
        "student" and "normal". One that you name is never swapped for another.
    ties : str, default "midrank"
        How equal values are ranked. "midrank" gives them their average rank, as SciPy and R do.
        The others are "midrank_raw", "woodbury", "gideon_hollister", "gini_weighted" and "dubois".
    axis : int, str, tuple or None, default 0
        The axis along which the observations lie, or its name in an xarray. A tuple flattens those
        axes, and None all of them.
    nan_policy : {"propagate", "omit", "raise"}, default "propagate"
        Whether a missing value gives NaN, has its row left out, or is an error.
    n_resamples : int, default 9999
        The number of shuffles, where the p-value comes from them. If almost none is as extreme as
        the data, a single test under "auto" goes on to "simulated", for a few seconds.
    rng : int or numpy.random.Generator, optional
        A seed for both, and for a tie rule's average where that is simulated.
    strata : array_like, optional
        A label for each row, such as its site or subject. Rows are then ranked and compared only
        within their group. A row without a label is missing. This serves Spearman, Kendall and the
        normal scores, with midranks.
    covariates : array_like, optional
        What to allow for, such as depth or age: a column, or rows by columns. Text and categories
        are factors, and a row that lacks one is missing. The p-value then rests on a fitted model.
    covariate_model : {"ordinal", "linear"}, default "ordinal"
        "ordinal" is for Spearman, and keeps its level on sparse counts. "linear" is the textbook
        partial correlation with its t test, for Spearman or Pearson.
    clusters : array_like, optional
        A label for each row, such as its subject. The test is then between the clusters, by their
        mean ranks, and `n` counts them. Unequal sizes, or covariates, need Spearman.
    keepdims : bool, default False
        Whether `axis` stays in the results, with a length of 1.
    serial : {None, "ar1"}, default None
        "ar1" says that the rows are in time order, and allows for the lag-1 autocorrelation of
        both series. This serves Spearman and Kendall, with midranks and no strata, and has no
        confidence interval. Fewer than 10 rows get the classical test, with a warning.

    Returns
    -------
    CorrelationResult
        The statistic, its p-value and the method that gave it. It has a `confidence_interval`.

    Raises
    ------
    ValueError
        If x and y differ in length or have fewer than two rows, or if the method that was asked
        for cannot serve them. The message then names methods that can.

    Warns
    -----
    ConstantInputWarning
        If a variable is constant. Its result is NaN.
    UserWarning
        If over a tenth of the rows are alone in their stratum. They add nothing, but are in `n`.

    See Also
    --------
    pairwise : All pairs of a table's columns, with adjusted p-values.
    pvalue : The p-value from a known r and n.

    Notes
    -----
    The manual's page "Choosing" compares the coefficients, methods and tie rules, and "Methods"
    gives their published sources. Pearson's r is the exception to the first paragraph: by default
    it gets Student's t, which assumes normal data.

    Examples
    --------
    >>> import ranknull as rn
    >>> dose = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
    >>> response = [2.1, 1.8, 3.0, 3.9, 3.5, 5.2, 4.8, 7.7, 6.1, 6.9]
    >>> result = rn.corr_test(dose, response)
    >>> round(result.statistic, 4), round(result.pvalue, 6), result.method
    (0.9273, 0.000335, 'exact')

    Two rare species meet at one site of ten. That happens by chance one time in ten:

    >>> a = [0, 0, 0, 0, 0, 0, 0, 0, 0, 4]
    >>> b = [0, 0, 0, 0, 0, 0, 0, 0, 0, 7]
    >>> round(rn.corr_test(a, b, alternative="greater").pvalue, 4)
    0.1
    """
    settings = (coefficient, alternative, method, ties, n_resamples)
    is_seed = rng is None or (rng >= 0 if isinstance(rng, int) else hasattr(rng, "bit_generator"))
    is_plain = axis == 0 and is_seed and strata is None and not keepdims
    is_plain = is_plain and covariates is None and clusters is None and covariate_model == "ordinal"
    if is_plain and serial is None and (result := quick_test(x, y, settings, nan_policy, rng)):
        return result
    options = checked_options(*settings, rng=rng, serial=serial)
    request = Request(covariates, covariate_model, clusters)
    samples = checked_samples(x, y, axis, nan_policy, options, strata, keepdims, request)
    return result_of(samples, options, Budget.for_samples(len(samples.sizes)))


def result_of(samples: Samples, options: Options, budget: Budget) -> CorrelationResult:
    results, refusals = Results.undefined(len(samples.sizes), budget.has_bounds), []
    for rows, pairs in samples.pairs(options, warns=True):
        refusals += engine.serve(pairs, budget, results, rows)
    _report_refusals(results, refusals)
    return _shaped(results, samples, options)


def checked_samples(
    x: object,
    y: object,
    axis: AxisLike,
    nan_policy: str,
    options: Options,
    strata: object,
    keepdims: bool = False,
    request: Request = NO_REQUEST,
) -> Samples:
    check_options(options, strata, request)
    samples = Samples(x, y, axis, nan_policy, strata, keepdims, request, options.serial)
    samples.check(options)
    return samples


def _intervals(samples: Samples, r: Floats, options: Options, level: float) -> tuple[Any, Any]:
    refuse_interval(options)
    low, high = samples.empty(), samples.empty()
    for rows, pairs in samples.pairs(options):
        low[rows], high[rows] = pairs.intervals(r[rows], level)
    return samples.shaped(low), samples.shaped(high)


def _report_refusals(results: Results, refusals: list[engine.Refusal]) -> None:
    """Warn of the slices that the method could not serve, or raise if it served none."""
    if not refusals:
        return
    first, count = refusals[0][1], sum(len(rows) for rows, _ in refusals)
    if np.isnan(results.pvalue).all():
        raise first
    warn(f"{count} of {len(results.pvalue)} slices have no p-value: {first}")


def _shaped(results: Results, samples: Samples, options: Options) -> CorrelationResult:
    statistics = results.statistic

    def one_if_alike(codes: np.ndarray, names: tuple[str, ...]) -> Any:
        if len(distinct := set(codes.tolist())) > 1:
            distinct = set(codes[~np.isnan(statistics)].tolist()) or distinct
        if len(distinct) == 1:
            return names[distinct.pop()]
        return np.array(names)[codes].reshape(samples.shape)

    has_bounds = np.count_nonzero(results.bounds == results.bounds)
    return CorrelationResult(
        statistic=samples.shaped(statistics),
        pvalue=samples.shaped(results.pvalue),
        log_pvalue=samples.shaped(results.log_pvalue),
        pvalue_bounds=tuple(map(samples.shaped, results.bounds.T)) if has_bounds else None,
        n=samples.shaped(samples.sizes),
        coefficient=options.coefficient.name,
        alternative=options.alternative,
        method=one_if_alike(results.method, METHOD_NAMES),
        source=one_if_alike(results.source, SOURCES),
        radii=samples.radii(options),
        **(samples.confounders.described() if samples.confounders else {}),
        _interval=partial(_intervals, samples, statistics.copy(), options),
    )
