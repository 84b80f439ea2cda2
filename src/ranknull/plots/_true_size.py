"""How often each method's test rejects a true null, from the exact distribution."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.common.types import Floats
from ranknull.inference.lookup import critical_value, pvalue
from ranknull.inputs import checks
from ranknull.plots._captions import (
    COEFFICIENT_PHRASES,
    about_methods,
    paragraph,
)
from ranknull.plots._drawing import show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import TWO_COLUMNS, Page, Panel, Scale, Series
from ranknull.plots._subjects import (
    ALPHAS,
    APPROXIMATIONS,
    chosen_sizes,
    is_on_a_grid,
    rank_name,
    serves,
    tabulated_sizes,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DEFAULT_SIZES = range(5, 41)
# A close-up leaves out the normal curve if it is so many times as far from the level as any other.
_FAR = 1.5


def true_size(
    coefficient: str = "spearman",
    alpha: float = 0.05,
    *,
    sizes: ArrayLike | None = None,
    close_up: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw how often each method's two-sided test rejects a true null, against n.

    The sizes are summed from the exact null, without ties. `tied_size` is the figure with ties.

    Parameters
    ----------
    coefficient : str, default "spearman"
        A rank coefficient.
    alpha : float, default 0.05
        The nominal level.
    sizes : array_like of int, optional
        Values of n that have an exact null. By default, those in the tables from 5 to 40.
    close_up : bool, default False
        Draw only the larger half of the sizes, without the normal curve if it is far from the
        rest, so that the methods near the level can be told apart.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that was drawn on.

    Examples
    --------
    >>> from ranknull import plots
    >>> plots.true_size("kendall", 0.01, sizes=range(6, 13)).get_title("left")
    'Kendall, two-sided α = 0.01'
    """
    alpha = float(checks.as_probabilities("alpha", alpha))
    (panel,) = _panels(rank_name(coefficient), [alpha], sizes)
    return show(_close_up(panel, alpha) if close_up else panel, ax)


def true_size_page(name: str) -> Page:
    whole = _panels(name, ALPHAS)
    near = list(map(_close_up, whole, ALPHAS))
    all_n, near_n = (np.asarray(panels[0].series[1].x).tolist() for panels in (whole, near))
    gridded = [n for n in all_n if is_on_a_grid(name, n)]
    left_out = [
        letter
        for letter, full, part in zip("bd", whole, near, strict=True)
        if len(part.series) < len(full.series)
    ]
    first, second = ALPHAS
    caption = paragraph(
        f"True size of two-sided tests of {COEFFICIENT_PHRASES[name]} without ties: the "
        "probability that each method rejects independence when it holds, summed from the exact "
        "null.",
        f"The nominal levels (grey lines) are {first:g} (a, b) and {second:g} (c, d).",
        f"(a, c) Every n from {all_n[0]} to {all_n[-1]}.",
        f"(b, d) Close-ups from n = {near_n[0]}.",
        f"The normal curve is too far off to be drawn in ({', '.join(left_out)})."
        if left_out
        else "",
        "The exact test can fall short of the level because the null is discrete. Methods that "
        "choose the same critical value coincide.",
        f"From n = {gridded[0]} the null is counted on a grid, and the sizes are upper bounds."
        if gridded
        else "",
        about_methods(name, all_n[-1], APPROXIMATIONS),
    )
    panels = [panel for pair in zip(whole, near, strict=True) for panel in pair]
    return Page(panels, 4.2, 2, TWO_COLUMNS, caption=caption)


def _panels(name: str, alphas: Sequence[float], sizes: ArrayLike | None = None) -> list[Panel]:
    if sizes is None:
        sizes = [n for n in tabulated_sizes(name) if n in _DEFAULT_SIZES]
    all_n = chosen_sizes(sizes).tolist()
    found = {}
    for method in ("exact", *APPROXIMATIONS):
        if served := [n for n in all_n if method == "exact" or serves(method, name, n)]:
            found[method] = served, np.array([_sizes(name, n, method, alphas) for n in served])
    return [
        Panel(
            f"{LOOKS[name].label}, two-sided α = {alpha:g}",
            _size_scale(all_n),
            Scale("True size"),
            [
                Series("reference", [all_n[0], all_n[-1]], [alpha, alpha]),
                *(Series(method, x, y[:, level]) for method, (x, y) in found.items()),
            ],
        )
        for level, alpha in enumerate(alphas)
    ]


def _close_up(panel: Panel, alpha: float) -> Panel:
    _, exact, *curves = panel.series
    all_n = np.asarray(exact.x).tolist()
    all_n = all_n[(len(all_n) - 1) // 2 :]

    def from_there(series: Series) -> Series:
        is_kept = np.asarray(series.x) >= all_n[0]
        return series._replace(x=np.asarray(series.x)[is_kept], y=np.asarray(series.y)[is_kept])

    exact, *curves = map(from_there, [exact, *curves])
    distances = {one.name: np.abs(np.asarray(one.y) - alpha).max(initial=0) for one in curves}
    if distances.pop("normal", 0) > _FAR * max(distances.values(), default=np.inf):
        curves = [one for one in curves if one.name != "normal"]
    series = [Series("reference", [all_n[0], all_n[-1]], [alpha, alpha]), exact, *curves]
    return Panel(f"{panel.title}, close-up", _size_scale(all_n), panel.y, series)


def _size_scale(sizes: list[int]) -> Scale:
    """Over a short range, automatic ticks would fall between whole numbers."""
    span = sizes[-1] - sizes[0]
    return Scale("n", ticks=None if span > 20 else range(sizes[0], sizes[-1] + 1, 1 + span // 11))


def _sizes(name: str, n: int, method: str, alphas: Sequence[float]) -> Floats:
    def in_tail(alternative: str) -> Floats:
        r = critical_value(np.divide(alphas, 2), n, name, alternative=alternative, method=method)
        # Without a critical value, the test never rejects.
        return np.nan_to_num(pvalue(r, n, name, alternative=alternative, method="exact"))

    upper = in_tail("greater")
    return upper + (upper if RANK_COEFFICIENTS[name].is_symmetric else in_tail("less"))
