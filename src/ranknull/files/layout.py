"""Turn rows of any length into headings over columns of one length."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from . import limits
from .errors import Advice, InputError, counted
from .exports import Export
from .footer import check_summary_rows
from .grid import Cell, Column, Grid, as_cells, as_text, is_empty
from .header import Header, describe, find_header, is_rule
from .names import Names
from .numerals import is_number, is_word
from .options import DELIMITERS, ReadOptions
from .subsets import Subset, subset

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
    #: By column number, the name that it has in the last row of the header, or without a #.
    aliases: dict[int, str] = field(default_factory=dict)
    #: What --where has kept, with the columns counted from 0 as they are in the file.
    subset: Subset | None = None


def lay_out(grid: Grid, options: ReadOptions, fields: Sequence[str]) -> Layout:
    if not grid.rows:
        where = "" if options.header_row is None else f" from {grid.unit} {options.header_row} on"
        raise InputError(f"it is empty{where}.")
    header = _header(grid, options, fields)
    headings, start = header.names, header.last + 1
    aliases = [as_text(cell).lstrip("#% ") for cell in grid.row(header.last)] if headings else []
    annotations = _apply_export(grid, grid.export, headings) if grid.export else set()
    start = max(start, bisect_left(grid.lines, options.first_row or 0))
    if options.first_row is None and 0 < start < len(grid.rows) and is_rule(grid.row(start)):
        grid.notes.append(f"skipped {grid.place(start)}, which has only dashes.")
        start += 1
    if start == len(grid.rows):
        raise InputError(f"it has no rows of data below {grid.place(start - 1)}.")

    usual_width = Counter(grid.widths[start:]).most_common(1)[0][0]
    if options.header_row == 0:
        used = max(_used_width(grid.row(index)) for index in range(start, len(grid.rows)))
        headings = [f"column {number}" for number in range(1, min(used, usual_width) + 1)]
    # Among records a cell too many is more likely a stray comma, unless R's quotes are there.
    elif (grid.starts_with_quotes or not fields) and _has_unheaded_row_names(grid, start, headings):
        headings, annotations = ["", *headings], {number + 1 for number in annotations}
        aliases.insert(0, "")
    usual_width = len(headings) if fields else usual_width
    width = max(_used_width(headings), min(usual_width, len(headings)))
    ragged = _ragged_lines(grid, start, headings, width, usual_width, are_records=bool(fields))
    kept_rows = _keep_subset(grid, start, headings, options, ragged)
    if not fields:
        check_summary_rows(grid, start, is_end_stated=options.last_row is not None)
    faults = {}
    for index in [at for at, line in enumerate(grid.lines) if line in ragged]:
        if not fields:
            raise _ragged_error(grid, index, headings)
        faults[index - start] = (
            f"it has {_used_width(grid.row(index))} cells where the header has {width}; "
            f"put quotes around any value with {grid.delimiter!r} in it"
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
        aliases={
            at + 1: aliases[at] for at in kept if aliases and aliases[at] not in ("", headings[at])
        },
        subset=kept_rows,
    )


def _header(grid: Grid, options: ReadOptions, fields: Sequence[str]) -> Header:
    if options.header_row == 0:
        return Header([], -1, -1)
    if grid.export:
        return Header.at(grid, 0)
    if options.header_row in grid.lines:
        return Header.at(grid, grid.lines.index(options.header_row))
    if options.header_row is not None:
        raise InputError(f"{grid.unit} {options.header_row}, given as --header-row, is empty.")
    header = find_header(grid, options, fields)
    if header.last:
        places = " and ".join(map(grid.place, range(header.first, header.last + 1)))
        skipped = " and skipped what is above it" * bool(header.first)
        grid.notes.append(
            f"took the names from {places}{skipped}. If that is wrong, pass --header-row."
        )
    return header


def _apply_export(grid: Grid, export: Export, names: list[str]) -> set[int]:
    """Take out the rows that are not data. Return the numbers of the columns that are not."""
    firsts = (grid.row(index, 2) for index in range(len(grid.rows)))
    starts = [as_text(cells[0] or cells[-1]) for cells in firsts]
    is_remark = re.compile(export.remarks).match
    body = [at for at in range(1 + export.rows, len(starts)) if not is_remark(starts[at])]
    if body and "#q2:types" in grid.row(body[0]):
        del body[0]
    for index in body:
        if starts[index] == starts[0] and all(map(is_word, grid.row(index))):
            raise InputError(
                f"{grid.place(index)} starts another table. Give each its own file.",
                Advice({"last_row": grid.lines[index] - 1}, "to read the first"),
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
    grid.keep([0, *body])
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


def _ragged_lines(
    grid: Grid, start: int, headings: list[str], width: int, usual_width: int, *, are_records: bool
) -> set[int]:
    """Return the lines whose length differs by more than empty cells past the last name.

    A record may leave off its last fields.
    """
    n_named, ragged = _used_width(headings), set()
    min_cells = 0 if are_records or (grid.export and grid.export.may_omit_last_cells) else n_named
    for index, length in enumerate(grid.widths[start:], start):
        max_cells = width if length == usual_width or are_records else n_named
        if length != width and (length < min_cells or not grid.is_empty_from(index, max_cells)):
            ragged.add(grid.lines[index])
    return ragged


def _keep_subset(
    grid: Grid, start: int, headings: list[str], options: ReadOptions, ragged: set[int]
) -> Subset | None:
    """Drop the rows that --where doesn't ask for."""
    body, names = (
        range(start, len(grid.rows)),
        Names(headings, "column", range(1, len(headings) + 1)),
    )
    kept = subset(options.where, names, lambda at: [grid.row(i, at + 1)[at:] or [""] for i in body])
    if kept:
        rows = {start + row for row in kept.rows}
        # Only the first cell of a ragged row is surely in its place, so such a row stays a fault.
        if any(kept.conditions.values()):
            rows |= {index for index in body if grid.lines[index] in ragged}
        grid.keep([*range(start), *sorted(rows)])
    return kept


