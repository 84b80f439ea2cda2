"""From one table, or two matched on their sample ids, to rows of numbers."""

import os
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ranknull._names import choose
from ranknull._types import Floats
from ranknull.inference import checks

_LARGEST_EXACT = 2.0**53


class Variables(NamedTuple):
    names: pd.Index
    #: [variable, sample], with NaN for missing.
    values: Floats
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
    first, *rest = (
        frames[name] if name in frames else _frame(name, value, in_rows, id_column)
        for name, value in given.items()
    )
    if not rest:
        return Variables(*_numeric("table", first, fewest=2), split=0)
    first, second = _matched(first, rest[0])
    (x_names, x), (y_names, y) = _numeric("table", first, 1), _numeric("other", second, 1)
    return Variables(x_names.append(y_names), np.concatenate([x, y]), len(x_names))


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


def _frame(name: str, given: Any, in_rows: bool, id_column: Any) -> pd.DataFrame:
    """With a sample in each row, and their ids as the index."""
    try:
        frame = given if isinstance(given, pd.DataFrame) else pd.DataFrame(given)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not a table of rows and columns ({error})") from None
    if id_column is not None:
        if id_column not in frame.columns:
            raise ValueError(f"{name} has no column {id_column!r} to take the ids from")
        frame = frame.set_index(id_column)
    if not in_rows:
        return frame
    names, values = _numeric(name, frame, fewest=2, may_shift=False)
    return pd.DataFrame(values, index=names, columns=frame.index)


def _matched(first: pd.DataFrame, second: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    if all(frame.index.equals(pd.RangeIndex(len(frame))) for frame in (first, second)):
        if len(first) != len(second):
            raise ValueError(
                f"the tables have {len(first)} and {len(second)} samples and no ids to match "
                "them by; give them an index, or name an id_column"
            )
        return first, second
    for frame in (first, second):
        if frame.index.has_duplicates:
            repeated = frame.index[frame.index.duplicated()][0]
            raise ValueError(f"the sample id {repeated!r} occurs more than once in a table")
    shared = first.index[first.index.isin(second.index)]
    shared = shared.dropna()
    if not len(shared):
        raise ValueError("the two tables have no sample id in common")
    if left_out := len(first) + len(second) - 2 * len(shared):
        warnings.warn(f"left out {left_out} sample(s) found in only one table", stacklevel=4)
    return first.loc[shared], second.loc[shared]


def _numeric(
    name: str, frame: pd.DataFrame, fewest: int, may_shift: bool = True
) -> tuple[pd.Index, Floats]:
    is_plain = np.array([isinstance(d, np.dtype) and d.kind in "biuf" for d in frame.dtypes], bool)
    values, is_kept = np.empty(frame.shape[::-1]), np.ones(frame.shape[1], bool)
    values[is_plain] = (frame if is_plain.all() else frame.iloc[:, is_plain]).to_numpy(float).T
    is_plain[is_plain] = ~(np.abs(values[is_plain]) >= _LARGEST_EXACT).any(1)
    for place in np.flatnonzero(~is_plain):
        try:
            column = checks.as_column("it", frame.iloc[:, place])
        except TypeError:
            is_kept[place] = False
            continue
        numbers, present = column.values, column.values[~column.is_missing]
        # As floats, large integers and times could tie. No correlation notices a shift.
        if may_shift and numbers.dtype.kind in "iu" and numbers.itemsize == 8 and len(present):
            numbers = (numbers - present.min()).view(np.uint64)
        values[place] = np.where(column.is_missing, np.nan, numbers)
    _warn_of_skipped(list(frame.columns[~is_kept]))
    if is_kept.sum() < fewest:
        raise ValueError(f"{name} needs {fewest} or more numeric columns, and has {is_kept.sum()}")
    return frame.columns[is_kept].to_flat_index(), values[is_kept]


def _warn_of_skipped(names: list[Any]) -> None:
    if names:
        warnings.warn(f"skipped text columns: {', '.join(map(str, names))}", stacklevel=5)
