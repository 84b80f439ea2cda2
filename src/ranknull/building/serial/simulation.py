"""Simulating series that remember their past, and fitting the null of t given what is measured."""

import numpy as np
from scipy.optimize import minimize

from ranknull.common.arrays import chunks
from ranknull.common.types import Floats
from ranknull.nulls.budget import Budget
from ranknull.nulls.options import checked_options
from ranknull.nulls.plain.columns import RankedColumns
from ranknull.nulls.plain.pairs import RankedPairs
from ranknull.nulls.serial.curve import Terms
from ranknull.nulls.serial.model import SerialDesigns
from ranknull.nulls.serial.slopes import slopes_of
from ranknull.nulls.serial.trend import measure

_LEAST_PHI = -0.7
# Holds back the factors that the draws say little about, in units of log likelihood.
_RIDGE = 0.05


def autoregressions(rng: np.random.Generator, phi: Floats, n: int) -> Floats:
    """Return a stationary normal series of unit variance for each φ."""
    series = rng.standard_normal((n, len(phi)))
    series[1:] *= np.sqrt(1 - phi**2)
    for t in range(1, n):
        series[t] += phi * series[t - 1]
    return np.ascontiguousarray(series.T)


def simulate(name: str, n: int, draws: int, rng: np.random.Generator) -> tuple[Floats, Terms]:
    """Return each draw's |t| and terms. A longer series can tell a larger φ from a trend."""
    most = max(0.9, 1 - 4 / n) if name == "trend" else max(0.95, 1 - 2 / n)

    def series(count: int) -> Floats:
        return autoregressions(rng, np.tanh(rng.uniform(*np.arctanh([_LEAST_PHI, most]), count)), n)

    counts = map(len, chunks(np.arange(draws), n))
    if name == "trend":
        t, *memory = np.hstack([_trends(series(count)) for count in counts])
    else:
        t, *memory = np.hstack([_pairs(name, series(count), series(count)) for count in counts])
    return t, Terms.of(np.full(draws, n), *memory)


def _trends(y: Floats) -> Floats:
    time, seasons, both = np.arange(y.shape[1]) * 1.0, [slice(None)], np.empty((2, len(y)))
    for part, slopes in slopes_of(y, time, seasons):
        _, memory, scale = measure(y[part], time, seasons, slopes)
        both[:, part] = scale.t(np.abs(slopes.score) - 1.0), memory.latent
    return np.array([np.maximum(both[0], 0), both[1]])


def _pairs(name: str, x: Floats, y: Floats) -> Floats:
    columns = RankedColumns.of(checked_options(name), x, y)
    designs = SerialDesigns.of(RankedPairs.in_halves(columns, len(x)))
    return np.array([designs.t(Budget.for_table(len(x))), designs.a, designs.b])


def fit(t: Floats, terms: Terms) -> tuple[Floats, Floats]:
    """Return the factors of the variance's terms and of the degrees of freedom's.

    They maximise the likelihood of the draws past one deviation, with the others censored there,
    since only the tails make p-values that matter.
    """
    from scipy.special import erf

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
