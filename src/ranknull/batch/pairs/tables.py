"""From one table, in any container, to named rows of numbers."""

from collections.abc import Iterator, KeysView, Mapping, Sequence, ValuesView
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ranknull.common.arrays import chunks
from ranknull.common.types import Floats, Integers
from ranknull.common.warnings import warn
from ranknull.inputs.alignment import Axis, axes_of
from ranknull.inputs.containers import (
    as_arrow_table,
    as_data,
    is_sparse,
    named_columns,
    stored_index,
)
from ranknull.inputs.exact import Exact, joined
from ranknull.inputs.labels import as_labels
from ranknull.inputs.sparse_rows import SparseRows


class Table(NamedTuple):
    names: pd.Index
    #: Of the samples; None if they have no labels of their own.
    ids: pd.Index | None
    #: [variable, sample], with NaN for missing.
    values: Floats | SparseRows
    #: Each sample's stratum, if the table has the variable that names them.
    strata: Integers | None = None
    #: The samples as their container labels them, which an id column does not change.
    axis: Axis = Axis()
    #: The columns that were asked for by name, as they came. They are no variables.
    aside: Mapping[Any, Any] = {}


class _Given(NamedTuple):
    #: Both are None where the container has only positions.
    columns: pd.Index | None
    rows: pd.Index | None
    #: A DataFrame, or a list of columns.
    cells: Any


def table_of(
    name: str,
    given: Any,
    in_rows: bool,
    id_column: Any,
    fewest: int,
    strata_name: Any = None,
    set_aside: Sequence[Any] = (),
) -> Table:
    if is_sparse(given):
        return _of_sparse(name, given, in_rows, id_column, fewest)
    try:
        header, index, cells = _opened(name, given)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not a table of rows and columns ({error})") from None
    axis = Axis(None, index) if index is not None else (axes_of(given) or [Axis()])[0]
    if id_column is not None:
        header, index, cells = _with_ids(name, _Given(header, index, cells), id_column)
    count = cells.shape[1] if isinstance(cells, pd.DataFrame) else len(cells)
    labels, is_used = pd.RangeIndex(count) if header is None else header, np.ones(count, bool)
    aside = {}
    for label in () if in_rows else (strata_name, *set_aside):
        if label is not None and label in labels:
            is_used[place := int(labels.get_indexer_for([label])[0])] = False
            aside[label] = cells.iloc[:, place] if isinstance(cells, pd.DataFrame) else cells[place]
    strata = as_labels("strata", aside[strata_name]) if strata_name in aside else None
    blocks = list(_blocks(cells, is_used))
    places = np.concatenate([np.zeros(0, int), *(at for at, _ in blocks)])
    is_used[places], order = False, places.argsort()
    if is_used.any():
        warn(f"skipped text columns: {', '.join(map(str, labels[is_used]))}")
    _check_count(name, len(places), 2 if in_rows else fewest)
    labels = labels[places[order]].to_flat_index()
    if not blocks:
        return Table(labels, index, np.empty((0, _length(cells))), strata, axis, aside)
    if not in_rows:
        values = [block.floats(name) for _, block in blocks]
        whole = values[0] if len(values) == 1 else np.concatenate(values)[order]
        return Table(labels, index, whole, strata, axis, aside)
    rows = joined([block for _, block in blocks]).arranged(lambda values: values[order].T)
    _check_count(name, count := len(rows.values), fewest, "rows")
    names = pd.RangeIndex(count) if index is None else index.to_flat_index()
    if header is None:
        return Table(names, None, rows.floats(name), axis=(axes_of(given) or [Axis()])[-1])
    return Table(names, labels, rows.floats(name), axis=Axis(None, labels))


def _length(cells: Any) -> int:
    return len(cells if isinstance(cells, pd.DataFrame) else cells[0])


