"""Tails of the total of two columns' products of residuals.

Hold one column's residuals, and draw each row of the other from its fitted distribution. The total
is then a sum of independent terms (Niu, Ray Choudhury and Katsevich 2024). Each way round gives a
normal deviate, and the one nearer 0 is kept.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from ranknull.common.types import Floats, Integers, Mask
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts
from ranknull.nulls.covariates.columns import THREAD_CELLS, FittedColumns
from ranknull.nulls.covariates.cumulative_logit import logistic
from ranknull.nulls.covariates.residuals import (
    CLASS,
    ETA,
    K2,
    K3,
    K4,
    MAX_SEGMENTS,
    MEAN,
    RESIDUAL,
    SPREAD,
    TOTAL,
    N,
    Residuals,
)
from ranknull.nulls.tails import Tails

#: The series is off by at most about this share of z² times the cube of its small parameter.
_SERIES_ERROR = 0.02
_MAX_EXPONENT, _MAX_STEPS, _NEAR_ENOUGH = 300.0, 60, 0.05


@dataclass(frozen=True)
class ResidualDesigns:
    columns: FittedColumns
    x: Integers
    y: Integers
    #: As `residuals.add_up` writes them.
    totals: Floats
    sides: Floats

    @property
    def n(self) -> Integers:
        return self.totals[:, N].astype(np.int64)

    def __len__(self) -> int:
        return len(self.x)

    def take(self, index: Any) -> Self:
        x, y, totals, sides = (one[index] for one in (self.x, self.y, self.totals, self.sides))
        return replace(self, x=x, y=y, totals=totals, sides=sides)

    def distinct(self) -> tuple[Self, Any]:
        return self, slice(None)

    def describe(self, serves: Callable[[str], bool]) -> tuple[str, list[str]]:
        return "given covariates", ["auto", "saddlepoint"]

    @property
    def distances(self) -> Floats:
        """How many standard deviations the total is from 0, as [pair, side]."""
        return np.abs(self.totals[:, TOTAL, None]) / np.sqrt(self.sides[..., K2])

    @property
    def inflation(self) -> Floats:
        """By what factor the total varies more than K2 says, as [pair, side].

        The fits have used up degrees of freedom. And the terms may widen both columns in the same
        rows, which the model has no way to say; that counts where it exceeds its own noise.
        """
        n, q = self.totals[:, N, None], self.columns.terms.shape[1]
        widening = self.sides[..., SPREAD] / self.sides[..., K2] - math.sqrt(q) / n
        return np.maximum(widening, 1) * n / (n - 1 - q)

    def tails(self, deviates: Floats, error: Floats) -> Tails:
        """Make them from each side's deviate, which is measured away from 0."""
        z = (np.maximum(deviates, 0) / np.sqrt(self.inflation)).min(1)
        z = np.copysign(z, self.totals[:, TOTAL])
        return Tails(np.column_stack([log_ndtr(-z), log_ndtr(z), error]))


def series_tails(designs: ResidualDesigns) -> Tails:
    """Expand the saddlepoint in four cumulants, which is Cornish and Fisher's series."""
    z, sides = designs.distances, designs.sides
    skewness = np.sign(designs.totals[:, TOTAL, None]) * sides[..., K3] / sides[..., K2] ** 1.5
    kurtosis = sides[..., K4] / sides[..., K2] ** 2
    deviates = z - skewness * (z * z - 1) / 6 - kurtosis * z * (z * z - 3) / 24
    deviates += skewness**2 * z * (4 * z * z - 7) / 36
    error = _SERIES_ERROR * (1 + z * z) * ((skewness**2 + np.abs(kurtosis)) * z * z) ** 1.5
    # Within a deviation of 0 no curve follows a lumpy null, and p is over 0.3 by any of them.
    is_central = z.min(1, keepdims=True) < 1
    deviates = np.where(is_central, np.where(error < 0.1, np.minimum(deviates, z), z), deviates)
    return designs.tails(deviates, np.where(is_central, 0, error).max(1))


def tails(designs: ResidualDesigns) -> Tails:
    solved = np.empty((len(designs), 2, 3))
    for members, residuals, x, y in designs.columns.parts(designs.x, designs.y):
        own, some = np.empty((len(members), 2, 3)), designs.take(members)
        fewest = 1 + THREAD_CELLS // residuals.rows.shape[2]
        in_parts(_solve, (x, y, some.totals, some.sides, own), fewest, residuals)
        solved[members] = own
    root, r_star, exponent = solved.transpose(2, 0, 1)
    # r* fails near the mean of a very skewed null, and at its end, where Chernoff's bound is exact.
    deviates = np.fmin(r_star, np.maximum(root, designs.distances))
    deviates = np.maximum(deviates, -ndtri_exp(-np.maximum(exponent, 0)))
    return designs.tails(deviates, np.zeros(len(designs)))


