"""Check what a user says about a file that doesn't speak for itself."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from .errors import InputError, shown
from .names import folded

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "pipe": "|"}
_SPELLED_OUT = DELIMITERS | {"\\t": "\t", "point": "."}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is a flag of the same name. None leaves the choice to the reader.

    Rows count from 1 as an editor or a spreadsheet shows them, empty ones included.
    `header_row=0` says that there is no header. `sheet` is a name or a position from 1.
    """

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    header_row: int | None = None
    first_row: int | None = None
    last_row: int | None = None
    missing: Sequence[str] = ()
    order: Sequence[str] = ()
    where: Sequence[str] = ()
    drop_flags: bool = False

    def __post_init__(self) -> None:
        for field in ("delimiter", "decimal"):
            if (mark := getattr(self, field)) is not None:
                object.__setattr__(self, field, _SPELLED_OUT.get(mark.lower(), mark))
        self._check_marks()
        self._check_encoding()
        self._check_rows()
        for condition in self.where:
            if "=" not in condition.strip()[1:]:
                raise InputError(f"--where takes COLUMN=VALUE, not {shown(condition)}.")
        for text, steps in zip(self.order, self.scales, strict=True):
            if len(set(steps)) < max(2, len(steps)) or "" in steps:
                raise InputError(
                    "--order takes two or more different steps, from low to high and with commas "
                    f"between them, not {shown(text)}."
                )

    @cached_property
    def scales(self) -> list[list[str]]:
        """Return the steps of each `order`. One with a comma is in quotes, as in a CSV file."""
        rows = (csv.reader([" ".join(text.split())], skipinitialspace=True) for text in self.order)
        return [list(map(folded, next(row))) for row in rows]

    def _check_marks(self) -> None:
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise InputError(
                "--delimiter takes comma, semicolon, tab, space, pipe or one character, "
                f"not {shown(self.delimiter)}."
            )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal takes point or comma, not {shown(self.decimal)}.")

    def _check_encoding(self) -> None:
        if self.encoding is None:
            return
        try:
            "a".encode(self.encoding)
        except (LookupError, ValueError):
            raise InputError(
                f"--encoding {shown(self.encoding)} is unknown. "
                "Common ones are utf-8, utf-16, cp1252, cp1250 and cp1251."
            ) from None

    def _check_rows(self) -> None:
        min_row = 0
        for flag, row, step in (
            ("--header-row", self.header_row, 1),
            ("--first-row", self.first_row, 0),
            ("--last-row", self.last_row, 0),
        ):
            if row is not None and (not isinstance(row, int) or row < min_row):
                raise InputError(f"{flag} takes a whole number from {min_row} up, not {row!r}.")
            min_row = max(min_row, 1, (row or 0) + step)
