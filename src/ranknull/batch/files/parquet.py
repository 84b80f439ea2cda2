"""Parquet files, which state their own names and types."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from . import limits
from .errors import InputError
from .grid import Cell, as_cell
from .layout import Layout

_UNNAMED_INDEX = "__index_level_0__"


def read_parquet(data: bytes) -> Layout:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        metadata = file.metadata
        limits.check_shape(rows=metadata.num_rows, columns=metadata.num_columns)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        limits.check_bytes(sum(group.total_byte_size for group in groups))
        # Text stays dictionary-encoded: one long value repeated must not be stored many times.
        text = [field.name for field in file.schema_arrow if _is_text(field.type)]
        table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=text).read()
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
        names = table.column_names
        order = sorted(range(len(names)), key=lambda position: names[position] not in index)
        cells = np.empty(table.shape, dtype=object)
        for position, stored_at in enumerate(order):
            cells[:, position] = _cells(table.column(stored_at))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError("this Parquet file is damaged or cut short. Export it again.") from error
    if not cells.size:
        raise InputError("it has no rows of data.")
    return Layout(
        headings=["" if names[at] == _UNNAMED_INDEX else names[at] for at in order],
        cells=cells,
        lines=list(range(1, len(cells) + 1)),
        columns=list(range(1, len(order) + 1)),
        unit="row",
    )


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string())


def _cells(column: pa.ChunkedArray) -> list[Cell]:
    cells: list[Cell] = []
    for chunk in column.chunks:
        if pa.types.is_dictionary(chunk.type):
            values = _plain_cells(chunk.dictionary)
            cells += ["" if code is None else values[code] for code in chunk.indices.to_pylist()]
        else:
            cells += _plain_cells(chunk)
    return cells


def _plain_cells(array: pa.Array) -> list[Cell]:
    if pa.types.is_float32(array.type) or pa.types.is_decimal(array.type):
        # Going through the digits keeps 0.1 from becoming 0.10000000149.
        array = array.cast(pa.string()).cast(pa.float64())
    return list(map(as_cell, array.to_pylist()))
