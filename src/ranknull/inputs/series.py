"""From a user's series, times and seasons to rows of floats in time order."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.inputs.alignment import Rows, places_of
from ranknull.inputs.containers import as_data, is_pandas, named_columns
from ranknull.inputs.labels import as_labels

DAYS_IN_A_YEAR, EPOCH = 365.25, 1970


class Times(NamedTuple):
    #: From `origin`, which keeps the digits of dates that are close together. NaN is missing.
    elapsed: Floats
    origin: float = 0.0
    are_dates: bool = False


def taken_by_name(y: Any, **arguments: Any) -> list[Any]:
    """Return y and the arguments, of which a name stands for a column or coordinate of y."""
    names = {key: name for key, name in arguments.items() if isinstance(name, str)}
    columns = dict(named_columns("y", y) or ()) if names else {}
    for key, name in names.items():
        try:
            arguments[key] = y[name] if hasattr(y, "coords") else columns[name]
        except (KeyError, AttributeError):
            raise ValueError(f"y has no column or coordinate {name!r} for the {key}") from None
    if columns:
        kept: list[Hashable] = [name for name in columns if name not in names.values()]
        y = y[kept] if is_pandas(y, "DataFrame") else y.select(kept)
    return [y, *arguments.values()]


def times_of(given: Any, rows: Rows) -> Times:
    """Return each row's time: by default its date, if y is labelled by dates, or its position."""
    if given is None and not _is_temporal(_kind_of(given := rows.axis.labels)):
        return Times(np.arange(rows.length, dtype=float))
    given = _unwrapped(given)
    kind = _kind_of(given)
    times = as_data("time", given.astype("datetime64[s]") if kind.startswith("period") else given)
    if times.values.ndim != 1 or len(times.values) != rows.length:
        raise ValueError(
            f"time needs one value for each of the {rows.length} rows; "
            f"got the shape {times.values.shape}"
        )
    places = places_of("time", given, rows.length, [rows], "rows")
    times = times.arranged(lambda values: values[places])
    if np.isinf(floats := times.rounded("time")).any():
        raise ValueError("time has an infinite value")
    if not len(known := times.values[~np.isnan(floats)]):
        return Times(floats)
    # Whole numbers are subtracted before they are rounded, as Python's, which cannot overflow.
    start = int(known.min()) if times.values.dtype.kind in "iu" else 0
    if start:
        floats = times._replace(values=times.values.astype(object) - start).rounded("time")
    if not times.unit:
        return Times(floats, float(start))
    in_a_year = {"Y": 1, "M": 12}.get(times.unit) or (
        DAYS_IN_A_YEAR * (np.timedelta64(1, "D") / np.timedelta64(1, times.unit))  # type: ignore[call-overload]
    )
    are_dates = not ("timedelta" in kind or "duration" in kind)
    return Times(floats / in_a_year, EPOCH * are_dates + float(start) / in_a_year, are_dates)


def has_dates(table: Any) -> bool:
    return any(_is_temporal(str(kind).lower()) for kind in set(getattr(table, "dtypes", ())))


def _is_temporal(kind: str) -> bool:
    return any(word in kind for word in ("date", "time", "period", "duration"))


def _unwrapped(times: Any) -> Any:
    """Return times whose steps are their own, where categories or periods would give codes."""
    kind = _kind_of(times)
    if kind == "category":
        return times.astype(times.dtype.categories.dtype if not np.any(times.isna()) else object)
    if "period" in kind and not kind.startswith("period"):
        import pandas as pd

        return times.infer_objects() if is_pandas(times, "Series") else pd.PeriodIndex(times)
    if kind.startswith(("datetime64[", "timedelta64[")) and isinstance(times, np.ndarray):
        return times.astype(f"{times.dtype.kind}8[{np.datetime_data(times.dtype)[0]}]")
    return times


def _kind_of(times: Any) -> str:
    """Return the name of a column's type, or else of its items' types."""
    kind = str(getattr(times, "dtype", getattr(times, "type", "object")))
    return (str(set(map(type, np.ravel(times)))) if kind == "object" else kind).lower()


def seasons_of(given: Any, rows: Rows) -> Integers:
    """Return each row's season, from 0, or -1."""
    if given is None:
        return np.zeros(rows.length, np.int64)
    labels = as_labels("seasons", given)
    return labels[places_of("seasons", given, len(labels), [rows], "rows")]
