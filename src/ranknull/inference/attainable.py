"""The least p-value that a pair's ties allow, whatever the pairing."""

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.nulls.numerics.extreme_tables import LOG_P, ends_of
from ranknull.nulls.plain.columns import Columns
from ranknull.nulls.stratified.columns import StratifiedColumns
from ranknull.nulls.untied.base import two_sided


def least_pvalues(columns: Columns | StratifiedColumns, x: Integers, y: Integers) -> Floats:
    """The chance of a sorted table. Where other tables share its r, this is a lower bound."""
    if isinstance(columns, Columns):
        upper, lower = ends_of(columns.patterns, x, y)[..., LOG_P].T
    else:
        pairs, strata = ((columns.varying[x] >= 0) & (columns.varying[y] >= 0)).nonzero()
        ends = ends_of(columns.patterns, *(columns.varying[side[pairs], strata] for side in (x, y)))
        upper, lower = (np.bincount(pairs, logs, len(x)) for logs in ends[..., LOG_P].T)
    if (alternative := columns.options.alternative) == "two-sided":
        return np.exp(two_sided(np.minimum(upper, lower), log=True))
    return np.exp(upper if alternative == "greater" else lower)
