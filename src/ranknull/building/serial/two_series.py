"""Fitting the null of two series to simulated pairs, whose φ are spread over a wide range."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import erf

from ranknull.building.serial.simulation import autoregressions
from ranknull.common.arrays import chunks
from ranknull.common.types import Floats
from ranknull.nulls.budget import Budget
from ranknull.nulls.options import checked_options
from ranknull.nulls.plain.columns import RankedColumns
from ranknull.nulls.plain.pairs import RankedPairs
from ranknull.nulls.serial.curve import Terms
from ranknull.nulls.serial.model import SerialDesigns

_LEAST_PHI = -0.7
# Holds back the factors that the draws say little about, in units of log likelihood.
_RIDGE = 0.5


def fitted(name: str, n: int, draws: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Return the factors of the variance's terms and of the degrees of freedom's."""
    t, a, b = np.hstack([_draws(rng, name, len(part), n) for part in chunks(np.arange(draws), n)])
    return _likeliest(t, Terms.of(np.full(draws, n), a, b))


def _draws(rng: np.random.Generator, name: str, count: int, n: int) -> Floats:
    """Return [field, draw]: |t| and the two autocorrelations."""
    low, high = np.arctanh([_LEAST_PHI, max(0.95, 1 - 2 / n)])
    x, y = (autoregressions(rng, np.tanh(rng.uniform(low, high, count)), n) for _ in "xy")
    columns = RankedColumns.of(checked_options(name), x, y)
    designs = SerialDesigns.of(RankedPairs.in_halves(columns, count))
    return np.array([designs.t(Budget.for_table(count)), designs.a, designs.b])


def _likeliest(t: Floats, terms: Terms) -> tuple[Floats, Floats]:
    """Maximise the likelihood, censored within one deviation, since only the tails matter."""
    split, edge = terms.of_variance.shape[1], np.sqrt(terms.limit.variance)
    is_far, squared = t > edge, np.maximum(t, edge) ** 2

    def loss(factors: Floats) -> tuple[float, Floats]:
        variance, df = terms.curve(factors[:split], factors[split:])
        ratio = squared / (df * variance)
        log, share = np.log1p(ratio), ratio / (1 + ratio)
        z = np.sqrt(df * log)
        inside = erf(z / np.sqrt(2))
        each = np.where(is_far, z * z / 2 - np.log(df * share / z), -np.log(inside))
        # The loss's derivatives by log z, and through `share` by the log of the ratio.
        by_z = np.where(is_far, z * z + 1, -z * np.exp(-z * z / 2) * np.sqrt(2 / np.pi) / inside)
        by_ratio = by_z * share / (2 * log) - is_far * (1 - share)
        by_df = by_z / 2 - is_far - by_ratio
        slopes = np.append(-by_ratio @ terms.of_variance, by_df @ terms.of_df)
        return each.sum() + _RIDGE * factors @ factors, slopes + 2 * _RIDGE * factors

    factors = np.zeros(split + terms.of_df.shape[1])
    # The terms are nearly collinear, so the search is in coordinates that make them orthogonal.
    design = np.zeros((len(factors), len(factors)))
    design[:split, :split] = terms.of_variance.T @ terms.of_variance / 2
    design[split:, split:] = terms.of_df.T @ (terms.of_df / (terms.limit.df**2 + 10)[:, None])
    basis = np.linalg.inv(np.linalg.cholesky(design + 2 * _RIDGE * np.eye(len(factors)))).T

    def in_basis(point: Floats) -> tuple[float, Floats]:
        value, slopes = loss(basis @ point)
        return value, slopes @ basis

    factors = basis @ minimize(in_basis, factors, jac=True, options={"gtol": 1e-3}).x
    return factors[:split], factors[split:]
