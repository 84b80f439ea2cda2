"""Turn rows of any length into headings over columns of one length."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from . import limits
from .errors import InputError
from .exports import Export
from .footer import check_summary_rows
from .grid import Cell, Column, Grid, as_cells, as_text, is_empty
from .header import describe, find_header, is_rule
from .numerals import is_number, is_word
from .options import ReadOptions

# Up to here, Python has read the cells before Arrow is imported.
MAX_CELLS_WITHOUT_ARROW = 50_000


@dataclass
class Layout:
    """Holds a table's columns, with the number that each row and each column has in the file."""

    headings: list[str]
    data: list[Column]
    lines: list[int]
    columns: list[int]
    unit: str
    column_unit: str = "column"
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    row_faults: dict[int, str] = field(default_factory=dict)
    #: The decimal mark with which Arrow has read the data.
    mark: str = "."
    #: Whether `data` has a column of the file for each sample, and not for each heading.
    is_turned: bool = False
    #: Whether --first-row and --last-row can cut off a sample.
    can_be_cut: bool = False
    export: Export | None = None
    #: By column number: those that measure nothing, and the labels of a column's codes.
    annotations: set[int] = field(default_factory=set)
    labels: dict[int, dict[Cell, str]] = field(default_factory=dict)


def lay_out(grid: Grid, options: ReadOptions, fields: Sequence[str]) -> Layout:
    if not grid.rows:
        where = "" if options.header_row is None else f" from {grid.unit} {options.header_row} on"
        raise InputError(f"it is empty{where}.")
    headings, start = _headings(grid, options, fields)
    annotations = _apply_export(grid, grid.export, headings, options) if grid.export else set()
    start = max(start, bisect_left(grid.lines, options.first_row or 0))
    if options.first_row is None and 0 < start < len(grid.rows) and is_rule(grid.row(start)):
        grid.notes.append(f"skipped {grid.place(start)}, which has only dashes.")
        start += 1
    if start == len(grid.rows):
        raise InputError(f"it has no rows of data below {grid.place(start - 1)}.")
    if not fields:
        check_summary_rows(grid, start, is_end_stated=options.last_row is not None)

    usual_width = Counter(grid.widths[start:]).most_common(1)[0][0]
    if options.header_row == 0:
        used = max(_used_width(grid.row(index)) for index in range(start, len(grid.rows)))
        headings = [f"column {number}" for number in range(1, min(used, usual_width) + 1)]
    # Among records a cell too many is more likely a stray comma, unless R's quotes are there.
    elif (grid.starts_with_quotes or not fields) and _has_unheaded_row_names(grid, start, headings):
        headings, annotations = ["", *headings], {number + 1 for number in annotations}
    usual_width = len(headings) if fields else usual_width
    width = max(_used_width(headings), min(usual_width, len(headings)))
    faults = _even_out(
        grid, start, _used_width(headings), width, usual_width, are_records=bool(fields)
    )
    data, mark = _columns(grid, start, max(width, usual_width), options)
    kept = [at for at in range(width) if headings[at] or not is_empty(as_cells(data[at]))]
    return Layout(
        headings=[headings[at] for at in kept],
        data=[data[at] for at in kept],
        lines=grid.lines[start:],
        columns=[at + 1 for at in kept],
        unit=grid.unit,
        delimiter=grid.delimiter,
        notes=grid.notes,
        row_faults=faults,
        mark=mark,
        can_be_cut=True,
        export=grid.export,
        annotations=annotations,
    )


def _headings(grid: Grid, options: ReadOptions, fields: Sequence[str]) -> tuple[list[str], int]:
    """Return the header's cells, and the index of the row after it."""
    if options.header_row == 0:
        return [], 0
    if grid.export:
        index = 0
    elif options.header_row is None:
        if index := find_header(grid, options, fields):
            grid.notes.append(
                f"took the names from {grid.place(index)} and skipped what is above it. "
                "If that is wrong, pass --header-row."
            )
    elif options.header_row in grid.lines:
        index = grid.lines.index(options.header_row)
    else:
        raise InputError(f"{grid.unit} {options.header_row}, given as --header-row, is empty.")
    return [as_text(cell) for cell in grid.row(index)], index + 1


