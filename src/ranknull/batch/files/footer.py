"""Rows under the data that sum them up."""

import re

import numpy as np

from .errors import InputError, listed
from .grid import Grid, as_text
from .numerals import is_number, to_number

_SURE = re.compile(
    r"(grand |overall |column |sub ?|geo\w* ?)?(totals?|sums?|means?|average|avg|median)"
    r"( ?± ?\w+)?|st(an)?d?(ard)? ?(dev|err)\w*"
)
# These may as well name a state, an element, a person or a quarter.
_UNSURE = re.compile(
    r"n|count|s ?[de]|sem|std|min(imum)?|max(imum)?|var(iance)?|range|mode|%? ?(cv|rsd) ?%?|iqr"
    r"|q[13]|\d+ ?%.*|ci|(lower|upper|valid|missing)\b.*|skew(ness)?|kurtosis"
)
_COLUMNS = 40


def refuse_summary_rows(grid: Grid, start: int) -> None:
    """Stop if, from some row on, most rows with numbers have a label such as Mean."""
    labels: dict[int, str] = {}
    first, others, is_sure = None, 0, False
    for index in reversed(range(start, len(grid.rows))):
        label, *rest = [as_text(cell) for cell in grid.row(index, _COLUMNS) if cell != ""] or [""]
        key = re.sub(r"\(.*\)|[.:=]", "", label.lower()).replace("_", " ").strip()
        if not any(map(is_number, rest)):
            others += index < len(grid.rows) - 20
        elif _SURE.fullmatch(key) or (_UNSURE.fullmatch(key) and label not in labels.values()):
            labels[index] = label
            if len(labels) > others:
                first, is_sure = index, is_sure or bool(_SURE.fullmatch(key))
        elif word := next((cell for cell in rest if _SURE.fullmatch(cell.lower())), None):
            # Further along, Average may be an answer, so the numbers have to prove it.
            labels[index], others = word, others + 2
        else:
            others += 1
        if others > len(labels) + 2:
            break
    proven = (index for index in sorted(labels) if _sums_up(grid, start, index))
    if (first := first if is_sure else next(proven, None)) is not None:
        names = listed([labels[index] for index in sorted(labels) if index >= first])
        raise InputError(
            f"from {grid.place(first)} on, {names} may be a summary and not data. Pass --last-row "
            f"{grid.lines[first] - 1} to leave that out, or --last-row {grid.lines[-1]} to keep it."
        )


def _sums_up(grid: Grid, start: int, index: int) -> bool:
    """Whether a row has one statistic, such as the count, of each column above it."""
    rows = (map(as_text, grid.row(at, 6)) for at in range(start, index + 1))
    numbers = [[to_number(cell.replace(",", "."), ".") for cell in row] for row in rows]
    table = np.array([row for row in numbers if len(row) == len(numbers[-1])], dtype=float)
    fits = []
    for *above, last in table.T:
        x = np.array([value for value in above if np.isfinite(value)])
        if len(x) > 2 and np.isfinite(last):
            sd = x.std(ddof=1)
            spreads = np.isclose(last, [sd, x.std(), sd**2, sd / len(x) ** 0.5], rtol=0.05)
            sums = np.isclose(last, [x.mean(), x.sum()], rtol=0.005)
            fits.append([*spreads, *sums, last == len(x), last == x.min(), last == x.max()])
    return bool(fits) and bool(np.all(fits, axis=0).any())
