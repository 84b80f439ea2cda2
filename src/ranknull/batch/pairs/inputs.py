"""From one table, or two matched on their sample ids, to rows of numbers."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ranknull.batch.pairs.tables import Table, table_of
from ranknull.common.types import Floats, Integers
from ranknull.common.warnings import warn
from ranknull.inputs.alignment import (
    Rows,
    axes_of,
    is_plain,
    places_of,
    unknown_order,
    warn_if_reordered,
)
from ranknull.inputs.labels import as_labels, warn_of_lone_rows
from ranknull.inputs.names import choose
from ranknull.inputs.sparse_rows import SparseRows, blocks_of


class Variables(NamedTuple):
    names: pd.Index
    #: [variable, sample], with NaN for missing.
    values: Floats | SparseRows
    #: How many variables come from the first of two tables; 0 for a single table.
    split: int
    #: Each sample's stratum, or -1.
    strata: Integers | None = None

    @property
    def pair_count(self) -> int:
        total = len(self.names)
        return self.split * (total - self.split) if self.split else total * (total - 1) // 2

    def take(self, chosen: Integers) -> "Variables":
        """Return these variables as a single table."""
        return Variables(self.names[chosen], self.values[chosen], 0, self.strata)


def paired_variables(
    table: Any, other: Any, variables: str, id_column: Any, strata: Any = None
) -> Variables:
    in_rows = choose("variables", variables, ("columns", "rows")) == "rows"
    given = {"table": table} if other is None else {"table": table, "other": other}
    strata_name = strata if _is_name(strata, given.values()) else None
    has_index = any(not is_plain(axis.labels) for axis in axes_of(strata))
    by_position = "strata" if not (strata is None or strata_name is not None or has_index) else None
    frames = _read_files(given, in_rows, id_column, strata_name, by_position)
    # One table may hold nothing but the strata.
    fewest = 2 if other is None else int(strata_name is None)
    tables = [
        table_of(name, frames[name], False, None, fewest, strata_name)
        if name in frames
        else table_of(name, value, in_rows, id_column, fewest, strata_name)
        for name, value in given.items()
    ]
    inputs = list(map(_rows_of, given, tables))
    inputs = inputs if other is None else _matched(*inputs)
    labels = None if strata is None else _strata(strata, strata_name, tables, inputs)
    if other is None and labels is None:
        return Variables(tables[0].names, tables[0].values, split=0)
    used = [(one, rows.used) for one, rows in zip(tables, inputs, strict=True) if len(one.names)]
    if (count := sum(len(one.names) for one, _ in used)) < 2:
        raise ValueError(f"pairs need 2 or more numeric columns besides the strata; got {count}")
    labelled = slice(None) if labels is None else labels >= 0
    blocks = (block[:, rows][:, labelled] for one, rows in used for block in blocks_of(one.values))
    is_sparse = any(isinstance(one.values, SparseRows) for one, _ in used)
    values = SparseRows.of(blocks) if is_sparse else np.concatenate(list(blocks))
    first, *rest = (one.names for one, _ in used)
    labels = labels[labelled] if labels is not None and np.ptp(labels[labelled]) else None
    names = first.append(rest)
    if labels is not None:
        warn_of_lone_rows(labels, (~np.isnan(block) for block in blocks_of(values)), names)
    return Variables(names, values, len(first) * len(rest), labels)


def _is_name(strata: Any, tables: Iterable[Any]) -> bool:
    if isinstance(strata, tuple):
        return any(strata in list(getattr(table, "columns", ())) for table in tables)
    return pd.api.types.is_scalar(strata)


def _strata(given: Any, name: Any, tables: list[Table], inputs: list[Rows]) -> Integers:
    """Return the stratum of each sample that is used."""
    if name is not None:
        pairs = zip(tables, inputs, strict=True)
        if not (named := [one.strata[rows.used] for one, rows in pairs if one.strata is not None]):
            raise ValueError(
                f"there is no column {name!r} for the strata; name one, or pass each sample's label"
            )
        labels = named[0]
    else:
        labels = as_labels("strata", given)
        labels = np.append(labels, -1)[places_of("strata", given, len(labels), inputs, "samples")]
    if not (labels >= 0).any():
        raise ValueError("no sample has a label in strata")
    return labels


def _rows_of(name: str, table: Table) -> Rows:
    return Rows(name, table.values.shape[1], table.axis, table.ids)


def _read_files(
    given: dict[str, Any], in_rows: bool, id_column: Any, strata_name: Any, by_position: str | None
) -> dict[str, pd.DataFrame]:
    """Read and match files as the command does. `by_position` names an argument without ids."""
    paths = {name: path for name, path in given.items() if isinstance(path, str | os.PathLike)}
    if not paths:
        return {}
    from ranknull.files import read_table
    from ranknull.files.matching import match
    from ranknull.files.variables import variable_frames

    tables = [read_table(path) for path in paths.values()]
    frames = variable_frames(
        tables,
        id_column=id_column,
        in_rows=in_rows,
        has_partner=len(given) > len(paths),
        strata=strata_name if isinstance(strata_name, str) else None,
    )
    # The frames no longer show the second file's own order, which that argument may have.
    if by_position and len(tables) == 2 and (ids := match(tables, id_column, in_rows, ())):
        first, second = (one.labels for one in ids)
        if len(second) == len(frames[0]) and first != second:
            raise unknown_order(by_position)
    return dict(zip(paths, frames, strict=True))


def _matched(first: Rows, second: Rows) -> list[Rows]:
    """Mark, in each table, the samples that are in both."""
    a, b = first.ids, second.ids
    if a is None or b is None or (is_plain(a) and is_plain(b)):
        if first.length != second.length:
            raise ValueError(
                f"the tables have {first.length} and {second.length} samples and no ids to match "
                "them by; give both an index, or name an id_column"
            )
        if a is None or b is None:
            warn_if_reordered(first.name, [first.axis], second.name, [second.axis])
        return [first, second]
    for ids in (a, b):
        if ids.has_duplicates:
            repeated = ids[ids.duplicated()][0]
            raise ValueError(f"the sample id {repeated!r} occurs more than once in a table")
    shared = a[a.isin(b)].dropna()
    if not len(shared):
        raise ValueError("the two tables have no sample id in common")
    if left_out := len(a) + len(b) - 2 * len(shared):
        warn(f"left out {left_out} sample(s) found in only one table")
    return [rows._replace(used=rows.ids.get_indexer(shared)) for rows in (first, second)]
