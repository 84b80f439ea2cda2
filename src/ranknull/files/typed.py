"""Read Parquet, Stata and SPSS files, which state their own names and types."""

import io
import re
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from . import limits
from .errors import InputError, damage_reported, listed
from .grid import BARE, Cell, Column, Parsed, as_cell, as_cells
from .layout import Layout
from .names import Names
from .subsets import subset

_UNNAMED_INDEX = "__index_level_0__"
_DAMAGED = "this {} file is damaged or cut short. Export it again."


def read_parquet(data: bytes) -> Layout:
    with damage_reported(_DAMAGED.format("Parquet")):
        file = pq.ParquetFile(pa.BufferReader(data))
        metadata = file.metadata
        limits.check_shape(rows=metadata.num_rows, columns=metadata.num_columns)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        limits.check_bytes(sum(group.total_byte_size for group in groups))
        # Text stays dictionary-encoded: one long value repeated must not be stored many times.
        text = [f.name for f in file.schema_arrow if f.type in (pa.string(), pa.large_string())]
        table = pq.ParquetFile(
            pa.BufferReader(data), read_dictionary=text, page_checksum_verification=True
        ).read()
        # The checksums don't cover the pages' headers, which say how long a dictionary is.
        table.validate(full=True)
        if table.num_rows != metadata.num_rows:
            raise ValueError("the footer's counts of rows disagree")
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
        names = table.column_names
        return _layout(table.select(sorted(range(len(names)), key=lambda n: names[n] not in index)))


def read_stata(data: bytes) -> Layout:
    import pandas as pd

    with (
        damage_reported(_DAMAGED.format("Stata")),
        pd.read_stata(io.BytesIO(data), iterator=True) as file,
    ):
        frame, label_sets = file.read(convert_categoricals=False), file.value_labels()
        # pandas has no public way to tell which set of labels a column has.
        sets = zip(frame, getattr(file, "_lbllist", frame), strict=True)
        return _labelled(frame, {name: label_sets.get(key, {}) for name, key in sets})


def read_spss(data: bytes) -> Layout:
    import pandas as pd

    try:
        import pyreadstat
    except ImportError:
        raise InputError("an SPSS file needs an extra: pip install 'ranknull[spss]'") from None
    with damage_reported(_DAMAGED.format("SPSS")), tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "data.sav")).write_bytes(data)
        about = pyreadstat.read_sav(str(path), metadataonly=True)[1]
        limits.check_shape(rows=about.number_rows or 0, columns=about.number_columns or 0)
        frame, formats = pyreadstat.read_sav(str(path))[0], about.original_variable_types
        # pyreadstat makes times of day of durations, which then wrap at 24 hours.
        if names := [name for name in frame if re.match("[DM]?TIME", formats[name] or "")]:
            raw = pyreadstat.read_sav(str(path), usecols=names, disable_datetime_conversion=True)
            for name, seconds in raw[0].items():
                frame[name] = pd.to_timedelta(seconds, unit="s")
        return _labelled(frame, about.variable_value_labels)


READERS = {"parquet": read_parquet, "stata": read_stata, "spss": read_spss}


def keep_subset(layout: Layout, where: Sequence[str]) -> Layout:
    """Drop the rows that --where doesn't ask for, by a code or by its label."""

    def spellings(at: int) -> list[list[Cell]]:
        labels = layout.labels.get(at + 1, {})
        return [[cell, labels.get(cell, cell)] for cell in as_cells(layout.data[at])]

    if (kept := subset(where, Names(layout.headings, "column", layout.columns), spellings)) is None:
        return layout
    data: list[Column] = [
        [column[row] for row in kept.rows]
        if isinstance(column, list)
        else _column(column.cells().take(kept.rows))
        for column in layout.data
    ]
    return replace(layout, data=data, lines=[row + 1 for row in kept.rows], subset=kept)


def _labelled(frame: Any, labels: dict[str, dict[Cell, str]]) -> Layout:
    """Lay out a frame whose missing codes are already gaps. Other codes stay numbers."""
    limits.check_shape(rows=len(frame), columns=frame.shape[1])
    layout = _layout(pa.Table.from_pandas(frame, preserve_index=False))
    layout.labels = {
        at: labels[name]
        for at, name in enumerate(frame, start=1)
        if frame[name].dtype.kind in "iuf" and frame[name].isin(list(labels.get(name, ()))).any()
    }
    if names := [frame.columns[at - 1] for at in layout.labels]:
        layout.notes.append(
            f"the labels of {listed(names)} rank in the order of their codes, where no scale "
            "lists them. That means nothing for labels that have no order."
        )
    return layout


def _layout(table: pa.Table) -> Layout:
    if not table.num_rows or not table.num_columns:
        raise InputError("it has no rows of data.")
    return Layout(
        headings=["" if name == _UNNAMED_INDEX else name for name in table.column_names],
        data=list(map(_column, table.columns)),
        lines=list(range(1, table.num_rows + 1)),
        columns=list(range(1, table.num_columns + 1)),
        unit="row",
    )


def _column(column: pa.ChunkedArray) -> Column:
    if pa.types.is_decimal(column.type) and column.type.scale == 0:
        return ["" if value is None else int(value) for value in column.to_pylist()]
    if pa.types.is_float32(column.type) or pa.types.is_decimal(column.type):
        # Going through the digits keeps 0.1 from becoming 0.10000000149.
        column = column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
        return Parsed(column.to_numpy(), BARE, lambda: column)
    cells: list[Cell] = []
    for chunk in column.chunks:
        if pa.types.is_dictionary(chunk.type):
            values = list(map(as_cell, chunk.dictionary.to_pylist()))
            cells += ["" if code is None else values[code] for code in chunk.indices.to_pylist()]
        else:
            cells += map(as_cell, chunk.to_pylist())
    return cells
