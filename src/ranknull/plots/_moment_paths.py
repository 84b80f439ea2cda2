"""How the shape of each null changes as n grows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.coefficients.base import Moments, SimulatedKurtosis
from ranknull.common.types import Integers
from ranknull.counting.enumeration import LARGEST_N_TO_SORT
from ranknull.inputs.names import choose
from ranknull.nulls.untied.moments import null_moments
from ranknull.plots._captions import listed, paragraph
from ranknull.plots._drawing import show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import TWO_COLUMNS, Note, Page, Panel, Scale, Series
from ranknull.plots._pearson_diagram import types_panel
from ranknull.plots._subjects import (
    chosen_names,
    chosen_sizes,
    log_scale,
    log_size_scale,
    spread_sizes,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZES = spread_sizes(4, 200)

_Paths = Mapping[str, list[Moments]]


def moment_paths(
    coefficients: str | Iterable[str] | None = None,
    *,
    against: str = "skewness",
    sizes: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw how the shape of each rank coefficient's null changes as n grows.

    Parameters
    ----------
    coefficients : str or list of str, optional
        Rank coefficients. By default, all of them.
    against : {"skewness", "n"}, default "skewness"
        With "skewness", the paths on the diagram of Pearson types, where the symmetric nulls share
        one line. With "n", the kurtosis against n, which tells them apart.
    sizes : array_like of int, optional
        The values of n. By default, 4 to 200.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that was drawn on.

    Examples
    --------
    >>> from ranknull import plots
    >>> plots.moment_paths(["spearman", "kendall"], against="n").get_ylabel()
    'Kurtosis'
    """
    against = choose("against", against, ("skewness", "n"))
    all_n = _SIZES if sizes is None else chosen_sizes(sizes)
    paths = _paths(chosen_names(coefficients, RANK_COEFFICIENTS), all_n)
    return show((_kurtosis_panel if against == "n" else _diagram_panel)(paths, all_n), ax)


def moment_paths_page() -> Page:
    paths = _paths(RANK_COEFFICIENTS, _SIZES)
    limits = {
        LOOKS[name].label: coefficient.kurtosis_curve(int(_SIZES[-1]))[0]
        for name, coefficient in RANK_COEFFICIENTS.items()
        if isinstance(coefficient, SimulatedKurtosis)
    }
    caption = paragraph(
        f"The shape of each null without ties, for n from {_SIZES[0]} to {_SIZES[-1]}.",
        "(a) The paths on the diagram of Pearson types (Roman numerals), where the diamond is the "
        "normal curve. Only the footrule is skewed; the other nulls share the line of type II.",
        "(b) The kurtosis against n. Curves that nearly coincide take turns to carry a symbol.",
        "(c) Its shortfall from the normal curve's 3, times n, which parts the curves of (b). A "
        "curve levels off if the shortfall shrinks as 1/n.",
        *(
            f"The kurtosis of {label} tends to {limit:.3g}, so its null never becomes normal."
            for label, limit in limits.items()
            if limit != 3
        ),
        f"The kurtoses of {listed(limits)} above n = {LARGEST_N_TO_SORT} come from a curve through "
        "the simulations in the tables; all others are exact.",
    )
    panels = [panel(paths, _SIZES) for panel in (_diagram_panel, _kurtosis_panel, _shortfall_panel)]
    first, _, sizes = panels[0].title.partition(" from ")
    panels = [
        panels[0]._replace(title=f"{first}\nfrom {sizes}"),
        *(panel._replace(subtitle=f"from {sizes}") for panel in panels[1:]),
    ]
    return Page(panels, 3.2, len(panels), TWO_COLUMNS, caption=caption)


def _paths(names: Iterable[str], all_n: Integers) -> _Paths:
    return {
        name: [null_moments(RANK_COEFFICIENTS[name], n) for n in all_n.tolist()] for name in names
    }


def _diagram_panel(paths: _Paths, all_n: Integers) -> Panel:
    widest = max(0.5, *(moments.skewness for path in paths.values() for moments in path))
    diagram = types_panel((-0.15, 2.1 * widest), top=5, squared=False)
    symmetric = [name for name in paths if RANK_COEFFICIENTS[name].is_symmetric]
    series, notes = [*diagram.series], [*diagram.notes]
    for name, path in paths.items():
        x, y = np.transpose([(moments.skewness, moments.kurtosis) for moments in path])
        look = "symmetric" if name in symmetric and len(symmetric) > 1 else ""
        series.append(Series(name, x, y, look=look))
        if name not in symmetric:
            notes.append(Note(f"n = {all_n[0]}", x[0], y[0], align="left"))
    if symmetric:
        least = min(paths[name][0].kurtosis for name in symmetric)
        notes.append(Note(f"n = {all_n[0]}", 0, least, align="left"))
    title = f"Pearson types, and nulls from n = {all_n[0]} to {all_n[-1]}"
    return diagram._replace(title=title, series=series, notes=notes)


def _kurtosis_panel(paths: _Paths, all_n: Integers) -> Panel:
    series = [Series("reference", all_n[[0, -1]], [3, 3])]
    series += [Series(name, all_n, [m.kurtosis for m in path]) for name, path in paths.items()]
    return Panel("Null kurtosis", log_size_scale(all_n), Scale("Kurtosis"), series)


def _shortfall_panel(paths: _Paths, all_n: Integers) -> Panel:
    shortfalls = [all_n * [3 - moments.kurtosis for moments in path] for path in paths.values()]
    series = [Series(name, all_n, y) for name, y in zip(paths, shortfalls, strict=True)]
    height = log_scale("n × (3 − kurtosis)", shortfalls)
    return Panel("Shortfall from normal", log_size_scale(all_n), height, series)
