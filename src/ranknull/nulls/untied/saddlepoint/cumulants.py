"""Knots without ties: tabulated rungs for a linear coefficient, a closed form for Kendall's."""

import math
from functools import partial

import numpy as np

from ranknull.coefficients.base import RankCoefficient
from ranknull.coefficients.kendall import Kendall
from ranknull.coefficients.linear import LinearCoefficient
from ranknull.coefficients.ranks import geometric_bins, mirrored_bins
from ranknull.coefficients.spearman import Spearman
from ranknull.common.types import Floats
from ranknull.nulls.untied.continuous import Outline
from ranknull.nulls.untied.saddlepoint.knots import RUNG_SPACING, TILT, Knots, Scale
from ranknull.nulls.untied.saddlepoint.null import SaddlepointNull, knots_of
from ranknull.nulls.untied.saddlepoint.spearman import COUNTED_SIZES, SpearmanNull
from ranknull.tables.fitted import SADDLEPOINT

BINS = 100
SMALLEST_N = 4


def untied_saddlepoint(coefficient: RankCoefficient, n: int, outline: Outline) -> SaddlepointNull:
    if not isinstance(coefficient, LinearCoefficient | Kendall):
        raise ValueError("it needs a linear coefficient or Kendall's")
    if n < SMALLEST_N:
        raise ValueError(f"it needs n of {SMALLEST_N} or more")
    kind = SpearmanNull if _has_counted_end(coefficient, n) else SaddlepointNull
    return kind(outline, n, partial(_knots, coefficient, n, outline))


def _knots(coefficient: LinearCoefficient | Kendall, n: int, outline: Outline, sign: int) -> Knots:
    moments = outline.moments
    unit = math.sqrt(moments.mu2 * (n - 1)) / n
    scale = Scale(n, unit, moments.mu2, sign * moments.skewness, outline.step)
    if isinstance(coefficient, Kendall):
        return _kendall_knots(n, scale)
    is_binned = n > BINS and not _has_counted_end(coefficient, n)
    return knots_of(_rungs(coefficient, n, sign), scale, BINS if is_binned else None)


def _has_counted_end(coefficient: RankCoefficient, n: int) -> bool:
    return isinstance(coefficient, Spearman) and n in COUNTED_SIZES


def climb_untied(coefficient: LinearCoefficient, n: int, sign: int) -> Floats:
    from ranknull.nulls.numerics.tilting import standardized
    from ranknull.nulls.untied.saddlepoint.ladder import climb

    # Bins are narrow at both ends, where normal scores are steep.
    bins = mirrored_bins(n, BINS, lambda share: 1 - np.cos(np.pi / 2 * share))
    scores = sign * coefficient.untied_terms(bins.middle[:, None], bins.middle, n)
    shares = bins.size / n
    return climb(standardized(scores, shares, shares)[0], shares, shares, float(n))


def _rungs(coefficient: LinearCoefficient, n: int, sign: int) -> Floats:
    for arrays in SADDLEPOINT.groups(coefficient.name):
        # Past the last n with a row of its own, the ladder hardly changes with n.
        nearest = np.argmin(np.abs(np.log(arrays["n"] / n)))
        rungs = arrays["upper" if sign > 0 or coefficient.is_symmetric else "lower"][nearest]
        return rungs[~np.isnan(rungs[:, TILT])]
    return climb_untied(coefficient, n, sign)


def _kendall_knots(n: int, scale: Scale) -> Knots:
    """Use K(t) = Σ log(sinh(i·t) / (i·sinh t)) over i ≤ n, since S is a sum of uniforms."""
    bins = geometric_bins(n, 1000)
    per_score = 1 / (n * (n - 1) / 2 * scale.unit)  # standardized scores in one unit of S
    tilt = np.sinh(RUNG_SPACING / 4 * np.arange(1, 20 * math.log(8 * n)))
    t, sizes = tilt[:, None] * per_score, np.append(1.0, bins.middle)
    weights = np.append(-n, bins.size)
    x = t * sizes
    gap = -np.expm1(-2 * x)
    # The derivatives of log(sinh x / x), in forms that cannot overflow.
    first = (2 / gap - 1 - 1 / x) * sizes
    second = (1 / x**2 - 4 * np.exp(-2 * x) / gap**2) * sizes**2
    rate = 2 * x * np.exp(-2 * x) / gap - 1 - np.log(gap / (2 * x))
    first, second, rate = (
        np.append(0.0, (part * weights).sum(1)) for part in (first, second, rate)
    )
    return Knots.from_cumulants(
        np.append(0.0, tilt), first * per_score, second * per_score**2, rate, scale
    )