def _apply_export(grid: Grid, export: Export, names: list[str], options: ReadOptions) -> set[int]:
    """Take out the rows that are not data. Return the numbers of the columns that are not."""
    firsts = (grid.row(index, 2) for index in range(len(grid.rows)))
    starts = [as_text(cells[0] or cells[-1]) for cells in firsts]
    is_remark = re.compile(export.remarks).match
    body = [at for at in range(1 + export.rows, len(starts)) if not is_remark(starts[at])]
    if body and "#q2:types" in grid.row(body[0]):
        del body[0]
    at = next((at for at, name in enumerate(names) if name.lower() == export.stacked_by), None)
    keys = [None if at is None else grid.row(index, at + 1)[at:] for index in body]
    for index, key in zip(body, keys, strict=True) if options.last_row is None else ():
        if key != keys[0] or (starts[index] == starts[0] and all(map(is_word, grid.row(index)))):
            raise InputError(
                f"{grid.place(index)} starts another table. Pass --last-row "
                f"{grid.lines[index] - 1} to read the first, or give each its own file."
            )
    annotations = set(range(2, 2 + export.columns))
    annotations |= {
        at for at, n in enumerate(names, 1) if re.fullmatch(export.annotations, n, re.I)
    }
    skipped = sorted(set(range(1, len(starts))) - set(body))
    for row in map(grid.row, skipped):
        annotations |= {at for at, kind in enumerate(row, 1) if str(kind).lower() == "categorical"}
    lines = ", ".join(str(grid.lines[index]) for index in skipped[:10]) + "..." * (
        len(skipped) > 10
    )
    without = f", without {grid.unit}{'s' * (len(skipped) > 1)} {lines}" if skipped else ""
    grid.notes.append(f"read as {export.name}, with the names from {grid.place(0)}{without}.")
    for index in reversed(skipped):
        del grid.rows[index], grid.lines[index], grid.widths[index]
    return annotations


def _used_width(row: list[Cell] | list[str]) -> int:
    return next((at + 1 for at in reversed(range(len(row))) if row[at] != ""), 0)


def _has_unheaded_row_names(grid: Grid, start: int, headings: list[str]) -> bool:
    """Return whether the header is one cell short in the way of R's write.table."""
    body, named = range(start, len(grid.rows)), _used_width(headings)
    if grid.delimiter is None or set(grid.widths[start:]) != {len(headings) + 1}:
        return False
    labels = [grid.row(index, 1)[0] for index in body]
    if len(set(labels)) < len(labels) or all(grid.is_empty_from(at, named) for at in body):
        return False
    if grid.starts_with_quotes or not any(map(is_number, labels)):
        return True
    # Bare numbers may instead be the first halves of values such as 1,5 or 1 500.
    if grid.delimiter in ", ":
        return named > 1 and labels == [str(number + 1) for number in range(len(labels))]
    return all(as_text(label).isdecimal() for label in labels)


def _even_out(
    grid: Grid, start: int, n_named: int, width: int, usual_width: int, *, are_records: bool
) -> dict[int, str]:
    """Give the rows one length, provided that they differ only by empty cells past the last name.

    A record may leave off its last fields. One with too many is at fault, but not the file.
    """
    min_cells = 0 if are_records or (grid.export and grid.export.may_omit_last_cells) else n_named
    faults, padded_width = {}, max(width, usual_width)
    limits.check_shape(rows=len(grid.rows) - start, columns=padded_width)
    for index, length in enumerate(grid.widths[start:], start):
        max_cells = width if length == usual_width or are_records else n_named
        if length != width and (length < min_cells or not grid.is_empty_from(index, max_cells)):
            if not are_records:
                raise InputError(_ragged_message(grid, index, n_named))
            faults[index - start] = (
                f"it has {_used_width(grid.row(index))} cells where the header has {width}; "
                f"put quotes around any value with {grid.delimiter!r} in it"
            )
        if length != padded_width:
            grid.rows[index] = grid.row(index, padded_width) + [""] * (padded_width - length)
    return faults


def _columns(grid: Grid, start: int, width: int, options: ReadOptions) -> tuple[list[Column], str]:
    body = range(start, len(grid.rows))
    if len(body) * width > MAX_CELLS_WITHOUT_ARROW and grid.delimiter and grid.delimiter.isascii():
        from .bulk import split

        return split(grid.rows[start:], grid.delimiter, width, options)
    return list(map(list, zip(*map(grid.row, body), strict=True))), "."


def _ragged_message(grid: Grid, index: int, named: int) -> str:
    row = grid.row(index)
    if len(row) > named:
        remedy = f"Put quotes around any value with {grid.delimiter!r} in it, or name every column"
    elif not any(is_number(c) for at in range(index, len(grid.rows)) for c in grid.row(at)[1:]):
        remedy = f"If the data end above it, pass --last-row {grid.lines[index] - 1}"
    else:
        remedy = "Give every column a cell, empty or NA where the value is missing"
    return (
        f"{grid.place(index)} has {len(row)} cell{'s' * (len(row) != 1)} where the header has "
        f"{named}: {describe(row)}. {remedy}. If the file was split wrongly, pass --delimiter "
        "or --header-row."
    )
