"""Split large text files with Arrow, which also reads the cells that are plain numbers or gaps.

Every other cell is marked as odd, and its variable is read again in the way of a small file's.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from .grid import BARE, MARKED, ODD, TELLING, Cell, Column, Parsed, as_cells, as_text
from .numerals import MISSING, MISSING_IN_WORDS
from .options import ReadOptions

_PLAIN = r"^-?\d+(\.\d+)?([eE][+-]?\d+)?$"
_SAMPLE_CELLS = 10_000
# Blocks bound the memory, but have to be long enough to repay the cost of each column.
_BLOCK_CELLS, MIN_BLOCK_ROWS = 1_000_000, 500
MAX_COLUMNS_WITH_ALL_GAPS = 1000


def split(
    rows: Sequence[str | list[Cell]], delimiter: str, width: int, options: ReadOptions
) -> tuple[list[Column], str]:
    """Return the columns of rows with `width` cells, and the decimal mark they were read with."""
    lines = [row if isinstance(row, str) else delimiter.join(map(_quoted, row)) for row in rows]
    sample = lines[:: 1 + len(lines) // max(3, _SAMPLE_CELLS // width)]
    # A wrong guess at the mark only costs time.
    sample_text = "".join(sample)
    has_commas = (
        delimiter != ","
        and "," in sample_text
        and len(re.findall(r"\d,\d", sample_text)) > sample_text.count(".")
    )
    mark = options.decimal or ("," if has_commas else ".")
    words = MISSING if options.order else MISSING | MISSING_IN_WORDS
    gaps = [case(word) for word in words for case in (str.lower, str.upper, str.capitalize)]
    gaps += ["NaN", *options.missing]
    read = partial(_read, delimiter=delimiter, mark=mark, gaps=gaps)
    as_strings = [pa.string()] * width

    # Columns that are plain in a sample are mostly so throughout, and can skip the stage of text.
    sample_kinds = np.bitwise_or.reduce(_parse(read(sample, as_strings), mark, gaps)[1], axis=1)
    is_plain = (sample_kinds > 0) & (sample_kinds & ODD == 0) & (np.arange(width) > 0)
    kind = np.bitwise_or.reduce(sample_kinds[is_plain])
    is_plain &= bool(kind & TELLING or kind == BARE or (kind == MARKED and delimiter != ";"))
    types = [(pa.int64() if kind == BARE else pa.float64()) if p else pa.string() for p in is_plain]

    values, kinds = np.empty((width, len(lines))), np.full((width, len(lines)), kind, np.uint8)
    chunks: dict[int, list[Any]] = {at: [] for at in np.flatnonzero(~is_plain).tolist()}
    step = max(MIN_BLOCK_ROWS, _BLOCK_CELLS // width)
    for block in (slice(start, start + step) for start in range(0, len(lines), step)):
        columns = None
        with suppress(pa.ArrowInvalid):
            columns, texts = read(lines[block], types), list(chunks)
            for at in np.flatnonzero(is_plain).tolist():
                values[at, block] = columns[at].to_numpy()
        if columns is None:
            columns, texts = read(lines[block], as_strings), list(range(width))
        values[texts, block], kinds[texts, block] = _parse(
            [columns[at] for at in texts], mark, gaps
        )
        for at, kept in chunks.items():
            kept += columns[at].chunks

    whole = cache(partial(read, lines, as_strings))
    kept_text = {at: pa.chunked_array(kept) for at, kept in chunks.items()}

    def text(at: int) -> Any:
        return kept_text[at] if at in kept_text else whole()[at]

    parsed: list[Column] = [Parsed(values[at], kinds[at], partial(text, at)) for at in range(width)]
    # Names are asked for several times. And a column of gaps may be one of words such as None.
    for at in chunks:
        if not kinds[at].any() or (at == 0 and (kinds[at] == ODD).all()):
            parsed[at] = as_cells(parsed[at])
    return parsed, mark


def _quoted(cell: Cell) -> str:
    return '"' + as_text(cell).replace('"', '""') + '"'


def _read(lines: list[str], types: list[Any], delimiter: str, mark: str, gaps: list[str]) -> Any:
    data, named = "\n".join([*lines, ""]).encode(), {str(at): t for at, t in enumerate(types)}
    block = min(max(2**20, 100 * max(map(len, lines))), 2**30)
    # Arrow indexes the ways to write a gap anew for each column, in some 30 kB.
    if len(types) > MAX_COLUMNS_WITH_ALL_GAPS:
        gaps = [gap for gap in gaps if gap.encode() in data]
    return csv.read_csv(
        pa.BufferReader(data),
        csv.ReadOptions(column_names=list(named), block_size=block),
        csv.ParseOptions(delimiter=delimiter, newlines_in_values=b'"' in data),
        csv.ConvertOptions(column_types=named, null_values=gaps, decimal_point=mark),
    ).columns


def _parse(columns: list[Any], mark: str, gaps: list[str]) -> tuple[Any, Any]:
    """Return the value and the kind of each cell of text, by [column, row]."""
    text = pc.ascii_trim_whitespace(pa.concat_arrays([c for one in columns for c in one.chunks]))
    is_gap = pc.is_in(text, pa.array(gaps))
    if mark == ",":
        text = pc.replace_substring(pc.replace_substring(text, ".", "_"), ",", ".")
    is_plain = pc.and_not(pc.match_substring_regex(text, _PLAIN), is_gap)
    values = pc.if_else(is_plain, text, None).cast(pa.float64()).to_numpy(False)
    point, length = pc.find_substring(text, ".").to_numpy(), pc.binary_length(text).to_numpy()
    may_group = (length - point == 4) & (np.abs(values) >= 1) & (np.abs(values) < 1000)
    cases = [is_gap.to_numpy(False), np.isnan(values), point < 0, may_group]
    kinds = np.select(cases, [0, ODD, BARE, MARKED], MARKED | TELLING).astype(np.uint8)
    return values.reshape(len(columns), -1), kinds.reshape(len(columns), -1)
