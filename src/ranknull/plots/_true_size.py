"""How often each method's test rejects a true null, from the exact distribution."""

import math

from numpy.typing import ArrayLike

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.inference import checks
from ranknull.inference.lookup import critical_value, pvalue
from ranknull.plots._drawing import Axes, OptionalAxes, show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import Panel, Scale, Series
from ranknull.plots._subjects import (
    APPROXIMATIONS,
    chosen_sizes,
    rank_name,
    serves,
    tabulated_sizes,
)

_DEFAULT_SIZES = range(5, 41)


def true_size(
    coefficient: str = "spearman",
    alpha: float = 0.05,
    *,
    sizes: ArrayLike | None = None,
    ax: OptionalAxes = None,
) -> Axes:
    """The probability that each method's two-sided test rejects independence, against n.

    `sizes` need an exact null. They default to those in the tables from 5 to 40.
    """
    alpha = float(checks.as_probabilities("alpha", alpha))
    return show(size_panel(rank_name(coefficient), alpha, sizes), ax)


def size_panel(name: str, alpha: float, sizes: ArrayLike | None = None) -> Panel:
    if sizes is None:
        sizes = [n for n in tabulated_sizes(name) if n in _DEFAULT_SIZES]
    all_n = chosen_sizes(sizes).tolist()
    series = [Series("reference", [all_n[0], all_n[-1]], [alpha, alpha])]
    for method in ("exact", *APPROXIMATIONS):
        served = [n for n in all_n if method == "exact" or serves(method, name, n)]
        if served:
            series.append(Series(method, served, [_size(name, n, method, alpha) for n in served]))
    title = f"{LOOKS[name].label}, two-sided α = {alpha:g}"
    from_below_zero = (-alpha / 20, None)  # the frame would hide a test that never rejects
    return Panel(title, _size_scale(all_n), Scale("True size", limits=from_below_zero), series)


def _size_scale(sizes: list[int]) -> Scale:
    """Over a short range, automatic ticks would fall between whole numbers."""
    span = sizes[-1] - sizes[0]
    return Scale("n", ticks=None if span > 20 else range(sizes[0], sizes[-1] + 1, 1 + span // 11))


def _size(name: str, n: int, method: str, alpha: float) -> float:
    def in_tail(alternative: str) -> float:
        r = critical_value(alpha / 2, n, name, alternative=alternative, method=method)
        if math.isnan(r):
            return 0.0
        return pvalue(r, n, name, alternative=alternative, method="exact")

    upper = in_tail("greater")
    return upper + (upper if RANK_COEFFICIENTS[name].is_symmetric else in_tail("less"))
