"""How each series is named and drawn. No two in a panel differ by colour alone."""

from typing import Any, Literal, NamedTuple

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
_BLUE, _SKY, _GREEN = "#0072B2", "#56B4E9", "#009E73"
_ORANGE, _VERMILION, _PURPLE = "#E69F00", "#D55E00", "#CC79A7"
_BLACK, _GREY, _LIGHT_GREY = "#000000", "#777777", "#DDDDDD"

_DASHED, _DOTTED, _DASH_DOT = (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2))
_LONG_DASHED, _SHORT_DASHED = (0, (8, 2)), (0, (2, 1))
_DASH_DOT_DOT, _SPARSE, _DOT_PAIRS = (0, (4, 1, 1, 1, 1, 1)), (0, (3, 3)), (0, (1, 1, 1, 3))


class Look(NamedTuple):
    #: For the legend; empty to stay out of it.
    label: str
    kind: Literal["line", "points", "histogram", "area"]
    style: dict[str, Any]


def _line(label: str, color: str, dashes: object = "solid", **style: Any) -> Look:
    return Look(label, "line", {"color": color, "linestyle": dashes, **style})


def _points(label: str, color: str, marker: str, **style: Any) -> Look:
    return Look(label, "points", {"color": color, "marker": marker, "zorder": 3, **style})


def _filled(label: str, kind: Literal["histogram", "area"], color: str) -> Look:
    return Look(label, kind, {"facecolor": color, "linewidth": 0, "zorder": 0.5})


LOOKS = {
    "exact": _line("Exact", _BLACK, linewidth=0.7, marker=".", markersize=2.5, zorder=3),
    "saddlepoint": _line("Saddlepoint", _BLUE),
    "vggfr": _line("VGGFR", _VERMILION, _DASHED),
    "pearson_curve": _line("Pearson curve", _GREEN, _DASH_DOT),
    "student": _line("Student's t", _PURPLE, _DASH_DOT_DOT),
    "normal": _line("Normal", _ORANGE, _DOTTED),
    "spearman": _line("Spearman", _BLACK),
    "kendall": _line("Kendall", _BLUE, _DASHED),
    "gini": _line("Gini", _VERMILION, _DASH_DOT),
    "r4": _line("r4", _GREEN, _LONG_DASHED),
    "fisher_yates": _line("Fisher–Yates", _ORANGE, _SHORT_DASHED),
    "filliben": _line("Filliben", _SKY, _SPARSE),
    "gaussian": _line("Gaussian", _GREY, _DOT_PAIRS),
    "footrule": _line("Footrule", _PURPLE, _DASH_DOT_DOT),
    "borroni_zenga": _line("Borroni–Zenga", _BLUE, _DOTTED),
    "pearson": _line("Pearson's r", _GREY, marker=".", linewidth=0.6),
    "robust_gamma": _line("Robust gamma", _SKY),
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
