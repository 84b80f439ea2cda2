"""Saddlepoint p-values for very many pairs, each with a tie pattern of its own, at microseconds.

Each pair climbs the ladder only as far as its own r. It serves Kendall's tau-b and the
correlations of scores, under `midrank`.
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Self

import numpy as np
from scipy.special import log_ndtr

from ranknull._jit import compiled
from ranknull._types import Floats, Integers
from ranknull.coefficients.base import RankCoefficient
from ranknull.coefficients.kendall import Kendall, null_variance, tie_sums
from ranknull.coefficients.linear import ProductCoefficient
from ranknull.coefficients.ranks import Ranks
from ranknull.nulls.saddlepoint.knots import FIELDS, RATE, Knots, Scale, deviate
from ranknull.nulls.saddlepoint.ladder import climb
from ranknull.nulls.saddlepoint.null import TRUSTED_DEPTH, TRUSTED_RATE

_BINS = 24
_RUNGS = 5
_PAIRS_PER_TASK = 512


class Patterns(NamedTuple):
    """Tie patterns of one length, each as at most `_BINS` classes."""

    n: int
    #: [pattern, class], standardized, and each class's share of the rows; unused ones come last.
    scores: Floats
    shares: Floats
    classes: Integers
    is_binned: np.ndarray
    skewness: Floats
    #: The standard deviation of the scores as they came, after binning and before.
    deviation: Floats
    full_deviation: Floats
    #: The greatest common divisor of the gaps between midranks.
    spacing: Floats
    tie_sums: Floats
    #: One less than the effective number of classes: small where a few classes dominate.
    diversity: Floats

    @classmethod
    def of(cls, coefficient: RankCoefficient, ranks: Ranks) -> Self:
        """From rows of ranks in ascending order."""
        count, n = ranks.first.shape
        if isinstance(coefficient, ProductCoefficient):
            raw = coefficient.scores(ranks, "midrank")
        else:
            raw = 2 * ranks.middle / n  # a factor of Kendall's gradient at independence
        raw = raw - raw.mean(1, keepdims=True)
        is_binned = np.count_nonzero(np.diff(ranks.first), axis=1) >= _BINS
        coarse = np.floor(np.arccos(1 - (2 * ranks.middle - 1) / n) / np.pi * _BINS)
        labels = np.where(is_binned[:, None], coarse, ranks.first)
        index = np.cumsum(np.diff(labels, prepend=labels[:, :1]) != 0, axis=1)
        cells = (index + _BINS * np.arange(count)[:, None]).ravel()
        sizes, sums = (
            np.bincount(cells, weights, count * _BINS).reshape(count, _BINS)
            for weights in (None, raw.ravel())
        )
        scores, shares = sums / np.maximum(sizes, 1), sizes / n
        deviation = np.sqrt((shares * scores**2).sum(1))
        return cls(
            n,
            scores / deviation[:, None],
            shares,
            index[:, -1] + 1,
            is_binned,
            (shares * scores * scores * scores).sum(1) / deviation**3,
            deviation,
            raw.std(1),
            np.gcd.reduce(np.diff(2 * ranks.first + ranks.size), axis=1) / 2,
            tie_sums(ranks).T,
            n**2 / ranks.size.sum(1) - 1,
        )

    def take(self, index: Integers) -> "Patterns":
        return Patterns._make([self.n, *(np.take(field, index, 0) for field in self[1:])])


def log_tails(
    coefficient: RankCoefficient, x: Patterns, y: Patterns, r: Floats, sign: Floats
) -> Floats:
    """log P(sign·R ≥ sign·r) for each pair of patterns, or NaN where that needs more care."""
    scale = _kendall_scale(x, y) if isinstance(coefficient, Kendall) else _scale(coefficient, x, y)
    signed = sign * r - scale.step / 2
    side = sign * np.where(signed < 0, -1, 1)
    distance, n = np.abs(signed), x.n
    factors = side / (x.deviation * y.deviation) * isinstance(coefficient, Kendall)
    rungs = np.empty((len(r), _RUNGS, FIELDS))
    arrays: list[np.ndarray] = [rungs, side[:, None] * x.scores, x.shares, x.classes]
    arrays += [y.scores, y.shares, y.classes, distance / scale.unit / n, factors]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        tasks = (np.s_[at : at + _PAIRS_PER_TASK] for at in range(0, len(r), _PAIRS_PER_TASK))
        list(pool.map(lambda task: _climb_each(n, *(array[task] for array in arrays)), tasks))

    scale = scale._replace(skewness=side * scale.skewness)
    with np.errstate(all="ignore"):
        knots = Knots.from_rungs(rungs, Scale(*(np.reshape(field, (-1, 1)) for field in scale)))
        piece = np.arange(len(r)), 1 * (distance >= knots.distance[:, 1])
        past = distance - knots.distance[piece]
        z = deviate(knots.cubics()[(slice(None), *piece)], past)
        is_sound = (past >= 0) & (distance <= knots.distance[:, 2])
        is_sound &= log_ndtr(-knots.root[:, 2]) > -TRUSTED_DEPTH * math.lgamma(n + 1)
        is_sound &= ~(x.is_binned | y.is_binned) | (
            rungs[:, 3, RATE] < TRUSTED_RATE * math.log(_BINS)
        )
    return np.where(is_sound, log_ndtr(np.where(signed < 0, z, -z)), np.nan)


def _skewness(x: Patterns, y: Patterns) -> Floats:
    return x.skewness * y.skewness * math.sqrt(x.n - 1) / (x.n - 2)


def _scale(coefficient: RankCoefficient, x: Patterns, y: Patterns) -> Scale:
    n = x.n
    step = x.spacing * y.spacing / (n * x.full_deviation * y.full_deviation)
    return Scale(n, 1 / n, 1 / (n - 1), _skewness(x, y), step * bool(coefficient.step(n)))


def _kendall_scale(x: Patterns, y: Patterns) -> Scale:
    n = x.n
    divisor = np.sqrt(x.tie_sums[:, 0] * y.tie_sums[:, 0]) / 2
    variance = null_variance(n, x.tie_sums.T, y.tie_sums.T) / divisor**2
    step = np.where(np.maximum(x.diversity, y.diversity) > n - 1.5, 2.0, 1.0)
    step = np.where(x.classes == 2, 2 * y.spacing, np.where(y.classes == 2, 2 * x.spacing, step))
    unit = n * x.full_deviation * y.full_deviation / divisor
    return Scale(n, unit, variance, _skewness(x, y), step / divisor)


@compiled
def _climb_each(
    n: int,
    last_rungs: Floats,
    x_scores: Floats,
    x_shares: Floats,
    x_classes: Integers,
    y_scores: Floats,
    y_shares: Floats,
    y_classes: Integers,
    goals: Floats,
    kendall_factors: Floats,
) -> None:
    """Keep each pair's last rungs; a shorter ladder repeats its first."""
    for k in range(len(goals)):
        a, rows = x_scores[k, : x_classes[k]], x_shares[k, : x_classes[k]]
        b, columns = y_scores[k, : y_classes[k]], y_shares[k, : y_classes[k]]
        if len(a) < len(b):
            a, rows, b, columns = b, columns, a, rows
        rungs = climb(np.outer(a, b), rows, columns, float(n), goals[k], kendall_factors[k])
        for back in range(1, _RUNGS + 1):
            last_rungs[k, _RUNGS - back] = rungs[max(0, len(rungs) - back)]
