"""From series to their trends: Mann and Kendall's test, with Sen's slope."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_ndtr, ndtri

from ranknull.common.arrays import groups_of
from ranknull.common.types import Floats, Integers
from ranknull.common.warnings import warn
from ranknull.inference.axes import layouts_of
from ranknull.inference.correlation import checked_samples, result_of
from ranknull.inference.lookup import critical_value
from ranknull.inference.trend_result import TrendResult
from ranknull.inputs import checks
from ranknull.inputs.alignment import Axis, Rows, axes_of
from ranknull.inputs.containers import as_data, named_columns
from ranknull.inputs.names import ALTERNATIVES, choose, serial_model
from ranknull.inputs.series import Times, has_dates, seasons_of, taken_by_name, times_of
from ranknull.nulls.budget import Budget
from ranknull.nulls.options import checked_options
from ranknull.nulls.serial import curve
from ranknull.nulls.serial.slopes import Listed, Selected, slopes_of
from ranknull.nulls.serial.trend import Scale, measure
from ranknull.nulls.tails import log_pvalues, never_zero

_NUMBERS = (
    *("statistic", "score", "pvalue", "log_pvalue", "pvalue_independent", "autocorrelation"),
    *("slope", "intercept", "slope_low", "slope_high"),
)


def trend_test(
    y: ArrayLike,
    time: Any = None,
    *,
    serial: str | None = "ar1",
    seasons: Any = None,
    alternative: str = "two-sided",
    confidence_level: float = 0.95,
    axis: int | str = 0,
) -> TrendResult:
    """Test whether a series rises or falls, allowing for its serial correlation.

    This is the Mann–Kendall test, with Sen's slope. Its p-value is that of Kendall's score among
    trendless series that show the same lag-1 autocorrelation.

    Parameters
    ----------
    y : array_like
        A series, or an array, DataFrame or xarray of them. Missing values are dropped from each.
    time : array_like or str, optional
        Each row's time, or the name of a column or coordinate of y. Times may be uneven, unsorted
        or repeated. Dates and durations count in years of 365.25 days. By default they are y's
        own labels if those are dates, and otherwise 0, 1, 2 and so on.
    serial : {"ar1", None}, default "ar1"
        "ar1" allows for the memory of a first-order autoregression. None gives the classical test.
    seasons : array_like or str, optional
        A label for each row, such as its month, or a name as for `time`. Values are then compared
        only within their season.
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        "greater" looks for a rise, and "less" for a fall. Their intervals are one-sided too.
    confidence_level : float, default 0.95
        That of the slope's interval, which comes from the same null as the p-value.
    axis : int or str, default 0
        The axis of time, or its name in an xarray. A `time` that is a coordinate sets it.

    Returns
    -------
    TrendResult
        Tau, its p-value, the classical p-value, and Sen's line. A series that is constant or
        empty, or has an infinite value, gives NaN.

    Warns
    -----
    UserWarning
        If a series has fewer than 10 times. It then gets the classical test.
    ConstantInputWarning
        If a series is constant.

    See Also
    --------
    corr_test : With ``serial="ar1"``, the association of two series.

    Notes
    -----
    The manual's page "Trends" gives the level and the power that were measured, and their limits.

    Examples
    --------
    >>> import ranknull as rn
    >>> level = [3.1, 3.4, 3.9, 4.2, 4.0, 3.7, 3.8, 4.4, 4.9, 5.1, 4.8, 4.6]
    >>> result = rn.trend_test(level, range(2010, 2022))
    >>> round(result.slope, 3), round(result.pvalue_independent, 4), result.pvalue > 0.05
    (0.15, 0.0032, True)
    """
    question = Question.of(serial, alternative, confidence_level)
    series = Series.of(y, time, seasons, axis)
    fields = fields_of(series, question)
    shaped = {name: series.shaped(values) for name, values in fields.items()}
    for name in ("method", "source"):
        names = set(fields[name][~np.isnan(fields["pvalue"])]) or set(fields[name])
        shaped[name] = str(names.pop()) if len(names) == 1 else shaped[name]
    return TrendResult(**shaped, axes=series.axes)


class Question(NamedTuple):
    is_serial: bool
    alternative: str
    alpha: float

    @classmethod
    def of(cls, serial: object, alternative: object, confidence_level: object) -> Question:
        level = float(checks.as_probabilities("confidence_level", confidence_level))
        alternative = choose("alternative", alternative, ALTERNATIVES)
        return cls(serial_model(serial) is not None, alternative, round(1 - level, 15))


class Series(NamedTuple):
    """The rows that have a time and a season, in time order."""

    #: [series, row], with NaN for missing.
    values: Floats
    times: Times
    seasons: Integers
    #: The name and the labels of each other axis, and an xarray that has only those.
    axes: tuple[tuple[Any, Any], ...]
    template: Any

    @classmethod
    def of(cls, y: Any, time: Any, seasons: Any, axis: int | str) -> Series:
        if hasattr(y, "data_vars"):
            raise TypeError("y is an xarray Dataset; pass one of its variables")
        y, time, seasons = taken_by_name(y, time=time, seasons=seasons)
        if hasattr(y, "dims") and hasattr(time, "dims") and len(time.dims) == 1:
            axis = time.dims[0] if time.dims[0] in y.dims else axis
        data, own = as_data("y", y), axes_of(y)
        if data.unit or not data.values.ndim:
            raise ValueError("y must be a sequence of numbers; dates go in time")
        columns = named_columns("y", y)
        for name, column in columns if columns and has_dates(y) else ():
            if as_data("y", column).unit:
                raise ValueError(f"the column {name!r} of y has dates; pass time={name!r}")
        if not own and columns:
            own = [Axis(), Axis(None, [name for name, _ in columns])]
        if axis is None or isinstance(axis, tuple):
            raise ValueError(f"axis must be the one axis of time; got {axis!r}")
        (layout,) = layouts_of(axis, [data.values.ndim], [own])
        values = data.arranged(layout.arranged).rounded("y")
        *shape, n = values.shape
        rows = Rows("y", n, layout.axes[-1])
        times, labels = times_of(time, rows), seasons_of(seasons, rows)
        kept = np.flatnonzero(~np.isnan(times.elapsed) & (labels >= 0))
        kept = kept[times.elapsed[kept].argsort(kind="stable")]
        axes = tuple(
            (one.name, range(size) if one.labels is None else one.labels)
            for one, size in zip(layout.axes, shape, strict=False)
        )
        template = y.count(rows.axis.name) if shape and hasattr(y, "coords") else None
        values = values.reshape(int(np.prod(shape)), n).take(kept, axis=1)
        return cls(
            values, times._replace(elapsed=times.elapsed[kept]), labels[kept], axes, template
        )

    def shaped(self, values: NDArray) -> Any:
        if not self.axes:
            return values.item()
        values = values.reshape([len(labels) for _, labels in self.axes])
        if self.template is None:
            return values
        return type(self.template)(values, self.template.coords, self.template.dims)


def fields_of(series: Series, question: Question) -> dict[str, NDArray]:
    """Return the fields of `TrendResult`, with an entry for each series."""
    y, time, count = series.values, series.times.elapsed, len(series.values)
    fields: dict[str, NDArray] = {name: np.full(count, np.nan) for name in _NUMBERS}
    fields["n"] = np.count_nonzero(y == y, axis=1)
    fields["method"], fields["source"] = np.full(count, "none", "U16"), np.full(count, "live", "U8")
    if (is_infinite := np.isinf(y).any(1)).any():
        warn("a series has an infinite value, so its trend is undefined (NaN)")
    if not len(rows := np.flatnonzero((fields["n"] > 1) & ~is_infinite)):
        return fields
    seasons: list[Any] = [members for _, members in groups_of(series.seasons)]
    seasons, strata = (seasons, series.seasons) if seasons[1:] else ([slice(None)], None)
    options = checked_options("kendall", question.alternative)
    samples = checked_samples(time, y[rows], -1, "omit", options, strata)
    # Like the pairs of a table, many series share the work that a single test may have.
    classical = result_of(samples, options, Budget.for_table(len(rows)))
    for name in ("statistic", "pvalue", "log_pvalue", "method", "source"):
        fields[name][rows] = getattr(classical, name)
    fields["pvalue_independent"][rows] = classical.pvalue
    fields["method"][np.isnan(fields["pvalue"])] = "none"
    rows, is_any_short = rows[~np.isnan(classical.pvalue)], False
    for part, slopes in slopes_of(y[rows], time, seasons):
        own = {name: values[rows[part]] for name, values in fields.items()}
        is_any_short |= _add_lines(own, y[rows[part]], series.times, seasons, slopes, question)
        for name, values in own.items():
            fields[name][rows[part]] = values
    if is_any_short and question.is_serial:
        warn(curve.TOO_SHORT)
    return fields


def _add_lines(
    fields: dict[str, NDArray],
    y: Floats,
    times: Times,
    seasons: list[Any],
    slopes: Listed | Selected,
    question: Question,
) -> bool:
    """Complete the classical test's fields. Tell whether any series is too short for the table."""
    (is_serial, alternative, alpha), time, score = question, times.elapsed, slopes.score * 1.0
    slope, memory, scale = measure(y, time, seasons, slopes)
    middle = _medians(np.where(y == y, time, np.nan)) + times.origin
    fields |= {"score": score, "slope": slope, "autocorrelation": memory.measured}
    fields["intercept"] = _medians(y) - slope * middle

    # `critical` is the least score that is significant.
    deviate = -ndtri(alpha / 2 if alternative == "two-sided" else alpha)
    critical, n = deviate * scale.score_deviation + 1, fields["n"]
    is_tabled = is_serial & (memory.n >= curve.MIN_N) & (scale.score_deviation > 0)
    is_untied = np.isclose(scale.score_deviation, scale.tau_deviation * n * (n - 1) / 2, 1e-12, 0)
    if len(at := np.flatnonzero(is_untied & ~is_tabled)):
        tau = critical_value(
            alpha, n[at], "kendall", alternative=alternative.replace("less", "greater")
        )
        critical[at] = np.where(tau <= 1, tau * slopes.count[at], np.inf)
    if len(at := np.flatnonzero(is_tabled)):
        null = curve.Envelope.of(memory.n[at], memory.latent[at])
        scale = Scale(*(values[at] for values in scale))
        tails = (log_ndtr(-null.deviate(scale.t(way * score[at] - 1))) for way in (1, -1))
        log_p = log_pvalues(next(tails), next(tails), alternative)
        # Repeated times or seasons can make the null lumpy, which only the classical test knows.
        is_lumpy = (memory.n[at] < n[at]) | (len(seasons) > 1)
        is_lumpy &= fields["method"][at] != "permutation"  # that is only the floor of shuffles
        log_p = np.where(is_lumpy, np.maximum(log_p, fields["log_pvalue"][at]), log_p)
        fields["pvalue"][at], fields["log_pvalue"][at] = never_zero(log_p), log_p
        fields["method"][at] = "simulated"
        fields["source"][at] = np.where(memory.n[at] > curve.longest("trend"), "live", "table")
        critical[at] = scale.score(null.statistic(deviate)) + 1
    # The p-value has the last word on the score that was observed.
    seen = {"greater": score, "less": -score}.get(alternative, np.abs(score))
    is_found = fields["pvalue"] <= alpha
    critical = np.where(is_found, np.minimum(critical, seen), np.maximum(critical, seen + 1))
    fields["slope_low"], fields["slope_high"] = _interval(slopes, critical, alternative)
    return bool((memory.n < curve.MIN_N).any())


def _interval(slopes: Listed | Selected, critical: Floats, alternative: str) -> list[Floats]:
    """Return Sen's interval: the slopes whose lines leave a score that is not significant."""
    last, endless = slopes.count - 1, np.full(len(critical), np.inf)
    outside = np.floor((slopes.count - critical) / 2 + 1e-9)
    ranks = np.clip(outside, 0, last).astype(np.int64)
    return [
        -endless if alternative == "less" else np.where(outside < 0, -np.inf, slopes.at(ranks)),
        endless
        if alternative == "greater"
        else np.where(outside < 0, np.inf, slopes.at(last - ranks)),
    ]


def _medians(values: Floats) -> Floats:
    """Return each row's, leaving out NaN, far sooner than `nanmedian` does."""
    ordered, rows = np.sort(values), np.arange(len(values))
    n = np.count_nonzero(values == values, axis=1)
    return (ordered[rows, (n - 1) // 2] + ordered[rows, n // 2]) / 2
