"""What is known of one tied null without counting it: its moments, its lattice and its ends."""

import math

import numpy as np

from ranknull.coefficients.base import Form, Moments
from ranknull.coefficients.joint_moments import centred, joint_moment
from ranknull.coefficients.kendall import null_variance
from ranknull.common.types import Floats, Integers
from ranknull.nulls.tied.margins import Margins, common_step, interactions
from ranknull.nulls.tied.patterns import Patterns
from ranknull.nulls.untied.continuous import End, Outline

_MOMENT_BINS, _KURTOSIS_BINS = 1000, 200


def outline_of(margins: Margins) -> Outline:
    """With a fourth moment of NaN: see `with_fourth_moment`."""
    is_kendall = margins.form is Form.CONCORDANCE
    moments, step = _kendall_moments(margins) if is_kendall else _linear_moments(margins)
    upper, lower = (End(s * margins.extreme(s), margins.log_least_p(s)) for s in (1, -1))
    return Outline(moments, step, upper, lower)


def with_fourth_moment(margins: Margins, outline: Outline) -> Outline:
    if margins.form is Form.CONCORDANCE:
        raise ValueError("the fourth moment of Kendall's tau is not known with ties")
    terms, rows, columns = binned_terms(margins, _KURTOSIS_BINS)
    terms, moments = centred(terms, rows, columns), outline.moments
    second, fourth = (joint_moment([terms] * power, rows, columns) for power in (2, 4))
    return outline._replace(moments=moments._replace(mu4=fourth / second**2 * moments.mu2**2))


def binned_terms(margins: Margins, bins: int) -> tuple[Floats, Integers, Integers]:
    """The terms of at most `bins` runs of classes in each column, and the sizes of those."""
    (x_middles, rows), (y_middles, columns) = (
        _merged_classes(sizes, bins) for sizes in (margins.x_sizes, margins.y_sizes)
    )
    return margins.class_terms(x_middles, y_middles), rows, columns


def _linear_moments(margins: Margins) -> tuple[Moments, float]:
    n, (offset, divisor) = margins.n, margins.scale
    terms, rows, columns = binned_terms(margins, _MOMENT_BINS)
    is_whole = terms.shape == (len(margins.x_sizes), len(margins.y_sizes))
    step = common_step(interactions(terms, 0, 0)) / divisor if is_whole else 0.0
    mean, terms = (offset + rows @ terms @ columns / n) / divisor, centred(terms, rows, columns)
    squares = (terms / divisor) ** 2
    second, third = rows @ squares @ columns, rows @ (squares * terms) @ columns / divisor
    mu2, mu3 = float(second) / (n - 1), float(third) * n / ((n - 1) * max(n - 2, 1))
    return Moments(mu2, math.nan, mu3, float(mean)), step


def _kendall_moments(margins: Margins) -> tuple[Moments, float]:
    n, divisor, sides = margins.n, margins.scale[1], (margins.x_sizes, margins.y_sizes)
    both = Patterns.of(margins.coefficient, margins.ties, *sides)
    variance = float(null_variance(n, *both.untied.T)) / divisor**2
    # Against two classes, the total is a rank sum. Against no ties, every swap changes it by 2.
    fewest, most = both.classes.argsort(kind="stable")
    step = both.spacing[most] if both.classes[fewest] == 2 else 2 if both.classes[most] == n else 1
    skews = both.total(both.sizes * both.scores**3) / n / (both.squares / n) ** 1.5
    skew = skews.prod() * math.sqrt(n - 1) / (n - 2)
    return Moments(variance, math.nan, skew * variance**1.5), step / divisor


def _merged_classes(sizes: Integers, bins: int) -> tuple[Integers, Integers]:
    """At most `bins` runs of classes: the class in the middle of each, and their sizes.

    Runs are short at both ends, where scores can be steep, and around large classes.
    """
    if len(sizes) <= bins:
        return np.arange(len(sizes)), sizes
    ends = np.cumsum(sizes)
    place = ((ends - sizes / 2) / ends[-1] + (np.arange(len(sizes)) + 0.5) / len(sizes)) / 2
    starts = np.unique(place.searchsorted((1 - np.cos(np.pi * np.arange(bins) / bins)) / 2))
    merged = np.add.reduceat(sizes, starts[starts < len(sizes)])
    return ends.searchsorted(np.cumsum(merged) - merged / 2), merged
