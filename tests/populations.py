"""Populations whose coefficients are known without ranknull: cut-up bivariate normals."""

import numpy as np
from scipy import stats

#: Where each kind of column cuts the latent normal's quantiles. Untied ones cut it finely.
CUTS = {
    "untied": None,
    "five levels": [0.2, 0.4, 0.6, 0.8],
    "binary": [0.5],
    "5% events": [0.95],
    "0.5% events": [0.995],
}


def draw(rng, x_kind, y_kind, rho, count, n):
    """Samples in rows, without those that have a constant column."""
    a, noise = rng.normal(size=(2, count, n))
    latent = a, rho * a + (1 - rho**2) ** 0.5 * noise
    x, y = (
        z if CUTS[kind] is None else stats.norm.ppf(CUTS[kind]).searchsorted(z)
        for z, kind in zip(latent, (x_kind, y_kind), strict=True)
    )
    varies = (np.ptp(x, axis=1) > 0) & (np.ptp(y, axis=1) > 0)
    return x[varies], y[varies]


def value(name, x_kind, y_kind, rho):
    """The population's coefficient."""
    if rho == 0:
        return 0.0
    if x_kind == y_kind == "untied":
        closed = {"spearman": 6 / np.pi * np.arcsin(rho / 2), "kendall": 2 / np.pi * np.arcsin(rho)}
        return closed.get(name, rho)
    x_edges, y_edges = (
        np.array([-9, *(np.linspace(-5, 5, 999) if cuts is None else stats.norm.ppf(cuts)), 9])
        for cuts in (CUTS[x_kind], CUTS[y_kind])
    )
    cells = _cells(x_edges, y_edges, rho)
    rows, columns = cells.sum(1), cells.sum(0)
    if name == "kendall":
        signs = [np.sign(np.subtract.outer(*[np.arange(k)] * 2)) for k in cells.shape]
        untied = (1 - rows @ rows) * (1 - columns @ columns)
        return (cells * (signs[0] @ cells @ signs[1].T)).sum() / untied**0.5
    a, b = _scores(name, x_edges), _scores(name, y_edges)
    a, b = a - rows @ a, b - columns @ b
    return a @ cells @ b / (rows @ a**2 * (columns @ b**2)) ** 0.5


def draw_strata(rng, sizes, rho, spread, count):
    """Untied samples in rows, and the strata. Each stratum's atanh(rho) is off by `spread`."""
    strata = np.arange(len(sizes)).repeat(sizes)
    own = np.tanh(rng.normal(np.arctanh(rho), spread, (count, len(sizes))))[:, strata]
    x, noise = rng.normal(size=(2, count, len(strata)))
    return x + strata, own * x + (1 - own**2) ** 0.5 * noise - strata, strata


def value_in_strata(name, sizes, rho, spread):
    """The mean of Kendall's or Spearman's coefficient over such samples, by Moran's formula."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    own, n = np.tanh(np.arctanh(rho) + spread * nodes), np.array(sizes)
    whole, half = (np.average(np.arcsin(v), weights=weights) / np.pi for v in (own, own / 2))
    if name == "kendall":
        return 2 * whole
    return np.average(6 * (whole + (n - 2) * half) / (n + 1), weights=n * (n - 1) / (n + 1))


def _cells(x_edges, y_edges, rho):
    """By the midpoint rule in x, and exactly in y."""
    fine = np.union1d(x_edges, np.linspace(-9, 9, 4001))
    middles = (fine[1:] + fine[:-1]) / 2
    given_x = np.diff(stats.norm.cdf(y_edges, rho * middles[:, None], (1 - rho**2) ** 0.5))
    slices = np.diff(stats.norm.cdf(fine))[:, None] * given_x
    return np.add.reduceat(slices, fine.searchsorted(x_edges[:-1]))


def _scores(name, edges):
    shares = stats.norm.cdf(edges)
    middles = (shares[1:] + shares[:-1]) / 2
    if name in ("spearman", "gaussian"):
        return middles if name == "spearman" else stats.norm.ppf(middles)
    return -np.diff(stats.norm.pdf(edges)) / np.diff(shares)
