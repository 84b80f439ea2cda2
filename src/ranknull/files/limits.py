"""Limit the size of an input. Each limit is checked before the memory is spent."""

from .errors import InputError

MAX_BYTES = 512 * 2**20
MAX_ROWS = 10_000_000
MAX_COLUMNS = 1_000_000
MAX_CELLS = 50_000_000


def check_bytes(count: int) -> None:
    if count > MAX_BYTES:
        raise InputError(
            f"it is over the limit of {MAX_BYTES / 2**20:g} MiB, uncompressed. "
            "Save only the rows and columns you need."
        )


def check_shape(*, rows: int = 0, columns: int = 0, cells: int | None = None) -> None:
    for count, limit, unit in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns if cells is None else cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"it spans {count:,} {unit}, over the limit of {limit:,}. "
                "Save only the rows and columns you need."
            )
