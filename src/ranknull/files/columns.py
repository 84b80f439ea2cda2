"""Read a whole column as numbers: find its decimal mark, and whether it is text after all."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

from .grid import Cell
from .numerals import MISSING_IN_WORDS, OTHER_MARK, is_missing, is_number, split_unit, to_number

# Such as <0.5, (2.75), 20- or 1.2*: unreadable, but no sign of a column of text.
_ANNOTATED_NUMBER = re.compile(r"[<>≤≥~≈(= ]*[+−$€£-]?[.,]?\d+(?:[.,]\d+)*[)*%+ -]*")


@dataclass(frozen=True)
class Reading:
    """Holds a column under one decimal mark, with NaN for a gap and None for a word."""

    cells: list[Cell]
    decimal: str
    values: list[float | None]

    @cached_property
    def words(self) -> int:
        return self.values.count(None)

    @cached_property
    def is_text(self) -> bool:
        """Return whether most of the column is words. Otherwise they are strays among numbers."""
        numbers = sum(value is not None and not math.isnan(value) for value in self.values)
        if numbers and not self.words:
            return False
        # Beside other words, or alone, None is a word.
        unread = [
            str(cell)
            for cell, value in zip(self.cells, self.values, strict=True)
            if value is None or (math.isnan(value) and str(cell).lower() in MISSING_IN_WORDS)
        ]
        if not numbers:
            return not all(map(is_number, unread))
        annotated = sum(_ANNOTATED_NUMBER.fullmatch(cell) is not None for cell in unread)
        return len(unread) - annotated > numbers + annotated


def best_readings(cells: list[Cell], decimal: str | None) -> list[Reading]:
    """Return the reading that leaves the fewest words, or both if point and comma do as well."""
    characters = "".join([cell for cell in cells if isinstance(cell, str)])
    if not characters:
        return [Reading(cells, ".", [math.nan if cell == "" else float(cell) for cell in cells])]
    divisor = 1
    if any(sign in characters for sign in "%$€£¥₹"):
        cells, divisor = _without_shared_unit(cells)
    if decimal is not None or ("." not in characters and "," not in characters):
        return [_read(cells, decimal or ".", divisor)]
    mark = _first_telling_mark(cells)
    first = _read(cells, mark or ".", divisor)
    if mark is not None and not first.words:
        return [first]
    second = _read(cells, OTHER_MARK[first.decimal], divisor)
    if first.words == second.words and first_disagreement(first, second) is not None:
        return [first, second] if first.decimal == "." else [second, first]
    return [second if second.words < first.words else first]


def first_disagreement(one: Reading, other: Reading) -> int | None:
    pairs = enumerate(zip(one.values, other.values, strict=True))
    # NaN differs from itself, but its repr doesn't.
    return next((row for row, (a, b) in pairs if a != b and repr(a) != repr(b)), None)


def proven_mark(cells: list[Cell]) -> str | None:
    """Return the decimal mark of a column of numbers that can be read in only one way."""
    reading, *rivals = best_readings(cells, None)
    if rivals or reading.is_text or _first_telling_mark(reading.cells) is None:
        return None
    return reading.decimal


def _first_telling_mark(cells: list[Cell]) -> str | None:
    """Return the mark of the first cell that is a number under just one: 1,5 but not 1,500."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = [mark for mark in ".," if to_number(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def _read(cells: list[Cell], decimal: str, divisor: int) -> Reading:
    values = [to_number(cell, decimal) for cell in cells]
    if divisor != 1:
        values = [value and value / divisor for value in values]
    return Reading(cells, decimal, values)


def _without_shared_unit(cells: list[Cell]) -> tuple[list[Cell], int]:
    """Drop a sign that all the numbers carry. Among bare numbers, 5% could mean 5 or 0.05."""
    split = [split_unit(cell) for cell in cells]
    units = {unit for bare, unit in split if is_number(bare)}
    if len(units) != 1 or any(unit and is_missing(str(bare)) for bare, unit in split):
        return cells, 1
    return [bare for bare, _ in split], 100 if units == {"%"} else 1
