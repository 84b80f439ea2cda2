"""Tails of a smooth null from one saddlepoint each, with an estimate of their error.

Each form of total has its solver, which works on as few nodes or bins as the tilt allows.
`solver` turns a saddlepoint into tails, and `ripples` says how lumpy the null is there.
"""

import math
from dataclasses import replace

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats
from ranknull.nulls.tied.designs import Designs, Tails
from ranknull.nulls.tied.outline import outline_of
from ranknull.nulls.tied.saddlepoint.concordance import ConcordanceSolver
from ranknull.nulls.tied.saddlepoint.products import ProductSolver
from ranknull.nulls.tied.saddlepoint.solver import Solver
from ranknull.nulls.untied.saddlepoint.null import TRUSTED_DEPTH, bridge

# With a larger error, a saddlepoint may be too near the end of its null to mean anything.
_SUSPECT = 0.05
# Saddlepoints are looked for at these shares of the way from the mean to the end.
_ANCHORS = 1 - 0.5 ** np.arange(8, 0, -1)


def solver_of(designs: Designs) -> Solver:
    """For sums of products, or Kendall's total."""
    return (ConcordanceSolver if designs.form is Form.CONCORDANCE else ProductSolver)(designs)


def tails(designs: Designs, tolerance: float = 0.01) -> Tails:
    """NaN where the total lies too near its end for a saddlepoint.

    A costly second term is added where that could bring the error within `tolerance`.
    """
    with np.errstate(all="ignore"):
        if designs.form is not Form.SUM:
            return Tails(solver_of(designs).tails(tolerance))
        from ranknull.nulls.tied.saddlepoint.sums import SumSolver

        found = Tails.unknown(len(designs))
        for members in designs.groups():
            found.values[members] = SumSolver(designs.take(members)).tails(tolerance)
        return found


def tails_to_the_end(designs: Designs, below: float = math.inf) -> Tails:
    """Past the last saddlepoint, the tail is bridged to the known probability of its end.

    That is slow, so it is not done where the log of the tail is plainly not `below` this.
    """
    found = tails(designs)
    for k in (~((found.error <= _SUSPECT) | (found.log_smaller > below))).nonzero()[0]:
        found.values[k] = _near_an_end(designs.take([k]), found.values[k])
    return found


def _near_an_end(design: Designs, found: Floats) -> Floats:
    margins, total = design.margins(0), float(design.totals[0])
    mean = outline_of(margins).moments.mean if design.form is Form.SUM else 0.0
    sign = 1 if total >= mean else -1
    side, end, log_end = (1 - sign) // 2, design.extreme(0, sign), margins.log_least_p(sign)
    left = sign * (end - total) if sign * (end - total) > design.tolerances[0] else 0.0
    log_p = log_end if not left and design.form is not Form.SUM else found[side]
    if math.isnan(log_p) or (not left and design.form is Form.SUM):
        log_p = _bridged(design, side, mean, end, left, log_end)
    log_p = min(max(log_p, log_end), 0.0)
    other = (
        0.0
        if not left
        else found[1 - side]
        if found[1 - side] <= 0
        else math.log1p(-math.exp(log_p) / 2)
    )
    return np.array([*(log_p, other)[::sign], np.inf])


def _bridged(
    design: Designs, side: int, mean: float, end: float, left: float, log_end: float
) -> float:
    reach, log_p, width, slope = abs(end - mean), math.log(0.5), abs(end - mean), 0.0
    for share in _ANCHORS[(1 - _ANCHORS) * reach > left]:
        totals = mean + (end - mean) * (share - np.array([0, (1 - share) / 8]))
        here, before = tails(replace(design.take([0, 0]), totals=totals)).values[:, side]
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
