"""Find rows under the data that sum them up."""

import re

import numpy as np

from .errors import Advice, InputError, listed
from .grid import Grid, as_text
from .numerals import is_number, to_number

_TOTAL = r"(grand |overall |column |sub ?|geo\w* ?)?(totals?|sums?|means?|average|avg|median)"
_SURE = re.compile(rf"{_TOTAL}( ?± ?\w+)?|st(an)?d?(ard)? ?(dev|err)\w*")
# These may as well name a state, an element or a person, so the numbers have to fit the name.
_PROVABLE = {
    "count": r"n|count|valid n",
    "spread": r"s ?[de]|sem|std|var(iance)?",
    "min": r"min(imum)?",
    "max": r"max(imum)?",
    "centre": rf"m|all|overall|.*\b{_TOTAL}\b.*",
}
_UNSURE = re.compile(
    "|".join(_PROVABLE.values()) + r"|range|mode|%? ?(cv|rsd) ?%?|iqr|q[13]|\d+ ?%.*|ci"
    r"|(lower|upper|valid|missing)\b.*|skew(ness)?|kurtosis"
)
MAX_LABEL_COLUMNS = 40
# Longer tables come from programs, which don't add rows under labels of their own.
MAX_ROWS_BY_HAND = 2000


def check_summary_rows(grid: Grid, start: int, *, is_end_stated: bool) -> None:
    """Stop at rows that are surely summaries, and make a note of those that may be."""
    end = len(grid.rows)
    if not is_end_stated:
        _refuse_labelled(grid, start)
    if end - start > MAX_ROWS_BY_HAND:
        return
    for index in range(start + 2, end - 2):
        if _SURE.fullmatch((label := as_text(grid.row(index, 1)[0])).lower()):
            grid.notes.append(
                f"took {label!r} on {grid.place(index)} as data. If such rows sum up others, "
                "delete them."
            )
            break
    for index in () if is_end_stated else range(max(start + 4, end - 3), end):
        if _sums_up(grid, start, index, "unlabelled"):
            grid.notes.append(
                f"took {grid.place(index)} as data, though it has the sums or means of the rows "
                f"above. If the data end there, pass --last-row {grid.lines[index] - 1}."
            )
            break


def _key(label: str) -> str:
    return re.sub(r"\(.*\)|[.:=]", "", label.lower()).replace("_", " ").strip()


def _refuse_labelled(grid: Grid, start: int) -> None:
    """Stop if, from some row on, most rows with numbers have a label such as Mean."""
    labels: dict[int, str] = {}
    first, others = None, 0
    for index in reversed(range(start + 1, len(grid.rows))):
        label, *rest = [
            as_text(cell) for cell in grid.row(index, MAX_LABEL_COLUMNS) if cell != ""
        ] or [""]
        is_sure = _SURE.fullmatch(key := _key(label))
        if not any(map(is_number, rest)):
            others += index < len(grid.rows) - 20
        elif is_sure or (_UNSURE.fullmatch(key) and label not in labels.values()):
            labels[index] = label
            if len(labels) > others and is_sure:
                first = index
        elif word := next((cell for cell in rest if _SURE.fullmatch(cell.lower())), None):
            # Further along, Average may be an answer, so the numbers have to prove it.
            labels[index], others = word, others + 2
        else:
            others += 1
        if others > len(labels) + 2 or len(labels) > 100:
            break
    for index in (at for at in sorted(labels)[-20:] if at < (first or len(grid.rows))):
        key = _key(labels[index])
        kind = next((kind for kind, sign in _PROVABLE.items() if re.fullmatch(sign, key)), None)
        if (
            kind
            and _sums_up(grid, start, index, kind)
            and not _recurs(grid, start, index, labels[index])
        ):
            first = index
            break
    # From there up, the run goes on through Q1 or Min, but not through Total nitrogen.
    while first and first - 1 in labels and not re.search(_TOTAL, _key(labels[first - 1])):
        first -= 1
    if first is not None:
        names = listed([labels[index] for index in sorted(labels) if index >= first])
        raise InputError(
            f"from {grid.place(first)} on, {names} may be a summary and not data.",
            Advice({"last_row": grid.lines[first] - 1}, "to leave that out"),
            Advice({"last_row": grid.lines[-1]}, "to keep it"),
        )


def _recurs(grid: Grid, start: int, end: int, label: str) -> bool:
    """Return whether the data have the label too, which makes it a value, as M is for male."""
    return any(label in grid.row(at, MAX_LABEL_COLUMNS) for at in range(start, end))


def _sums_up(grid: Grid, start: int, index: int, kind: str) -> bool:
    """Return whether a row has one statistic of that kind for each column above it."""
    rows = (map(as_text, grid.row(at, 6)) for at in range(start, index + 1))
    numbers = [[to_number(cell.replace(",", "."), ".") for cell in row] for row in rows]
    table = np.array([row for row in numbers if len(row) == len(numbers[-1])], dtype=float)
    fits, is_new = [], False
    for *above, last in table.T:
        x = np.array([value for value in above if abs(value) < 1e150])
        if len(x) > 2 and np.isfinite(last) and (sd := x.std(ddof=1)):
            # As near as rounding leaves it, and much nearer than any row would be by chance.
            decimals = len(as_text(float(last)).partition(".")[2])
            near = min(0.5 * 10.0**-decimals, sd / 50) + sd / 1e9
            centres = np.abs(last - np.array([x.mean(), x.sum()])) <= near
            fits.append(
                {
                    "count": [last == len(x)],
                    "spread": np.isclose(last, [sd, x.std(), sd**2, sd / len(x) ** 0.5], rtol=0.05),
                    "min": [last == x.min()],
                    "max": [last == x.max()],
                    "centre": [*centres, abs(last - np.median(x)) <= near],
                    "unlabelled": centres,
                }[kind]
            )
            is_new |= last not in x
    # The centre point of a designed experiment is a mean too, but it is run several times.
    is_enough = len(fits) > 1 and is_new if kind == "unlabelled" else bool(fits)
    return is_enough and bool(np.all(fits, axis=0).any())
