"""Find the row that holds the names."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median_high

from .errors import InputError, listed
from .grid import Cell, Grid, as_text
from .names import folded
from .numerals import is_number, is_word
from .options import ReadOptions

_SAMPLE_ROWS = 120
_SAMPLE_COLUMNS = 40


def find_header(grid: Grid, options: ReadOptions, fields: Sequence[str]) -> int:
    """Return the index of the first row with all the `fields`, or else below any titles."""
    rows = [grid.row(index) for index in range(min(len(grid.rows), _SAMPLE_ROWS))]
    for index, row in enumerate(rows if fields else ()):
        names = {folded(as_text(cell)) for cell in row}
        if all(names & set(field.split("|")) for field in fields):
            return index
    if gaps := {folded(code) for code in options.missing if is_word(code)}:
        rows = [["NA" if folded(as_text(cell)) in gaps else cell for cell in row] for row in rows]
    # The later rows stand for the data, since a title may fill the earlier ones.
    body = rows[len(rows) // 2 :]
    numeric = _numeric_columns(body)
    header = _names_below_preamble(grid, rows, numeric)
    if header is None:
        header = _first_wide_row(rows, median_high(map(_filled, body)), numeric)
    _refuse_numbers_as_names(grid, header, numeric)
    if options.first_row is None:
        _refuse_second_header(grid, rows, header, numeric)
    return header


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
    if not is_number(row[0]) and _is_series(numbers):
        return
    raise InputError(
        f"{grid.place(header)} should hold the columns' names, but has numbers: {describe(row)}. "
        f"Pass --header-row 0 if there are no names, or --header-row {grid.lines[header]} "
        "if these are the names."
    )


def _is_series(cells: list[Cell]) -> bool:
    """Return whether numbers look like headings: rising years, or samples numbered in order."""
    texts = [as_text(cell) for cell in cells]
    if len(texts) < 2 or not all(text.isdecimal() and len(text) < 10 for text in texts):
        return False
    values = [int(text) for text in texts]
    steps = {after - before for before, after in pairwise(values)}
    are_years = min(steps) > 0 and values[0] >= 1800 and values[-1] <= 2200
    return are_years or (steps == {1} and (values[0] == 0 or len(values) > 2))


def _refuse_second_header(
    grid: Grid, rows: list[list[Cell]], header: int, numeric: list[int]
) -> None:
    below = header + 1
    start = next((at for at in range(below, len(rows)) if not _names_all(rows[at], numeric)), 0)
    if len(numeric) > 1 and start > below:
        raise InputError(
            f"{grid.place(below)} has words where the numbers should start: "
            f"{describe(rows[below])}. Pass --first-row {grid.lines[start]} to skip them, as for a "
            f"row of units, or --header-row {grid.lines[start - 1]} if that row has the names."
        )
