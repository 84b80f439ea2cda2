"""From one or two files to the frames of numbers whose pairs are tested."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from .errors import InputError, listed, shown
from .table import Table

if TYPE_CHECKING:
    import pandas as pd


def variable_frames(
    tables: Sequence[Table],
    *,
    id_column: str | None = None,
    in_rows: bool = False,
    names: Sequence[str] = (),
    has_partner: bool = False,
) -> list[pd.DataFrame]:
    """A frame for each table, with a column per variable and the sample ids as its index.

    `names` picks variables; of two tables, one that has none of them is used whole. With
    `in_rows`, `id_column` names the variables, and the header has the sample ids. Whatever the
    user should know is a warning. `has_partner` says that a lone table is paired with another.
    """
    ids = _id_columns(tables, id_column)
    if in_rows:
        tables = [table.transposed(name) for table, name in zip(tables, ids, strict=True)]
        ids = [None] * len(tables)
    for table in tables:
        for note in table.notes:
            warnings.warn(note, stacklevel=2)
    if len(tables) == 2:
        _check_matching(tables, ids)
    picked = _picked(tables, names)
    fewest = 2 if len(tables) == 1 and not has_partner else 1
    return list(map(partial(_frame, fewest=fewest), tables, ids, picked))


def _id_columns(tables: Sequence[Table], name: str | None) -> list[str | None]:
    """Row names stand in for the id column in a table that lacks it, if the other has it."""
    if name is None or not any(name in table for table in tables):
        return [name] * len(tables)
    return [None if table.row_names and name not in table else name for table in tables]


def _picked(tables: Sequence[Table], names: Sequence[str]) -> list[list[str]]:
    split: list[str] = []
    for name in names:
        is_whole = any(name in table for table in tables)
        split += [name] if is_whole else filter(str.strip, name.replace(";", ",").split(","))
    for name in split:
        if not any(name in table for table in tables):
            raise InputError(" ".join(_why_absent(table, name.strip()) for table in tables))
    return [[name for name in split if name in table] for table in tables]


def _why_absent(table: Table, name: str) -> str:
    try:
        return table.find(name)
    except InputError as error:
        return str(error)


def _frame(table: Table, id_column: str | None, names: list[str], fewest: int) -> pd.DataFrame:
    frame, skipped = table.numeric(id_column, names=names or None)
    if skipped:
        warnings.warn(f"{table.source}: skipped the text columns {listed(skipped)}.", stacklevel=3)
    if frame.shape[1] < fewest:
        raise InputError(
            f"{table.source}: this takes {fewest} or more columns of numbers, "
            f"and {frame.shape[1]} {'was chosen' if names else 'could be found'}."
        )
    return frame


def _check_matching(tables: Sequence[Table], ids: list[str | None]) -> None:
    first, second = tables
    unlabelled = [t for t, name in zip(tables, ids, strict=True) if t.labels(name) is None]
    if not unlabelled:
        return
    remedy = "Pass --id with the column that identifies the samples."
    if len(unlabelled) == 1:
        raise InputError(f"{unlabelled[0].source} has no row names to match samples by. {remedy}")
    if name := _column_of_ids_in_another_order(first, second):
        raise InputError(
            f"the files seem to list their samples in different orders. Pass --id {shown(name)} "
            "to match them on that column."
        )
    if len(first) != len(second):
        raise InputError(f"the files have {len(first)} and {len(second)} rows. {remedy}")
    warnings.warn(f"the rows of the two files were matched by position. {remedy}", stacklevel=3)


def _column_of_ids_in_another_order(first: Table, second: Table) -> str | None:
    name = first.names[0]
    if name not in second:
        return None
    ours, theirs = first.text(name), second.text(name)
    shared = len(set(ours) & set(theirs))
    are_ids = len(set(ours)) == len(ours) and shared > min(len(ours), len(theirs)) / 2
    return name if are_ids and ours != theirs else None
