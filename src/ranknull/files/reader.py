"""Read any supported file into a Table."""

import hashlib
import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace

from ranknull.common.warnings import warn

from .advice import tried
from .delimited import read_delimited
from .errors import InputError, blamed_on
from .layout import Layout, lay_out
from .options import ReadOptions
from .source import STANDARD_INPUT, read_bytes, uncompressed
from .table import Table

# A CSV file can start with a column named PAR1; only Parquet goes on with binary data.
_TYPED = re.compile(
    rb"(?P<parquet>PAR1.{0,4092}?\0)|(?P<stata><stata_dta>|[f-s][\x01\x02]\x01)"
    rb"|(?P<spss>\$FL[23]@)",
    re.DOTALL,
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOT_TABLES = {
    rb"%%MatrixMarket": "a MatrixMarket file, which has no names. In Python, read it with "
    "scipy.io.mmread, and pass that to ranknull.pairwise as a sparse matrix.",
    rb"#Compressed Format: groupIndex": "a compressed mothur count table. Write it in full, with "
    "count.seqs(count=..., compress=f).",
    rb'\x89HDF(?s:.*)biom-format|\{.{0,500}"Biological Observation Matrix': "a biom file. Export "
    "its table as text, with 'biom convert --to-tsv'.",
    rb"\x89HDF": "an HDF5 file. Load it in Python, and pass the matrix to ranknull.pairwise.",
}


def read_table(
    path: str | os.PathLike[str], options: ReadOptions | None = None, *, fields: Sequence[str] = ()
) -> Table:
    """Read a table from a file, or from standard input if `path` is "-".

    The content decides the format, whatever the file is called. Options that don't apply to
    the format are ignored, so that one set can serve several files. Every fault in the input
    is an InputError.

    `fields` is for lists of records, whose rows the caller judges one by one. The header is then
    the first row with all these names ("r|rho" allows either), and no row is suspected of being
    units or a total. Short rows are padded, and long ones are listed in `Table.row_faults`.
    """
    (table,) = read_tables([path], options or ReadOptions(), fields=fields)
    return table


def read_tables(
    paths: Sequence[str | os.PathLike[str]], options: ReadOptions, *, fields: Sequence[str] = ()
) -> list[Table]:
    """Read each file. If just one of two needs the options about rows, they are its own."""
    sources, contents = [], []
    for path in paths:
        sources.append("standard input" if os.fspath(path) == STANDARD_INPUT else os.fspath(path))
        with blamed_on(sources[-1]):
            contents.append(read_bytes(os.fspath(path)))
    own = [options] * len(paths)
    general = replace(options, header_row=None, first_row=None, last_row=None)
    if len(paths) == 2 and general != options:
        are_sound = [_is_sound(data, general) for data in contents]
        at = are_sound.index(False) if sum(are_sound) == 1 else None
        if at is not None and _is_sound(contents[at], options):
            own[1 - at] = general
            warn(f"applied the row numbers to {sources[at]} only.")
    tables = [_table(*file, fields) for file in zip(contents, sources, own, strict=True)]
    for condition in options.where:
        if not any(table.subset and condition in table.subset.conditions for table in tables):
            name = condition.partition("=")[0]
            raise InputError(" ".join(table.why_absent(name) for table in tables))
    return tables


def _is_sound(data: bytes, options: ReadOptions) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            _table(data, "", options, ()).numeric(as_recorded=True)
    except InputError:
        return False
    return True


def _table(data: bytes, source: str, options: ReadOptions, fields: Sequence[str]) -> Table:
    with blamed_on(source):
        try:
            layout = _parse(data, options, fields)
        except InputError as fault:
            cures = tried(fault.advice, options, lambda changed: _parse(data, changed, fields))
            raise InputError(f"{fault}{f' Pass {cures}.' * bool(cures)}") from fault.__cause__
    return Table(layout, source, hashlib.sha256(data).hexdigest(), options)


def _parse(data: bytes, options: ReadOptions, fields: Sequence[str]) -> Layout:
    if not (data := uncompressed(data)):
        raise InputError("it is empty.")
    for sign, what in _NOT_TABLES.items():
        if re.match(sign, data):
            raise InputError(f"this is {what}")
    if match := _TYPED.match(data):
        from .typed import READERS, keep_subset

        return keep_subset(READERS[match.lastgroup or ""](data), options.where)
    if data.startswith(_WORKBOOKS):
        from .workbook import read_workbook

        return lay_out(read_workbook(data, options), options, fields)
    return lay_out(read_delimited(data, options, may_be_export=not fields), options, fields)
