"""The values that a rounded r can stand for, in a sample without ties."""

import math

import numpy as np

import ranknull
from ranknull.batch.recheck.printed import Rounded
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.common.types import Floats
from ranknull.counting.distribution import ROUNDING
from ranknull.nulls.untied.exact import ExactNull


def attainable_values(coefficient: str, n: int, r: Rounded) -> Floats:
    """All of them where the null is counted; otherwise enough to find the range of p.

    Those are the two outermost, and the one nearest to the median, where a two-sided p peaks.
    """
    null = ranknull.null(coefficient, n)
    low, high = r.low - ROUNDING, r.high + ROUNDING
    if isinstance(null, ExactNull) and null._is_sure:
        support = null.support
        return support[support.searchsorted(low) : support.searchsorted(high, "right")]
    ranked = RANK_COEFFICIENTS.get(coefficient)
    median = null.ppf(0.5) if ranked and not ranked.is_symmetric else 0.0
    if not ranked or not (step := ranked.step(n)):
        return np.clip([r.low, median, r.high], max(r.low, -1.0), min(r.high, 1.0))
    fewest_steps = max(0, math.ceil((1 - high) / step))
    most_steps = math.floor((1 - max(low, ranked.least(n)[0] - ROUNDING)) / step)
    if fewest_steps > most_steps:
        return np.empty(0)
    steps = np.clip(
        [most_steps, round((1 - median) / step), fewest_steps], fewest_steps, most_steps
    )
    return np.unique(np.maximum(1 - step * steps, -1.0))
