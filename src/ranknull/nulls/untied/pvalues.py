"""P-values without ties, from the null of their n: a table, or what stands in for one."""

import numpy as np

from ranknull.common.types import Floats
from ranknull.nulls.untied.base import Null

# Values at a time: few enough for each pass over them to stay in the cache.
_BLOCK = 2**15


def pvalues_under(null: Null, r: Floats, alternative: str, log: bool) -> Floats:
    """Return the p-values of a flat array, with NaN for NaN."""
    result = np.empty(len(r))
    for start in range(0, len(r), _BLOCK):
        block, into = r[start : start + _BLOCK], result[start : start + _BLOCK]
        is_missing = np.isnan(block)
        if is_missing.any():
            into[:] = null._pvalues(np.where(is_missing, 0.0, block), alternative, bool(log))
            into[is_missing] = np.nan
        else:
            into[:] = null._pvalues(block, alternative, bool(log))
    return result


def bounds_under(null: Null, r: Floats, p: Floats, alternative: str) -> tuple[Floats, Floats]:
    """Return the p-values' bounds, or NaN where the null has none."""
    return null._bounds(r, p, alternative) or (np.full(len(r), np.nan), np.full(len(r), np.nan))
