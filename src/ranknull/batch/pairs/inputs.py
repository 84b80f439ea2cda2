"""From one table, or two matched on their sample ids, to rows of numbers."""

import os
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ranknull._input.sparse_rows import SparseRows, blocks_of
from ranknull._names import choose
from ranknull._types import Floats
from ranknull._warnings import warn
from ranknull.batch.pairs.tables import Table, table_of


class Variables(NamedTuple):
    names: pd.Index
    #: [variable, sample], with NaN for missing.
    values: Floats | SparseRows
    #: How many variables come from the first of two tables; 0 for a single table.
    split: int

    @property
    def pair_count(self) -> int:
        total = len(self.names)
        return self.split * (total - self.split) if self.split else total * (total - 1) // 2


def paired_variables(table: Any, other: Any, variables: str, id_column: Any) -> Variables:
    in_rows = choose("variables", variables, ("columns", "rows")) == "rows"
    given = {"table": table} if other is None else {"table": table, "other": other}
    frames = _read_files(given, in_rows, id_column)
    fewest = 2 if other is None else 1
    tables = [
        table_of(name, frames[name], False, None, fewest)
        if name in frames
        else table_of(name, value, in_rows, id_column, fewest)
        for name, value in given.items()
    ]
    if other is None:
        return Variables(tables[0].names, tables[0].values, split=0)
    blocks = chain.from_iterable(
        (block[:, samples] for block in blocks_of(table.values))
        for table, samples in zip(tables, _matched(*tables), strict=True)
    )
    is_sparse = any(isinstance(table.values, SparseRows) for table in tables)
    values = SparseRows.of(blocks) if is_sparse else np.concatenate(list(blocks))
    return Variables(tables[0].names.append(tables[1].names), values, len(tables[0].names))


def _read_files(given: dict[str, Any], in_rows: bool, id_column: Any) -> dict[str, pd.DataFrame]:
    """Files are read and matched as the command does it."""
    paths = {name: path for name, path in given.items() if isinstance(path, str | os.PathLike)}
    if not paths:
        return {}
    from ranknull.batch.files import read_table
    from ranknull.batch.files.variables import variable_frames

    tables = [read_table(path) for path in paths.values()]
    frames = variable_frames(
        tables, id_column=id_column, in_rows=in_rows, has_partner=len(given) > 1
    )
    return dict(zip(paths, frames, strict=True))


def _matched(first: Table, second: Table) -> tuple[Any, Any]:
    """Where each table has the samples that are in both."""
    a, b = first.ids, second.ids
    if a is None or b is None or all(ids.equals(pd.RangeIndex(len(ids))) for ids in (a, b)):
        if (one := first.values.shape[1]) != (another := second.values.shape[1]):
            raise ValueError(
                f"the tables have {one} and {another} samples and no ids to match them by; "
                "give both an index, or name an id_column"
            )
        return slice(None), slice(None)
    for ids in (a, b):
        if ids.has_duplicates:
            repeated = ids[ids.duplicated()][0]
            raise ValueError(f"the sample id {repeated!r} occurs more than once in a table")
    shared = a[a.isin(b)].dropna()
    if not len(shared):
        raise ValueError("the two tables have no sample id in common")
    if left_out := len(a) + len(b) - 2 * len(shared):
        warn(f"left out {left_out} sample(s) found in only one table")
    return a.get_indexer(shared), b.get_indexer(shared)