@compiled
def _solve(
    residuals: Residuals, x: Integers, y: Integers, totals: Floats, sides: Floats, solved: Floats
) -> None:
    """Write w, r* and the tail's exponent for each side of each pair."""
    n = residuals.rows.shape[2]
    weights, chances = np.empty(n), np.empty((n, MAX_SEGMENTS))
    for pair in range(len(x)):
        total = abs(totals[pair, TOTAL])
        sign = 1.0 if totals[pair, TOTAL] > 0 else -1.0
        for side in range(2):
            column, other = (y[pair], x[pair]) if side else (x[pair], y[pair])
            drawn, held, cuts = (
                residuals.rows[column],
                residuals.rows[other],
                residuals.cuts[column],
            )
            count, shared, largest = 1, 0, 1e-99
            while cuts[count - 1] < math.inf:
                count += 1
            for i in range(n):
                if drawn[CLASS, i] >= 0 and held[CLASS, i] >= 0:
                    weights[shared] = sign * (held[RESIDUAL, i] - sides[pair, 1 - side, MEAN])
                    largest = max(largest, abs(weights[shared]))
                    for s in range(count - 1):
                        chances[shared, s] = logistic(cuts[s] - drawn[ETA, i])
                    chances[shared, count - 1] = 1.0
                    shared += 1
            k2, k3 = sides[pair, side, K2], max(sign * sides[pair, side, K3], 0.0)
            # The start is the saddlepoint of a Poisson count with the same variance and skewness.
            tilt = total / k2 if k3 < 1e-9 * k2 else math.log1p(total * k3 / (k2 * k2)) * k2 / k3
            is_atom, limit = residuals.is_atom[column, :count], _MAX_EXPONENT / largest
            _newton(weights[:shared], chances, is_atom, total, tilt, limit, solved[pair, side])


@inner
def _newton(
    weights: Floats,
    chances: Floats,
    is_atom: Mask,
    total: float,
    start: float,
    limit: float,
    solved: Floats,
) -> None:
    low, high, tilt = 0.0, limit, min(start, limit / 2)
    for _ in range(_MAX_STEPS):
        k0, k1, k2 = _cumulants(weights, chances, is_atom, tilt)
        miss = total - k1
        exponent = tilt * total - k0
        is_near = miss * miss < _NEAR_ENOUGH * _NEAR_ENOUGH * k2
        # The rest of the way is a parabola.
        exponent += miss * miss / (2 * k2) if is_near else 0.0
        root = math.sqrt(max(2 * exponent, 1e-99))
        own_root = math.sqrt(max(2 * (tilt * k1 - k0), 1e-99))
        solved[0], solved[2] = root, exponent
        solved[1] = root + math.log(max(tilt * math.sqrt(k2) / own_root, 1e-99)) / own_root
        if is_near or high - low < 1e-3 * high:
            return
        low, high = (tilt, high) if miss > 0 else (low, tilt)
        stepped = min(tilt + miss / k2, 3 * tilt)
        tilt = stepped if low < stepped < high else (low + high) / 2


@inner
def _cumulants(
    weights: Floats, chances: Floats, is_atom: Mask, tilt: float
) -> tuple[float, float, float]:
    """Return K and its first two derivatives."""
    k0, k1, k2, product = 0.0, 0.0, 1e-99, 1.0
    for i in range(len(weights)):
        t, low, m0, m1, m2 = tilt * weights[i], 0.0, 0.0, 0.0, 0.0
        for s in range(len(is_atom)):
            chance, middle = chances[i, s] - low, chances[i, s] + low - 1
            low, mass, variance = chances[i, s], chance * math.exp(t * middle), 0.0
            if not is_atom[s]:
                factor, shift, variance = _tilted_uniform(t * chance)
                mass, middle = mass * factor, middle + chance * shift
                variance *= chance * chance
            m0, m1, m2 = m0 + mass, m1 + mass * middle, m2 + mass * (middle * middle + variance)
        mean = m1 / m0
        k1 += weights[i] * mean
        k2 += weights[i] * weights[i] * max(m2 / m0 - mean * mean, 0.0)
        product *= m0
        if product > 1e100:
            k0, product = k0 + math.log(product), 1.0
    return k0 + math.log(product), k1, k2


@inner
def _tilted_uniform(t: float) -> tuple[float, float, float]:
    """Return E exp(tU) for U uniform on (-1, 1), and the mean and variance of U so tilted."""
    s = t * t
    if s < 0.25:
        factor = 1 + s * (1 / 6 + s * (1 / 120 + s * (1 / 5040 + s * (1 / 362880))))
        mean = t * (1 / 3 - s * (1 / 45 - s * (2 / 945 - s * (1 / 4725))))
        return factor, mean, 1 / 3 - s * (1 / 15 - s * (2 / 189 - s * (1 / 675)))
    rising = math.exp(t)
    sinh = (rising - 1 / rising) / 2
    return sinh / t, (rising - sinh) / sinh - 1 / t, 1 / s - 1 / (sinh * sinh)
