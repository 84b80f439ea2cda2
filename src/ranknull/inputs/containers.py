"""Convert lists, arrays, and the objects of pandas, Arrow and polars, without importing those."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ranknull.inputs.exact import MIN_INEXACT, Exact, joined

_PLAIN = (np.ndarray, list, tuple, range)


def as_numbers(name: str, given: Any) -> NDArray:
    """Convert an argument such as r or n. Integers stay so, and missing values are NaN."""
    numbers = _of_array(name, given)
    if numbers.unit:
        raise TypeError(f"{name} must hold numbers, not dates or durations")
    is_ready = numbers.is_missing is None and numbers.values.dtype.kind != "O"
    return numbers.values if is_ready else numbers.rounded(name)


def as_data(name: str, given: Any) -> Exact:
    """Convert observations of anything that has an order: numbers, times or ordered categories."""
    if type(given) in _PLAIN:
        return _of_array(name, given)
    if is_pandas(given, "DataFrame") and _is_one_block(given):
        return _of_array(name, given.to_numpy())
    if columns := named_columns(name, given):
        return _stacked([as_data(name, column) for _, column in columns]).arranged(np.transpose)
    if is_pandas(given, "Series", "Index"):
        given = given.to_numpy() if isinstance(given.dtype, np.dtype) else given.array
    if (pandas := sys.modules.get("pandas")) and isinstance(
        given, pandas.api.extensions.ExtensionArray
    ):
        return _of_pandas_array(name, given)
    if _is_arrow_column(given):
        return _of_arrow(name, given)
    return _of_array(name, given.toarray() if is_sparse(given) else given)


def is_pandas(given: object, *classes: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(given, tuple(getattr(pandas, c) for c in classes))


def is_sparse(given: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and sparse.issparse(given)


def named_columns(name: str, given: Any) -> list[tuple[Any, Any]] | None:
    """Return the names and columns of a pandas, polars or Arrow table, or else None."""
    if is_pandas(given, "DataFrame"):
        return list(given.items())
    if type(given).__name__ == "LazyFrame":
        raise TypeError(f"{name} is a lazy frame, which has no values yet; pass {name}.collect()")
    if hasattr(type(given), "get_columns"):
        return [(column.name, column) for column in given.get_columns()]
    if (table := as_arrow_table(given)) is None:
        return None
    columns = zip(table.column_names, table.columns, strict=True)
    return [(label, column) for label, column in columns if label not in stored_index(table)]


def as_arrow_table(given: Any) -> Any:
    """Convert a table that only Arrow's interface can read, or return None for anything else."""
    is_stream = hasattr(type(given), "__arrow_c_stream__")
    if not is_stream or any(hasattr(type(given), own) for own in ("dtype", "chunks", "dtypes")):
        return None
    import pyarrow

    return pyarrow.table(given)


def stored_index(table: Any) -> list[str]:
    """Return the columns of an Arrow table that were a DataFrame's index.

    An index that is only described, as a range is, may no longer fit the rows, and is not taken.
    """
    described = (table.schema.pandas_metadata or {}).get("index_columns", ())
    return [name for name in described if isinstance(name, str) and name in table.column_names]


def _is_arrow_column(given: Any) -> bool:
    """Return whether to read a column through Arrow, to which some arrays export as tables."""
    if not (hasattr(given, "__arrow_c_array__") or hasattr(given, "__arrow_c_stream__")):
        return False
    library = type(given).__module__.partition(".")[0]
    if library == "polars":
        return not (given.dtype.is_nested() or given.dtype.is_object())
    return library == "pyarrow" or not hasattr(given, "__array__")


def _is_one_block(frame: Any) -> bool:
    types = set(frame.dtypes)
    return len(types) < 2 and all(isinstance(t, np.dtype) and t.kind != "O" for t in types)


def _stacked(rows: list[Exact]) -> Exact:
    return joined([row.arranged(lambda values: values[None]) for row in rows])


