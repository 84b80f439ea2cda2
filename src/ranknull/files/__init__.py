"""Read users' files, and write result tables. Nothing else in the package does either.

Reading runs source -> (decoding, delimited | workbook | typed) -> layout -> table, and on through
matching to variables.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .numerals import is_missing
from .options import ReadOptions
from .writer import FORMATS, PARQUET, check_output, chosen_format, write_rows, write_text

if TYPE_CHECKING:
    from .reader import read_table, read_tables
    from .table import Table

__all__ = [
    "FORMATS",
    "PARQUET",
    "InputError",
    "ReadOptions",
    "Table",
    "check_output",
    "chosen_format",
    "is_missing",
    "read_table",
    "read_tables",
    "write_rows",
    "write_text",
]

# Commands that only write should not wait for the reader's imports.
_ON_FIRST_NEED = {"read_table": ".reader", "read_tables": ".reader", "Table": ".table"}


def __getattr__(name: str) -> Any:
    if name not in _ON_FIRST_NEED:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_ON_FIRST_NEED[name], __name__), name)
