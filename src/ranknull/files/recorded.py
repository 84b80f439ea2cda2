"""Read values as people record them: detection limits, scales, dates and codes for gaps."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ranknull.common.types import Floats

from .advice import as_flags
from .errors import Advice, CellError, listed, shown
from .names import folded
from .numerals import is_missing

_DAYS = [f"{day}/{year}" for day in ("%d/%m", "%m/%d", "%d/%b", "%b/%d") for year in ("%Y", "%y")]
_DAYS += ["%Y/%m/%d", "%y/%m/%d", "%d/%B/%Y", "%B/%d/%Y", "%b/%Y", "%B/%Y", "%m/%Y"]
_PLAIN_ISO = r"\d{4}-\d\d-\d\d([ T][\d:.]+)?"
_CLOCK = r"(?i)^(.*?)[, ]*(?:(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([ap]m)?(?: UTC| GMT)?)?$"
_BETWEEN_PARTS = re.compile(r"[-/,. ]+|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)", re.IGNORECASE)
# Python and pandas write a duration as "1 day, 6:00:00". Excel counts its days from 1900.
_WHOLE_DAYS = r"^(?:1900-01-(?=\d\d$))?(-?\d+(?= days?)|(?<=-)\d\d$)(?: days?,? ?\+?)?$"
_NINES = [float("9" * n + "." + "9" * decimals) for n in range(1, 8) for decimals in range(5)][1:]
_OTHER_DIGITS = [float(digit * n) for digit in "678" for n in range(2, 7)]
_CODES = np.array([*_NINES, *_OTHER_DIGITS, 1e20, 1e30])
_CODES = np.array([*_CODES, *-_CODES, -9, -32767, -32768])


def tie_at_limits(values: Floats, signs: Sequence[str], cells: Sequence[str]) -> Iterator[str]:
    """Move each value written as <x below all others, and >x above. Yield a note on each side."""
    for side, way, marks in (("below", 1, ("<", "≤", "<=")), ("above", -1, (">", "≥", ">="))):
        rows = [
            row for row, sign in enumerate(signs) if sign in marks and values[row] == values[row]
        ]
        if not rows:
            continue
        oriented = way * values
        widest = max(rows, key=lambda row: (oriented[row], signs[row] != marks[0]))
        limit, written = oriented[widest], shown(cells[widest])
        inside = (oriented < limit) | ((oriented == limit) & (signs[widest] != marks[0]))
        inside[rows] = oriented[rows] != limit
        if inside.any():
            row = int(inside.argmax())
            if values[row] < 0 and values[row] in _CODES and row not in rows:
                advice = Advice({"missing": [cells[row]]}, "if it is one")
                raise CellError(row, "looks like a code for a gap.", advice)
            clash = "is another limit than" if row in rows else f"lies {side} the limit"
            raise CellError(
                row,
                f"{clash} {written}, so their order is unknown. To tie them, write {written} for "
                f"every value {side} that limit.",
            )
        values[rows] = stand_in = values[widest] - way * (abs(limit) / 2 or 1)
        yield (
            f"took {written} ({len(rows):,} of {len(values):,}) as tied {side} every measured "
            f"value. Where ranks are not enough, as for Pearson's r, it counts as {stand_in:g}."
        )


def on_scale(cells: Sequence[str], scales: Sequence[Sequence[str]]) -> Floats | None:
    """Return each cell's step on a scale that has them all. A step may be a word such as None."""
    keys = {cell: folded(cell) for cell in set(cells)}
    readings = []
    for scale in scales:
        steps = {step: float(at) for at, step in enumerate(scale, start=1)}
        if all(key in steps or is_missing(key) for key in keys.values()):
            readings.append(np.array([steps.get(keys[cell], np.nan) for cell in cells]))
    readings.sort(key=lambda values: np.isnan(values).sum())
    if not readings or np.isnan(readings[0]).all():
        return None
    for rival in readings[1:]:
        both = ~np.isnan(readings[0] + rival)
        if not _have_one_order(readings[0][both], rival[both]):
            raise CellError(int(both.argmax()), "is on two scales that disagree. Give only one.")
    return readings[0]


def scale_advice(cells: Sequence[str], scales: Sequence[Sequence[str]]) -> tuple[bool, str]:
    """Return whether words are mostly on a scale, and what would make them a variable."""
    words = [cell for cell in cells if not is_missing(cell)]
    for scale in scales:
        off = [word for word in words if folded(word) not in scale]
        if 0 < len(off) <= len(words) / 2:
            off = sorted(set(off))
            return True, (
                f"The scale lacks {listed(off)}. Add that to --order, or pass "
                f"{as_flags({'missing': off[:10]})} if it stands for no answer."
            )
    return False, "If words have an order, list them from low to high after --order, with commas."


