"""VGGFR's parameters against n, and the boxes in which the published method looks for them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.inference import lookup
from ranknull.inputs.names import choose
from ranknull.plots._captions import VGGFR, listed, paragraph
from ranknull.plots._drawing import show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import TWO_COLUMNS, Page, Panel, Scale, Series
from ranknull.plots._subjects import chosen_sizes, log_size_scale, rank_name, spread_sizes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PARAMETERS = ("lambda1", "lambda2")

_SIZES = spread_sizes(6, 1000)
_BOX_OF_LAMBDA1 = (1.5, 3.5)
_BOXES_OF_LAMBDA2_OVER_N = {
    "spearman": (0.3, 0.6),
    "kendall": (0.7, 1.2),
    "gini": (0.3, 0.9),
    "r4": (0.2, 0.7),
    "fisher_yates": (0.2, 0.6),
    "filliben": (0.2, 0.6),
}


def vggfr_parameters(
    coefficient: str = "spearman",
    parameter: str = "lambda1",
    *,
    sizes: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a parameter of VGGFR against n, over the published search box if there is one.

    Parameters
    ----------
    coefficient : str, default "spearman"
        A rank coefficient with a symmetric null, which is any but the footrule.
    parameter : {"lambda1", "lambda2"}, default "lambda1"
        Whether to draw λ1 or λ2/n.
    sizes : array_like of int, optional
        The values of n. By default, 6 to 1000.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that was drawn on.

    Examples
    --------
    >>> from ranknull import plots
    >>> plots.vggfr_parameters("kendall", "lambda2", sizes=[10, 20, 50]).get_ylabel()
    'λ₂ / n'
    """
    parameter = choose("parameter", parameter, PARAMETERS)
    return show(parameter_panel(rank_name(coefficient), parameter, sizes), ax)


def vggfr_parameters_page() -> Page:
    names = [name for name, coefficient in RANK_COEFFICIENTS.items() if coefficient.is_symmetric]
    without_box = (LOOKS[name].label for name in names if name not in _BOXES_OF_LAMBDA2_OVER_N)
    caption = paragraph(
        "The parameters with which VGGFR matches the variance and fourth moment of each symmetric "
        f"null, for n from {_SIZES[0]} to {_SIZES[-1]}.",
        VGGFR,
        "Each coefficient has two panels: λ₁, and λ₂/n to its right.",
        "The grey bands are the published boxes of the random search, which cannot find a solution "
        "that lies outside them.",
        f"{listed(without_box)} have no published box.",
    )
    panels = [parameter_panel(name, parameter) for name in names for parameter in PARAMETERS]
    return Page(panels, 5.2, 2 * len(PARAMETERS), TWO_COLUMNS, caption=caption)


def parameter_panel(name: str, parameter: str, sizes: ArrayLike | None = None) -> Panel:
    all_n = _SIZES if sizes is None else chosen_sizes(sizes)
    fits = [lookup.vggfr_parameters(n, name) for n in all_n]
    if parameter == "lambda1":
        label, values = "λ₁", [fit.lambda1 for fit in fits]
    else:
        label, values = "λ₂ / n", [fit.lambda2 / n for fit, n in zip(fits, all_n, strict=True)]
    series = [Series("fitted", all_n, values)]
    if name in _BOXES_OF_LAMBDA2_OVER_N:
        low, high = _BOX_OF_LAMBDA1 if parameter == "lambda1" else _BOXES_OF_LAMBDA2_OVER_N[name]
        series.append(Series("search_box", all_n[[0, -1, -1, 0]], [low, low, high, high]))
    return Panel(LOOKS[name].label, log_size_scale(all_n), Scale(label), series)
