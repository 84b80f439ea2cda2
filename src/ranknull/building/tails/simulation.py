"""The whole upper tail of one untied null, from one long ascent."""

import math

import numpy as np

from ranknull.coefficients.base import RankCoefficient
from ranknull.common.types import Floats
from ranknull.nulls.resampling.mcmc.proposals import proposal_for_ranks
from ranknull.nulls.resampling.mcmc.tempering import DRIFT, Stage, ascend
from ranknull.nulls.resampling.mcmc.weights import log_tails, log_weights_at
from ranknull.nulls.tied.designs import Designs

# Depths are -log p. The full effort goes to a little past 1e-12, or to the last hundred orders.
_PRECISE_DEPTH, _SPARED_AT_THE_END = 30.0, 5.0
_LEAST_SHARE_OF_DRAWS, _FEWEST_DRAWS = 0.005, 24
# Floats end at 745.
_GREATEST_DEPTH = 760.0
# Points lie this far apart in depth, and further in proportion past the precise part.
_SPACING = 0.01
# A null with so few values gets a point at each, since it is lumpy towards its end.
_MOST_LATTICE_POINTS = 6000


def simulate(
    coefficient: RankCoefficient, n: int, draws: int, seed: np.random.SeedSequence
) -> tuple[Floats, Floats]:
    """Values of r above 0, and log P(R ≥ r) at each: without each walker in turn, then with all."""
    singles, rng = np.ones(n, np.int64), np.random.default_rng(seed)
    proposal = proposal_for_ranks(Designs.of_sizes(coefficient, "midrank", singles, singles), rng)
    precise = min(_PRECISE_DEPTH, math.lgamma(n + 1) - _SPARED_AT_THE_END)
    # A draw costs more among more rows.
    most = draws * min(1, 64 / n) ** 0.25 * min(1, 1000 / n) ** 0.4

    def draws_at(depth: float) -> float:
        share = max((precise / depth) ** 4 if depth > precise else 1, _LEAST_SHARE_OF_DRAWS)
        return max(most * share, _FEWEST_DRAWS)

    stages = []
    for stage in ascend(proposal, 1, 1 - DRIFT, draws_at, rng):
        stages.append(stage)
        if -stage.log_bound(stage.values.mean())[-1] > _GREATEST_DEPTH:
            break
    points = _points(stages, coefficient.step(n))
    tails = log_tails(stages, np.append([-DRIFT, DRIFT], points - 2 * DRIFT))
    # The null is symmetric, so the two tails at 0 add up to 1.
    return points, tails[:, 2:] - np.logaddexp(tails[:, :1], tails[:, 1:2])


def _points(stages: list[Stage], step: float) -> Floats:
    if step * _MOST_LATTICE_POINTS > 1:
        return 1 - step * np.arange(math.ceil(1 / step - 0.75))[::-1]
    values = np.concatenate([stage.values.ravel() for stage in stages])
    log_weights = np.concatenate([log_weights_at(stages, k).ravel() for k in range(len(stages))])
    order = np.argsort(-values, kind="stable")
    depths = math.log(len(stages[0].values)) - np.logaddexp.accumulate(log_weights[order])[::-1]
    places = np.where(
        depths < _PRECISE_DEPTH,
        depths / _PRECISE_DEPTH,
        1 + np.log(depths.clip(1) / _PRECISE_DEPTH),
    )
    marks = np.floor(places * (_PRECISE_DEPTH / _SPACING))
    points = values[order[::-1]][np.diff(marks, prepend=0) > 0]
    # Past its middle, the last stage has no neighbour to make up for its few records.
    last = np.median(stages[-1].values)
    points = points[(points > max(step, 10 * DRIFT)) & (points < min(last, 1 - 10 * DRIFT))]
    points = points[np.diff(points, prepend=0) > 10 * DRIFT]
    return np.append(points, 1.0) if stages[-1].values.max() >= 1 - DRIFT else points
