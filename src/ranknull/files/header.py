"""Find the row that holds the names."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import median_high
from typing import NamedTuple

from .errors import Advice, InputError, listed
from .grid import Cell, Grid, as_text
from .names import folded
from .numerals import is_number, is_word, to_number
from .options import ReadOptions

_SAMPLE_ROWS = 120
_SAMPLE_COLUMNS = 40
MAX_ROWS_UNDER_NAMES = 10
_LIMIT_LABEL = re.compile(
    r"(?i:limits? of|(detection|quantification|reporting).limit)|^(LO[DQ]|MDL)\b"
)


class Header(NamedTuple):
    """Holds the names, and the indices of the first and the last row that they come from."""

    names: list[str]
    first: int
    last: int

    @classmethod
    def at(cls, grid: Grid, index: int) -> "Header":
        return cls(list(map(as_text, grid.row(index))), index, index)


def find_header(grid: Grid, options: ReadOptions, fields: Sequence[str]) -> Header:
    """Return the first row with all the `fields`, or else below any titles."""
    rows = [grid.row(index) for index in range(min(len(grid.rows), _SAMPLE_ROWS))]
    for at, row in enumerate(rows if fields else ()):
        names = {folded(as_text(cell)) for cell in row}
        if all(names & set(field.split("|")) for field in fields):
            return Header.at(grid, at)
    if gaps := {folded(code) for code in options.missing if is_word(code)}:
        rows = [["NA" if folded(as_text(cell)) in gaps else cell for cell in row] for row in rows]
    # The later rows stand for the data, since a title may fill the earlier ones.
    body = rows[len(rows) // 2 :]
    numeric = _numeric_columns(body)
    index = _names_below_preamble(grid, rows, numeric)
    if index is None:
        index = _first_wide_row(rows, median_high(map(_filled, body)), numeric)
    _refuse_numbers_as_names(grid, index, numeric)
    header = _joined(grid, rows, index - 1) or _joined(grid, rows, index, is_first_named=True)
    header = header or Header.at(grid, index)
    if options.first_row is None:
        _refuse_rows_under_names(grid, rows, header.last, numeric)
    return header


def _joined(
    grid: Grid, rows: list[list[Cell]], index: int, *, is_first_named: bool = False
) -> Header | None:
    """Join a row of names, some of which span several columns, to the names of those under it.

    `is_first_named` says that the upper row was taken for the header, and not for a title.
    """
    if not 0 <= index < len(rows) - 3 or grid.lines[index + 1] > grid.lines[index] + 1:
        return None
    upper, lower = (list(map(as_text, grid.row(at))) for at in (index, index + 1))
    if len(upper) != len(lower) or _is_remark(rows[index]):
        return None
    groups = list(accumulate(upper, lambda group, name: name or group, initial=""))[1:]
    pairs = list(zip(groups, lower, strict=True))
    n_columns = Counter(group for group, name in pairs if group and is_word(name))
    parts = list(filter(None, lower))
    if max(n_columns.values(), default=0) < 2 or len(n_columns) + len(set(upper) - {""}) < 3:
        return None
    if is_first_named:
        below = {cell for row in rows[index + 2 :] for cell in enumerate(row) if cell[1] != ""}
        if any(map(is_number, parts)) or not below.isdisjoint(enumerate(lower)):
            return None
    # A lower row that names every column, and none twice, needs no help.
    elif len(set(parts)) == len(parts) and not any(
        own and not name for own, name in zip(upper[1:], lower[1:], strict=True)
    ):
        return None
    names = [
        f"{group}: {name}" if name and n_columns[group] > 1 else own or name
        for own, (group, name) in zip(upper, pairs, strict=True)
    ]
    return Header(names, index, index + 1)


def describe(row: list[Cell]) -> str:
    return listed([as_text(cell) for cell in row if cell != ""], limit=4)


def is_rule(row: list[Cell]) -> bool:
    """Return whether a row has only dashes, which underline the names or stand for "no unit"."""
    return set("".join(map(as_text, row))) == {"-"}


def _filled(row: list[Cell]) -> int:
    return len(row) - row.count("")


def _cells_at(row: list[Cell], columns: list[int]) -> list[Cell]:
    return [row[column] if column < len(row) else "" for column in columns]


def _numeric_columns(body: list[list[Cell]]) -> list[int]:
    columns = list(range(_SAMPLE_COLUMNS))
    by_column = zip(*(_cells_at(row, columns) for row in body), strict=True)
    return [
        column
        for column, cells in enumerate(by_column)
        if sum(map(is_number, cells)) > sum(map(is_word, cells))
    ]


def _names_all(row: list[Cell], numeric: list[int]) -> bool:
    """Return whether the row has a word above each column of numbers, row names aside."""
    cells = _cells_at(row, numeric)
    if len(cells) > 1 and cells[0] == "":
        del cells[0]
    return bool(cells) and all(map(is_word, cells)) and not is_rule(cells)


def _names_below_preamble(grid: Grid, rows: list[list[Cell]], numeric: list[int]) -> int | None:
    """Return the index of a row of names above which nothing could be part of the table."""
    header = None
    for index, row in enumerate(rows[:-1]):
        if _names_all(row, numeric) and (index == 0 or _is_preamble(grid, rows, index, numeric)):
            header = index
    return header


def _is_preamble(grid: Grid, rows: list[list[Cell]], end: int, numeric: list[int]) -> bool:
    width = _filled(rows[end])
    above, here, below = grid.lines[end - 1 : end + 2]
    set_apart = here - above > below - here
    for index, row in enumerate(rows[:end]):
        filled = _filled(row)
        if filled == 1 < width or _is_remark(row):
            continue
        # R's header lacks one name, so a first row as wide as that may well be one.
        if filled < width - (index == 0):
            continue
        if not set_apart or all(map(is_number, _cells_at(row, numeric))):
            return False
    return True


def _is_remark(row: list[Cell]) -> bool:
    return as_text(row[0]).startswith("# ")


def _first_wide_row(rows: list[list[Cell]], usual_width: int, numeric: list[int]) -> int:
    for index, (row, below) in enumerate(pairwise(rows)):
        filled = _filled(row)
        over_numbers = any(map(is_number, _cells_at(below, numeric)))
        if filled > usual_width / 2 and not _is_remark(row):
            return index
        if filled == usual_width - 1 and over_numbers:
            return index
    return 0


def _refuse_numbers_as_names(grid: Grid, header: int, numeric: list[int]) -> None:
    row = grid.row(header)
    above_numbers = _cells_at(row, numeric)
    numbers = [cell for cell in above_numbers if is_number(cell)]
    if len(numbers) <= sum(map(is_word, above_numbers)):
        return
    if not is_number(row[0]) and is_series(list(filter(is_number, row))):
        return
    raise InputError(
        f"{grid.place(header)} should hold the columns' names, but has numbers: {describe(row)}.",
        Advice({"header_row": 0}, "if there are no names"),
        Advice({"header_row": grid.lines[header]}, "if these are the names"),
    )


def is_series(cells: Sequence[Cell]) -> bool:
    """Return whether numbers look like headings: rising years, or samples numbered in order."""
    texts = [as_text(cell) for cell in cells]
    if len(texts) < 2 or not all(text.isdecimal() and len(text) < 10 for text in texts):
        return False
    values = [int(text) for text in texts]
    steps = {after - before for before, after in pairwise(values)}
    are_years = min(steps) > 0 and values[0] >= 1800 and values[-1] <= 2200
    return are_years or (steps == {1} and (values[0] == 0 or len(values) > 2))


def _refuse_rows_under_names(
    grid: Grid, rows: list[list[Cell]], header: int, numeric: list[int]
) -> None:
    """Stop at rows of units, methods or limits of detection, between the names and the data."""
    top = range(header + 1, min(header + 1 + MAX_ROWS_UNDER_NAMES, len(rows) - 1))
    limits = [at for at in top if _LIMIT_LABEL.search(as_text(rows[at][0]))]
    in_words = [at for at in top if at in limits or _names_all(rows[at], numeric)]
    first_numbered = _first_numbered_sample(rows, top)
    # A row of words further down is a sample, unless the labels or the first row say otherwise.
    end = first_numbered or (top.stop if header + 1 in in_words else 0)
    in_words = [at for at in in_words if at < end or set(range(header + 1, at)) <= set(in_words)]
    if not in_words or (len(numeric) < 2 and in_words == [header + 1] != limits):
        return
    start = in_words[-1] + 1
    advice = [Advice({"first_row": grid.lines[start]}, "to start the data there")]
    if first_numbered and first_numbered > start:
        reason = f"if {describe(rows[start][:1])} is no sample"
        is_likelier = _is_extreme(rows[start], rows[first_numbered:], numeric)
        advice.insert(
            0 if is_likelier else 1, Advice({"first_row": grid.lines[first_numbered]}, reason)
        )
    if (
        len(set(last := rows[start - 1])) == len(last)
        and len(in_words) == start - header - 1
        and not limits
    ):
        advice.append(Advice({"header_row": grid.lines[start - 1]}, "if that row has the names"))
    raise InputError(
        f"{grid.place(in_words[0])} has words or limits where the numbers should start: "
        f"{describe(rows[in_words[0]])}.",
        *advice,
    )


def _first_numbered_sample(rows: list[list[Cell]], top: range) -> int | None:
    """Return the row from which all labels have a digit, as S1 has, if that is near the top."""
    has_digit = [any(map(str.isdigit, as_text(row[0]))) or not is_word(row[0]) for row in rows]
    return next((at for at in range(top.start, top.stop + 1) if all(has_digit[at:][:20])), None)


def _is_extreme(row: list[Cell], data: list[list[Cell]], numeric: list[int]) -> bool:
    """Return whether no number of a row lies strictly within the range of its column."""
    for own, *others in zip(*(_cells_at(cells, numeric) for cells in (row, *data)), strict=True):
        value, *values = (to_number(as_text(c).replace(",", "."), ".") or 0 for c in (own, *others))
        if any(v < value for v in values) and any(v > value for v in values):
            return False
    return True
