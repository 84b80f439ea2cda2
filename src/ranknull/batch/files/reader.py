"""`read_table`: any supported file in, a Table out."""

import hashlib
import os
from collections.abc import Sequence

from .delimited import read_delimited
from .errors import InputError, blamed_on
from .layout import Layout, lay_out
from .options import ReadOptions
from .source import STANDARD_INPUT, read_bytes, uncompressed
from .table import Table

_PARQUET = b"PAR1"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_table(
    path: str | os.PathLike[str], options: ReadOptions | None = None, *, fields: Sequence[str] = ()
) -> Table:
    """Read a table from a file, or from standard input if `path` is "-".

    The content decides the format, whatever the file is called. Options that don't apply to
    the format are ignored, so that one set can serve several files. Every fault in the input
    is an InputError.

    `fields` is for lists of records, whose rows the caller judges one by one. The header is then
    the first row with all these names, and no row is suspected of being units or a total.
    Short rows are padded, and long ones are listed in `Table.row_faults`.
    """
    path = os.fspath(path)
    options = options or ReadOptions()
    source = "standard input" if path == STANDARD_INPUT else path
    with blamed_on(source):
        data = read_bytes(path)
        layout = _parse(uncompressed(data), options, fields)
        return Table(layout, source, hashlib.sha256(data).hexdigest(), options.decimal)


def _parse(data: bytes, options: ReadOptions, fields: Sequence[str]) -> Layout:
    if not data:
        raise InputError("it is empty.")
    # A CSV file can start with a column named PAR1; only Parquet goes on with binary data.
    if data.startswith(_PARQUET) and b"\x00" in data[:4096]:
        from .parquet import read_parquet

        return read_parquet(data)
    if data.startswith(_WORKBOOKS):
        from .workbook import read_workbook

        return lay_out(read_workbook(data, options), options, fields)
    return lay_out(read_delimited(data, options), options, fields)
