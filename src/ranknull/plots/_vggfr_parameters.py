"""VGGFR's parameters against n, and the boxes in which the published method looks for them."""

from numpy.typing import ArrayLike

from ranknull._names import choose
from ranknull.inference import lookup
from ranknull.plots._drawing import Axes, OptionalAxes, show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import Panel, Scale, Series
from ranknull.plots._subjects import chosen_sizes, log_size_scale, rank_name, spread_sizes

PARAMETERS = ("lambda1", "lambda2")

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
    ax: OptionalAxes = None,
) -> Axes:
    """λ1, or λ2/n for `"lambda2"`, against n, over the published search box if there is one."""
    parameter = choose("parameter", parameter, PARAMETERS)
    return show(parameter_panel(rank_name(coefficient), parameter, sizes), ax)


def parameter_panel(name: str, parameter: str, sizes: ArrayLike | None = None) -> Panel:
    all_n = spread_sizes(6, 1000) if sizes is None else chosen_sizes(sizes)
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
