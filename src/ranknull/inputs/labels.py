"""Turn labels of any kind, such as sites or subjects, into integer codes."""

import sys
from typing import Any

import numpy as np

from ranknull.common.types import Integers
from ranknull.inputs.containers import named_columns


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


def _is_missing(label: Any) -> bool:
    if isinstance(label, tuple):
        return any(map(_is_missing, label))
    return (
        label is None or label is getattr(sys.modules.get("pandas"), "NA", None) or label != label
    )
