"""From two columns of data to a statistic and its p-value."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ranknull._types import Floats, Seed
from ranknull._warnings import warn
from ranknull.coefficients.base import Coefficient
from ranknull.inference.engine import results_of_samples, results_of_strata
from ranknull.inference.intervals import intervals
from ranknull.inference.options import Options, checked_options
from ranknull.inference.quick import quick_test
from ranknull.inference.result import METHOD_NAMES, SOURCES, CorrelationResult, Results
from ranknull.inference.samples import Samples
from ranknull.inference.strata import check_strata


def corr(
    x: ArrayLike,
    y: ArrayLike,
    coefficient: str | Coefficient = "spearman",
    *,
    ties: str = "midrank",
    axis: int | None = 0,
    nan_policy: str = "propagate",
    rng: Seed = None,
    strata: Any = None,
) -> Any:
    """The correlation of x and y along `axis`: a float for two columns, otherwise an array.

    `rng` matters only where a tie rule's average has to be simulated. With `strata`, a label
    for each row, values are ranked and compared only within their stratum.

    >>> corr([1, 2, 3, 4], [1, 3, 2, 4], "gini")
    0.5
    """
    options = checked_options(coefficient, ties=ties, rng=rng)
    samples = checked_samples(x, y, axis, nan_policy, options, strata)
    statistics = samples.empty()
    if samples.strata is None:
        for rows, a, b in samples.checked_blocks(options):
            statistics[rows] = options.statistics(a, b)
    else:
        for rows, columns, i, j in samples.within_strata(options, warns=True):
            statistics[rows] = columns.statistics(i, j)[0]
    return samples.shaped(statistics)


def corr_test(
    x: ArrayLike,
    y: ArrayLike,
    coefficient: str | Coefficient = "spearman",
    *,
    alternative: str = "two-sided",
    method: str = "auto",
    ties: str = "midrank",
    axis: int | None = 0,
    nan_policy: str = "propagate",
    n_resamples: int = 9999,
    rng: Seed = None,
    strata: Any = None,
    keepdims: bool = False,
) -> CorrelationResult:
    """Test whether x and y are associated. With ties, the null is conditional on them.

    `n_resamples` and `rng` matter only where the p-value comes from shuffles. With `strata`, a
    label for each row, the test is of association within the strata. `keepdims` leaves `axis` in
    the results, with a length of 1.

    >>> result = corr_test([0.1, 0.5, 0.08], [26, 19, 47])
    >>> result.statistic, round(result.pvalue, 6), result.method, result.source
    (-1.0, 0.333333, 'exact', 'table')
    """
    settings = (coefficient, alternative, method, ties, n_resamples)
    is_seed = rng is None or (rng >= 0 if isinstance(rng, int) else hasattr(rng, "bit_generator"))
    is_plain = axis == 0 and is_seed and strata is None and not keepdims
    if is_plain and (result := quick_test(x, y, settings, nan_policy, rng)):
        return result
    options = checked_options(*settings, rng=rng)
    samples = checked_samples(x, y, axis, nan_policy, options, strata, keepdims)
    if samples.strata is None:
        blocks = samples.checked_blocks(options)
        parts = [(rows, results_of_samples(a, b, options)) for rows, a, b in blocks]
    else:
        within = samples.within_strata(options, warns=True)
        parts = [(rows, results_of_strata(columns, i, j)) for rows, columns, i, j in within]
    found = Results.joined(len(samples.sizes), parts)
    _report_refusals(found)
    return _result(samples, found, options)


def checked_samples(
    x: object,
    y: object,
    axis: int | None,
    nan_policy: str,
    options: Options,
    strata: object,
    keepdims: bool = False,
) -> Samples:
    if strata is not None:
        check_strata(options)
    return Samples(x, y, axis, nan_policy, strata, keepdims)


def _intervals(samples: Samples, r: Floats, options: Options, level: float) -> tuple[Any, Any]:
    low, high = samples.empty(), samples.empty()
    if samples.strata is None:
        for rows, x, y in samples.blocks():
            low[rows], high[rows] = intervals(x, y, r[rows], options, level)
    else:
        from ranknull.inference.stratified_intervals import intervals_of_strata

        for rows, columns, i, j in samples.within_strata(options):
            low[rows], high[rows] = intervals_of_strata(columns, i, j, r[rows], level)
    return samples.shaped(low), samples.shaped(high)


def _report_refusals(found: Results) -> None:
    """A method that cannot serve some slices leaves them without a p-value; if all, it fails."""
    if not found.refusals:
        return
    first, count = found.refusals[0][1], sum(len(rows) for rows, _ in found.refusals)
    if np.isnan(found.pvalue).all():
        raise first
    warn(f"{count} of {len(found.pvalue)} slices have no p-value: {first}")


def _result(samples: Samples, found: Results, options: Options) -> CorrelationResult:
    statistics = found.statistic

    def one_if_alike(codes: np.ndarray, names: tuple[str, ...]) -> Any:
        if len(distinct := set(codes.tolist())) > 1:
            distinct = set(codes[~np.isnan(statistics)].tolist()) or distinct
        if len(distinct) == 1:
            return names[distinct.pop()]
        return np.array(names)[codes].reshape(samples.shape)

    has_bounds = np.count_nonzero(found.low == found.low)
    return CorrelationResult(
        statistic=samples.shaped(statistics),
        pvalue=samples.shaped(found.pvalue),
        log_pvalue=samples.shaped(found.log_pvalue),
        pvalue_bounds=(samples.shaped(found.low), samples.shaped(found.high))
        if has_bounds
        else None,
        n=samples.shaped(samples.sizes),
        coefficient=options.coefficient.name,
        alternative=options.alternative,
        method=one_if_alike(found.method, METHOD_NAMES),
        source=one_if_alike(found.source, SOURCES),
        radii=samples.radii(options),
        _interval=partial(_intervals, samples, statistics.copy(), options),
    )
