"""How each series is named and drawn. No two in a panel share a colour, or differ by it alone."""

from typing import Any, Literal, NamedTuple

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
_BLUE, _SKY, _GREEN = "#0072B2", "#56B4E9", "#009E73"
_ORANGE, _VERMILION, _PURPLE = "#E69F00", "#D55E00", "#CC79A7"
# Nine coefficients need two more, which are Paul Tol's.
_INDIGO, _WINE = "#332288", "#882255"
_BLACK, _GREY, _LIGHT_GREY = "#000000", "#777777", "#DDDDDD"

_DASHED, _DOTTED, _DASH_DOT = (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2))
_LONG_DASHED, _DASH_DOT_DOT = (0, (8, 2)), (0, (4, 1, 1, 1, 1, 1))


class Look(NamedTuple):
    #: For the legend; empty to stay out of it.
    label: str
    kind: Literal["line", "points", "histogram", "area"]
    style: dict[str, Any]


def _line(label: str, color: str, dashes: object = "solid", **style: Any) -> Look:
    return Look(label, "line", {"color": color, "linestyle": dashes, **style})


def _points(label: str, color: str, marker: str, **style: Any) -> Look:
    return Look(label, "points", {"color": color, "marker": marker, "zorder": 3, **style})


def _normal_score(label: str, color: str, marker: str, turn: int) -> Look:
    """Their curves often coincide, so the three take turns to mark them."""
    marks = {"marker": marker, "markevery": (turn, 3), "markersize": 2.8, "markeredgewidth": 0.7}
    return _line(label, color, linewidth=0.6, markerfacecolor="white", **marks)


def _filled(label: str, kind: Literal["histogram", "area"], color: str) -> Look:
    return Look(label, kind, {"facecolor": color, "linewidth": 0, "zorder": 0.5})


LOOKS = {
    "exact": _points(
        "Exact", _BLACK, "o", markerfacecolor="none", markersize=3, markeredgewidth=0.6
    ),
    "exact_bounds": _filled("Exact bounds", "area", _LIGHT_GREY),
    "simulated_tails": _line("Simulated", _INDIGO, _LONG_DASHED),
    "saddlepoint": _line("Saddlepoint", _BLUE),
    "vggfr": _line("VGGFR", _VERMILION, _DASHED),
    "pearson_curve": _line("Pearson curve", _GREEN, _DASH_DOT),
    "student": _line("Student's t", _PURPLE, _DASH_DOT_DOT),
    "normal": _line("Normal", _ORANGE, _DOTTED),
    "spearman": _line("Spearman", _BLACK),
    "kendall": _line("Kendall", _BLUE, _DASHED),
    "gini": _line("Gini", _VERMILION, _DASH_DOT),
    "r4": _line("r4", _GREEN, _LONG_DASHED),
    "fisher_yates": _normal_score("Fisher–Yates", _ORANGE, "o", 0),
    "filliben": _normal_score("Filliben", _SKY, "s", 1),
    "gaussian": _normal_score("Gaussian", _WINE, "^", 2),
    "footrule": _line("Footrule", _PURPLE, _DASH_DOT_DOT),
    "borroni_zenga": _line("Borroni–Zenga", _INDIGO, _DOTTED),
    "pearson": _line("Pearson's r", _GREY, marker=".", linewidth=0.6),
    "robust_gamma": _line("Robust gamma", _SKY),
    "symmetric": _line("Symmetric nulls", _GREY, linewidth=2.5, solid_capstyle="butt"),
    "usual": _line("Usual test (SciPy)", _VERMILION, _DASHED, marker="s", markerfacecolor="white"),
    "ranknull": _line("ranknull", _BLUE, marker="o", markersize=3),
    "mann_kendall": _line(
        "Classical Mann–Kendall", _VERMILION, _DASHED, marker="s", markerfacecolor="white"
    ),
    "series": _line("", _BLUE, marker="o", markersize=2, linewidth=0.4),
    "sen_line": _line("Sen's line", _VERMILION),
    "slope_interval": _filled("Interval of the slope", "area", _LIGHT_GREY),
    "unadjusted": _line("No adjustment", _BLACK, _DOTTED, marker="^", markersize=3),
    "textbook": _line(
        "Textbook partial Spearman", _VERMILION, _DASHED, marker="s", markerfacecolor="white"
    ),
    "ordinal": _line("Ordinal model", _BLUE, marker="o", markersize=3),
    "valid": _line("Limit for a valid test", _GREY, linewidth=0.7, zorder=1),
    "reference": _line("", _GREY, linewidth=0.5, zorder=1),
    "exact_density": _filled("Exact", "histogram", _LIGHT_GREY),
    "shuffles": _filled("Shuffles", "histogram", _LIGHT_GREY),
    "observed": _line("Observed", _BLACK, linewidth=0.8),
    "fitted": _line("Fitted", _BLUE),
    "search_box": _filled("Published search box", "area", _LIGHT_GREY),
    "formula": _line("Formula", _BLUE),
    "simulated": _points("Simulated", _VERMILION, "o"),
    "without_outliers": _points("Without outliers", _BLUE, "o"),
    "with_outliers": _points("With outliers", _VERMILION, "s", markerfacecolor="white"),
    "points": _points("", _VERMILION, "o"),
    "impossible": _filled("", "area", _LIGHT_GREY),
    "type_0": _points("", _BLACK, "D"),
    "type_I": _filled("", "area", "#E6F3FB"),
    "type_II": _line("", _GREY, linewidth=0.8, zorder=1),
    "type_III": _line("", _GREY, linewidth=0.8, zorder=1),
    "type_IV": _filled("", "area", "#FDF3DC"),
    "type_V": _line("", _GREY, _DASHED, linewidth=0.8, zorder=1),
    "type_VI": _filled("", "area", "#EBCFDF"),
    "type_VII": _line("", _GREY, _DASHED, linewidth=0.8, zorder=1),
}
