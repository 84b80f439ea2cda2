"""How the shape of each null changes as n grows."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from ranknull._names import choose
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.nulls.moments import null_moments
from ranknull.plots._drawing import Axes, OptionalAxes, show
from ranknull.plots._panel import Panel, Scale, Series
from ranknull.plots._pearson_diagram import types_panel
from ranknull.plots._subjects import chosen_names, chosen_sizes, log_size_scale, spread_sizes

HORIZONTAL_AXES = ("skewness", "n")


def moment_paths(
    coefficients: str | Iterable[str] | None = None,
    *,
    against: str = "skewness",
    sizes: ArrayLike | None = None,
    ax: OptionalAxes = None,
) -> Axes:
    """The null kurtosis of rank coefficients as n grows, on the diagram of Pearson types.

    Symmetric nulls all lie on one line there. `against="n"` tells them apart.
    """
    return show(paths_panel(choose("against", against, HORIZONTAL_AXES), coefficients, sizes), ax)


def paths_panel(
    against: str, coefficients: str | Iterable[str] | None = None, sizes: ArrayLike | None = None
) -> Panel:
    all_n = spread_sizes(4, 200) if sizes is None else chosen_sizes(sizes)
    paths = []
    for name in chosen_names(coefficients, RANK_COEFFICIENTS):
        moments = [null_moments(RANK_COEFFICIENTS[name], n) for n in all_n.tolist()]
        x = all_n if against == "n" else [of_n.skewness for of_n in moments]
        paths.append(Series(name, x, [of_n.kurtosis for of_n in moments]))
    if against == "n":
        normal = Series("reference", all_n[[0, -1]], [3, 3])
        return Panel("Null kurtosis", log_size_scale(all_n), Scale("Kurtosis"), [normal, *paths])
    diagram = types_panel((-0.2, 1.2), top=5.5, squared=False)
    title = f"Pearson types, and nulls from n = {all_n[0]} to {all_n[-1]}"
    return diagram._replace(title=title, series=[*diagram.series, *paths])
