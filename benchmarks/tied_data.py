"""Seeded simulations of the kinds of tied data that people have."""

import numpy as np
from scipy import stats

from ranknull.common.types import Floats

_ROWS = 5, 8, 12, 16, 20, 25, 30, 40, 50, 70, 100, 150, 300, 1000, 5000, 100_000


def counts(rows: int, columns: int, level: float, spread: float, noise: float) -> Floats:
    """Of species that share two gradients. Their log abundances have this `level` and `spread`."""
    rng = np.random.default_rng(columns)
    shared = rng.normal(size=(rows, 2)) @ rng.normal(size=(2, columns)) / 3
    logs = noise * (shared + rng.normal(size=(rows, columns))) + rng.normal(level, spread, columns)
    table = rng.poisson(np.exp(logs.clip(max=20))).astype(float)
    return table[:, np.ptp(table, axis=0) > 0]


def shares(rows: int, columns: int) -> Floats:
    """Untied but for their zeros, which are half of them."""
    table = counts(rows, columns, -0.5, 3, 4)
    return table / table.sum(1, keepdims=True)


def ratings(rows: int, columns: int, missing: float) -> Floats:
    """On a scale of six, with gaps."""
    rng = np.random.default_rng(columns)
    latent = rng.normal(size=(rows, columns)) + rng.normal(size=(rows, 1)) / 2
    table = (1.3 * latent + rng.uniform(2, 5, columns)).round().clip(1, 6)
    return np.where(rng.random(table.shape) < missing, np.nan, table)


def random_pair(seed: int) -> tuple[Floats, Floats]:
    """Two tied columns of any kind and size, with a p-value between 1 and about 1e-30."""
    rng = np.random.default_rng(seed)
    while True:
        n = rng.choice(_ROWS)
        rho = rng.choice([-1, 1]) * np.tanh(rng.uniform(0, 1) ** 1.5 * 14 / n**0.5)
        x, noise = rng.normal(size=(2, n))
        x, y = _tied(x, rng), _tied(rho * x + (1 - rho**2) ** 0.5 * noise, rng)
        classes = [len(np.unique(side)) for side in (x, y)]
        if 1 < min(classes) < n:
            return x, y


def _tied(z: Floats, rng: np.random.Generator) -> Floats:
    n, place = len(z), stats.rankdata(z) / len(z)
    # Long columns are coarse or mostly one value, so that a reference is within reach.
    outside = rng.uniform(0.05, 0.7) if n <= 300 else rng.uniform(3, 200) / n
    values = (z * rng.choice([1, 3, 1e6] if n <= 300 else [1, 3])).round()
    match rng.integers(7):
        case 0 | 1:
            return np.where(place > 1 - outside, values + 1e8, 0)
        case 2:
            return np.where(place <= outside, values, 1e8)
        case 3:
            return np.where(np.abs(place - 0.5) > (1 - outside) / 2, values + 1e8 * np.sign(z), 0)
        case 4:
            classes = rng.integers(2, 8)
            cuts = rng.dirichlet(np.full(classes, rng.choice([2, 1e6]))).cumsum()[:-1]
            return cuts.searchsorted(place).astype(float)
        case 5:
            return (place > 1 - rng.integers(1, 5) / n).astype(float)
    return values
