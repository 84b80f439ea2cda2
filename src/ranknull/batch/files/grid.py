"""What every format is read into, before anything is known about headers or numbers."""

from dataclasses import dataclass, field

# Workbooks and Parquet store numbers as numbers, which no decimal mark can change.
Cell = str | float | int


@dataclass
class Grid:
    """The rows of a file that aren't empty, and the number each has in the file."""

    rows: list[list[Cell]]
    lines: list[int]
    unit: str = "line"
    delimiter: str | None = None
    starts_with_quotes: bool = False
    notes: list[str] = field(default_factory=list)

    def place(self, index: int) -> str:
        return f"{self.unit} {self.lines[index]}"


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def as_cell(value: object) -> Cell:
    """A typed value as a CSV file of the same table would have it, numbers aside."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float | int):
        return value
    return "" if value is None else str(value).strip()


def is_empty(row: list[Cell]) -> bool:
    return row.count("") == len(row)
