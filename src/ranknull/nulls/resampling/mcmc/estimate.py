"""One tail that shuffles cannot reach, from Markov chains that are pushed out to the observed r.

Chains fail where a few rows among very many carry the statistic, since the swap that matters is
hardly ever tried. So every stage must fit the last, and a bound is checked from the other side.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Coefficient, Form, RankCoefficient
from ranknull.common.types import Floats
from ranknull.nulls.resampling.mcmc.kernels import Indices
from ranknull.nulls.resampling.mcmc.proposals import MIN_WALKERS, Proposal, proposal_for_sample
from ranknull.nulls.resampling.mcmc.tempering import DRIFT, Stage, ascend, fall_back
from ranknull.nulls.resampling.mcmc.weights import jackknife_error, log_tails

# For each of the fewest walkers at each tilt, on a first ascent that finds out what one costs.
_MIN_DRAWS = 8
# Student's t for a 99% interval, with that many walkers.
_REACH = 2.75
# Five times what chance gives with the fewest draws.
_MAX_MISFIT = 0.45
# An interval that reaches further up than a factor of three says too little about its middle.
_MAX_REACH = 1.1
_ORDERS_OF_TIES = 100
_SHARE_FOR_EACH_TAIL, _NEGLIGIBLE = 0.8, 7.0


class Estimate(NamedTuple):
    """The log of a tail, and a 99% interval. A tail that is not well known is its upper end."""

    log_p: float
    low: float
    high: float

    @property
    def is_bound(self) -> bool:
        return self.log_p == self.high > self.low


UNKNOWN = Estimate(0.0, -math.inf, 0.0)


class Limits(NamedTuple):
    #: The standard error to aim for, and the work allowed for that.
    error: float
    work: float
    #: A tail whose log is shown to be below this is followed no further. No float is so small.
    deepest: float = -750.0


class Target(NamedTuple):
    """P(sign·R ≥ r) is wanted."""

    sign: int
    #: The least, the mean and the greatest r, which differ if it is itself simulated.
    r: Floats
    #: A pairing out there.
    pairing: Indices


def of_sample(
    coefficient: Coefficient,
    ties: str,
    x: NDArray,
    y: NDArray,
    sign: int,
    rng: np.random.Generator,
    limits: Limits,
) -> Estimate:
    """Estimate the upper tail (`sign` 1), the lower (-1), or that of |r| (0)."""
    proposal = proposal_for_sample(coefficient, ties, x, y, rng)
    is_noisy = isinstance(coefficient, RankCoefficient) and coefficient.form(ties) is Form.BREAKINGS
    orders = _ORDERS_OF_TIES if is_noisy else 1
    if (orders + proposal.walkers) * proposal.start_cost > limits.work:
        return UNKNOWN
    # A mean over a few breakings depends on the order of tied rows, and is right on average.
    by_x, by_y = ([np.lexsort((rng.random(len(v)), v)) for _ in range(orders)] for v in (x, y))
    pairings = [np.argsort(b)[a].astype(np.uint32) for a, b in zip(by_x, by_y, strict=True)]
    values = proposal.values_of(pairings)
    side = sign or (1 if values[0] > 0 else -1)
    r = np.sort(side * np.array([values.min(), values.mean(), values.max()]))
    return (_tail if sign else _both_tails)(proposal, Target(side, r, pairings[0]), rng, limits)


def _both_tails(
    proposal: Proposal, target: Target, rng: np.random.Generator, limits: Limits
) -> Estimate:
    """Estimate P(|R| ≥ r). The null's other side may not reach so far, and then adds nothing."""
    limits = limits._replace(work=limits.work * _SHARE_FOR_EACH_TAIL)
    if (own := _tail(proposal, target, rng, limits)) == UNKNOWN:
        return own
    mirrored = Target(-target.sign, target.r, proposal.n - 1 - target.pairing)
    deepest = max(own.log_p - _NEGLIGIBLE, limits.deepest)
    other = _tail(proposal, mirrored, rng, limits._replace(deepest=deepest))
    return _with_interval(*np.logaddexp(own, other))


def _tail(proposal: Proposal, target: Target, rng: np.random.Generator, limits: Limits) -> Estimate:
    draws = max(4.0, _MIN_DRAWS * MIN_WALKERS / proposal.walkers)
    first, error, spent = _attempt(proposal, target, rng, draws, limits)
    # A longer ascent wastes less on settling, which leaves room for its cost to vary.
    if spent and (more := min((error / limits.error) ** 2, limits.work / spent - 1)) > 1.5:
        longer = limits._replace(work=1.5 * limits.work)
        again, _, cost = _attempt(proposal, target, rng, more * draws, longer)
        # If it only ran out of work, the first stands. If its stages misfit, the first is in doubt.
        return first if again.low == -math.inf < first.low and cost > limits.work else again
    return first


def _attempt(
    proposal: Proposal, target: Target, rng: np.random.Generator, draws: float, limits: Limits
) -> tuple[Estimate, float, float]:
    """Return one ascent's estimate, the chains' own standard error, and the cost."""
    points, stages, spent = target.r - DRIFT, [], 0.0
    for stage in ascend(proposal, target.sign, points[-1], lambda depth: draws, rng, limits.work):
        spent = stage.cost
        if not stage.misfit <= _MAX_MISFIT:
            break
        stages.append(stage)
        if stage.log_bound(points[0])[-1] < limits.deepest:
            return _bound(proposal, target, stage, rng), 0.0, spent
    if not stages:
        return UNKNOWN, 0.0, spent
    if np.mean((stages[-1].values >= points[1]).any(1)) < 0.5:
        return _bound(proposal, target, stages[-1], rng), math.inf, spent
    logs = log_tails(stages, points)
    (most, middle, least), errors = logs[-1], jackknife_error(logs)
    # Noise in r also widens the null, by the square of what it does to the tail.
    low = least - _REACH * errors[2] - (most - middle) ** 2 / 10
    return _with_interval(middle, low, most + _REACH * errors[0]), errors[1], spent


def _with_interval(log_p: float, low: float, high: float) -> Estimate:
    return Estimate(log_p if high - log_p <= _MAX_REACH else high, low, high)


def _bound(proposal: Proposal, target: Target, stage: Stage, rng: np.random.Generator) -> Estimate:
    """Return Chernoff's bound, unless walkers that start at the target show that it was missed."""
    if not fall_back(proposal, stage, target.pairing, rng):
        return UNKNOWN
    logs = stage.log_bound(target.r[0] - DRIFT)
    bound = min(logs[-1] + _REACH * float(jackknife_error(logs)), 0.0)
    return Estimate(bound, -math.inf, bound)
