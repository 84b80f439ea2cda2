"""Hold a file's cells, before anything is known about headers or variables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .exports import Export

# Workbooks and Parquet store numbers as numbers, which no decimal mark can change.
Cell = str | float | int

# The kinds of cell, as bits; a gap has none. A number is BARE or MARKED with a decimal mark, and
# is also TELLING if that mark can't be a separator of thousands. Anything else is ODD.
ODD, BARE, MARKED, TELLING = 1, 2, 4, 8


class Parsed(NamedTuple):
    """Holds a column whose plain numbers Arrow has read."""

    values: Any
    #: The kind of each cell, or one kind for all.
    kinds: Any
    #: Gives the cells as they are in the file, in an Arrow array.
    cells: Callable[[], Any]


Column = list[Cell] | Parsed


@dataclass
class Grid:
    """Holds the rows of a file that aren't empty, and the number each has in the file.

    A row without quotes stays one string, so that Arrow can split it with all the others.
    """

    rows: list[str | list[Cell]]
    lines: list[int]
    widths: list[int]
    unit: str = "line"
    delimiter: str | None = None
    starts_with_quotes: bool = False
    export: Export | None = None
    notes: list[str] = field(default_factory=list)

    def place(self, index: int) -> str:
        return f"{self.unit} {self.lines[index]}"

    def row(self, index: int, max_cells: int | None = None) -> list[Cell]:
        if isinstance(row := self.rows[index], list):
            return row[:max_cells]
        return list(map(str.strip, row.split(self.delimiter, max_cells or -1)[:max_cells]))

    def keep(self, indices: Sequence[int]) -> None:
        self.rows = [self.rows[at] for at in indices]
        self.lines = [self.lines[at] for at in indices]
        self.widths = [self.widths[at] for at in indices]

    def is_empty_from(self, index: int, column: int) -> bool:
        if isinstance(row := self.rows[index], list):
            return is_empty(row[column:])
        past = max(self.widths[index] - column, 0)
        return not past or not "".join(row.rsplit(self.delimiter, past)[-past:]).strip()


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def as_cell(value: object) -> Cell:
    """Return a typed value as a CSV file of the same table would have it, numbers aside."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float | int):
        return value
    return "" if value is None else str(value).strip()


def as_cells(column: Column) -> list[Cell]:
    if isinstance(column, list):
        return column
    return [c.strip() if isinstance(c, str) else as_cell(c) for c in column.cells().to_pylist()]


def is_empty(row: list[Cell]) -> bool:
    return row.count("") == len(row)
