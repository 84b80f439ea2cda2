"""Tails of two columns that are each mostly one value, by conditioning on their overlap.

The overlap is the number k of rows that lie outside the largest class in both columns. It is
hypergeometric, and its values are the lumps of the null. Given k, the total is a constant, plus a
sum over k of x's other rows, plus one over k of y's, plus a small part from how they are paired.
That is counted for k = 1. Above, it is smooth, and a beta curve through four moments follows it.
"""

import math

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats, Integers, Mask
from ranknull.jit import compiled
from ranknull.jit.threads import in_parts
from ranknull.nulls.numerics.masses import add_mass, log_choose, log_factorial_table, log_mass
from ranknull.nulls.tails import Tails
from ranknull.nulls.tied.designs import Designs
from ranknull.nulls.tied.mixture.lump import (
    alignment,
    cumulants_of,
    lattice,
    one_row,
    reach_of,
    smooth,
)
from ranknull.nulls.tied.mixture.others import BASE, MEAN, ROWS, SECOND, others_of

_BELOW, _EQUAL, _ABOVE, _VARIANCE = range(4)
# The lumps' errors are independent. The estimate is so many standard deviations of their sum.
_MARGIN = 3.5
# Past this many deviations, a lump lies wholly on one side.
_FAR = 14.0
# With so few rows expected outside both columns' largest classes, their number makes the lumps.
_MAX_OVERLAP = 3.0
_MIN_HEAVY_SHARE = 0.4
NEEDS = (
    "it needs Spearman, Kendall or the normal scores, and a repeated value in each column; "
    "for Kendall, the commonest must be the lowest or the highest"
)


def applies(designs: Designs) -> Mask:
    """Tell where it is defined. Kendall's total needs each largest class to be at an end."""
    patterns = designs.patterns
    is_apt = patterns.largest > 1
    if designs.form is Form.CONCORDANCE:
        is_apt &= patterns.largest_at_an_end == patterns.largest
    return (
        is_apt[designs.x] & is_apt[designs.y] & (designs.form in (Form.PRODUCT, Form.CONCORDANCE))
    )


def few_overlap(designs: Designs) -> Mask:
    """Tell where the columns are lopsided, and only a few rows are expected to overlap."""
    outside = designs.patterns.n - designs.patterns.largest
    is_few = outside[designs.x] * outside[designs.y] <= _MAX_OVERLAP * designs.n
    return is_few & is_lopsided(designs) if np.count_nonzero(is_few) else is_few


def many_overlap(designs: Designs) -> Mask:
    return ~few_overlap(designs)


def is_only_lopsided(designs: Designs) -> Mask:
    return is_lopsided(designs) & ~few_overlap(designs)


def is_lopsided(designs: Designs) -> Mask:
    """Tell where each column has a large class at one end, such as many zeros."""
    patterns = designs.patterns
    is_heavy = (patterns.largest_at_an_end == patterns.largest) & (
        patterns.largest >= np.maximum(2, _MIN_HEAVY_SHARE * patterns.n)
    )
    return is_heavy[designs.x] & is_heavy[designs.y]


def tails(designs: Designs) -> Tails:
    patterns, tails = designs.patterns, Tails.unknown(len(designs))
    chosen, x, y = designs.used()
    arrays = patterns.sizes, patterns.starts, patterns.scores
    others = others_of(patterns, chosen, bool(designs.steps.all()))
    shared = *arrays, chosen, others, log_factorial_table(patterns.n.max())
    each = x, y, designs.n, designs.totals, designs.tolerances, tails.values
    in_parts(_mix_each, each, 512, *shared, designs.form is Form.CONCORDANCE)
    return tails


