"""The saddlepoint of a sum of products of scores, solved on each column's Gauss rule."""

import math

import numpy as np

from ranknull.common.arrays import groups_of
from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts
from ranknull.nulls.numerics.r_star import Aim
from ranknull.nulls.numerics.tilting import WORK_ROWS, free_fourth_moment, likeliest
from ranknull.nulls.tied.designs import NO_TERMS, Designs
from ranknull.nulls.tied.saddlepoint import ripples
from ranknull.nulls.tied.saddlepoint.nodes import Rules, rules_of
from ranknull.nulls.tied.saddlepoint.second_order import second_term
from ranknull.nulls.tied.saddlepoint.solver import (
    COARSENESS,
    ENTROPY,
    FIELDS,
    KURTOSIS,
    LOG_DETERMINANT,
    RATE,
    SPREAD,
    TILT,
    VARIANCE,
    Solver,
)

_REFINED_NODES = 24
# This adds 3% to the error at n = 9, and 0.6% at 20.
_FEW_ROWS = 1.55


class ProductSolver(Solver):
    levels = (4, 0.4), (7, 0.8), (12, 0.92), (24, 0.99), (64, math.inf)
    scatter = 0.3, 0.25

    def aim(self) -> Aim:
        designs = self.designs
        return Aim.at(designs.totals, designs.steps, designs.norms / np.sqrt(designs.n - 1))

    def correlations(self) -> Floats:
        return self.designs.totals / self.designs.norms

    def solve(self, designs: Designs, goals: Floats, size: int) -> Floats:
        chosen, x, y = designs.used()
        rules = rules_of(designs.patterns, chosen, size)
        return solve_on(rules, NO_TERMS, x, y, designs.n, designs.norms, goals)

    def ripples(self, aim: Aim, solved: Floats, hazards: Floats, rtol: float) -> Floats:
        tilts = aim.sign * solved[:, TILT]
        return ripples.of_products(
            self.designs, aim.step, tilts, hazards, solved[:, VARIANCE], rtol
        )

    def series_error(self, solved: Floats) -> Floats:
        """Add to it for scores that are not whole, whose totals bunch unevenly in a few rows."""
        designs, error = self.designs, super().series_error(solved)
        return error if designs.steps.all() else error + (_FEW_ROWS / designs.n) ** 2

    def second_terms(self, rows: Integers, aim: Aim, pulls: Floats) -> Floats:
        designs, terms = self.designs.take(rows), np.empty(len(rows))
        goals, signs = aim.goal[rows] / designs.norms, aim.sign[rows]
        chosen, *sides = designs.used()
        for size, members in groups_of(np.where(goals > 0.9, _REFINED_NODES, _REFINED_NODES // 2)):
            nodes, shares, counts, *_ = rules_of(designs.patterns, chosen, size)
            for k in members.tolist():
                wider, narrower = sorted((side[k] for side in sides), key=counts.item)[::-1]
                a, b = ((side, slice(counts[side])) for side in (wider, narrower))
                scores = signs[k] * nodes[a][:, None] * nodes[b]
                terms[k] = second_term(
                    scores, shares[a], shares[b], goals[k], designs.n[k], pulls[k]
                )
        return terms


def solve_on(
    rules: Rules, terms: Floats, x: Integers, y: Integers, n: Integers, norms: Floats, goals: Floats
) -> Floats:
    """Solve on the rules. Any `terms` replace the nodes' products, and are taller than wide."""
    solved = np.zeros((len(goals), FIELDS))
    in_parts(_solve_each, (x, y, n, norms, goals, solved), 512, *rules, terms)
    return solved


@compiled
def _solve_each(
    nodes: Floats,
    shares: Floats,
    counts: Integers,
    diversity: Floats,
    splits: Floats,
    terms: Floats,
    x: Integers,
    y: Integers,
    n: Integers,
    norms: Floats,
    goals: Floats,
    solved: Floats,
) -> None:
    size = shares.shape[1]
    scores, table = np.empty((size, size), np.float64), np.empty((size, size), np.float64)
    work = np.empty((size + WORK_ROWS, size), np.float64)
    for k in range(len(x)):
        # The work grows fastest with the columns, so they should be the fewer.
        a, b = (x[k], y[k]) if counts[x[k]] >= counts[y[k]] else (y[k], x[k])
        rows, columns = shares[a, : counts[a]], shares[b, : counts[b]]
        sign, goal, unit = 1.0 if goals[k] > 0 else -1.0, abs(goals[k]) / norms[k], norms[k] / n[k]
        for i in range(len(rows)):
            for j in range(len(columns)):
                scores[i, j] = sign * (terms[i, j] if terms.size else nodes[a, i] * nodes[b, j])
        tolerance = 3e-3 * goal * math.sqrt(n[k]) if goal * goal * n[k] < 1 else 3e-3
        tilt, rate, variance, determinant = likeliest(
            scores, rows, columns, goal, tolerance, table, work
        )
        solved[k, TILT], solved[k, RATE] = tilt / unit, n[k] * rate
        solved[k, VARIANCE] = n[k] * variance * unit * unit
        solved[k, LOG_DETERMINANT] = math.log(determinant)
        fourth = free_fourth_moment(scores, rows, len(columns), table, work)
        solved[k, KURTOSIS] = fourth / (n[k] * variance * variance)
        solved[k, ENTROPY] = _entropy(rows, columns, table, n[k], splits[a], splits[b])
        spans = (nodes[a, len(rows) - 1] - nodes[a, 0]) * (nodes[b, len(columns) - 1] - nodes[b, 0])
        solved[k, COARSENESS] = 0 * tilt
        for own, other in ((a, b), (b, a)):
            if diversity[own]:
                seen = diversity[other] if diversity[other] else 1 / _squares(shares[other])
                solved[k, COARSENESS] += n[k] * _quadrature_error(size, seen, tilt * spans / 4)


@inner
def _entropy(
    rows: Floats, columns: Floats, table: Floats, n: int, down: float, across: float
) -> float:
    """Return the cells' entropy, less the margins'. Nodes are split `down` and `across`."""
    cells = x = y = 1.0
    for i in range(len(rows)):
        own = SPREAD * n * rows[i] / down
        x *= 1 + own
        for j in range(len(columns)):
            cells *= 1 + own * table[i, j] / across
    for share in columns:
        y *= 1 + SPREAD * n * share / across
    margins = down * math.log(x) + across * math.log(y) - math.log(1 + SPREAD * n)
    return (down * across * math.log(cells) - margins) / 2 if cells < np.inf else np.inf


@inner
def _squares(shares: Floats) -> float:
    total = 0.0
    for share in shares:
        total += share * share
    return total


@inner
def _quadrature_error(size: int, diversity: float, steepness: float) -> float:
    """Estimate one rule's error in the rate, with the other column this diverse.

    Against two classes the integrand is a logistic curve, whose poles set the error. Against more
    it is smoother. The constants make this a bound on the errors that larger rules revealed.
    """
    poles = 0.9 * ((size if size < diversity else diversity) - 2)
    poles = (poles if poles > math.pi / 2 else math.pi / 2) / steepness
    return math.exp(-2 - 2 * size * math.log(poles + math.sqrt(1 + poles * poles)))
