"""Printable tables of exact critical values, each with the size that its test attains."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ranknull._files import atomic_path
from ranknull._types import Floats
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.inference.lookup import critical_value, pvalue
from ranknull.plots._looks import LOOKS
from ranknull.plots._subjects import tabulated_sizes

ONE_SIDED_ALPHAS = np.array([0.05, 0.025, 0.01, 0.005, 0.001, 0.0005])

_SMALLEST_N = 4  # below it, no test rejects at any of these levels
_DECIMALS = 4
_COLUMNS = ("coefficient", "n", "alternative", "alpha", "critical_value", "attained_size")
_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=18mm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\tabcolsep}{4pt}
\setlength{\LTcapwidth}{0.9\textwidth}
\begin{document}
\footnotesize"""


def write_table(path: Path) -> None:
    """The file's name gives the coefficient and the format, as in spearman.tex or gini.csv."""
    with (
        atomic_path(path) as temporary,
        temporary.open("w", encoding="ascii", newline="") as file,
    ):
        if path.suffix == ".csv":
            csv.writer(file, lineterminator="\n").writerows([_COLUMNS, *_csv_rows(path.stem)])
        else:
            file.writelines(f"{line}\n" for line in _latex_document(path.stem))


def _alternatives(name: str) -> tuple[str, ...]:
    return ("greater",) if RANK_COEFFICIENTS[name].is_symmetric else ("greater", "less")


def _sizes(name: str) -> list[int]:
    return [n for n in tabulated_sizes(name) if n >= _SMALLEST_N]


def _critical(name: str, n: int, alternative: str) -> Floats:
    return critical_value(ONE_SIDED_ALPHAS, n, name, alternative=alternative, method="exact")


def _attained(r: Floats, name: str, n: int, alternative: str) -> Floats:
    return pvalue(r, n, name, alternative=alternative, method="exact")


def _csv_rows(name: str) -> Iterator[tuple[object, ...]]:
    for n in _sizes(name):
        for alternative in _alternatives(name):
            r = _critical(name, n, alternative)
            cells = np.column_stack([ONE_SIDED_ALPHAS, r, _attained(r, name, n, alternative)])
            for cell in cells.tolist():
                yield name, n, alternative, *("" if math.isnan(x) else x for x in cell)


def _printed_critical(name: str, n: int, alternative: str) -> Floats:
    """Rounded so that a reader who compares r with the printed value gets a valid test.

    Rounding to nearest could lose the critical value itself, so it is rounded towards 0, unless
    that lets in another attainable value and takes the size past alpha.
    """
    r, unit = _critical(name, n, alternative), 10.0**_DECIMALS
    units = np.round(r * unit, 6)
    inwards = np.trunc(units) / unit
    outwards = np.sign(units) * np.ceil(np.abs(units)) / unit
    is_valid = _attained(inwards, name, n, alternative) <= ONE_SIDED_ALPHAS * (1 + 1e-12)
    return np.where(is_valid, inwards, outwards)


def _latex_document(name: str) -> Iterator[str]:
    yield _PREAMBLE
    for alternative in _alternatives(name):
        yield from _latex_table(name, alternative)
    yield r"\end{document}"


def _latex_table(name: str, alternative: str) -> Iterator[str]:
    head = [
        r"\toprule",
        rf" & \multicolumn{{{len(ONE_SIDED_ALPHAS)}}}{{c}}{{One-sided / two-sided $\alpha$}} \\",
        _latex_row("$n$", [f"{alpha:g} / {2 * alpha:g}" for alpha in ONE_SIDED_ALPHAS]),
        r"\midrule",
    ]
    yield rf"\begin{{longtable}}{{r{'c' * len(ONE_SIDED_ALPHAS)}}}"
    yield rf"\caption{{{_caption(name, alternative)}}} \\"
    yield from [*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"]
    for n in _sizes(name):
        r = _printed_critical(name, n, alternative)
        cells = map(_latex_cell, r, _attained(r, name, n, alternative), ONE_SIDED_ALPHAS)
        yield _latex_row(str(n), list(cells))
    yield r"\end{longtable}"


def _caption(name: str, alternative: str) -> str:
    coefficient = RANK_COEFFICIENTS[name]
    side, relation = ("upper", "at least") if alternative == "greater" else ("lower", "at most")
    two_sided = "compares $|r|$" if coefficient.is_symmetric else "uses the tables of both tails"
    caption = (
        f"{LOOKS[name].label.replace('–', '--')}: {side} critical values without ties. "
        f"Reject independence if $r$ is {relation} the value; a two-sided test {two_sided}. "
        "The attained one-sided size is in parentheses. A dash means that no test rejects."
    )
    if not coefficient.step(_SMALLEST_N):
        caption += " Where the null is counted on a grid, the size is an upper bound."
    return caption


def _latex_row(first: str, cells: list[str]) -> str:
    return " & ".join([first, *cells]) + r" \\"


def _latex_cell(r: float, size: float, alpha: float) -> str:
    if math.isnan(r):
        return "--"
    three_digits_of_alpha = 2 - math.floor(math.log10(alpha))
    return f"${r:.{_DECIMALS}f}$ ({size:.{three_digits_of_alpha}f})"
