"""Printable tables of exact critical values, each with the size that its test attains."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.common.atomic import atomic_path
from ranknull.common.types import Floats
from ranknull.inference.lookup import critical_value, pvalue
from ranknull.plots._captions import COEFFICIENT_PHRASES
from ranknull.plots._subjects import is_on_a_grid, tabulated_sizes

ONE_SIDED_ALPHAS = np.array([0.05, 0.025, 0.01, 0.005, 0.001, 0.0005])

_SMALLEST_N = 4  # below it, no test rejects at any of these levels
_DECIMALS = 4
_ROWS_IN_A_GROUP = 5
_COLUMNS = ("coefficient", "n", "alternative", "alpha", "critical_value", "attained_size")
_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=18mm]{geometry}
\usepackage{array,booktabs,longtable}
\setlength{\tabcolsep}{3pt}
\setlength{\LTcapwidth}{\textwidth}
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
        yield r"\clearpage"
    yield r"\end{document}"


def _latex_table(name: str, alternative: str) -> Iterator[str]:
    columns, sizes = len(ONE_SIDED_ALPHAS), _sizes(name)
    head = [
        r"\toprule",
        rf" & \multicolumn{{{columns}}}{{c}}{{Level $\alpha$}} \\",
        rf"\cmidrule(l){{2-{columns + 1}}}",
        _latex_row("", [f"{alpha:g} one-sided" for alpha in ONE_SIDED_ALPHAS]),
        _latex_row("$n$", [f"{2 * alpha:g} two-sided" for alpha in ONE_SIDED_ALPHAS]),
        r"\midrule",
    ]
    side = "Upper" if alternative == "greater" else "Lower"
    title = f"{side} critical values of {COEFFICIENT_PHRASES[name].replace('–', '--')}"
    # Without fixed widths, the head would stand over the wrong columns until a second run of LaTeX.
    yield rf"\begin{{longtable}}{{w{{r}}{{6mm}}*{{{columns}}}{{w{{c}}{{25mm}}}}}}"
    yield rf"\caption{{{title}, without ties. {_explanation(name, alternative)}}} \\"
    yield from [*head, r"\endfirsthead", rf"\caption[]{{{title}, continued.}} \\", *head]
    yield from [r"\endhead", r"\bottomrule", r"\endfoot"]
    for n in sizes:
        r = _printed_critical(name, n, alternative)
        cells = map(_latex_cell, r, _attained(r, name, n, alternative), ONE_SIDED_ALPHAS)
        yield _latex_row(str(n), list(cells))
        if n % _ROWS_IN_A_GROUP == 0 and n != sizes[-1]:
            yield r"\addlinespace[2pt]"
    yield r"\end{longtable}"


def _explanation(name: str, alternative: str) -> str:
    relation = "at least" if alternative == "greater" else "at most"
    is_symmetric = RANK_COEFFICIENTS[name].is_symmetric
    two_sided = "compares $|r|$" if is_symmetric else "uses the tables of both tails"
    text = (
        f"Reject independence if $r$ is {relation} the value; a two-sided test {two_sided}. "
        "Values are rounded towards 0, unless that would take the size past the level. "
        "In parentheses is the one-sided size of the test that uses the value as printed. "
        "A dash means that no test rejects."
    )
    off_lattice = () if RANK_COEFFICIENTS[name].step(_SMALLEST_N) else _sizes(name)
    if first := next((n for n in off_lattice if is_on_a_grid(name, n)), None):
        text += f" From $n = {first}$ the null is counted on a grid, and sizes are upper bounds."
    return text


def _latex_row(first: str, cells: list[str]) -> str:
    return " & ".join([first, *cells]) + r" \\"


def _latex_cell(r: float, size: float, alpha: float) -> str:
    if math.isnan(r):
        return "--"
    three_digits_of_alpha = 2 - math.floor(math.log10(alpha))
    return f"${r:.{_DECIMALS}f}$ ({size:.{three_digits_of_alpha}f})"
