"""How far each approximation is from the exact p-value, deep into the tail."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ranknull.common.types import Floats
from ranknull.inference.lookup import null, pvalue
from ranknull.inputs import checks
from ranknull.plots._captions import (
    COEFFICIENT_PHRASES,
    METHOD_PHRASES,
    about_methods,
    paragraph,
    percent,
)
from ranknull.plots._drawing import show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import Page, Panel, Scale, Series
from ranknull.plots._subjects import (
    APPROXIMATIONS,
    exact_null,
    log_scale,
    lower_bounds,
    rank_name,
    serves,
    tabulated_sizes,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SMALLEST_P = 1e-15
_MOST_POINTS = 150
_RATIO = Scale("Approximate p / exact p", True, (0.01, 100), (0.01, 0.1, 1, 10, 100))
# Where to ask what `auto` serves, in multiples of the largest n in the tables.
_PAST_THE_TABLES = (1.1, 2, 10, 100, 10_000)
# The key "simulated" is taken, by the points of the footrule's variance.
_LOOKS = {"simulated": "simulated_tails"}


def tail_accuracy(
    coefficient: str = "spearman",
    n: int | None = None,
    *,
    smallest_p: float = _SMALLEST_P,
    errors: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw each approximate p-value over the exact one, against the depth of the upper tail.

    Where the null is counted on a grid, as for r4 and the normal scores from n = 10, the exact p
    is a guaranteed upper bound, and the horizontal axis says so.

    Parameters
    ----------
    coefficient : str, default "spearman"
        A rank coefficient.
    n : int, optional
        A sample size that has an exact null. By default, the largest in the tables.
    smallest_p : float, default 1e-15
        How deep to go, unless the null ends first.
    errors : bool, default False
        Draw only the approximation that ranknull itself uses just past its tables, as an error in
        per cent on an axis that fits it, over the band between the exact bounds if there is one.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that was drawn on.

    Examples
    --------
    >>> from ranknull import plots
    >>> plots.tail_accuracy("kendall", 30, errors=True).get_ylabel()
    'Error in p (%)'
    """
    smallest_p = float(checks.as_probabilities("smallest_p", smallest_p))
    if smallest_p >= 0.5:
        raise ValueError(f"smallest_p must be below 0.5; got {smallest_p}")
    tail = _Tail.of(rank_name(coefficient), n, smallest_p)
    return show(_error_panel(tail) if errors else _ratio_panel(tail), ax)


class _Tail(NamedTuple):
    name: str
    n: int
    exact: Floats
    #: Each method's p over the exact one.
    ratios: dict[str, Floats]
    #: The lower bound on the exact p over the upper, which is 1 unless the null is on a grid.
    lowest: Floats
    #: The first approximation that `auto` serves past the tables.
    own: str

    @classmethod
    def of(cls, name: str, n: int | None, smallest_p: float) -> _Tail:
        largest = tabulated_sizes(name)[-1]
        n = largest if n is None else n
        counted = exact_null(name, n)
        support = counted.support
        tails = pvalue(support, n, name, alternative="greater", method="exact")
        depths = np.geomspace(0.5, max(smallest_p, tails[-1]), _MOST_POINTS)
        shown = np.unique((-tails[:-1]).searchsorted(-depths))
        r, exact = support[shown], tails[shown]
        served = (null(name, math.ceil(k * largest)).method for k in _PAST_THE_TABLES)
        own = next(method for method in served if method != "exact")
        ratios = {
            method: pvalue(r, n, name, alternative="greater", method=method) / exact
            for method in dict.fromkeys([*APPROXIMATIONS, own])
            if serves(method, name, n)
        }
        return cls(name, n, exact, ratios, lower_bounds(counted, r) / exact, own)

    @property
    def is_bound(self) -> bool:
        return bool((self.lowest < 1).any())

    @property
    def depth(self) -> Scale:
        label = "Exact one-sided p" + " (upper bound)" * self.is_bound
        return log_scale(label, [self.exact[-1], 1], margin=1)._replace(limits=(1, self.exact[-1]))

    @property
    def magnified(self) -> str:
        """Our own method or, if that does not serve so small an n, the nearest that does."""
        if self.own in self.ratios:
            return self.own
        return min(self.ratios, key=lambda method: np.abs(np.log(self.ratios[method])).mean())

    def series(self, method: str, y: Floats) -> Series:
        return Series(method, self.exact, y, look=_LOOKS.get(method, ""))


def tail_accuracy_page(name: str) -> Page:
    tail = _Tail.of(name, None, _SMALLEST_P)
    worst = np.abs(tail.ratios[tail.magnified] - 1).max()
    floor = math.exp(-math.lgamma(tail.n + 1)) * (1 + 1e-9)
    meets_floor = any((ratio * tail.exact <= floor)[:-1].any() for ratio in tail.ratios.values())
    caption = paragraph(
        f"Accuracy of approximate p-values in the upper tail of {COEFFICIENT_PHRASES[name]}, "
        f"without ties, at n = {tail.n}, the largest in the exact tables.",
        f"The tail deepens to the right, to p = {tail.exact[-1]:.2g}.",
        "(a) Approximate over exact p. Below 1, a method overstates the evidence. The CSV file "
        "also has any ratios that leave the axes.",
        "A ratio that climbs straight back to 1 has met the floor of 1/n! under every p-value."
        if meets_floor
        else "",
        f"(b) The error of {METHOD_PHRASES[tail.magnified]}, magnified; the largest is "
        f"{percent(worst)}.",
        f"Just past its exact nulls, ranknull uses {METHOD_PHRASES[tail.own]}"
        + ("." if tail.magnified == tail.own else ", which cannot be had at so small an n."),
        'This null is counted on a grid, so the "exact" p is a guaranteed upper bound. The true p '
        f"lies in the grey band, at most {percent(1 - tail.lowest.min())} lower, and a curve "
        "inside the band may have no error."
        if tail.is_bound
        else "",
        about_methods(name, tail.n, APPROXIMATIONS),
    )
    return Page([_ratio_panel(tail), _error_panel(tail)], 4.6, caption=caption)


def _ratio_panel(tail: _Tail) -> Panel:
    series = [Series("reference", [1, tail.exact[-1]], [1, 1])]
    series += [tail.series(method, ratio) for method, ratio in tail.ratios.items()]
    return Panel(f"{LOOKS[tail.name].label}, n = {tail.n}", tail.depth, _RATIO, series)


def _error_panel(tail: _Tail) -> Panel:
    series = [Series("reference", [1, tail.exact[-1]], [0, 0])]
    series.append(tail.series(tail.magnified, 100 * (tail.ratios[tail.magnified] - 1)))
    if tail.is_bound:
        outline = np.append(100 * (tail.lowest - 1), [0, 0])
        series.append(Series("exact_bounds", np.append(tail.exact, tail.exact[[-1, 0]]), outline))
    whose = "ranknull's own" if tail.magnified == tail.own else "the nearest"
    title = f"Error of {whose} approximation, n = {tail.n}"
    return Panel(title, tail.depth, Scale("Error in p (%)"), series)
