"""A series against time, with Sen's line."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ranknull.common.text import probability
from ranknull.plots._drawing import show
from ranknull.plots._panel import Panel, Scale, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def trend(
    y: ArrayLike,
    time: Any = None,
    *,
    serial: str | None = "ar1",
    seasons: Any = None,
    confidence_level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Draw a series against time, with Sen's line and the test of its trend.

    The grey fan has the slopes of the confidence interval, through the medians of time and of y.
    It is left out if the interval has no ends. Dates are drawn as years.

    Parameters
    ----------
    y : array_like
        One series.
    time : array_like or str, optional
        Each value's time, as in `ranknull.trend_test`.
    serial : {"ar1", None}, default "ar1"
        Whether to allow for serial correlation.
    seasons : array_like or str, optional
        Each value's season, to compare values only within it.
    confidence_level : float, default 0.95
        That of the slope's interval.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that was drawn on.

    Examples
    --------
    >>> from ranknull import plots
    >>> plots.trend([3, 1, 4, 6, 5, 9], serial=None).get_title("left")
    'Slope 1.33, p = 0.056'
    """
    from ranknull.inference import trend as inference

    series = inference.Series.of(y, time, seasons, 0)
    if len(series.values) != 1:
        raise ValueError(f"y must be one series, and has {len(series.values)}")
    fields = inference.fields_of(
        series, inference.Question.of(serial, "two-sided", confidence_level)
    )
    slope, intercept, low, high, log_p = (
        fields[name][0] for name in ("slope", "intercept", "slope_low", "slope_high", "log_pvalue")
    )
    if np.isnan(slope):
        raise ValueError("y has no trend to draw: it needs finite values that differ, at two times")
    is_present = ~np.isnan(series.values[0])
    x = series.times.elapsed[is_present] + series.times.origin
    ends, middle = x[[0, -1]], np.median(x)
    drawn = [Series("series", x, series.values[0, is_present])]
    drawn.append(Series("sen_line", ends, intercept + slope * ends))
    if np.isfinite([low, high]).all():
        corners = ends[[0, 1, 1, 0]]
        rises = np.array([low, low, high, high]) * (corners - middle)
        drawn.append(Series("slope_interval", corners, intercept + slope * middle + rises))
    per = " per year" * series.times.are_dates
    title = f"Slope {slope:.3g}{per}, p = {probability(log_p, 2)}".replace(" -", " −")
    across = "Year" if per else time if isinstance(time, str) else _name(time, "Time")
    return show(Panel(title, Scale(across), Scale(_name(y, "Value")), drawn), ax)


def _name(column: Any, otherwise: str) -> str:
    return str(getattr(column, "name", None) or otherwise)
