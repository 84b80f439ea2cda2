"""Critical values against n."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.common.types import Floats, Integers
from ranknull.inference.lookup import critical_value, null
from ranknull.inputs import checks
from ranknull.inputs.names import ALTERNATIVES, choose
from ranknull.plots._captions import METHOD_PHRASES, listed, paragraph
from ranknull.plots._drawing import show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import TWO_COLUMNS, Page, Panel, Scale, Series
from ranknull.plots._subjects import (
    ALPHAS,
    chosen_names,
    chosen_sizes,
    log_size_scale,
    spread_sizes,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZES = spread_sizes(5, 100)


def critical_values(
    coefficients: str | Iterable[str] | None = None,
    alpha: float = 0.05,
    *,
    alternative: str = "two-sided",
    sizes: ArrayLike | None = None,
    relative: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw `ranknull.critical_value` against n.

    Parameters
    ----------
    coefficients : str or list of str, optional
        Rank coefficients, or "pearson". By default, every rank coefficient.
    alpha : float, default 0.05
        The level of the test.
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        The side of the test.
    sizes : array_like of int, optional
        The values of n. By default, 5 to 100.
    relative : bool, default False
        Divide by the critical value of Pearson's r, which parts curves that nearly coincide.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that was drawn on.

    Examples
    --------
    >>> from ranknull import plots
    >>> ax = plots.critical_values(["spearman", "kendall"], 0.01, sizes=range(6, 21))
    >>> ax.get_title("left")
    'α = 0.01, two-sided'
    """
    alpha = float(checks.as_probabilities("alpha", alpha))
    alternative = choose("alternative", alternative, ALTERNATIVES)
    all_n = _SIZES if sizes is None else chosen_sizes(sizes)
    given = RANK_COEFFICIENTS if coefficients is None else coefficients
    values = {
        name: critical_value(alpha, all_n, name, alternative=alternative)
        for name in chosen_names(given, [*RANK_COEFFICIENTS, "pearson"])
    }
    return show((_relative_panel if relative else _panel)(values, all_n, alpha, alternative), ax)


def critical_values_page() -> Page:
    values, served = {}, []
    for name in RANK_COEFFICIENTS:
        values[name] = critical_value(np.c_[list(ALPHAS)], _SIZES, name)
        served.append((name, _methods(name)))
    # Equal variances are what makes curves coincide.
    n = int(_SIZES[-1])
    alike = [
        name for name, c in RANK_COEFFICIENTS.items() if np.isclose(c.moments(n).mu2, 1 / (n - 1))
    ]
    panels = []
    for row, alpha in enumerate(ALPHAS):
        every = {name: found[row] for name, found in values.items()}
        panels.append(_panel(every, _SIZES, alpha, "two-sided"))
        for title, is_alike in (("Relative", False), ("Relative, close-up", True)):
            some = {name: found for name, found in every.items() if (name in alike) == is_alike}
            panel = _relative_panel(some, _SIZES, alpha, "two-sided")
            panels.append(panel._replace(title=f"{title}, α = {alpha:g}"))
    by_methods: dict[str, list[str]] = {}
    for name, methods in served:
        by_methods.setdefault(methods, []).append(LOOKS[name].label)
    first, second = ALPHAS
    caption = paragraph(
        "Critical values without ties: the least attainable r with a two-sided p-value of at most "
        f"{first:g} (a–c) and {second:g} (d–f), for n from {_SIZES[0]} to {_SIZES[-1]}.",
        "(a, d) All rank coefficients.",
        f"{listed(LOOKS[name].label for name in alike)} have the null variance of Pearson's r, so "
        "their curves nearly coincide, and the symbols take turns.",
        "The other panels divide by the critical value of Pearson's r for normal data, (b, e) for "
        "the remaining coefficients and (c, f) for those that nearly coincide.",
        "A curve starts at the first n at which the test can reject, and is jagged where the null "
        "takes few values. The footrule's null is skewed, and these are its upper values.",
        "Methods: "
        + "; ".join(f"{listed(labels)}, {methods}" for methods, labels in by_methods.items())
        + ".",
    )
    return Page(panels, 4.7, 3, TWO_COLUMNS, caption=caption)


def _methods(name: str) -> str:
    """Which serve the sizes that are drawn."""
    runs = groupby(_SIZES.tolist(), lambda n: null(name, n).method)
    ends = [("exact" if m == "exact" else METHOD_PHRASES[m], max(sizes)) for m, sizes in runs]
    return ", then ".join([*(f"{method} to n = {n}" for method, n in ends[:-1]), ends[-1][0]])


def _panel(values: Mapping[str, Floats], all_n: Integers, alpha: float, alternative: str) -> Panel:
    series = [Series(name, all_n, found) for name, found in values.items()]
    title = f"α = {alpha:g}, {alternative}"
    return Panel(title, log_size_scale(all_n), Scale("Critical value"), series)


def _relative_panel(
    values: Mapping[str, Floats], all_n: Integers, alpha: float, alternative: str
) -> Panel:
    pearsons = critical_value(alpha, all_n, "pearson", alternative=alternative)
    panel = _panel({name: r / pearsons for name, r in values.items()}, all_n, alpha, alternative)
    series = [Series("reference", all_n[[0, -1]], [1, 1]), *panel.series]
    return panel._replace(y=Scale("Ratio to that of Pearson's r"), series=series)
