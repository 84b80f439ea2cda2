"""Lining up inputs that may have labels of their own, as those of pandas and xarray do.

Any argument with a value for each row goes through `places_of`. Tables are matched on their ids.
Arrays are paired by position, with a warning if their labels suggest otherwise.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ranknull.common.types import Integers
from ranknull.common.warnings import warn
from ranknull.inputs.containers import is_pandas

Index = Any  # a pandas.Index, or None


class Axis(NamedTuple):
    #: That of an xarray's dimension.
    name: Any = None
    labels: Index = None


class Rows(NamedTuple):
    """The rows of one input, which another argument may follow."""

    name: str
    length: int
    #: As its container has them, such as a DataFrame's index.
    axis: Axis
    #: What they are matched on. None pairs them by position.
    ids: Index = None
    #: Those that are used, in the order that all inputs share.
    used: Any = slice(None)


def axes_of(given: Any) -> list[Axis]:
    """Return each axis, or none for a container that has only positions."""
    if is_pandas(given, "Series", "DataFrame"):
        return [Axis(None, labels) for labels in given.axes]
    if hasattr(given, "dims") and hasattr(given, "indexes"):
        return [Axis(name, given.indexes.get(name)) for name in given.dims]
    return []


def is_plain(labels: Index) -> bool:
    """Tell whether labels say no more than positions do."""
    return labels is None or (
        labels.dtype.kind in "iu" and labels.tolist() == list(range(len(labels)))
    )


def warn_if_reordered(name: str, axes: Sequence[Axis], other: str, others: Sequence[Axis]) -> None:
    """Warn if two inputs, whose axes are paired from the last, would pair otherwise by label."""
    shared = ({axis.name for axis in axes} & {axis.name for axis in others}) - {None}
    for a, b in zip(axes[::-1], others[::-1], strict=False):
        if a.name != b.name and {a.name, b.name} & shared:
            what, remedy = "dimensions", "transpose one to the other's order"
        elif _is_reordering(a.labels, b.labels):
            what, remedy = "labels", "align them first, with pandas' or xarray's align"
        else:
            continue
        warn(
            f"{name} and {other} have the same {what} in different orders, and are paired by "
            f"position. To pair them by label, {remedy}; to keep this pairing, pass arrays."
        )
        return


def places_of(name: str, given: Any, length: int, inputs: Sequence[Rows], unit: str) -> Integers:
    """Return where `given` has each row that is used, or -1. Messages call the rows `unit`.

    If it could follow several inputs, and their orders differ, that is an error.
    """
    axis = (axes_of(given) or [Axis()])[0]
    readings = list(_by_label(name, axis.labels, inputs))
    if not readings:
        readings = list(_by_position(axis.labels, length, inputs))
        for rows in inputs:
            if rows.ids is None:
                warn_if_reordered(rows.name, [rows.axis], name, [axis])
    if not readings:
        raise ValueError(
            f"{name} needs a label for each of the {inputs[0].length} {unit}; got {length}"
        )
    if any(not np.array_equal(readings[0], other) for other in readings[1:]):
        raise unknown_order(name)
    if absent := np.count_nonzero(readings[0] < 0):
        warn(f"left out {absent} of the {unit}, which the index of {name} lacks")
    return readings[0]


def unknown_order(name: str) -> ValueError:
    return ValueError(
        f"{name} could be matched to the samples in more than one order. Name a column of a table, "
        "or pass a Series whose index has the samples' ids, as set_index gives"
    )


def _by_label(name: str, labels: Index, inputs: Sequence[Rows]) -> Iterator[Integers]:
    """Yield each way to match labels that are more than positions."""
    matched = [rows for rows in inputs if rows.ids is not None]
    if labels is None or not matched:
        return
    are_ids = labels.name is not None and any(labels.name == rows.ids.name for rows in matched)
    if is_plain(labels) and not are_ids:
        return
    # A column that was taken from a table still has that table's index.
    if owners := [rows for rows in matched if not are_ids and labels.equals(rows.axis.labels)]:
        yield from (np.arange(rows.length)[rows.used] for rows in owners)
        return
    first = matched[0]
    if (places := _found(labels, first.ids, first.used)) is None:
        if first is inputs[0]:
            raise ValueError(
                f"the index of {name} does not match the table's; index it by the samples' ids, "
                "or name a column"
            )
        return
    yield places
    # Numbers without a name may as well be those of the rows.
    for rows in () if are_ids else matched:
        if (places := _found(labels, rows.axis.labels, rows.used)) is not None:
            yield places


def _by_position(labels: Index, length: int, inputs: Sequence[Rows]) -> Iterator[Integers]:
    """Yield the order of each input of this length. A shuffled table keeps its rows' numbers."""
    for rows in inputs:
        for own in (rows.ids, rows.axis.labels) if rows.length == length else ():
            is_shuffled = rows.ids is not None and _is_reordering(labels, own)
            yield (labels.get_indexer(own) if is_shuffled else np.arange(length))[rows.used]


def _found(labels: Index, wanted: Index, used: Any) -> Integers | None:
    """Return where the labels have the used ones of `wanted`, or None if they cannot say."""
    if labels.equals(wanted):
        return np.arange(len(labels))[used]
    if wanted is None or labels.has_duplicates or not wanted.isin(labels).any():
        return None
    return labels.get_indexer(wanted)[used]


def _is_reordering(a: Index, b: Index) -> bool:
    if a is None or b is None:
        return False
    return len(a) == len(b) and not a.equals(b) and set(a) == set(b)
