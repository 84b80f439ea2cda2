"""Tails of a smooth null from one saddlepoint each, with an estimate of their error.

Each form of total has its solver, which works on as few nodes or bins as the tilt allows.
`solver` turns a saddlepoint into tails, and `ripples` says how lumpy the null is there.
"""

import math

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats, Mask
from ranknull.nulls.budget import MIN_LOG_P
from ranknull.nulls.numerics.bridge import bridge
from ranknull.nulls.tails import MAX_TRUSTED_ERROR, Tails
from ranknull.nulls.tied.designs import Designs
from ranknull.nulls.tied.outline import outline_of
from ranknull.nulls.tied.saddlepoint.concordance import ConcordanceSolver
from ranknull.nulls.tied.saddlepoint.products import ProductSolver
from ranknull.nulls.tied.saddlepoint.solver import Solver
from ranknull.nulls.untied.saddlepoint.null import TRUSTED_DEPTH

# Below 1e-6, shuffles would only report their floor.
_LOG_P_PAST_SHUFFLES = -14.0
# Saddlepoints are looked for at these shares of the way from the mean to the end.
_ANCHORS = 1 - 0.5 ** np.arange(8, 0, -1)


def solver_of(designs: Designs) -> Solver:
    """Return the solver for sums of products, or for Kendall's total."""
    return (ConcordanceSolver if designs.form is Form.CONCORDANCE else ProductSolver)(designs)


def tails(designs: Designs, rtol: float = 0.01) -> Tails:
    """Return NaN where the total lies too near its end for a saddlepoint.

    A costly second term is added where that could bring the error within `rtol`.
    """
    with np.errstate(all="ignore"):
        if designs.form is not Form.SUM:
            return Tails(solver_of(designs).tails(rtol))
        from ranknull.nulls.tied.saddlepoint.sums import SumSolver

        solved = Tails.unknown(len(designs))
        for members, group in designs.groups():
            solved.values[members] = SumSolver(group).tails(rtol)
        return solved


def tails_to_the_end(designs: Designs, below: float = math.inf) -> Tails:
    """Bridge the tail from the last saddlepoint to the known probability of the null's end.

    That is slow, so it is not done where the log of the tail is plainly not `below` this.
    """
    solved = tails(designs)
    for k in (~((solved.error <= MAX_TRUSTED_ERROR) | (solved.log_smaller > below))).nonzero()[0]:
        solved.values[k] = _near_an_end(designs.take([k]), solved.values[k])
    return solved


def deep_tails(designs: Designs) -> Tails:
    return tails_to_the_end(designs, below=MIN_LOG_P)


def can_be_deep(designs: Designs) -> Mask:
    """Tell where a tail can be deep. None is below 1 over either column's distinct orders."""
    log_orders = designs.patterns.log_orders
    return np.minimum(log_orders[designs.x], log_orders[designs.y]) > -MIN_LOG_P


def is_past_shuffles(designs: Designs) -> Mask:
    return tails_to_the_end(designs).log_smaller < _LOG_P_PAST_SHUFFLES


def _near_an_end(design: Designs, solved: Floats) -> Floats:
    total = float(design.totals[0])
    mean = outline_of(design).moments.mean if design.form is Form.SUM else 0.0
    sign = 1 if total >= mean else -1
    side, end, log_end = (1 - sign) // 2, design.extreme_total(sign), design.log_least_p(sign)
    left = sign * (end - total) if sign * (end - total) > design.tolerances[0] else 0.0
    log_p = log_end if not left and design.form is not Form.SUM else solved[side]
    if math.isnan(log_p) or (not left and design.form is Form.SUM):
        log_p = _bridged(design, side, mean, end, left, log_end)
    log_p = min(max(log_p, log_end), 0.0)
    other = (
        0.0
        if not left
        else solved[1 - side]
        if solved[1 - side] <= 0
        else math.log1p(-math.exp(log_p) / 2)
    )
    return np.array([*(log_p, other)[::sign], np.inf])


def _bridged(
    design: Designs, side: int, mean: float, end: float, left: float, log_end: float
) -> float:
    reach, log_p, width, slope = abs(end - mean), math.log(0.5), abs(end - mean), 0.0
    for share in _ANCHORS[(1 - _ANCHORS) * reach > left]:
        totals = mean + (end - mean) * (share - np.array([0, (1 - share) / 8]))
        here, before = tails(design.take([0, 0]).at(totals)).values[:, side]
        if log_end < here < before:
            log_p, width = here, (1 - share) * reach
            slope = (before - here) / (width / 8)
            break
    # Many tables can share the extreme of a distance, so the tangent stands for them.
    tangent = log_p - slope * width
    if (
        design.form is Form.SUM
        and slope
        and tangent > -TRUSTED_DEPTH * math.lgamma(design.n[0] + 1)
    ):
        log_end = max(log_end, tangent)
    return float(bridge(np.array(left / width), slope * width, max(log_p, log_end), log_end))
