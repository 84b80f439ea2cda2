"""Turn a table's cells into numbers, a variable at a time. Variables go by their position."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial, reduce

import numpy as np

from ranknull.common.types import Floats
from ranknull.common.warnings import warn
from ranknull.inputs.exact import MIN_INEXACT, Exact

from . import recorded
from .advice import tried
from .columns import Reading, best_readings, first_disagreement, proven_mark
from .errors import Advice, CellError, InputError, counted, listed, shown
from .grid import BARE, MARKED, ODD, TELLING, Cell, Parsed, as_cell, as_cells, as_text
from .header import MAX_ROWS_UNDER_NAMES
from .layout import Layout
from .names import folded
from .numerals import OTHER_MARK, is_number, is_word, split_flag, split_limit, to_number, unrounded
from .options import ReadOptions

_LIMIT_IN_WORDS = re.compile(r"[<>≤≥].*|n\.?d\.?|b?[dq]l|b?lo[dq]|(not? ?.?detect|below).*", re.I)
# More distinct words than this are no codes for gaps.
MAX_CODES = 4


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

    def _unflagged(self, at: int) -> list[Cell]:
        """Return the cells that are read as numbers, which --drop-flags may have cut short."""
        if not self.options.drop_flags:
            return self.cells(at)
        cells = (split_flag(cell)[0] for cell in self.cells(at))
        return ["" if folded(as_text(cell)) in self._missing else cell for cell in cells]

    def note_flags(self, cells: dict[int, list[Cell]]) -> None:
        """Say which flags were dropped from these cells, which go by their variable."""
        flags = {at: [split_flag(cell)[1] for cell in some] for at, some in cells.items()}
        if dropped := [flag for some in flags.values() for flag in some if flag]:
            warn(
                f"{self.source}: dropped the flags {listed(sorted(set(dropped)))} from "
                f"{counted(len(dropped), 'cell')} of "
                f"{listed([self.names[at] for at in flags if any(flags[at])])}."
            )

    def _labels(self, at: int) -> dict[Cell, str]:
        return self._layout.labels.get(self._layout.columns[at], {})

    def _words(self, at: int) -> list[str]:
        """Return the column as text, with labels in place of their codes."""
        labels = self._labels(at)
        words = (labels.get(cell) or as_text(cell) for cell in self.cells(at))
        return ["" if labels and folded(word) in self._missing else word for word in words]

    def note(self, at: int, text: str) -> None:
        warn(f"{self.source}: {shown(self.names[at])}: {text}")

    def _fault(self, at: int, error: CellError, as_recorded: bool = True) -> InputError:
        layout, name = self._layout, shown(self.names[at])
        sample = f"{layout.unit} {layout.lines[error.row]}"
        place = f"{sample}, column {name}"
        if layout.is_turned:
            place = f"{layout.column_unit} {layout.columns[at]} ({name}), {sample}"
        cell = shown(as_text(self.as_typed(at)[error.row]))
        cures = tried(error.advice, self.options, partial(self._try, at, as_recorded))
        message = f"{self.source}: {place}: {cell} {error}"
        if layout.is_turned:
            message += " If that column is no sample, name those that are with --samples."
        return InputError(message + f" Pass {cures}." * bool(cures))

    def _try(self, at: int, as_recorded: bool, options: ReadOptions) -> None:
        """Read a variable under other options, and raise what is still wrong with it."""
        layout = self._layout
        if layout.can_be_cut:
            rows = range(options.first_row or 0, (options.last_row or layout.lines[-1]) + 1)
            cells = zip(self.as_typed(at), layout.lines, strict=True)
            layout = replace(layout, data=list(layout.data))
            layout.data[at] = [cell if line in rows else "" for cell, line in cells]
        Values(layout, self.names, self.source, options)._read_closely(at, as_recorded)

    def note_numbers_in_text(self, skipped: Sequence[int]) -> None:
        """Point out the columns of text that a flag would make numbers of."""
        alike: dict[str, list[tuple[int, Advice]]] = {}
        for at in skipped:
            cells = self._unflagged(at)[:: 1 + len(self._layout.lines) // 1000]
            # Labels such as 12a look like flagged numbers.
            if _has_numbers([c for c in cells if is_number(c) or not as_text(c).isalnum()]):
                for advice in self._advice_on_words(list(filter(is_word, cells)))[:1]:
                    alike.setdefault(str(advice), []).append((at, advice))
        for (at, advice), *others in list(alike.values())[:3]:
            if cure := tried([advice], self.options, partial(self._try, at, True)):
                names = listed([self.names[at], *(self.names[other] for other, _ in others)])
                warn(f"{self.source}: there are numbers among the text of {names}. Pass {cure}.")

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
        cells = self._unflagged(at)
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
                    raise self._fault(at, error, as_recorded) from None
        if self.options.drop_flags:
            self.note_flags({at: self.cells(at) for at in positions if self._kinds[at] & ODD})
        if self._missing:
            values[np.isin(values, self._codes)] = np.nan
        # Among counts, 99 and 999 are nothing special.
        for code, rows in recorded.likely_codes(values, only_negative=layout.is_turned).items():
            warn(
                f"{self.source}: {code:.9g} in {listed([self.names[positions[r]] for r in rows])} "
                f"was taken as a value. If it is a code for a gap, pass --missing {code:.9g}."
            )
        sizes = np.fmax(np.fmax.reduce(values, axis=1), -np.fmin.reduce(values, axis=1))
        for row in np.flatnonzero(sizes >= MIN_INEXACT).tolist() if as_recorded else ():
            values[row] = self._unrounded(positions[row], values[row])
        return values

    def _unrounded(self, at: int, values: Floats) -> Floats:
        """Shift a variable where floats would tie its large numbers, or blur their differences."""
        exact = np.array(list(map(unrounded, self._unflagged(at), values.tolist())), object)
        distinct = np.unique(values[is_finite := np.isfinite(values)])
        is_blurred = len(distinct) > 1 and np.allclose(distinct, distinct[0], rtol=1e-6)
        if is_blurred or len(set(exact[is_finite])) > len(distinct):
            return Exact(exact).floats(self.names[at])
        return values

    @cached_property
    def _codes(self) -> list[float]:
        """Return the user's codes as numbers, since -9999 may be written -9999.0."""
        numbers = (to_number(code, "," if "," in code else ".") for code in self._missing)
        return [number for number in numbers if number is not None]

    def _read_closely(self, at: int, as_recorded: bool) -> Floats:
        if (steps := self.steps(at)) is not None:
            return steps
        cells = self._unflagged(at)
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
            raise self._word_error(at, reading, as_recorded)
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
            f"could be {as_text(as_point)} or {as_text(as_comma)}.",
            Advice({"decimal": "point"}),
            Advice({"decimal": "comma"}, "to say which marks the decimals"),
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
            proven_mark(self._unflagged(at)) if kind & ODD else self._layout.mark
            for at, kind in enumerate(self._kinds)
            if kind & (ODD | TELLING)
        }
        return marks - {None}

    def _word_error(self, at: int, reading: Reading, as_recorded: bool) -> CellError:
        """Describe a word among numbers, with the flags that might be the cure."""
        rows = [row for row, value in enumerate(reading.values) if value is None]
        words = [as_text(reading.cells[row]) for row in rows]
        problem = "is not a number" + f" ({len(rows):,} such cells)" * (len(rows) > 1)
        if to_number(words[0], other := OTHER_MARK[reading.decimal]) is not None:
            problem += f". The decimal mark here is {reading.decimal!r}, so correct it."
            mark = "comma" if other == "," else "point"
            return CellError(rows[0], problem, Advice({"decimal": mark}, "if the mark is that"))
        if split_limit(words[0])[0] and not as_recorded:
            remedy = "A limit can be ranked, but this takes measured values."
            return CellError(rows[0], f"{problem}. {remedy}")
        # To drop the values beyond a limit would bias the result, so no flag is offered.
        for row, word in zip(rows, words, strict=True):
            if _LIMIT_IN_WORDS.fullmatch(word) and is_word(split_flag(word)[0]):
                remedy = "If it is beyond a limit of detection, write that limit, as in <0.5."
                return CellError(row, f"{problem}. {remedy}")
        is_mostly_text = reading.is_text and not _has_numbers(reading.cells)
        advice = [] if is_mostly_text else self._advice_on_words(words)
        if not reading.is_text:
            cuts = self._advice_on_rows(rows, reading) if self._layout.can_be_cut else []
            return CellError(rows[0], f"{problem}. Correct it, if it is mistyped.", *cuts, *advice)
        if not advice:
            problem += ". This column holds text. Choose a column of numbers"
        scale = f" {self.scale_advice(at)[1]}" if as_recorded and not advice else ""
        return CellError(rows[0], f"{problem}.{scale}", *advice)

    def _advice_on_words(self, words: Sequence[Cell]) -> list[Advice]:
        """Suggest that the words are flagged numbers, or codes for gaps."""
        distinct, advice = list(dict.fromkeys(map(as_text, words))), []
        if any(split_flag(word)[1] for word in distinct):
            advice.append(Advice({"drop_flags": True}, "(which keeps just the numbers)"))
        # A word with digits that comes only once is a value, however odd.
        if len(distinct) <= MAX_CODES and not any(
            _LIMIT_IN_WORDS.fullmatch(word) or (re.search(r"\d", word) and words.count(word) == 1)
            for word in distinct
        ):
            advice.append(Advice({"missing": distinct}, "if that stands for a missing value"))
        return advice

    def _advice_on_rows(self, rows: list[int], reading: Reading) -> list[Advice]:
        """Suggest that words with no numbers beside them lie above or below the data."""
        beside, lines = (
            list(map(self.as_typed, range(min(10, len(self.names))))),
            self._layout.lines,
        )
        numbers = np.flatnonzero(np.isfinite(np.array(reading.values, float)))
        bare = [row for row in rows[:100] if not any(is_number(cells[row]) for cells in beside)]
        if rows[0] not in bare or not len(numbers):
            return []
        if rows[0] > numbers[-1]:
            return [Advice({"last_row": lines[rows[0]] - 1}, "if it is a footnote")]
        # Rows of numbers, such as limits of detection, may stand among those of words.
        top = [row for row in bare if row < max(numbers[0], min(MAX_ROWS_UNDER_NAMES, numbers[-1]))]
        if top and (rows[0] < numbers[0] or self.options.first_row):
            first_row = lines[numbers[numbers > top[-1]][0]]
            return [Advice({"first_row": first_row}, "if the data start there")]
        return []


def _has_numbers(cells: list[Cell]) -> bool:
    """Return whether there are too many numbers, flagged or not, to be strays in a text."""
    return sum(is_number(split_flag(cell)[0]) for cell in set(cells)) > 2


def _has_only_limits_for_words(cells: list[Cell]) -> bool:
    """Return whether there are cells such as ND or <0.5, and besides them only numbers and gaps."""
    is_limit = _LIMIT_IN_WORDS.fullmatch
    words = map(as_text, filter(is_word, cells))
    return all(map(is_limit, words)) and any(map(is_limit, map(as_text, cells)))


def _starts_as_word(cell: Cell) -> bool:
    """Return whether a cell starts with a letter, and yet is no gap or infinity."""
    return isinstance(cell, str) and cell[:1].isalpha() and to_number(cell, ".") is None
