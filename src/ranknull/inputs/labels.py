"""Turn labels of any kind, such as sites or subjects, into integer codes."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ranknull.common.types import Integers, Mask
from ranknull.common.warnings import warn
from ranknull.inputs.containers import named_columns

# A few lone rows are usual, and leave n a fair guide to the evidence.
_MAX_LONE_SHARE = 0.1


def as_labels(name: str, given: Any) -> Integers:
    """Return each label's code, from 0 in order of appearance, or -1 if it is missing."""
    if (
        isinstance(given, str | bytes)
        or not hasattr(given, "__len__")
        or getattr(given, "ndim", 1) == 0
    ):
        raise TypeError(f"{name} needs a label for each row; got {given!r}")
    if getattr(given, "ndim", 1) > 1 or isinstance(given, dict | set) or named_columns(name, given):
        raise ValueError(f"{name} must be one column of labels; to cross two, pass list(zip(a, b))")
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(given, method):
            given = getattr(given, method)()
            break
    else:
        given = np.asarray(given).tolist() if hasattr(given, "__array__") else given
    try:
        distinct = dict.fromkeys(given)
    except TypeError as error:
        raise TypeError(f"{name} holds something that cannot be a label ({error})") from None
    codes = {label: k for k, label in enumerate(one for one in distinct if not _is_missing(one))}
    return np.array([codes.get(label, -1) for label in given], np.int64)


def warn_of_lone_rows(strata: Integers, blocks: Iterable[Mask], names: Sequence[Any] = ()) -> None:
    """Say how many rows count, if many are alone in their stratum.

    The blocks say where each variable, or each sample, has a value. The worst of them is reported.
    """
    order = strata.argsort()[np.count_nonzero(strata < 0) :]
    if not len(starts := np.flatnonzero(np.diff(strata[order], prepend=-1))):
        return
    each = (np.add.reduceat(block[:, order], starts, axis=1, dtype=np.int32) for block in blocks)
    rows, lone = np.hstack([[sizes.sum(1), (sizes == 1).sum(1)] for sizes in each])
    # Where no row counts, the result is undefined, and says so itself.
    shares = np.where(lone < rows, lone / np.maximum(rows, 1), 0)
    if shares.max(initial=0) > _MAX_LONE_SHARE:
        k = int(shares.argmax())
        whose = "" if not np.ptp(shares) else f" of {names[k]}" if len(names) else " of one slice"
        warn(
            f"only {rows[k] - lone[k]:,} of the {rows[k]:,} rows{whose} count: each of the others "
            "is alone in its stratum, with no row to be compared to."
        )


def _is_missing(label: Any) -> bool:
    if isinstance(label, tuple):
        return any(map(_is_missing, label))
    return (
        label is None or label is getattr(sys.modules.get("pandas"), "NA", None) or label != label
    )
