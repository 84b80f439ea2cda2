"""Large text files. Arrow splits them, and reads the cells that are plain numbers or gaps.

Every other cell is marked as odd, and its variable is read again in the way of a small file's.
"""

import re
from collections.abc import Iterator, Sequence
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
_SAMPLE_CELLS = 20_000


def split(
    rows: Sequence[str | list[Cell]], delimiter: str, width: int, options: ReadOptions
) -> tuple[list[Column], str]:
    """The columns of rows that all have `width` cells, and the decimal mark they were read with."""

    def line(row: str | list[Cell]) -> str:
        if isinstance(row, str):
            return row
        return delimiter.join(['"' + as_text(cell).replace('"', '""') + '"' for cell in row])

    def read(data: bytes, types: dict[int, Any]) -> list[Any]:
        kinds = {str(at): types.get(at, pa.string()) for at in range(width)}
        return csv.read_csv(
            pa.BufferReader(data),
            csv.ReadOptions(column_names=list(kinds), block_size=block),
            csv.ParseOptions(delimiter=delimiter, newlines_in_values=b'"' in data),
            csv.ConvertOptions(
                column_types=kinds, null_values=gaps, decimal_point=mark, check_utf8=False
            ),
        ).columns

    lines = [*map(line, rows), ""]
    data, block = "\n".join(lines).encode(), min(max(2**20, 100 * max(map(len, lines))), 2**30)
    sample = "\n".join([*lines[:: 1 + len(rows) // max(3, _SAMPLE_CELLS // width)], ""])
    # A wrong guess at the mark only costs time.
    has_commas = delimiter != "," and len(re.findall(r"\d,\d", sample)) > sample.count(".")
    mark = options.decimal or ("," if has_commas else ".")
    words = MISSING if options.order else MISSING | MISSING_IN_WORDS
    gaps = [case(word) for word in words for case in (str.lower, str.upper, str.capitalize)]
    gaps += ["NaN", *options.missing]
    text = cache(partial(read, data, {}))

    # Columns that are plain in a sample are usually so throughout, and skip the stage of text.
    kinds = [np.bitwise_or.reduce(k) for _, k in _parse(read(sample.encode(), {}), mark, gaps)]
    plain = [at for at in range(1, width) if kinds[at] and not kinds[at] & ODD]
    kind = int(np.bitwise_or.reduce([0, *(kinds[at] for at in plain)]))
    types, columns = dict.fromkeys(plain, pa.int64() if kind == BARE else pa.float64()), None
    if kind & TELLING or kind == BARE or (kind == MARKED and mark == "." and delimiter != ";"):
        with suppress(pa.ArrowInvalid):
            columns = read(data, types)
    if columns is None:
        types, columns = {}, text()

    rest = _parse([column for at, column in enumerate(columns) if at not in types], mark, gaps)
    for at, column in enumerate(columns):
        if at in types:
            columns[at] = Parsed(column.to_numpy(), kind, partial(lambda at: text()[at], at))
        else:
            columns[at] = Parsed(*next(rest), partial(lambda column: column, column))
    if (columns[0].kinds == ODD).all():
        # Names are asked for several times.
        columns[0] = as_cells(columns[0])
    return columns, mark


def _parse(columns: list[Any], mark: str, gaps: list[str]) -> Iterator[tuple[Any, Any]]:
    """The values and the kinds of each column of text."""
    # A call to Arrow has a fixed cost, which short columns share.
    step = 1 + _SAMPLE_CELLS // len(columns[0])
    for batch in (columns[start : start + step] for start in range(0, len(columns), step)):
        text = pc.ascii_trim_whitespace(pa.concat_arrays([c for one in batch for c in one.chunks]))
        is_gap = pc.is_in(text, pa.array(gaps))
        if mark == ",":
            text = pc.replace_substring(pc.replace_substring(text, ".", "_"), ",", ".")
        is_plain = pc.and_not(pc.match_substring_regex(text, _PLAIN), is_gap)
        values = pc.if_else(is_plain, text, None).cast(pa.float64()).to_numpy(False)
        point, length = pc.find_substring(text, ".").to_numpy(), pc.binary_length(text).to_numpy()
        may_group = (length - point == 4) & (np.abs(values) >= 1) & (np.abs(values) < 1000)
        cases = [is_gap.to_numpy(False), np.isnan(values), point < 0, may_group]
        kinds = np.select(cases, [0, ODD, BARE, MARKED], MARKED | TELLING).astype(np.uint8)
        # A column of nothing but gaps may be one of words such as None.
        kinds = kinds.reshape(len(batch), -1)
        kinds[~kinds.any(axis=1)] = ODD
        yield from zip(values.reshape(len(batch), -1), kinds, strict=True)
