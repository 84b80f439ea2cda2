"""How far each approximation is from the exact p-value, deep into the tail."""

import numpy as np

from ranknull.inference import checks
from ranknull.inference.lookup import pvalue
from ranknull.plots._drawing import Axes, OptionalAxes, show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import Panel, Scale, Series
from ranknull.plots._subjects import APPROXIMATIONS, exact_null, rank_name, serves, tabulated_sizes

_SMALLEST_P = 1e-15
_MOST_POINTS = 150
_RATIO = Scale("Approximate p / exact p", True, (0.01, 100), (0.01, 0.1, 1, 10, 100))


def tail_accuracy(
    coefficient: str = "spearman",
    n: int | None = None,
    *,
    smallest_p: float = _SMALLEST_P,
    ax: OptionalAxes = None,
) -> Axes:
    """Approximate over exact p in the upper tail, by default at the largest n in the tables."""
    smallest_p = float(checks.as_probabilities("smallest_p", smallest_p))
    if smallest_p >= 0.5:
        raise ValueError(f"smallest_p must be below 0.5; got {smallest_p}")
    return show(tail_panel(rank_name(coefficient), n, smallest_p), ax)


def tail_panel(name: str, n: int | None = None, smallest_p: float = _SMALLEST_P) -> Panel:
    n = tabulated_sizes(name)[-1] if n is None else n
    support = exact_null(name, n).support
    tails = pvalue(support, n, name, alternative="greater", method="exact")
    depths = np.geomspace(0.5, max(smallest_p, tails[-1]), _MOST_POINTS)
    shown = np.unique((-tails[:-1]).searchsorted(-depths))
    r, exact = support[shown], tails[shown]
    series = [Series("reference", [1, exact[-1]], [1, 1])] + [
        Series(method, exact, pvalue(r, n, name, alternative="greater", method=method) / exact)
        for method in APPROXIMATIONS
        if serves(method, name, n)
    ]
    depth = Scale("Exact one-sided p", log=True, limits=(1, exact[-1]))
    return Panel(f"{LOOKS[name].label}, n = {n}", depth, _RATIO, series)
