"""The saddlepoint of Gini's index and the footrule, whose terms are not products."""

import math

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.nulls.numerics.r_star import Aim
from ranknull.nulls.numerics.tilting import standardized
from ranknull.nulls.resampling.shuffles import shuffled_statistics
from ranknull.nulls.resampling.statistics import statistic_of
from ranknull.nulls.tied.designs import Designs
from ranknull.nulls.tied.outline import binned_terms, outline_of
from ranknull.nulls.tied.saddlepoint import ripples
from ranknull.nulls.tied.saddlepoint.nodes import Rules
from ranknull.nulls.tied.saddlepoint.products import solve_on
from ranknull.nulls.tied.saddlepoint.second_order import second_term
from ranknull.nulls.tied.saddlepoint.solver import RATE, TILT, VARIANCE, Solver

_BINS = 64
# Deeper than this share of log(bins), the bins are as wide as the likeliest table's ridge.
_TRUSTED_RATE = 0.6
# Ties split the untied step into as many as four.
_PERIOD = 4
_MANY_CLASSES = 12
_SHUFFLES = 4000
# With more steps than this in a standard deviation, a step moves no p-value by 1%.
_MAX_STEPS = 300


class SumSolver(Solver):
    """The solver for one pair of patterns, with many totals."""

    levels = ((_BINS, math.inf),)
    scatter = 0.0, 0.0

    def __init__(self, designs: Designs) -> None:
        super().__init__(designs)
        self._outline, n = outline_of(designs), designs.size
        terms, rows, columns = binned_terms(designs, _BINS)
        self._is_merged = terms.shape != tuple(map(len, designs.margins))
        if len(rows) < len(columns):
            terms, rows, columns = terms.T, columns, rows
        self._shares = rows / n, columns / n
        self._scores = np.ascontiguousarray(standardized(terms, *self._shares)[0])
        self._norm = math.sqrt(self._outline.moments.mu2 * (n - 1))

    def correlations(self) -> Floats:
        return self.designs.totals

    def aim(self) -> Aim:
        """Aim with uneven steps, since with few ties most pairings stay on the untied lattice.

        The width that a value stands for depends on where in that period it lies.
        """
        (moments, step, *_), r = self._outline, self.designs.totals
        deviation = moments.mu2**0.5
        if step * _MAX_STEPS < deviation:
            return Aim.at(r - moments.mean, np.full(len(r), step), deviation)
        # A fixed seed: the shuffles only weigh the residues, and p must not be random.
        blocks = shuffled_statistics(statistic_of(self.designs), self.designs.size, _SHUFFLES, 0)
        shares = np.bincount(self._residues(np.concatenate(list(blocks))), minlength=_PERIOD)
        widths, own = shares * _PERIOD / _SHUFFLES, self._residues(r)
        shifts = np.cumsum(widths - 1) - (widths - 1) / 2
        return Aim.at(
            r - step * (shifts - shifts.mean())[own] - moments.mean, step * widths[own], deviation
        )

    def _residues(self, r: Floats) -> np.ndarray:
        return np.rint((self._outline.upper.value - r) / self._outline.step).astype(int) % _PERIOD

    def solve(self, designs: Designs, goals: Floats, size: int) -> Floats:
        (rows, columns), ones = self._shares, np.ones(len(goals), np.int64)
        shares = np.stack([rows, np.pad(columns, (0, len(rows) - len(columns)))])
        rules = Rules(shares, shares, np.array(self._scores.shape), np.zeros(2), np.ones(2))
        solved = solve_on(
            rules, self._scores, 0 * ones, ones, designs.n, np.full(len(goals), self._norm), goals
        )
        if self._is_merged:
            solved[solved[:, RATE] > _TRUSTED_RATE * designs.n * math.log(len(rows))] = np.nan
        return solved

    def ripples(self, aim: Aim, solved: Floats, hazards: Floats, rtol: float) -> Floats:
        (rows, columns), n, step = self._shares, self.designs.size, self._outline.step
        step *= _PERIOD if len(columns) >= _MANY_CLASSES else 1
        terms, tilts = self._scores * self._norm / n, aim.sign * solved[:, TILT]
        return ripples.scan(terms, rows * n, columns * n, step, tilts, hazards, solved[:, VARIANCE])

    def second_terms(self, rows: Integers, aim: Aim, pulls: Floats) -> Floats:
        n, each = self.designs.size, zip(aim.sign[rows], aim.goal[rows], pulls, strict=True)
        return np.array(
            [
                second_term(sign * self._scores, *self._shares, goal / self._norm, n, pull)
                for sign, goal, pull in each
            ]
        )
