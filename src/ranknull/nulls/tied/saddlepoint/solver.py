"""From a saddlepoint to tails and their error: what the solvers of all forms share."""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy.special import log_ndtr

from ranknull.common.arrays import nans
from ranknull.common.types import Floats, Integers
from ranknull.nulls.numerics.r_star import Aim, RStar, hazard_of
from ranknull.nulls.tied.designs import Designs

#: The columns of a solver's output. `TILT` is per unit of the total, and `RATE` is the exponent of
#: the tail. `VARIANCE` and `KURTOSIS` are of the total under the tilt, with its cells taken for
#: Poisson counts. `COARSENESS` estimates the error in log p from merging classes. `PARITY` is how
#: much likelier than not it is for Kendall's total to be even or odd as if no rows tied in both.
#: `ENTROPY` is the log of how many tables are likely under the tilt.
TILT, RATE, VARIANCE, LOG_DETERMINANT, KURTOSIS, COARSENESS, PARITY, ENTROPY, FIELDS = range(9)
#: A Poisson count has about √(1 + this·mean) likely values.
SPREAD = 17
# The error in log p that merging classes may cause. It grows past a rate of _FAR.
_MAX_COARSENESS, _FAR = 0.003, 100.0
# Where the series' second term is larger, so are the next.
_MAX_SECOND_TERM = 0.3
# The least share of the error that remains once that term is added.
_LEFT = 0.1


class Solver(ABC):
    """The errors are shares of the tail. Their constants were set against exact counts."""

    #: How many nodes or bins a column gets, and the correlation from which it needs more.
    levels: tuple[tuple[int, float], ...]
    #: The error from few tables: at independence, and more as the margins leave less room.
    scatter: tuple[float, float]

    def __init__(self, designs: Designs) -> None:
        self.designs = designs

    @abstractmethod
    def aim(self) -> Aim: ...

    @abstractmethod
    def correlations(self) -> Floats:
        """Return each design's approximate correlation."""

    @abstractmethod
    def solve(self, designs: Designs, goals: Floats, size: int) -> Floats:
        """Solve some of the designs at one level, for goals that have a sign."""

    @abstractmethod
    def ripples(self, aim: Aim, solved: Floats, hazards: Floats, rtol: float) -> Floats:
        """Estimate each tail's ripple, with no close look at those that `rtol` has room for."""

    def unevenness(self, solved: Floats) -> Floats | float:
        """Return u, where each total on a lattice stands for 1 + u times the width of a step."""
        return 0.0

    def series_error(self, solved: Floats) -> Floats:
        """Estimate the rest of the series, in 1 over the free rows, that a saddlepoint begins."""
        depth = np.minimum(solved[:, RATE], 3) / 100 - 0.02 * solved[:, LOG_DETERMINANT]
        return solved[:, KURTOSIS] * (0.012 + depth)

    def second_terms(self, rows: Integers, aim: Aim, pulls: Floats) -> Floats:
        """Return that series' second terms, as shares of the first, or NaN if they are unknown."""
        return nans(len(rows))

    def tails(self, tolerance: float) -> Floats:
        """Return the values of `Tails`, by r* in Skovgaard's conditional form."""
        aim = self.aim()
        solved = self.solved_at(aim.sign * aim.goal, self.levels)
        tilt, variance, unevenness = solved[:, TILT], solved[:, VARIANCE], self.unevenness(solved)
        spacing = aim.step * (1 + np.abs(unevenness))
        r_star = RStar.of(tilt, solved[:, RATE], variance, spacing, solved[:, LOG_DETERMINANT])
        outwards, inwards = r_star.log_tails(aim, aim.step * (1 + unevenness))

        root, log_ratio, deviation = r_star.root, r_star.log_ratio, np.sqrt(variance)
        hazard, series = hazard_of(tilt, variance), self.series_error(solved)
        # The number of tables along the tail's edge strays from its mean by about its root.
        edge = np.sqrt(hazard * deviation * np.exp(-solved[:, ENTROPY]))
        edge *= self.scatter[0] - self.scatter[1] * solved[:, LOG_DETERMINANT]
        error = np.hypot(self.ripples(aim, solved, hazard, tolerance), edge) + solved[:, COARSENESS]
        error += (aim.step * hazard) ** 2 / 50
        is_refined = (
            (series + error > tolerance) & (error < tolerance) & (series < _MAX_SECOND_TERM)
        )
        if len(rows := (is_refined & (root > 2)).nonzero()[0]):
            seconds = self.second_terms(rows, aim, (tilt * deviation)[rows])
            factors = _log_factors(root[rows], log_ratio[rows], seconds)
            is_small = np.abs(factors) < _MAX_SECOND_TERM
            k, factors = rows[is_small], factors[is_small]
            outwards[k] += factors
            inwards[k] = np.log1p(np.expm1(inwards[k]) * np.exp(factors))
            series[k] = series[k] * np.minimum(1, _LEFT + series[k]) + _LEFT * np.abs(factors)
        return np.array([*aim.sides(outwards, inwards), error + series]).T

    def densities(self) -> tuple[Floats, Floats]:
        """Return the log of a smooth density at each total, but for a constant, and its error."""
        # The finest level would take seconds for the many totals near an end.
        levels = *self.levels[:-2], (self.levels[-2][0], math.inf)
        solved = self.solved_at(self.designs.totals, levels)
        logs = -solved[:, RATE] - (np.log(solved[:, VARIANCE]) + solved[:, LOG_DETERMINANT]) / 2
        return logs, self.series_error(solved) + solved[:, COARSENESS]

    def solved_at(self, goals: Floats, levels: tuple[tuple[int, float], ...]) -> Floats:
        """Solve each design at the first level that is fine enough."""
        designs, solved, counts = (
            self.designs,
            nans(len(goals), FIELDS),
            self.designs.patterns.n_unique,
        )
        n_unique = np.maximum(counts[designs.x], counts[designs.y])
        strengths, is_open = np.abs(self.correlations()), n_unique > 0
        for size, strongest in levels:
            is_whole = n_unique <= size
            count = np.count_nonzero(is_chosen := is_open & ((strengths < strongest) | is_whole))
            if not count:
                continue
            rows = slice(None) if count == len(goals) else is_chosen.nonzero()[0]
            part = designs if count == len(goals) else designs.take(rows)
            solved[rows] = level = self.solve(part, goals[rows], size)
            allowed = _MAX_COARSENESS * np.maximum(1.0, level[:, RATE] - _FAR)
            is_open[rows] = ~((level[:, COARSENESS] <= allowed) | is_whole[rows])
            if not np.count_nonzero(is_open):
                return solved
        solved[solved[:, COARSENESS] > 0.1 * np.maximum(1, solved[:, RATE] / _FAR)] = np.nan
        return solved


def _log_factors(root: Floats, log_ratio: Floats, second_term: Floats) -> Floats:
    """Return the log of Daniels's two-term form of Lugannani and Rice's tail, over r*'s."""
    log_density = -(root**2 + math.log(2 * math.pi)) / 2
    rest = ((1 + second_term) * np.exp(-log_ratio) - 1 + root**-2) / root
    tail = log_density + np.log(np.exp(log_ndtr(-root) - log_density) + rest)
    return tail - log_ndtr(-root - log_ratio / root)