def as_days(cells: Sequence[str]) -> tuple[Floats, str] | None:
    """Return dates and times in days, and a note, or None if the first value is neither."""
    import pandas as pd

    rows = [row for row, cell in enumerate(cells) if not is_missing(cell)]
    written = pd.Series([cells[row] for row in rows], dtype=object)
    if not rows or not re.search(r"\d", written[0]):
        return None
    parts = written.str.extract(_CLOCK)
    hours, minutes, seconds = parts[[1, 2, 3]].astype(float).fillna(0).to_numpy().T
    half = parts[4].fillna("").str.lower()
    hours = np.where(half == "", hours, hours % 12 + 12 * (half == "pm"))
    clock = (3600 * hours + 60 * minutes + seconds) / 86400
    slashed = parts[0].str.replace(_BETWEEN_PARTS, "/", regex=True)
    # Nobody puts the month first between points, or a short year first but between dashes.
    unused = ("%m/%d",) * bool(re.match(r"\d+\.", written[0])) + ("%y",) * ("-" not in written[0])
    offsets = parts[0].str.extract(_WHOLE_DAYS)[0].astype(float).to_numpy()
    durations = np.select([parts[0] == "", parts[0] == "-"], [clock, -clock], offsets + clock)
    readings = [] if np.isnan(durations[0]) else [durations]
    for form in ["ISO8601", *(form for form in _DAYS if not form.startswith(unused))]:
        texts, added = (written, 0) if form == "ISO8601" else (slashed, clock)
        if not np.isnat(_as_times(texts[:1], form)[0]):
            readings.append(_in_days(_as_times(texts, form)) + added)
            if form == "ISO8601" and not np.isnan(readings[-1]).any():
                readings = readings[-1:]
                break
    if not readings:
        return None
    times, *rivals = sorted(readings, key=lambda times: np.isnan(times).sum())
    remedy = "Write dates as YYYY-MM-DD, and times as HH:MM:SS."
    if np.isnan(times).any():
        row = rows[np.isnan(times).argmax()]
        raise CellError(row, f"can't be read as a date or time. {remedy}")
    for rival in rivals:
        if not np.isnan(rival).any() and (differ := np.abs(rival - times) > 0.5).any():
            problem = "could have the day or the month first, or else the year"
            raise CellError(rows[differ.argmax()], f"{problem}. {remedy}")
    days = np.full(len(cells), np.nan)
    days[rows] = times
    first, last = written[times.argmin()], written[times.argmax()]
    return days, f"took dates or times as a number of days, from {shown(first)} to {shown(last)}."


def _as_times(texts: Any, form: str) -> NDArray[np.datetime64]:
    """Parse a Series of dates in one format, with NaT for those that don't fit it."""
    import pandas as pd

    times = pd.to_datetime(texts, format=form, errors="coerce", utc=True).dt.tz_localize(None)
    # Before its version 3, pandas has no dates before 1677.
    if form == "ISO8601" and times.hasnans and texts.str.fullmatch(_PLAIN_ISO).all():
        with suppress(ValueError):
            return texts.to_numpy().astype("M8[us]")
    # A year of two digits that comes out in the future may be of either century.
    return times.mask((times.dt.year > pd.Timestamp.now().year) & ("%y" in form)).to_numpy()


def _in_days(times: NDArray[np.datetime64]) -> Floats:
    """Count days from 1970 or, where floats would then make ties, from the first of the times."""
    days = (times - np.datetime64(0, "s")) / np.timedelta64(1, "D")
    if len(np.unique(days)) < len(np.unique(times)):
        return (times - times[0]) / np.timedelta64(1, "D")
    return days


def likely_codes(values: Floats, *, only_negative: bool) -> dict[float, list[int]]:
    """Map each value like -9999 to the variables, or rows of `values`, where it stands apart."""
    rows_by_code: dict[float, list[int]] = {}
    for extreme in (np.fmin,) if only_negative else (np.fmin, np.fmax):
        ends = extreme.reduce(values, axis=1)
        is_code = np.isin(ends, _CODES[_CODES < 0] if only_negative else _CODES)
        # A negative whole number, such as -1, is one too if it repeats and all else is positive.
        for at in np.flatnonzero(
            ~is_code & (ends < 0) & np.isfinite(ends) & (ends == np.floor(ends))
        ):
            distinct, counts = np.unique(values[at], return_counts=True)
            is_code[at] = len(distinct) > 5 and counts[0] > 2 and distinct[1] > -ends[at]
        for at in np.flatnonzero(is_code):
            if _stands_apart(ends[at], values[at][np.isfinite(values[at])]):
                rows_by_code.setdefault(ends[at], []).append(int(at))
    return rows_by_code


def _stands_apart(code: float, values: Floats) -> bool:
    """Return whether an extreme value is far from the rest, or less far but the commonest."""
    # Lesser codes, as 99 beside 999, are no part of the rest either.
    rest = values[~np.isin(values, _CODES[np.abs(_CODES) >= max(abs(code) / 11, 10)])]
    rest, counts = np.unique(rest[rest != code], return_counts=True)
    if code <= -999 or (code < 0 and len(rest) and rest[0] >= 0):
        return True
    if counts.sum() < 2:
        return False
    is_commonest = np.count_nonzero(values == code) > max(2, counts.max())
    return np.abs(rest - code).min() > np.ptp(rest) * (0.25 if is_commonest else 2)


def _have_one_order(one: Floats, other: Floats) -> bool:
    return bool((np.unique_inverse(one)[1] == np.unique_inverse(other)[1]).all())