@compiled
def _mix_each(
    sizes: Integers,
    starts: Integers,
    scores: Floats,
    chosen: Integers,
    others: Floats,
    log_factorials: Floats,
    is_concordance: bool,
    x: Integers,
    y: Integers,
    n: Integers,
    totals: Floats,
    tolerances: Floats,
    tails: Floats,
) -> None:
    masses = np.empty((4, 2), np.float64)
    for d in range(len(x)):
        a, b = others[x[d]], others[y[d]]
        mx, my, sign = int(a[ROWS]), int(b[ROWS]), 1.0 if a[MEAN] * b[MEAN] > 0 else -1.0
        # What a unit of x's score adds to the total, and one of y's.
        slopes = b[MEAN], a[MEAN]
        if is_concordance:
            slopes = math.copysign(1.0, b[MEAN]), math.copysign(1.0, a[MEAN])
        step, period, unit = lattice(
            starts[chosen[x[d]]], starts[chosen[y[d]]], scores, a, b, slopes, is_concordance
        )
        # No overlap has more variance than this for each of its rows.
        widest = a[SECOND] * slopes[0] ** 2 + b[SECOND] * slopes[1] ** 2
        widest += mx * my if is_concordance else 2 * a[SECOND] * b[SECOND]
        for side in range(4):
            masses[side, 0], masses[side, 1] = -np.inf, 0.0
        for k in range(mx + my - n[d] if mx + my > n[d] else 0, 1 + (mx if mx < my else my)):
            log_p = log_choose(log_factorials, my, k) + log_choose(
                log_factorials, n[d] - my, mx - k
            )
            centre = k * a[MEAN] * b[MEAN] - n[d] * a[BASE] * b[BASE]
            if is_concordance:
                centre = sign * (k * n[d] - mx * my)
            past, shares = totals[d] - centre, (1.0, 0.0, 0.0, 0.0)
            second = third = fourth = paired = 0.0
            is_near = past * past < _FAR * _FAR * k * widest
            if is_near and abs(past) <= reach_of(a, b, k, slopes, is_concordance) + tolerances[d]:
                second, third, fourth, paired = cumulants_of(a, b, k, slopes, is_concordance)
            if past * past > _FAR * _FAR * second or second == 0:
                if abs(past) <= tolerances[d]:
                    shares = 0.0, 1.0, 0.0, 0.0
                elif past < 0:
                    shares = 0.0, 0.0, 1.0, 0.0
            elif k == 1:
                ends = starts[chosen[x[d]] :], starts[chosen[y[d]] :]
                shares = one_row(
                    sizes, scores, ends, a, b, slopes, is_concordance, past, tolerances[d]
                )
            else:
                # Each overlap has a lattice of its own, and the total may fall between its points.
                beyond = 0.0
                if is_concordance:  # the step is 2 only if no other rows tie
                    beyond = (past - k * (mx + my) - k * (k - 1) // 2) % step
                elif step:
                    beyond = (totals[d] + n[d] * a[BASE] * b[BASE] - k * unit) % step
                is_between = tolerances[d] < beyond < step - tolerances[d]
                past += step / 2 - beyond if is_between else 0.0
                cumulants, aligned = (
                    (second, third, fourth, paired),
                    alignment(a, b, k, slopes, period),
                )
                shares = smooth(a, b, k, past, step, period, aligned, cumulants, is_concordance)
                if is_between:
                    shares = shares[0] + shares[1] / 2, 0.0, shares[2] + shares[1] / 2, shares[3]
            for side in range(3):
                if shares[side] > 0:
                    log_share = math.log(shares[side]) if shares[side] < 1 else 0.0
                    add_mass(masses, side, log_p + log_share)
            if shares[_VARIANCE] > 0:
                add_mass(masses, _VARIANCE, 2 * log_p + math.log(shares[_VARIANCE]))
        whole = log_mass(masses, _BELOW, _ABOVE)
        greater, less = log_mass(masses, _EQUAL, _ABOVE), log_mass(masses, _BELOW, _EQUAL)
        tails[d, 0], tails[d, 1] = greater - whole, less - whole
        log_error = log_mass(masses, _VARIANCE, _VARIANCE) / 2
        tails[d, 2] = _MARGIN * math.exp(log_error - (greater if greater < less else less))
