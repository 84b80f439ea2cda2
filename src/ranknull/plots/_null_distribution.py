"""An exact null, with the curves that are fitted to its moments."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.inference.lookup import null, pvalue
from ranknull.nulls.untied.fits import FittedNull
from ranknull.plots._captions import COEFFICIENT_PHRASES, about_methods, paragraph
from ranknull.plots._drawing import show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import Page, Panel, Scale, Series
from ranknull.plots._subjects import MOMENT_FITS, exact_null, is_on_a_grid, rank_name, serves

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_N = 12
_MOST_BINS = 71  # odd, so that no edge falls on the many permutations at 0
_MOST_POINTS = 300
_REACH_IN_DEVIATIONS = 5


def null_distribution(
    coefficient: str = "spearman", n: int = _N, *, errors: bool = False, ax: Axes | None = None
) -> Axes:
    """Draw the exact null as a histogram, under the VGGFR, Pearson, Student and normal curves.

    Parameters
    ----------
    coefficient : str, default "spearman"
        A rank coefficient.
    n : int, default 12
        A sample size that has an exact null.
    errors : bool, default False
        Draw each curve's p-value for `alternative="greater"`, less the exact one.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that was drawn on.

    Examples
    --------
    >>> from ranknull import plots
    >>> plots.null_distribution("kendall", 10).get_title("left")
    'Kendall, n = 10'
    """
    return show((error_panel if errors else density_panel)(rank_name(coefficient), n), ax)


def null_distribution_page(name: str) -> Page:
    caption = paragraph(
        f"The null distribution of {COEFFICIENT_PHRASES[name]} at n = {_N}, without ties.",
        f"(a) All {math.factorial(_N):,} pairings as a histogram, with the curves that are fitted "
        "to its moments.",
        "(b) Each curve's P(R ≥ r) less the exact one.",
        'This null is counted on a grid, so the "exact" p is a guaranteed upper bound.'
        if is_on_a_grid(name, _N)
        else "",
        about_methods(name, _N, MOMENT_FITS),
    )
    return Page([density_panel(name, _N), error_panel(name, _N)], 4.2, caption=caption)


def density_panel(name: str, n: int) -> Panel:
    low, high = _visible_range(name, n)
    series = [_histogram(name, n, low, high)]
    # Short of the ends, where the density of a U-shaped curve is infinite.
    r = np.linspace(low, high, _MOST_POINTS + 2)[1:-1]
    for method in MOMENT_FITS:
        if serves(method, name, n):
            fitted = null(name, n, method=method)
            assert isinstance(fitted, FittedNull)
            series.append(Series(method, r, fitted._curve.pdf(r)))
    return Panel(f"{LOOKS[name].label}, n = {n}", _r_scale(low, high), Scale("Density"), series)


def error_panel(name: str, n: int) -> Panel:
    low, high = _visible_range(name, n)
    support = exact_null(name, n).support
    r = support[np.unique(support.searchsorted(np.linspace(low, high, _MOST_POINTS)))]
    exact = pvalue(r, n, name, alternative="greater", method="exact")
    series = [Series("reference", [low, high], [0, 0])] + [
        Series(method, r, pvalue(r, n, name, alternative="greater", method=method) - exact)
        for method in MOMENT_FITS
        if serves(method, name, n)
    ]
    title = f"Error in P(R ≥ r), n = {n}"
    return Panel(title, _r_scale(low, high), Scale("Approximate − exact p"), series)


def _visible_range(name: str, n: int) -> tuple[float, float]:
    exact = exact_null(name, n)
    reach = _REACH_IN_DEVIATIONS * math.sqrt(exact.var())
    visible = exact.support[np.abs(exact.support) <= reach]
    return float(visible[0]), float(visible[-1])


def _r_scale(low: float, high: float) -> Scale:
    margin = (high - low) / 40
    ticks = (-1, -0.5, 0, 0.5, 1) if high > 0.75 else None
    return Scale("r", limits=(low - margin, high + margin), ticks=ticks)


def _histogram(name: str, n: int, low: float, high: float) -> Series:
    """On a lattice every bin holds equally many values, or the bars would show false ripples."""
    exact = exact_null(name, n)
    step = RANK_COEFFICIENTS[name].step(n) or (high - low) / (_MOST_BINS - 1)
    values = round((high - low) / step) + 1
    values_per_bin = math.ceil(values / _MOST_BINS)
    bins, width = math.ceil(values / values_per_bin), values_per_bin * step
    overhang = (bins * values_per_bin - values) // 2
    edges = low - step * (overhang + 0.5) + width * np.arange(bins + 1)
    mass = np.histogram(exact.support, edges, weights=exact.pmf)[0]
    return Series("exact_density", edges[:-1] + width / 2, mass / width)