def _of_array(name: str, given: Any) -> Exact:
    try:
        values = np.asarray(given)
    except ValueError:
        raise ValueError(f"{name} has rows of unequal lengths") from None
    kind, gaps = values.dtype.kind, None
    if isinstance(given, list | tuple):
        if values.ndim > 1 and any(type(row) not in _PLAIN for row in given):
            return _stacked([as_data(name, row) for row in given])
        # NumPy rounds large integers that stand among floats, and reads numbers among text as text.
        if kind in "US" or (
            kind == "f" and np.count_nonzero(np.abs(values) >= np.float64(MIN_INEXACT))
        ):
            values, kind = np.asarray(given, dtype=object), "O"
    elif type(given) is not np.ndarray and isinstance(given, np.ma.MaskedArray):
        gaps = np.ma.getmaskarray(given)
    if kind in "biuf":
        return Exact(values, gaps)
    if kind == "c":
        raise TypeError(f"{name} holds complex numbers, which have no order")
    if kind in "mM":
        return _of_times(values, gaps)
    from ranknull.inputs.objects import of_objects

    items = values.astype(object)
    if gaps is not None:
        items[gaps] = None
    return of_objects(name, items)


def _of_times(times: NDArray, gaps: NDArray | None = None) -> Exact:
    is_missing = np.isnat(times) if gaps is None else np.isnat(times) | gaps
    return Exact(times.astype(np.int64), is_missing, np.datetime_data(times.dtype)[0])


def _of_pandas_array(name: str, array: Any) -> Exact:
    dtype = array.dtype
    if dtype.name == "category":
        return _of_categories(name, array.codes, array.codes < 0, dtype.ordered)
    if hasattr(dtype, "pyarrow_dtype"):
        return _of_arrow(name, array.__arrow_array__())
    if is_pandas(dtype, "DatetimeTZDtype"):
        return _of_times(array.tz_convert(None).to_numpy())
    if is_pandas(dtype, "PeriodDtype"):
        return Exact(array.asi8, array.isna())
    if dtype.kind in "biu" and hasattr(dtype, "numpy_dtype"):
        return Exact(array.to_numpy(dtype.numpy_dtype, na_value=0), array.isna())
    return _of_array(name, array)


def _of_categories(name: str, codes: NDArray, gaps: NDArray, is_ordered: bool) -> Exact:
    if not is_ordered:
        raise TypeError(f"{name} is a categorical without an order; make it ordered")
    return Exact(codes, gaps)


def _of_arrow(name: str, given: Any) -> Exact:
    import pyarrow
    from pyarrow import types

    try:
        chunks = pyarrow.chunked_array(
            [pyarrow.array(given)] if hasattr(given, "__arrow_c_array__") else given
        )
    except pyarrow.ArrowException:  # polars has types that Arrow lacks
        return _of_array(name, list(given))
    if types.is_dictionary(chunks.type) and "string" not in str(chunks.type.value_type):
        # Unless one order holds for all the chunks, it is only a compact way to store the values.
        orders = {tuple(chunk.dictionary.to_pylist()) for chunk in chunks.chunks}
        if not chunks.type.ordered or len(orders) > 1:
            chunks = chunks.cast(chunks.type.value_type)
    array = chunks.combine_chunks()
    kind, gaps = array.type, array.is_null().to_numpy(zero_copy_only=False)
    if types.is_dictionary(kind):
        return _of_categories(name, array.indices.fill_null(0).to_numpy(), gaps, kind.ordered)
    if types.is_integer(kind):
        return Exact(array.fill_null(0).to_numpy(), gaps)
    if types.is_floating(kind) or (types.is_temporal(kind) and not types.is_time(kind)):
        return _of_array(name, array.to_numpy(zero_copy_only=False))
    return _of_array(name, np.fromiter(array.to_pylist(), object, len(array)))
