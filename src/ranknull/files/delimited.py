"""Find the delimiter of a CSV file or a relative, and split its text into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, compress, count, islice
from typing import Any

from . import limits
from .decoding import decode
from .errors import Advice, InputError, shown
from .exports import recognise
from .grid import Cell, Grid, is_empty
from .options import DELIMITERS, ReadOptions
from .remarks import MARKS, blank_out_remarks

# In order of preference: commas also turn up inside numbers and names, the others seldom do.
_DELIMITERS = "\t;,|"
_SAMPLE_LINES = 100
_SAMPLE_CHARACTERS = 2**21
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


def read_delimited(data: bytes, options: ReadOptions, *, may_be_export: bool) -> Grid:
    text, notes = decode(data, options.encoding)
    lines = text.split("\n", limits.MAX_ROWS)
    limits.check_shape(rows=len(lines) - 1 + lines[-1].count("\n"))
    del text, lines[options.last_row or len(lines) :]
    declared = _blank_out_wrapping(lines)
    export, top = recognise(lines if may_be_export else [], options.header_row)
    # What stands above a known header may be anything, even an unclosed quote.
    if top:
        lines[: top - 1] = [""] * len(lines[: top - 1])
    if export and (first := re.search("[\t;,]", "".join(lines[:top]))):
        declared = first[0]
    delimiter = options.delimiter or declared or _detect_delimiter(lines)
    if may_be_export and not export:
        notes += blank_out_remarks(lines, delimiter, options.header_row)
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    widths = [line.count(delimiter) + 1 for line in lines]
    limits.check_shape(columns=max(widths), cells=sum(widths) - lines.count(""))

    rows: list[str | list[Cell]] = list(lines)
    has_content = re.compile(rf"[^\s{re.escape(delimiter)}]").search
    is_kept = list(map(bool, map(has_content, lines)))
    for at, spanned, row in _quoted_rows(lines, delimiter):
        rows[at], widths[at] = row, widths[at] if isinstance(row, str) else len(row)
        is_kept[at : at + spanned] = [False] * spanned
        is_kept[at] = bool(has_content(row)) if isinstance(row, str) else not is_empty(row)
    grid = Grid(
        rows=list(compress(rows, is_kept)),
        lines=list(compress(count(1), is_kept)),
        widths=list(compress(widths, is_kept)),
        delimiter=delimiter,
        export=export,
        notes=notes,
    )
    grid.starts_with_quotes = bool(grid.lines) and lines[grid.lines[-1] - 1].startswith('"')
    return grid


def _blank_out_wrapping(lines: list[str]) -> str | None:
    """Empty Excel's "sep=;" line and a pasted code fence. Return the delimiter so declared."""
    filled = [number for number, line in enumerate(lines) if line]
    for number in filled[:1] + filled[-1:]:
        if lines[number].startswith("```"):
            lines[number] = ""
    if (hint := _EXCEL_HINT.fullmatch(lines[0])) and hint[1] != '"':
        lines[0] = ""
        return hint[1]
    return None


def _reader(lines: Iterable[str], delimiter: str, *, strict: bool) -> Any:
    ended = (line + "\n" for line in lines)
    return csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _detect_delimiter(lines: list[str]) -> str:
    """Return the delimiter that gives the most rows one and the same number of cells."""
    sample: list[str] = []
    size = 0
    for line in islice((s for s in lines if s.strip() and s[0] not in MARKS), _SAMPLE_LINES):
        if size > _SAMPLE_CHARACTERS and len(sample) > 5:
            break
        sample.append(line[:_SAMPLE_CHARACTERS])
        size += len(line)
    agreement = {delimiter: _rows_in_agreement(sample, delimiter) for delimiter in _DELIMITERS}
    best = max(agreement, key=agreement.__getitem__)
    if agreement[best]:
        return best
    # A lone column may have a space in its name, so spaces need most rows behind them.
    by_spaces = _rows_in_agreement([line.strip() for line in sample], " ")
    return " " if by_spaces > len(sample) / 2 else ","


def _rows_in_agreement(sample: list[str], delimiter: str) -> int:
    widths: Counter[int] = Counter()
    # With the wrong delimiter, a long line is a single cell too large for the csv module.
    with suppress(csv.Error):
        widths.update(map(len, _reader(sample, delimiter, strict=False)))
    unsplit = widths.pop(1, 0)
    return max(widths.values(), default=0) if widths.total() >= unsplit / 2 else 0


def _quoted_rows(lines: list[str], delimiter: str) -> Iterator[tuple[int, int, str | list[Cell]]]:
    """Yield each row with quotes: its first line, its count of lines, and a bare line or cells."""
    mark = re.escape(delimiter)
    # As R puts around every row name.
    needless = re.compile(rf'"(?<![^{mark}]")([^"{mark}]*)"(?![^{mark}])')
    # Only strict parsing reports an unclosed quote, but it also rejects a space after a closed one.
    padding = re.compile(rf'" +(?={mark}|$)')
    numbered = enumerate(lines, start=1)
    for start, line in numbered:
        if '"' not in line:
            continue
        if '"' not in (bare := needless.sub(r"\1", line, count=10)):
            yield start - 1, 1, bare
            continue
        rest = chain([line], (later for _, later in numbered))
        reader = _reader((padding.sub('"', part) for part in rest), delimiter, strict=True)
        try:
            row = next(reader)
            spanned = lines[start - 1 : start - 1 + reader.line_num]
            if len(spanned) > 1 and _are_whole_rows(spanned, delimiter, len(row)):
                raise csv.Error("a stray pair of quotes joins several rows")
        except csv.Error as error:
            raise InputError(
                f"line {start} has a quote (\") that isn't closed at the end of its cell: "
                f"{shown(line)}. Close or remove it.",
                *(
                    Advice({"delimiter": name}, "if that separates the cells")
                    for name, other in DELIMITERS.items()
                    if other != delimiter and f'"{other}' in line
                ),
            ) from error
        yield start - 1, len(spanned), list(map(str.strip, row))


def _are_whole_rows(lines: list[str], delimiter: str, width: int) -> bool:
    return width > 1 and all(line.count(delimiter) == width - 1 for line in lines)
