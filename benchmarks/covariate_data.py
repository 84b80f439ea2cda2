"""Wide tables whose columns follow the covariates. Only neighbours 2k and 2k + 1 are related."""

from typing import Any

import numpy as np
from scipy import stats

from ranknull.common.types import Floats

Case = tuple[Floats, dict[str, Any]]


def noise_of(n: int, columns: int, rho: float, rng: np.random.Generator) -> Floats:
    noise = rng.normal(size=(n, columns))
    noise[:, 1::2] = rho * noise[:, ::2] + np.sqrt(1 - rho**2) * noise[:, 1::2]
    return noise


def counts_of(noise: Floats, log_mean: Floats, size: float = 0.5) -> Floats:
    """Return negative binomial counts, as Poisson ones would be with gamma means."""
    chance = size / (size + np.exp(log_mean)) + 0 * noise
    u, counts = stats.norm.cdf(noise), np.zeros(noise.shape)
    mass = chance**size
    left = np.flatnonzero(u > mass)
    u, mass, rest = (u - mass).ravel()[left], mass.ravel()[left], 1 - chance.ravel()[left]
    k = 0
    while len(left):
        counts.ravel()[left] += 1
        mass, k = mass * rest * (size + k) / (k + 1), k + 1
        is_left = (u := u - mass) > 1e-9
        left, u, mass, rest = left[is_left], u[is_left], mass[is_left], rest[is_left]
    return counts


def given_covariates(kind: str, noise: Floats, q: int, rng: np.random.Generator) -> Case:
    n, columns = noise.shape
    z = rng.normal(size=(n, q))
    depth, given = z[:, :1], {"covariates": z}
    centres = {"sparse": -1.8, "rare": -4.5, "counts": 1.5, "gaps": -1.0, "proportions": -0.5}
    if kind in centres:
        table = counts_of(noise, depth + rng.normal(centres[kind], 0.7, columns))
        if kind == "gaps":  # likelier in shallow samples
            table[rng.random(table.shape) < 0.4 * stats.norm.sf(depth)] = np.nan
        return table / np.exp(depth) if kind == "proportions" else table, given
    if kind == "inflated":
        u = np.maximum(stats.norm.cdf(noise) - 0.6, 1e-12) / 0.4
        return counts_of(stats.norm.ppf(u), 0.7 * depth + rng.normal(2, 1, columns), 1), given
    if kind == "factor":
        level = rng.choice(6, n, p=[0.4, 0.3, 0.15, 0.1, 0.04, 0.01])
        shift = (rng.normal(size=(6, 1)) + 0.5 * rng.normal(size=(6, columns)))[level]
        table = counts_of(noise, depth + shift - 1)
        return table, {"covariates": {"depth": z[:, 0], "batch": level.astype(str)}}
    if kind in ("two runs", "multiplied"):  # Poisson counts, which hide no misfit
        run = np.arange(n)[:, None] < 0.4 * n
        log_depth = (0.3 if kind == "two runs" else 1) * depth + np.log(10) * run
        both = {"depth": z[:, 0], "run": run[:, 0].astype(str)}
        given = {"covariates": log_depth if kind == "two runs" else both}
        return stats.poisson.ppf(stats.norm.cdf(noise), 0.3 * np.exp(log_depth)), given
    if kind == "curved":
        return 0.7 * depth**2 + noise, given
    if kind == "spread":
        return np.exp(0.5 * depth) * noise, given
    latent = z.sum(1, keepdims=True) * rng.uniform(0.3, 1.2, columns) + noise
    return latent if kind == "normal" else np.digitize(latent, [-1.5, -0.5, 0.5, 1.5]), given


def in_strata(kind: str, noise: Floats, size: int, rng: np.random.Generator) -> Case:
    n, columns = noise.shape
    strata, depth = np.arange(n) // size, rng.normal(size=(n, 1))
    level = (rng.normal(size=(n, 1)) + rng.normal(size=(n, columns)))[strata]
    table = depth + level + noise if kind == "normal" else counts_of(noise, depth + level - 2)
    return table, {"covariates": depth, "strata": strata}


def in_clusters(kind: str, noise: Floats, largest: int, rng: np.random.Generator) -> Case:
    """`noise` is that of the clusters, which have from 1 to `largest` rows."""
    count, columns = noise.shape
    clusters = np.arange(count).repeat(rng.integers(1, largest + 1, count))
    own = rng.normal(size=(len(clusters), columns))
    latent, given = noise[clusters] * (kind != "unlinked") + own, {"clusters": clusters}
    if kind in ("normal", "unlinked"):
        return latent, given
    if kind == "depth":
        depth = rng.normal(size=(count, 1))[clusters] + rng.normal(size=(len(clusters), 1))
        return rng.poisson(np.exp(latent + 0.7 * depth - 3)), given | {"covariates": depth}
    return rng.poisson(np.exp(latent + (-4 if kind == "sparse" else 1))), given
