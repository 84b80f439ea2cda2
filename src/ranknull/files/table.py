"""Hold a user's table, whose columns are read as numbers or as text when they are asked for."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ranknull.common.types import Floats
from ranknull.common.warnings import warn

from .errors import InputError, blamed_on, counted, listed, shown
from .grid import as_cells, as_text
from .layout import Layout
from .names import Names
from .numerals import MISSING, split_flag
from .options import ReadOptions
from .subsets import repeats_advice
from .values import Values

if TYPE_CHECKING:
    import pandas as pd

# What R and pandas leave above row names, the latter after a round trip.
_ROW_NAME_HEADINGS = ("", "Unnamed: 0")
# What tells repeated ids apart is looked for only so far.
MAX_KEY_COLUMNS, MAX_KEY_CELLS = 12, 600_000


class Table:
    """Holds named columns of cells. Methods that take a name forgive spaces and letter case.

    Attributes
    ----------
    source : the path as given, or "standard input"
    sha256 : of the bytes as they came, before any decompression
    names : the columns' names, all distinct, without the column of row names
    row_names : the unnamed first column that R and pandas write, or None
    id_name : the column of ids in a known export, or None
    has_samples_in_header : whether it is a known export with a gene or the like in each row
    left_out : columns that are neither variables nor samples, unless they are asked for by name
    samples : the only columns that are samples once the table is turned, if the user named any
    subset : what --where has kept, or None
    notes : choices made in reading that the user should be told of
    row_faults : in a list of records, what is wrong with each row (from 0) that has too many cells
    """

    def __init__(self, layout: Layout, source: str, sha256: str, options: ReadOptions) -> None:
        self.source, self.sha256 = source, sha256
        self.subset = layout.subset
        notes = [*layout.notes, self.subset.note] if self.subset else layout.notes
        self.notes = tuple(f"{source}: {note}" for note in notes)
        self.samples: list[str] = []
        self.row_faults = layout.row_faults
        self.row_names: tuple[str, ...] | None = None
        headings, data, columns = layout.headings, layout.data, layout.columns
        if len(headings) > 1 and headings[0] in _ROW_NAME_HEADINGS:
            self.row_names = tuple(map(as_text, as_cells(data[0])))
            layout = replace(layout, headings=headings[1:], data=data[1:], columns=columns[1:])
        self._layout = layout
        self._names = Names(layout.headings, layout.column_unit, layout.columns, layout.aliases)
        self.names = self._names.distinct
        self.id_name: str | None = None
        if export := layout.export:
            options = replace(options, missing=(*options.missing, *export.missing))
            ids = filter(re.compile(export.ids, re.IGNORECASE).fullmatch, self.names)
            is_first = export.starts_with_ids and not self.row_names
            self.id_name = next(ids, self.names[0] if is_first else None)
        self.has_samples_in_header = bool(export and export.has_samples_in_header)
        self._values = Values(layout, self.names, source, options)
        # A column that --where has made constant is no variable.
        keys = {at + 1 for at in self.subset.conditions.values()} if self.subset else set()
        self.left_out = [
            self.names[at]
            for at, number in enumerate(layout.columns)
            if (number in layout.annotations and self._values.steps(at) is None)
            or (number in keys and len(set(self._values.as_typed(at))) == 1)
        ]

    def __repr__(self) -> str:
        return f"<Table {self.source!r}: {len(self)} rows, {len(self.names)} columns>"

    def __len__(self) -> int:
        return len(self._layout.lines)

    def __contains__(self, name: str) -> bool:
        return name in self._names

    @property
    def lines(self) -> list[int]:
        """Return each row's line in a text file, or its row in a sheet, counted from 1."""
        return list(self._layout.lines)

    def place(self, row: int) -> str:
        """Return where a row, from 0, is in the file, as in "line 7", for use in messages."""
        return f"{self._layout.unit} {self._layout.lines[row]}"

    def find(self, name: str) -> str:
        """Return the table's own spelling of a name."""
        return self.names[self._position(name)]

    def matching(self, pattern: str) -> list[str]:
        """Return the names that a pattern stands for, in which * may be a wildcard."""
        with blamed_on(self.source):
            return self._names.matching(pattern)

    def why_absent(self, name: str) -> str:
        """Return the message that says that there is no such column."""
        try:
            return f"{self.source}: {shown(self.find(name))} can't be used here."
        except InputError as error:
            return str(error)

    def text(self, name: str) -> list[str]:
        """Return a column as it was typed, without surrounding spaces."""
        cells = self._values.as_typed(self._position(name))
        return [cell if isinstance(cell, str) else as_text(cell) for cell in cells]

    def records(self) -> list[dict[str, str]]:
        """Return every row as it was typed, by column name, with codes for gaps left blank."""
        columns = [list(map(as_text, self._values.cells(at))) for at in range(len(self.names))]
        if self._values.options.drop_flags:
            # A label such as 2010a keeps its letter.
            self._values.note_flags(
                {at: [c for c in cells if not c.isalnum()] for at, cells in enumerate(columns)}
            )
            columns = [
                [c if c.isalnum() else str(split_flag(c)[0]) for c in one] for one in columns
            ]
        return [dict(zip(self.names, row, strict=True)) for row in zip(*columns, strict=True)]

    def groups(self, name: str) -> list[str | None]:
        """Return a column as labels, with None for missing ones."""
        cells = map(as_text, self._values.cells(self._position(name)))
        labels = [None if c.lower() in MISSING else unicodedata.normalize("NFC", c) for c in cells]
        if gaps := [c for c, label in zip(self.text(name), labels, strict=True) if label is None]:
            warn(
                f"{self.source}: left out {counted(len(gaps), 'row')} whose {shown(name)} is "
                f"missing: {listed(sorted(set(gaps)))}."
                + " If that is a group's name, spell it another way."
                * any(gaps)
            )
        spellings: dict[str, str] = {}
        for label in filter(None, dict.fromkeys(labels)):
            bare = unicodedata.normalize("NFKC", label).casefold().rstrip(".").replace(" ", "")
            if (first := spellings.setdefault(bare, label)) != label:
                warn(
                    f"{self.source}: took {shown(first)} and {shown(label)} for different groups "
                    f"of {shown(name)}. If they are one, spell them alike."
                )
                break
        return labels

    def is_text(self, name: str) -> bool:
        """Return whether a column is mostly words, which are not steps on a scale."""
        return self._values.is_text(self._position(name))

    def numbers(self, name: str, *, as_recorded: bool = False) -> Floats:
        """Return a column as floats, with NaN for missing values. Any word in it is an error.

        `as_recorded` also takes dates and detection limits, which give an order but no measure.
        """
        return self._values.matrix([self._position(name)], as_recorded)[0]

    def numeric(
        self,
        id_column: str | None = None,
        *,
        names: Sequence[str] | None = None,
        as_recorded: bool = False,
        without: Sequence[str] = (),
    ) -> tuple[pd.DataFrame, list[str]]:
        """Return the columns of numbers, and the names of the text columns left out.

        The index is `id_column`, which then belongs to neither, or else the row names.
        With `names`, only those columns are read, and one that holds text is an error. The columns
        in `without` are not read.
        """
        import pandas as pd

        index = self.row_names if id_column is None else self.labels(id_column)
        unused = {id_column and self.find(id_column)}
        unused |= set(map(self.find, without))
        unused |= {self.id_name, *self.left_out} if names is None else set()
        wanted = range(len(self.names)) if names is None else map(self._position, names)
        kept = dict.fromkeys(at for at in wanted if self.names[at] not in unused)
        skipped = [at for at in kept if names is None and self._values.is_text(at)]
        for at in skipped:
            del kept[at]
            if self._values.options.order and (near := self._values.scale_advice(at))[0]:
                self._values.note(at, near[1])
        self._values.note_numbers_in_text(skipped)
        values = self._values.matrix(list(kept), as_recorded)
        frame = pd.DataFrame(values.T, index, [self.names[at] for at in kept], copy=False)
        return frame, [self.names[at] for at in skipped]

    def labels(self, id_column: str | None = None) -> list[str] | None:
        """Return what identifies each row: `id_column`, or else the row names, or else None.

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
                    f"share the id {shown(label)}, so the ids repeat and can't match the samples. "
                    + (self.repeats_advice(id_column) or "Give each its own.")
                )
        return list(labels)

    def names_samples(self, column: str | None) -> bool:
        """Return whether a column is where a known export has the ids of its samples."""
        return column is not None and column == self.id_name and not self.has_samples_in_header

    def repeats_advice(self, id_column: str | None) -> str | None:
        """Say which columns tell apart the ids that repeat in a column, or in the row names."""
        if len(self) * MAX_KEY_COLUMNS > MAX_KEY_CELLS:
            return None
        ids = list(self.row_names or ()) if id_column is None else self.text(id_column)
        others = (name for name in self.names[:MAX_KEY_COLUMNS] if name != id_column)
        return repeats_advice(ids, others, self.text, are_sure=self.names_samples(id_column))

    def transposed(self, id_column: str | None = None) -> Table:
        """Return the table with its rows as columns, for a file with a variable in each row.

        The new names come from `id_column`, or else the row names, or else the first column of
        text. Other text columns describe the variables, so they are left out, with a note.
        """
        naming = self.find(id_column) if id_column else self.id_name
        unused = {naming, self.id_name, *self.left_out}
        rest = [at for at, name in enumerate(self.names) if name not in unused]
        kept = [at for at in rest if not self._values.is_text(at, limits_are_numbers=True)]
        described = [self.names[at] for at in sorted(set(rest) - set(kept))]
        if self.samples:
            described = [name for name in described if name not in self.samples]
            kept = sorted({self._position(name) for name in self.samples if name not in unused})
        if naming is None and self.row_names is None and described:
            naming = described.pop(0)
        if self.samples:
            described = []
        self._values.note_numbers_in_text(list(map(self._position, described)))
        if not kept:
            raise InputError(
                f"{self.source}: there are no columns of numbers. If the words have an order, "
                "list them from low to high after --order, with commas."
            )
        old = self._layout
        layout = Layout(
            headings=["", *(self.text(naming) if naming else self.row_names or [""] * len(self))],
            data=[[self.names[at] for at in kept], *(old.data[at] for at in kept)],
            lines=[old.columns[at] for at in kept],
            columns=[0, *old.lines],
            unit=old.column_unit,
            column_unit=old.unit,
            delimiter=old.delimiter,
            notes=[f"skipped the text columns {listed(described)}"] if described else [],
            mark=old.mark,
            is_turned=True,
        )
        return Table(layout, self.source, self.sha256, self._values.options)

    def _position(self, name: str) -> int:
        with blamed_on(self.source):
            return self._names.position(name)
