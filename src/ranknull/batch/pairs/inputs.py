"""From one table, or two matched on their sample ids, to rows of numbers."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ranknull.batch.pairs.confounders import confounders_of, names_in, without_ids
from ranknull.batch.pairs.tables import Table, table_of
from ranknull.common.arrays import chunks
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
from ranknull.inputs.covariates import NO_REQUEST, Confounders, Request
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
    confounders: Confounders | None = None

    @property
    def pair_count(self) -> int:
        total = len(self.names)
        return self.split * (total - self.split) if self.split else total * (total - 1) // 2

    def take(self, chosen: Integers) -> "Variables":
        """Return these variables as a single table."""
        return self._replace(names=self.names[chosen], values=self.values[chosen], split=0)


def paired_variables(
    table: Any,
    other: Any,
    variables: str,
    id_column: Any,
    strata: Any = None,
    request: Request = NO_REQUEST,
) -> Variables:
    in_rows = choose("variables", variables, ("columns", "rows")) == "rows"
    given = {"table": table} if other is None else {"table": table, "other": other}
    strata_name = strata if _is_name(strata, given.values()) else None
    has_index = any(not is_plain(axis.labels) for axis in axes_of(strata))
    by_position = "strata" if not (strata is None or strata_name is not None or has_index) else None
    aside, by_position = names_in(request), by_position or without_ids(request)
    frames = _read_files(given, in_rows, id_column, strata_name, by_position, request)
    # One table may hold nothing but the strata.
    fewest = 2 if other is None else int(strata_name is None and not aside)
    tables = [
        table_of(name, frames[name], False, None, fewest, strata_name, aside)
        if name in frames
        else table_of(name, value, in_rows, id_column, fewest, strata_name, aside)
        for name, value in given.items()
    ]
    inputs = list(map(_rows_of, given, tables))
    inputs = inputs if other is None else _matched(*inputs)
    labels = None if strata is None else _strata(strata, strata_name, tables, inputs)
    if other is None and labels is None and request.is_empty:
        return Variables(tables[0].names, tables[0].values, split=0)
    used = [(one, rows.used) for one, rows in zip(tables, inputs, strict=True) if len(one.names)]
    if (count := sum(len(one.names) for one, _ in used)) < 2:
        others = "strata" if request.is_empty else "covariates and groups"
        raise ValueError(f"pairs need 2 or more numeric columns besides the {others}; got {count}")
    labelled: Any = slice(None) if labels is None else labels >= 0
    confounders = None
    if not request.is_empty:
        from ranknull.nulls.covariates.model import on_complete_rows

        given_for_all = confounders_of(request, tables, inputs)
        confounders, labelled = on_complete_rows(given_for_all, labels)
        if lacking := np.count_nonzero(~given_for_all.is_complete):
            warn(f"left out {lacking} sample(s) with no value for a covariate, or no cluster")
    blocks = (block[:, rows][:, labelled] for one, rows in used for block in blocks_of(one.values))
    is_sparse = any(isinstance(one.values, SparseRows) for one, _ in used)
    values = SparseRows.of(blocks) if is_sparse else np.concatenate(list(blocks))
    first, *rest = (one.names for one, _ in used)
    labels = labels[labelled] if labels is not None and np.ptp(labels[labelled]) else None
    names = first.append(rest)
    if labels is not None:
        warn_of_lone_rows(labels, (~np.isnan(block) for block in blocks_of(values)), names)
    paired = Variables(names, values, len(first) * len(rest), labels, confounders)
    return paired if confounders is None else _without_covariates(paired, confounders, aside)


def _without_covariates(paired: Variables, confounders: Confounders, named: list[Any]) -> Variables:
    """Leave out the variables that are covariates or clusters, by name or by their values."""
    names, values, split = paired[:3]
    is_named = names.isin(named)
    is_copy = np.concatenate([confounders.includes(block) for block in blocks_of(values)])
    if not (is_named | is_copy).any():
        return paired
    if len(copies := names[is_copy & ~is_named]):
        warn(f"left out {', '.join(map(str, copies))}: each is itself a covariate")
    kept = np.flatnonzero(~(is_named | is_copy))
    if len(kept) < 2:
        raise ValueError(f"pairs need 2 or more columns besides the covariates; got {len(kept)}")
    size = values.shape[1]
    is_dense = isinstance(values, np.ndarray)
    values = values[kept] if is_dense else SparseRows.of(values[k] for k in chunks(kept, size))
    split = int(np.count_nonzero(kept < split)) % len(kept)
    return paired._replace(names=names[kept], values=values, split=split)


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
    given: dict[str, Any],
    in_rows: bool,
    id_column: Any,
    strata_name: Any,
    by_position: str | None,
    request: Request,
) -> dict[str, pd.DataFrame]:
    """Read and match files as the command does. `by_position` names an argument without ids."""
    paths = {name: path for name, path in given.items() if isinstance(path, str | os.PathLike)}
    if not paths:
        return {}
    from ranknull.files import read_table
    from ranknull.files.covariates import CovariateColumns
    from ranknull.files.matching import match
    from ranknull.files.variables import variable_frames

    tables = [read_table(path) for path in paths.values()]
    named = [one for one in names_in(request._replace(clusters=None)) if isinstance(one, str)]
    allowed = CovariateColumns(
        named, request.clusters if isinstance(request.clusters, str) else None
    )
    frames = variable_frames(
        tables,
        id_column=id_column,
        in_rows=in_rows,
        has_partner=len(given) > len(paths),
        strata=strata_name if isinstance(strata_name, str) else None,
        allowed=allowed,
    )
    labels = {} if allowed.labels is None else {str(allowed.clusters): allowed.labels.to_numpy()}
    frames[0] = frames[0].assign(**allowed.values | labels)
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
