"""What a test of trend measures: Kendall's score, Sen's slope, and the memory about Sen's line."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ranknull.common.types import Floats
from ranknull.nulls.serial.autocorrelation import Memory, memory_of, midranks
from ranknull.nulls.serial.slopes import Listed, Selected

# Residuals this near, as a share of the numbers that made them, differ only by rounding.
_ROUNDING = 1e-13


class Scale(NamedTuple):
    """Turns Kendall's score into t, which is nearly a slope over its usual standard error."""

    #: Of the score of independent rows with these ties, and of tau without any.
    score_deviation: Floats
    tau_deviation: Floats
    design_effect: Floats

    def t(self, score: Floats) -> Floats:
        """Greiner's relation makes tau an angle, whose tangent is the ratio of signal to noise."""
        tau = np.clip(score / self.score_deviation * self.tau_deviation, -1, 1)
        return np.tan(np.pi / 2 * tau) / self._unit

    def score(self, t: Floats) -> Floats:
        return np.arctan(t * self._unit) * 2 / np.pi * self.score_deviation / self.tau_deviation

    @property
    def _unit(self) -> Floats:
        return np.pi / 2 * self.tau_deviation * np.sqrt(self.design_effect)


def measure(
    y: Floats, time: Floats, seasons: Sequence[Any], slopes: Listed | Selected
) -> tuple[Floats, Memory, Scale]:
    """Return Sen's slope and the rest, for series that each have a slope that is not 0."""
    slope = (slopes.at((slopes.count - 1) // 2) + slopes.at(slopes.count // 2)) / 2
    line = slope[:, None] * (time - time[len(time) // 2])
    sizes = np.abs(y) + np.abs(line) + np.abs(slope[:, None] * time)
    memory = memory_of(y - line, time, seasons, _ROUNDING * sizes)
    n = np.count_nonzero(y == y, axis=1) * 1.0
    variance = sum(_score_variance(y[:, season], time[season]) for season in seasons)
    of_tau = 2 * (2 * n + 5) / (9 * n * (n - 1))
    return slope, memory, Scale(np.sqrt(variance), np.sqrt(of_tau), memory.design_effect)


def _score_variance(y: Floats, time: Floats) -> Floats:
    """Return Kendall's variance of the score, with ties in both variables."""
    n = np.count_nonzero(y == y, axis=1) * 1.0
    pairs, triples = n * (n - 1), n * (n - 1) * (n - 2)
    of_pairs, of_triples = 1 / np.maximum(2 * pairs, 1), 1 / np.maximum(9 * triples, 1)
    for side in (y, np.where(y == y, time, np.nan)):
        has_ties = (np.diff(np.sort(side)) == 0).any()
        sizes = midranks(side)[1] if has_ties else np.ones((len(y), 1))
        of_pairs *= pairs - np.nansum(sizes - 1, 1)
        of_triples *= triples - np.nansum((sizes - 1) * (sizes - 2), 1)
    return of_pairs + of_triples
