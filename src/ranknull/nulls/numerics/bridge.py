"""A tail from the last point that is known to the true end of the support."""

import math
from functools import lru_cache

import numpy as np

from ranknull.common.types import Floats


def bridge(left: Floats, fall: float, log_start: float, log_end: float) -> Floats:
    """Return log p with this share of the way `left`, if its first tangent falls so far in all.

    Near the end, the count of permutations grows like a power of the distance left.
    """
    drop = log_start - log_end
    bend = _bend_for(fall / drop) if drop > 0 else 1.0
    return log_end + drop * (np.log1p(bend * np.minimum(left, 1)) / math.log1p(bend))


@lru_cache(maxsize=256)
def _bend_for(slope: float) -> float:
    """Return the b for which log(1 + b·x) / log(1 + b) has about this slope at x = 1."""
    bends = np.exp(np.linspace(40, -10, 400))
    slopes = bends / (1 + bends) / np.log1p(bends)
    return math.exp(np.interp(slope, slopes, np.log(bends)))
