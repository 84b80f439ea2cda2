"""A user's table, whose columns are read as numbers or as text when they are asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .columns import Reading, best_readings, first_disagreement, proven_mark
from .errors import InputError, blamed_on, listed, shown
from .grid import Cell, as_text
from .layout import Layout
from .names import Names
from .numerals import OTHER_MARK, is_number, to_number

if TYPE_CHECKING:
    import pandas as pd

# What R and pandas leave above row names, the latter after a round trip.
_ROW_NAME_HEADINGS = ("", "Unnamed: 0")


class Table:
    """Named columns of cells. Every method that takes a name forgives spaces and letter case.

    Attributes
    ----------
    source : the path as given, or "standard input"
    sha256 : of the bytes as they came, before any decompression
    names : the columns' names, all distinct, without the column of row names
    row_names : the unnamed first column that R and pandas write, or None
    notes : choices made in reading that the user should be told of
    row_faults : in a list of records, what is wrong with each row (from 0) that has too many cells
    """

    def __init__(self, layout: Layout, source: str, sha256: str, decimal: str | None) -> None:
        self.source = source
        self.sha256 = sha256
        self.notes = tuple(f"{source}: {note}" for note in layout.notes)
        self.row_faults = layout.row_faults
        self.row_names: tuple[str, ...] | None = None
        if len(layout.headings) > 1 and layout.headings[0] in _ROW_NAME_HEADINGS:
            self.row_names = tuple(map(as_text, layout.cells[:, 0]))
            layout = replace(
                layout,
                headings=layout.headings[1:],
                cells=layout.cells[:, 1:],
                columns=layout.columns[1:],
            )
        self._layout = layout
        self._decimal = decimal
        self._names = Names(layout.headings, layout.column_unit, layout.columns)
        self.names = self._names.distinct

    def __repr__(self) -> str:
        return f"<Table {self.source!r}: {len(self)} rows, {len(self.names)} columns>"

    def __len__(self) -> int:
        return len(self._layout.cells)

    def __contains__(self, name: str) -> bool:
        return name in self._names

    @property
    def lines(self) -> list[int]:
        """Each row's line in a text file, or its row in a sheet, counted from 1."""
        return list(self._layout.lines)

    def place(self, row: int) -> str:
        """Where a row, counted from 0, is in the file: "line 7", for use in messages."""
        return f"{self._layout.unit} {self._layout.lines[row]}"

    def find(self, name: str) -> str:
        """The table's own spelling of a name."""
        return self.names[self._position(name)]

    def text(self, name: str) -> list[str]:
        """A column as it was typed, without surrounding spaces."""
        return list(map(as_text, self._cells(self._position(name))))

    def records(self) -> list[dict[str, str]]:
        """Every row as it was typed, by column name."""
        rows = self._layout.cells.tolist()
        return [dict(zip(self.names, map(as_text, row), strict=True)) for row in rows]

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A column as floats, with NaN for missing values. Any word in it is an error."""
        position = self._position(name)
        return self._floats(position, self._reading(position))

    def numeric(
        self, id_column: str | None = None, *, names: Sequence[str] | None = None
    ) -> tuple[pd.DataFrame, list[str]]:
        """The columns of numbers, and the names of the text columns left out.

        The index is `id_column`, which then belongs to neither, or else the row names.
        With `names`, only those columns are read, and one that holds text is an error.
        """
        import pandas as pd

        index = self.row_names if id_column is None else self.labels(id_column)
        id_position = None if id_column is None else self._position(id_column)
        columns, skipped = {}, []
        for position in range(len(self.names)) if names is None else map(self._position, names):
            if position == id_position:
                continue
            name, reading = self.names[position], self._reading(position)
            if reading.is_text and names is None:
                skipped.append(name)
            else:
                columns[name] = self._floats(position, reading)
        values = np.array(list(columns.values())).reshape(len(columns), len(self))
        return pd.DataFrame(values.T, index=index, columns=list(columns)), skipped

    def labels(self, id_column: str | None = None) -> list[str] | None:
        """What identifies each row: `id_column`, or else the row names, or else None.

        Rows are matched on these, so an empty or repeated one is an error.
        """
        labels = self.row_names if id_column is None else self.text(id_column)
        if labels is None:
            return None
        first_use: dict[str, int] = {}
        for row, label in enumerate(labels):
            if not label:
                raise InputError(f"{self.source}: {self.place(row)} has no id. Give it one.")
            if first_use.setdefault(label, row) != row:
                raise InputError(
                    f"{self.source}: {self.place(first_use[label])} and {self.place(row)} "
                    f"share the id {shown(label)}. Give each its own."
                )
        return list(labels)

    def transposed(self, id_column: str | None = None) -> Table:
        """The table with its rows as columns, for files that have a variable in each row.

        The new names come from `id_column`, or else the row names, or else the first column of
        text. Other text columns describe the variables, so they are left out, with a note.
        """
        positions = range(len(self.names))
        left_out = [at for at in positions if self._readings(at)[0].is_text]
        headings = self.row_names or ("",) * len(self)
        naming = None if id_column is None else self._position(id_column)
        if naming is None and self.row_names is None and left_out:
            naming = left_out[0]
        if naming is not None:
            headings = tuple(map(as_text, self._cells(naming)))
        kept = sorted(set(positions) - {*left_out, naming})
        if not kept:
            raise InputError(f"{self.source}: there are no columns of numbers.")

        old = self._layout
        notes = list(old.notes)
        if described := [self.names[at] for at in left_out if at != naming]:
            notes.append(f"skipped the text columns {listed(described)}.")
        samples = np.array([[self.names[at]] for at in kept], dtype=object)
        layout = Layout(
            headings=["", *headings],
            cells=np.hstack([samples, old.cells[:, kept].T]),
            lines=[old.columns[at] for at in kept],
            columns=[0, *old.lines],
            unit=old.column_unit,
            column_unit=old.unit,
            delimiter=old.delimiter,
            notes=notes,
        )
        return Table(layout, self.source, self.sha256, self._decimal)

    def _position(self, name: str) -> int:
        with blamed_on(self.source):
            return self._names.position(name)

    def _cells(self, position: int) -> list[Cell]:
        return self._layout.cells[:, position].tolist()

    def _cell_place(self, row: int, position: int) -> str:
        layout, name = self._layout, shown(self.names[position])
        if layout.column_unit == "column":
            return f"{self.source}: {self.place(row)}, column {name}"
        line = f"{layout.column_unit} {layout.columns[position]}"
        return f"{self.source}: {line} ({name}), {self.place(row)}"

    def _readings(self, position: int) -> list[Reading]:
        return best_readings(self._cells(position), self._decimal)

    def _reading(self, position: int) -> Reading:
        """The column under its own decimal mark or, where it doesn't show one, the file's."""
        point, *rivals = self._readings(position)
        if not rivals or point.is_text:
            return point
        (comma,) = rivals
        if (decimal := self._implied_decimal(position)) is not None:
            return point if decimal == "." else comma
        row = first_disagreement(point, comma) or 0
        as_point, as_comma = point.values[row], comma.values[row]
        doubt = (
            "is written with another decimal mark than other numbers in its column"
            if as_point is None or as_comma is None
            else f"could be {as_text(as_point)} or {as_text(as_comma)}"
        )
        raise InputError(
            f"{self._cell_place(row, position)}: {shown(self._cells(position)[row])} {doubt}. "
            "Pass --decimal point or --decimal comma to say which marks the decimals."
        )

    def _implied_decimal(self, position: int) -> str | None:
        if self._proven_marks:
            return next(iter(self._proven_marks)) if len(self._proven_marks) == 1 else None
        # Programs set to decimal commas separate cells with semicolons, never with commas.
        if self._layout.delimiter in (",", ";"):
            return "." if self._layout.delimiter == "," else None
        # Three decimals throughout is what a program prints; 987 beside 1.234 is in doubt.
        numbers = [as_text(cell) for cell in self._cells(position) if is_number(cell)]
        return "." if all("." in number for number in numbers) else None

    @cached_property
    def _proven_marks(self) -> set[str]:
        marks = (proven_mark(self._cells(position)) for position in range(len(self.names)))
        return {mark for mark in marks if mark is not None}

    def _floats(self, position: int, reading: Reading) -> NDArray[np.float64]:
        if not reading.words:
            return np.array(reading.values, dtype=np.float64)
        row = reading.values.index(None)
        cell = self._cells(position)[row]
        if to_number(cell, OTHER_MARK[reading.decimal]) is not None:
            remedy = f"The decimal mark here is {reading.decimal!r}: correct it, or pass --decimal."
        elif reading.is_text:
            remedy = "This column holds text. Choose a column of numbers."
        else:
            remedy = "Correct it, or leave it empty or NA if the value is missing."
            if row == len(self) - 1 and row > 0 and self._layout.column_unit == "column":
                remedy += f" If it is a footnote, pass --last-row {self.lines[row] - 1}."
        others = f" ({reading.words:,} such cells)" if reading.words > 1 else ""
        raise InputError(
            f"{self._cell_place(row, position)}: {shown(cell)} is not a number{others}. {remedy}"
        )
