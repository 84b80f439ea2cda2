"""What is known of one tied null without counting it: its moments, its lattice and its ends."""

import math

import numpy as np

from ranknull.coefficients.base import Moments
from ranknull.coefficients.joint_moments import centred, joint_moment
from ranknull.coefficients.kendall import null_variance
from ranknull.common.types import Floats, Integers
from ranknull.nulls.numerics.binning import cosine_bins
from ranknull.nulls.numerics.lattices import common_step, interactions
from ranknull.nulls.tied.designs import Designs
from ranknull.nulls.untied.continuous import End, Outline

_MOMENT_BINS, _KURTOSIS_BINS = 1000, 200


def outline_of(group: Designs) -> Outline:
    """Return it with a fourth moment of NaN: see `with_fourth_moment`."""
    moments, step = _kendall_moments(group) if group.is_kendall else _linear_moments(group)
    upper, lower = (End(s * group.extreme_r(s), group.log_least_p(s)) for s in (1, -1))
    return Outline(moments, step, upper, lower)


def with_fourth_moment(group: Designs, outline: Outline) -> Outline:
    if group.is_kendall:
        raise ValueError("the fourth moment of Kendall's tau is not known with ties")
    terms, rows, columns = binned_terms(group, _KURTOSIS_BINS)
    terms, moments = centred(terms, rows, columns), outline.moments
    second, fourth = (joint_moment([terms] * power, rows, columns) for power in (2, 4))
    return outline._replace(moments=moments._replace(mu4=fourth / second**2 * moments.mu2**2))


def binned_terms(group: Designs, bins: int) -> tuple[Floats, Integers, Integers]:
    """Return the terms of at most `bins` runs of classes in each column, and the sizes of those."""
    (x_middles, rows), (y_middles, columns) = (
        _merged_classes(sizes, bins) for sizes in group.margins
    )
    return group.class_terms(x_middles, y_middles), rows, columns


def _linear_moments(group: Designs) -> tuple[Moments, float]:
    n, (offset, divisor) = group.size, group.scale
    terms, rows, columns = binned_terms(group, _MOMENT_BINS)
    is_whole = terms.shape == tuple(map(len, group.margins))
    step = common_step(interactions(terms, 0, 0)) / divisor if is_whole else 0.0
    mean, terms = (offset + rows @ terms @ columns / n) / divisor, centred(terms, rows, columns)
    squares = (terms / divisor) ** 2
    second, third = rows @ squares @ columns, rows @ (squares * terms) @ columns / divisor
    mu2, mu3 = float(second) / (n - 1), float(third) * n / ((n - 1) * max(n - 2, 1))
    return Moments(mu2, math.nan, mu3, float(mean)), step


def _kendall_moments(group: Designs) -> tuple[Moments, float]:
    n, divisor = group.size, group.scale[1]
    both = group.patterns.take(np.array([group.x[0], group.y[0]]))
    variance = float(null_variance(n, *both.untied.T)) / divisor**2
    # Against two classes, the total is a rank sum. Against no ties, every swap changes it by 2.
    fewest, most = both.n_unique.argsort(kind="stable")
    step = (
        both.spacing[most] if both.n_unique[fewest] == 2 else 2 if both.n_unique[most] == n else 1
    )
    skews = both.total(both.sizes * both.scores**3) / n / (both.squares / n) ** 1.5
    skew = skews.prod() * math.sqrt(n - 1) / (n - 2)
    return Moments(variance, math.nan, skew * variance**1.5), step / divisor


def _merged_classes(sizes: Integers, bins: int) -> tuple[Integers, Integers]:
    """Return the class in the middle of each bin, and the bins' sizes."""
    if len(sizes) <= bins:
        return np.arange(len(sizes)), sizes
    merged = np.add.reduceat(sizes, cosine_bins(sizes * len(sizes) + sizes.sum(), bins))
    return sizes.cumsum().searchsorted(merged.cumsum() - merged / 2), merged
