"""From rows of any length to headings over a rectangle of cells."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from . import limits
from .errors import InputError, shown
from .grid import Cell, Grid, as_text, is_empty
from .header import describe, find_header, is_rule, row_with_names
from .numerals import is_number
from .options import ReadOptions

_SUMMARY_LABELS = {"total", "totals", "grand total", "sum", "mean", "average"}


@dataclass
class Layout:
    """A table's cells, with the number that each row and each column has in the file."""

    headings: list[str]
    cells: NDArray[np.object_]
    lines: list[int]
    columns: list[int]
    unit: str
    column_unit: str = "column"
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    row_faults: dict[int, str] = field(default_factory=dict)


def lay_out(grid: Grid, options: ReadOptions, fields: Sequence[str]) -> Layout:
    if not grid.rows:
        where = "" if options.header_row is None else f" from {grid.unit} {options.header_row} on"
        raise InputError(f"it is empty{where}.")
    headings, start = _headings(grid, options, fields)
    start = max(start, bisect_left(grid.lines, options.first_row or 0))
    if options.first_row is None and headings and any(map(is_rule, grid.rows[start : start + 1])):
        grid.notes.append(f"skipped {grid.place(start)}, which has only dashes.")
        start += 1
    if start == len(grid.rows):
        raise InputError(f"it has no rows of data below {grid.place(start - 1)}.")
    if options.last_row is None and not fields:
        _refuse_summary_row(grid)

    width = Counter(map(len, grid.rows[start:])).most_common(1)[0][0]
    if options.header_row == 0:
        used = max(map(_used_width, grid.rows[start:]))
        headings = [f"column {number}" for number in range(1, min(used, width) + 1)]
    # Among records a cell too many is more likely a stray comma, unless R's quotes are there.
    elif (grid.starts_with_quotes or not fields) and _has_unheaded_row_names(grid, start, headings):
        headings = ["", *headings]
    row_faults = _even_out_records(grid, start, headings) if fields else {}
    cells = _rectangle(grid, start, headings, len(headings) if fields else width)
    headings = (headings + [""] * cells.shape[1])[: cells.shape[1]]
    kept = [at for at, name in enumerate(headings) if name or (cells[:, at] != "").any()]
    return Layout(
        headings=[headings[at] for at in kept],
        cells=cells[:, kept],
        lines=grid.lines[start:],
        columns=[at + 1 for at in kept],
        unit=grid.unit,
        delimiter=grid.delimiter,
        notes=grid.notes,
        row_faults=row_faults,
    )


def _headings(grid: Grid, options: ReadOptions, fields: Sequence[str]) -> tuple[list[str], int]:
    """The header's cells, and the index of the row after it."""
    if options.header_row == 0:
        return [], 0
    if options.header_row is None:
        index = row_with_names(grid, fields)
        if index is None:
            index = find_header(grid, data_start_known=options.first_row is not None)
        if index > 0:
            grid.notes.append(
                f"took the names from {grid.place(index)} and skipped what is above it. "
                "If that is wrong, pass --header-row."
            )
    elif options.header_row in grid.lines:
        index = grid.lines.index(options.header_row)
    else:
        raise InputError(f"{grid.unit} {options.header_row}, given as --header-row, is empty.")
    return [as_text(cell) for cell in grid.rows[index]], index + 1


def _used_width(row: list[Cell] | list[str]) -> int:
    return next((at + 1 for at in reversed(range(len(row))) if row[at] != ""), 0)


def _refuse_summary_row(grid: Grid) -> None:
    label, *rest = (cell for cell in grid.rows[-1] if cell != "")
    if as_text(label).lower().rstrip(":") in _SUMMARY_LABELS and any(map(is_number, rest)):
        last = grid.lines[-1]
        raise InputError(
            f"{grid.place(-1)} starts with {shown(label)}, so it may be a summary and not data. "
            f"Pass --last-row {last - 1} to leave it out, or --last-row {last} to keep it."
        )


def _has_unheaded_row_names(grid: Grid, start: int, headings: list[str]) -> bool:
    """Whether the header is one cell short in the way of R's write.table."""
    rows = grid.rows[start:]
    named = _used_width(headings)
    if grid.delimiter is None or not all(len(row) == len(headings) + 1 for row in rows):
        return False
    if all(is_empty(row[named:]) for row in rows):
        return False
    labels = [row[0] for row in rows]
    if len(set(labels)) < len(labels):
        return False
    if grid.starts_with_quotes or not any(map(is_number, labels)):
        return True
    # Bare numbers may instead be the first halves of values such as 1,5 or 1 500.
    if grid.delimiter in ", ":
        return named > 1 and labels == [str(number + 1) for number in range(len(labels))]
    return all(as_text(label).isdecimal() for label in labels)


def _even_out_records(grid: Grid, start: int, headings: list[str]) -> dict[int, str]:
    """A record may leave off its last fields. One with too many is at fault, but not the file."""
    width, faults = len(headings), {}
    for index, row in enumerate(grid.rows[start:]):
        if not is_empty(row[width:]):
            faults[index] = (
                f"it has {_used_width(row)} cells where the header has {width}; "
                f"put quotes around any value with {grid.delimiter!r} in it"
            )
        grid.rows[start + index] = row[:width] + [""] * (width - len(row))
    return faults


def _rectangle(grid: Grid, start: int, headings: list[str], usual: int) -> NDArray[np.object_]:
    """The data, provided that rows differ in length only by empty cells past the last name."""
    named = _used_width(headings)
    width = max(named, min(usual, len(headings)))
    rows = grid.rows[start:]
    limits.check_shape(rows=len(rows), columns=width)
    for index, row in enumerate(rows):
        if len(row) == width:
            continue
        if len(row) < named or not is_empty(row[width if len(row) == usual else named :]):
            raise InputError(_ragged_message(grid, start + index, named))
        rows[index] = row[:width] + [""] * (width - len(row))
    return np.array(rows, dtype=object)


def _ragged_message(grid: Grid, index: int, named: int) -> str:
    row = grid.rows[index]
    if len(row) > named:
        remedy = f"Put quotes around any value with {grid.delimiter!r} in it, or name every column"
    elif index >= len(grid.rows) - 5 and len(row) == 1:
        remedy = f"If the data end above it, pass --last-row {grid.lines[index] - 1}"
    else:
        remedy = "Give every column a cell, empty or NA where the value is missing"
    return (
        f"{grid.place(index)} has {len(row)} cell{'s' * (len(row) != 1)} where the header has "
        f"{named}: {describe(row)}. {remedy}. If the file was split wrongly, pass --delimiter "
        "or --header-row."
    )
