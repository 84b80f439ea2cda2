"""From panels to matplotlib, which is imported only here and only on use."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import Panel, Scale, Series

if TYPE_CHECKING:
    import matplotlib.axes
    from matplotlib.figure import Figure

Axes: TypeAlias = "matplotlib.axes.Axes"
OptionalAxes: TypeAlias = "matplotlib.axes.Axes | None"

_STYLE_FILE = Path(__file__).with_name("ranknull.mplstyle")
_LEGEND_COLUMNS = 3


def _matplotlib() -> ModuleType:
    try:
        import matplotlib.figure
        import matplotlib.style
    except ImportError as error:
        raise ImportError(
            "ranknull.plots needs matplotlib; install it with: pip install 'ranknull[plot]'"
        ) from error
    return matplotlib


def house_style() -> AbstractContextManager[None]:
    """On top of matplotlib's defaults, so that a user's matplotlibrc changes no byte."""
    return _matplotlib().style.context(["default", _STYLE_FILE])


def show(panel: Panel, ax: OptionalAxes) -> Axes:
    """A user's Axes keeps the user's fonts and sizes; a new one gets the house style."""
    matplotlib = _matplotlib()
    if ax is not None:
        if not isinstance(ax, matplotlib.axes.Axes):
            raise TypeError(f"ax must be one matplotlib Axes or None, not {type(ax).__name__}")
        _draw(panel, ax)
        if ax.get_legend_handles_labels()[0]:
            ax.legend()
        return ax

    from matplotlib import pyplot

    # Outside the style, whose end would undo the settings that a notebook's backend makes.
    figure = pyplot.figure(layout="constrained")
    with house_style():
        figure.set_size_inches(matplotlib.rcParams["figure.figsize"])
        return _lay_out(figure, [panel], columns=1)[0]


def page(panels: Sequence[Panel], height: float, columns: int) -> "Figure":
    """A figure that pyplot doesn't know of. Make and save it inside `house_style`."""
    figure = _matplotlib().figure.Figure()
    figure.set_figheight(height)
    _lay_out(figure, panels, columns)
    return figure


def _lay_out(figure: "Figure", panels: Sequence[Panel], columns: int) -> list[Axes]:
    rows = math.ceil(len(panels) / columns)
    axes = [figure.add_subplot(rows, columns, index + 1) for index in range(len(panels))]
    legend: dict[str, Any] = {}
    for index, (panel, ax) in enumerate(zip(panels, axes, strict=True)):
        _draw(panel, ax)
        # Ticks are made on first use, which could be after the style has ended.
        ax.tick_params(labelsize=ax.get_xticklabels()[0].get_fontsize())
        handles, labels = ax.get_legend_handles_labels()
        legend |= dict(zip(labels, handles, strict=True))
        if index + columns < len(panels) and panels[index + columns].x == panel.x:
            ax.set_xlabel("")
        if index % columns and _has_named_rows(panel.series[0]):
            ax.tick_params(labelleft=False)
    if legend:
        figure.legend(
            list(legend.values()), list(legend), loc="outside lower center", ncols=_LEGEND_COLUMNS
        )
    return axes


def _draw(panel: Panel, ax: Axes) -> None:
    for series in panel.series:
        _draw_series(series, ax)
    for note in panel.notes:
        ground = {"facecolor": "white", "linewidth": 0, "boxstyle": "round,pad=0.15"}
        box = ground if note.is_on_line else None
        ax.text(note.x, note.y, note.text, ha="center", va="center", bbox=box)
    _set_scale(ax, "x", panel.x)
    _set_scale(ax, "y", panel.y)
    if _has_named_rows(panel.series[0]):
        ax.yaxis.set_inverted(True)
        ax.grid(axis="y", linewidth=0.4, color="0.88")
    ax.set_title(panel.title)


def _has_named_rows(series: Series) -> bool:
    return np.asarray(series.y).dtype.kind == "U"


def _draw_series(series: Series, ax: Axes) -> None:
    look, x, y = LOOKS[series.name], np.asarray(series.x), np.asarray(series.y)
    style: dict[str, Any] = {**look.style, "label": look.label or "_hidden", "gid": series.name}
    if look.kind == "line":
        ax.plot(x, y, **style)
    elif look.kind == "area":
        ax.fill(x, y, **style)
    elif look.kind == "histogram":
        half_width = (x[1] - x[0]) / 2
        ax.stairs(y, np.append(x - half_width, x[-1] + half_width), fill=True, **style)
    else:
        ax.plot(x, y, linestyle="none", **style)
    if series.standard_error is not None:
        direction = "xerr" if _has_named_rows(series) else "yerr"
        bars: dict[str, Any] = {direction: 2 * np.asarray(series.standard_error)}
        ax.errorbar(x, y, fmt="none", ecolor=style["color"], elinewidth=0.7, **bars)


def _set_scale(ax: Axes, which: str, scale: Scale) -> None:
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_label_text(scale.label)
    if scale.log:
        ax.set(**{f"{which}scale": "log"})
    if scale.ticks is not None:
        axis.set_ticks(scale.ticks, [f"{tick:g}".replace("-", "−") for tick in scale.ticks])
        axis.set_ticks([], minor=True)
    if scale.limits is not None:
        ax.set(**{f"{which}lim": scale.limits})
