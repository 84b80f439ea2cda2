"""Convert Python's own numbers, dates and durations, one at a time."""

import datetime as dt
import numbers
import sys
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ranknull.inputs.exact import MIN_INEXACT, Exact

_NUMBERS, _DATES, _DURATIONS = "numbers", "dates", "durations"
_EPOCH = dt.datetime(1970, 1, 1)
_DAY, _MICROSECOND = 86_400_000_000, dt.timedelta(microseconds=1)
# Microseconds in each of NumPy's units. Months and years have no fixed length.
_TICKS: dict[str, Any] = {"W": 7 * _DAY, "D": _DAY, "h": _DAY // 24, "m": 60 * 10**6, "s": 10**6}
_TICKS |= {unit: Fraction(1000, 1000**k) for k, unit in enumerate(("ms", "us", "ns", "ps"))}


def of_objects(name: str, items: NDArray) -> Exact:
    read = [_read(name, item) for item in items.flat]
    is_missing = np.array([kind == "" for kind, _ in read], bool).reshape(items.shape)
    kinds, values = sorted({kind for kind, _ in read} - {""}), [value for _, value in read]
    if len(kinds) > 1:
        raise TypeError(f"{name} mixes {kinds[0]} with {kinds[1]}, which have no common order")
    unit = ""
    if kinds and kinds[0] != _NUMBERS and not kinds[0].startswith("periods"):
        unit = "us"
        if all(type(item) is dt.date for item in items[~is_missing]):
            unit, values = "D", [value // _DAY for value in values]
    is_plain = all(
        type(v) is float or (isinstance(v, int) and abs(v) < MIN_INEXACT) for v in values
    )
    return Exact(
        np.array(values, float if is_plain else object).reshape(items.shape), is_missing, unit
    )


def _read(name: str, item: Any) -> tuple[str, Any]:
    """Return an item's kind, or "" for a gap, and its value. Times are in microseconds."""
    if type(item) in (float, int, bool):
        return (_NUMBERS, item) if item == item else ("", 0)
    pandas = sys.modules.get("pandas")
    if item is None or (pandas and (item is pandas.NA or item is pandas.NaT)):
        return "", 0
    if isinstance(item, str | bytes):
        raise TypeError(f"{name} holds text ({item!r}) where numbers are needed")
    if isinstance(item, np.datetime64 | np.timedelta64):
        return _of_numpy_time(name, item)
    if isinstance(item, dt.date | dt.time | dt.timedelta):
        return _of_time(item)
    if pandas and isinstance(item, pandas.Period):
        return f"periods of {item.freqstr}", item.ordinal
    if isinstance(item, numbers.Number | np.bool_) and not isinstance(
        item, complex | np.complexfloating
    ):
        number: Any = item.item() if isinstance(item, np.generic) else item
        return (_NUMBERS, number) if number == number else ("", 0)
    if hasattr(item, "as_py"):  # Arrow's scalars
        return _read(name, item.as_py())
    if item is np.ma.masked:
        return "", 0
    raise TypeError(f"{name} must hold numbers, not {type(item).__name__}")


def _of_numpy_time(name: str, item: Any) -> tuple[str, Any]:
    if np.isnat(item):
        return "", 0
    kind = _DATES if isinstance(item, np.datetime64) else _DURATIONS
    unit, multiple = np.datetime_data(item.dtype)
    if unit in _TICKS:
        return kind, int(item.view(np.int64)) * multiple * _TICKS[unit]
    if kind == _DATES and unit in ("Y", "M"):
        return _of_numpy_time(name, item.astype("M8[D]"))
    raise TypeError(f"{name} mixes {item.dtype} with other types; make it one NumPy array of times")


def _of_time(item: Any) -> tuple[str, Any]:
    if hasattr(item, "asm8"):  # pandas keeps nanoseconds, and holds a time with a zone as UTC
        kind, value = _of_numpy_time("", item.asm8)
    elif isinstance(item, dt.timedelta):
        return _DURATIONS, item // _MICROSECOND
    elif not isinstance(item, dt.datetime | dt.time):
        return _DATES, (item - _EPOCH.date()).days * _DAY
    else:
        moment = dt.datetime.combine(_EPOCH, item) if isinstance(item, dt.time) else item
        elapsed = moment.replace(tzinfo=None) - _EPOCH - (item.utcoffset() or dt.timedelta())
        kind, value = _DATES if moment is item else "times of day", elapsed // _MICROSECOND
    return f"{kind} in a time zone" if getattr(item, "tzinfo", None) else kind, value