def _opened(name: str, given: Any) -> _Given:
    if isinstance(given, pd.DataFrame | pd.Series):
        frame = given.to_frame() if given.ndim == 1 else given
        return _Given(frame.columns, frame.index, frame)
    if (table := as_arrow_table(given)) is not None:
        if stored := stored_index(table):
            return _opened(
                name,
                table.to_pandas(types_mapper=pd.ArrowDtype, ignore_metadata=True).set_index(stored),
            )
        given = table
    if isinstance(given, Mapping):
        return _of_mapping(given)
    if (named := named_columns(name, given)) is not None:
        return _Given(pd.Index([label for label, _ in named]), None, [cells for _, cells in named])
    if isinstance(given, np.ndarray) and given.dtype.names:
        return _of_mapping({field: given[field] for field in given.dtype.names})
    if np.ma.isMaskedArray(given) and given.ndim == 2:
        return _Given(None, None, list(np.ma.array(np.asarray(given), mask=given.mask).T))
    if (
        hasattr(given, "dtype" if isinstance(given, np.ndarray) else "__array__")
        and np.ndim(given) == 1
    ):
        return _Given(None, None, [given])
    # Left to guess a type, pandas would round large integers that stand beside a gap.
    rows = (
        given
        if hasattr(given, "__array__") or not isinstance(given, Iterator | list | tuple)
        else list(given)
    )
    frame = pd.DataFrame(rows, dtype=object if isinstance(rows, list) else None)
    header, index = (None if isinstance(axis, pd.RangeIndex) else axis for axis in frame.axes[::-1])
    has_labels = isinstance(rows, list) and any(isinstance(row, pd.Series) for row in rows[:1])
    return _Given(frame.columns if has_labels else header, index, frame)


def _of_mapping(given: Mapping) -> _Given:
    """Align the columns that have labels on them, and the others by position."""
    columns = list(map(_as_column, given.values()))
    labelled = pd.DataFrame({k: one for k, one in enumerate(columns) if isinstance(one, pd.Series)})
    columns = [labelled.get(k, one) for k, one in enumerate(columns)]
    lengths = sorted({len(one) for one in columns if not pd.api.types.is_scalar(one)})
    if len(lengths) != 1:
        raise ValueError(f"its columns need one length, and have {lengths or 'none'}")
    columns = [[one] * lengths[0] if pd.api.types.is_scalar(one) else one for one in columns]
    return _Given(pd.Index(list(given)), labelled.index if labelled.shape[1] else None, columns)


def _as_column(given: Any) -> Any:
    # The gaps that aligning makes would turn integers into floats.
    if isinstance(given, Mapping) or (isinstance(given, pd.Series) and given.dtype.kind in "iu"):
        return pd.Series(given, dtype=object)
    if isinstance(given, np.ndarray) and not given.ndim:
        return given[()]
    return list(given) if isinstance(given, Iterator | KeysView | ValuesView) else given


def _with_ids(name: str, given: _Given, id_column: Any) -> _Given:
    header, index, cells = given
    is_frame = isinstance(cells, pd.DataFrame)
    header = cells.columns if is_frame else pd.RangeIndex(len(cells)) if header is None else header
    if id_column not in header:
        if index is not None and index.name == id_column:
            return given
        raise ValueError(f"{name} has no column {id_column!r} to take the ids from")
    if is_frame:
        frame = cells.set_index(id_column)
        return _Given(frame.columns, frame.index, frame)
    column = cells[place := int(header.get_indexer_for([id_column])[0])]
    ids = pd.Index(column.to_pylist() if hasattr(column, "to_pylist") else list(column))
    return _Given(
        header.delete(place),
        ids.rename(id_column) if ids.nlevels == 1 else ids,
        cells[:place] + cells[place + 1 :],
    )


def _blocks(cells: Any, is_used: np.ndarray) -> Iterator[tuple[Integers, Exact]]:
    """Yield the places of columns that are not text, and their values, a column in each row."""
    is_left = is_used.copy()
    if is_frame := isinstance(cells, pd.DataFrame):
        types = list(cells.dtypes)
        for plain in {t for t in set(types) if isinstance(t, np.dtype) and t.kind in "biuf"}:
            if len(places := np.flatnonzero(is_left & [t == plain for t in types])):
                part = cells if len(places) == len(types) else cells.iloc[:, places]
                is_left[places] = False
                yield places, Exact(part.to_numpy().T)
    for place in np.flatnonzero(is_left):
        try:
            column = as_data("a column", cells.iloc[:, place] if is_frame else cells[place])
        except (TypeError, ValueError):
            continue
        if column.values.ndim == 1:
            yield np.array([place]), column.arranged(lambda values: values[None])


def _of_sparse(name: str, given: Any, in_rows: bool, id_column: Any, fewest: int) -> Table:
    if id_column is not None:
        raise ValueError(f"{name} is a sparse matrix, which has no column to take ids from")
    matrix = (given.reshape(1, -1) if given.ndim == 1 else given if in_rows else given.T).tocsr()
    count, samples = matrix.shape
    _check_count(name, count if samples else 0, fewest)
    blocks = (
        as_data(name, matrix[rows]).floats(name) for rows in chunks(np.arange(count), samples)
    )
    return Table(pd.RangeIndex(count), None, SparseRows.of(blocks))


def _check_count(name: str, count: int, fewest: int, what: str = "numeric columns") -> None:
    if count < fewest:
        raise ValueError(f"{name} needs {fewest} or more {what}, and has {count}")
