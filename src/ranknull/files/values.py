"""Turn a table's cells into numbers, a variable at a time. Variables go by their position."""

import re
from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np

from ranknull.common.types import Floats
from ranknull.common.warnings import warn
from ranknull.inputs.exact import MIN_INEXACT, Exact

from . import recorded
from .columns import Reading, best_readings, first_disagreement, proven_mark
from .errors import CellError, InputError, listed, shown
from .grid import BARE, MARKED, ODD, TELLING, Cell, Parsed, as_cell, as_cells, as_text
from .layout import Layout
from .names import folded
from .numerals import OTHER_MARK, is_number, is_word, split_limit, to_number
from .options import ReadOptions

_LIMIT_IN_WORDS = re.compile(r"[<>≤≥].*|n\.?d\.?|b?[dq]l|b?lo[dq]|(not? ?.?detect|below).*", re.I)


class Values:
    def __init__(
        self, layout: Layout, names: Sequence[str], source: str, options: ReadOptions
    ) -> None:
        self._layout, self.names, self.source, self.options = layout, names, source, options
        self._missing = set(map(folded, options.missing))
        kinds = [column.kinds if isinstance(column, Parsed) else ODD for column in layout.data]
        if layout.is_turned:
            self._kinds = reduce(np.bitwise_or, kinds, np.zeros(len(names), np.uint8)).tolist()
        else:
            self._kinds = [k if isinstance(k, int) else int(np.bitwise_or.reduce(k)) for k in kinds]

    def as_typed(self, at: int) -> list[Cell]:
        data = self._layout.data
        if not self._layout.is_turned:
            return as_cells(data[at])
        return [c[at] if isinstance(c, list) else as_cell(c.cells()[at].as_py()) for c in data]

    def cells(self, at: int) -> list[Cell]:
        """Return a variable's cells, with the user's codes for gaps left blank."""
        cells = self.as_typed(at)
        if not self._missing:
            return cells
        return ["" if folded(as_text(cell)) in self._missing else cell for cell in cells]

    def _labels(self, at: int) -> dict[Cell, str]:
        return self._layout.labels.get(self._layout.columns[at], {})

    def _words(self, at: int) -> list[str]:
        """Return the column as text, with labels in place of their codes."""
        labels = self._labels(at)
        words = (labels.get(cell) or as_text(cell) for cell in self.cells(at))
        return ["" if labels and folded(word) in self._missing else word for word in words]

    def note(self, at: int, text: str) -> None:
        warn(f"{self.source}: {shown(self.names[at])}: {text}")

    def _fault(self, at: int, error: CellError) -> InputError:
        layout, name = self._layout, shown(self.names[at])
        sample = f"{layout.unit} {layout.lines[error.row]}"
        place = f"{sample}, column {name}"
        if layout.is_turned:
            place = f"{layout.column_unit} {layout.columns[at]} ({name}), {sample}"
        cell = shown(as_text(self.as_typed(at)[error.row]))
        return InputError(f"{self.source}: {place}: {cell} {error.problem}")

    def steps(self, at: int) -> Floats | None:
        """Return the variable as steps on one of the user's scales, if it lies on one."""
        if not self.options.order or not (self._kinds[at] & ODD or self._labels(at)):
            return None
        words = self._words(at)
        try:
            is_plain = all(is_number(word) for word in words if word)
            return None if is_plain else recorded.on_scale(words, self.options.scales)
        except CellError as error:
            raise self._fault(at, error) from None

    def scale_advice(self, at: int) -> tuple[bool, str]:
        return recorded.scale_advice(self._words(at), self.options.scales)

    def is_text(self, at: int, *, limits_are_numbers: bool = False) -> bool:
        if not self._kinds[at] & ODD:
            return False
        cells = self.cells(at)
        if limits_are_numbers and _has_only_limits_for_words(cells):
            return False
        # Names and descriptions are soon told from numbers.
        if sum(map(_starts_as_word, cells)) > len(cells) / 2 and not self.options.order:
            return True
        return best_readings(cells, self.options.decimal)[0].is_text and self.steps(at) is None

    def matrix(self, positions: list[int], as_recorded: bool) -> Floats:
        """Return values by [variable, sample]. Arrow's stand, unless they need a closer look."""
        layout, gaps = self._layout, np.full(len(self._layout.lines), np.nan)
        if not layout.is_turned:
            columns = (layout.data[at] for at in positions)
            values = np.array([c.values if isinstance(c, Parsed) else gaps for c in columns], float)
        else:
            values, index = np.empty((len(gaps), len(positions))).T, np.array(positions, int)
            for sample, column in enumerate(layout.data):
                values[:, sample] = (
                    column.values.take(index) if isinstance(column, Parsed) else np.nan
                )
        values = values.reshape(len(positions), len(gaps))
        for row, at in enumerate(positions):
            if (kind := self._kinds[at]) == BARE and not layout.labels:
                continue
            is_in_doubt = kind & (MARKED | TELLING) == MARKED and self._decimal(at) != layout.mark
            if kind & ODD or is_in_doubt or (layout.labels and self._labels(at)):
                try:
                    values[row] = self._read_closely(at, as_recorded)
                except CellError as error:
                    raise self._fault(at, error) from None
        if self._missing:
            values[np.isin(values, self._codes)] = np.nan
        # Among counts, 99 and 999 are nothing special.
        for code, rows in recorded.likely_codes(values, only_negative=layout.is_turned).items():
            warn(
                f"{self.source}: {code:.9g} in {listed([self.names[positions[r]] for r in rows])} "
                f"was taken as a value. If it is a code for a gap, pass --missing {code:.9g}."
            )
        sizes = np.fmax(np.fmax.reduce(values, axis=1), -np.fmin.reduce(values, axis=1))
        for row in np.flatnonzero(sizes >= MIN_INEXACT) if as_recorded else ():
            values[row] = self._unrounded(positions[row], values[row])
        return values

    def _unrounded(self, at: int, values: Floats) -> Floats:
        """Shift a variable whose integers are too large for floats, so that none become ties."""
        exact = values.astype(object)
        for row, cell in enumerate(self.cells(at)):
            digits = re.sub(r"\.0{0,2}$|[.,' ](?=\d{3})", "", as_text(cell))
            if re.fullmatch(r"[+-]?\d{16,300}", digits) and float(digits) == values[row]:
                exact[row] = int(digits)
        return Exact(exact).floats(self.names[at])

    @cached_property
    def _codes(self) -> list[float]:
        """Return the user's codes as numbers, since -9999 may be written -9999.0."""
        numbers = (to_number(code, "," if "," in code else ".") for code in self._missing)
        return [number for number in numbers if number is not None]

    def _read_closely(self, at: int, as_recorded: bool) -> Floats:
        if (steps := self.steps(at)) is not None:
            return steps
        cells = self.cells(at)
        if self._labels(at):
            cells = [
                cell if word else "" for cell, word in zip(cells, self._words(at), strict=True)
            ]
        signs, bare = zip(*map(split_limit, cells), strict=True) if as_recorded else ((), cells)
        reading = self._reading(at, list(bare))
        if as_recorded and reading.is_text and (dated := recorded.as_days(self._words(at))):
            self.note(at, dated[1])
            return dated[0]
        if reading.words:
            row, count = reading.values.index(None), f" ({reading.words:,} such cells)"
            remedy = self._remedy(at, reading, row, as_recorded)
            raise CellError(row, f"is not a number{count * (reading.words > 1)}. {remedy}")
        values = np.array(reading.values, dtype=np.float64)
        if any(signs):
            values[np.isin(values, self._codes) & (np.array(signs) == "")] = np.nan
            for note in recorded.tie_at_limits(values, signs, self._words(at)):
                self.note(at, note)
        return values

    def _reading(self, at: int, cells: list[Cell]) -> Reading:
        """Read a column under its own decimal mark or, where it shows none, the file's."""
        point, *rivals = best_readings(cells, self.options.decimal)
        if not rivals or point.is_text:
            return point
        (comma,) = rivals
        if (decimal := self._decimal(at, cells)) is not None:
            return point if decimal == "." else comma
        row = first_disagreement(point, comma) or 0
        as_point, as_comma = point.values[row], comma.values[row]
        if as_point is None or as_comma is None:
            raise CellError(row, "has another decimal mark than others in its column. Correct it.")
        raise CellError(
            row,
            f"could be {as_text(as_point)} or {as_text(as_comma)}. "
            "Pass --decimal point or --decimal comma to say which marks the decimals.",
        )

    def _decimal(self, at: int, cells: list[Cell] | None = None) -> str | None:
        """Return the mark of a column that doesn't show its own."""
        if marks := {self.options.decimal} - {None} or self._proven_marks:
            return next(iter(marks)) if len(marks) == 1 else None
        # Programs set to decimal commas separate cells with semicolons, never with commas.
        if self._layout.delimiter in (",", ";"):
            return "." if self._layout.delimiter == "," else None
        # Three decimals throughout is what a program prints; 987 beside 1.234 is in doubt.
        if cells is None:
            return "." if self._layout.mark == "." and not self._kinds[at] & BARE else None
        return "." if all("." in as_text(cell) for cell in cells if is_number(cell)) else None

    @cached_property
    def _proven_marks(self) -> set[str | None]:
        marks = {
            proven_mark(self.cells(at)) if kind & ODD else self._layout.mark
            for at, kind in enumerate(self._kinds)
            if kind & (ODD | TELLING)
        }
        return marks - {None}

    def _remedy(self, at: int, reading: Reading, row: int, as_recorded: bool) -> str:
        """Say what to do about a word in a column, naming only flags that lead to the data."""
        cell, other = as_text(self.as_typed(at)[row]), OTHER_MARK[reading.decimal]
        if to_number(reading.cells[row], other) is not None:
            flag = f", or pass --decimal {'comma' if other == ',' else 'point'}"
            is_cure = not best_readings(reading.cells, other)[0].words
            return f"The decimal mark here is {reading.decimal!r}: correct it{flag * is_cure}."
        if split_limit(cell)[0] and not as_recorded:
            return "A limit can be ranked, but this takes measured values."
        if _LIMIT_IN_WORDS.fullmatch(cell):
            return "If it is beyond a limit of detection, write that limit, as in <0.5."
        if reading.is_text:
            scale = f" {self.scale_advice(at)[1]}" if as_recorded else ""
            return f"This column holds text. Choose a column of numbers.{scale}"
        lines, numbers = self._layout.lines, np.isfinite(np.array(reading.values, float))
        code = f"{'=' if cell.startswith('-') else ' '}{shown(cell, 200)}"
        remedy = f"Correct it, or pass --missing{code} if it stands for a missing value."
        beside = (self.as_typed(near)[row] for near in range(min(10, len(self.names))))
        if not self._layout.can_be_cut or any(map(is_number, beside)):
            return remedy
        if not numbers[:row].any():
            return (
                f"If the data start below it, pass --first-row {lines[numbers.argmax()]}. {remedy}"
            )
        if not numbers[row:].any():
            return f"If it is a footnote, pass --last-row {lines[row] - 1}. {remedy}"
        return remedy


def _has_only_limits_for_words(cells: list[Cell]) -> bool:
    """Return whether there are cells such as ND or <0.5, and besides them only numbers and gaps."""
    is_limit = _LIMIT_IN_WORDS.fullmatch
    words = map(as_text, filter(is_word, cells))
    return all(map(is_limit, words)) and any(map(is_limit, map(as_text, cells)))


def _starts_as_word(cell: Cell) -> bool:
    """Return whether a cell starts with a letter, and yet is no gap or infinity."""
    return isinstance(cell, str) and cell[:1].isalpha() and to_number(cell, ".") is None