def _columns(grid: Grid, start: int, width: int, options: ReadOptions) -> tuple[list[Column], str]:
    body = range(start, len(grid.rows))
    limits.check_shape(rows=len(body), columns=width)
    for index, length in enumerate(grid.widths[start:], start):
        if length != width:
            grid.rows[index] = grid.row(index, width) + [""] * (width - length)
    if len(body) * width > MAX_CELLS_WITHOUT_ARROW and grid.delimiter and grid.delimiter.isascii():
        from .bulk import split

        return split(grid.rows[start:], grid.delimiter, width, options)
    return list(map(list, zip(*map(grid.row, body), strict=True))), "."


def _ragged_error(grid: Grid, index: int, headings: list[str]) -> InputError:
    row, n_named, rest = grid.row(index), _used_width(headings), range(index, len(grid.rows))
    remedy = "Give every column a cell, empty or NA where the value is missing"
    if len(row) > n_named:
        remedy = f"Put quotes around any value with {grid.delimiter!r} in it, or name every column"
    advice = [
        Advice({"delimiter": name}, "if the rows were split wrongly")
        for name, mark in DELIMITERS.items()
        if mark != grid.delimiter and (mark in "".join(headings) or (mark == ";" and n_named == 1))
    ]
    is_text = not any(is_number(cell) for at in rest for cell in grid.row(at)[1:])
    is_new_width = grid.widths[index - 1] not in grid.widths[index:]
    if is_text or is_new_width:
        remedy += "" if is_text else ", unless it starts another table"
        advice.append(Advice({"last_row": grid.lines[index] - 1}, "if the table ends above it"))
    if all(map(is_word, row)):
        advice.append(Advice({"header_row": grid.lines[index]}, "if it has the names"))
    return InputError(
        f"{grid.place(index)} has {counted(len(row), 'cell')} where the header has {n_named}: "
        f"{describe(row)}. {remedy}.",
        *advice,
    )
