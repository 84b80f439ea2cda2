"""Random stratified pairs and tables of many kinds: a few large strata to thousands of two."""

import numpy as np
from scipy.special import ndtr

from benchmarks.corpus import KINDS, SIZES, Cell
from ranknull.common.types import Floats, Integers

_KINDS = (
    lambda u: u,
    lambda u: np.floor(5 * u),
    lambda u: np.floor(20 * u),
    lambda u: 1.0 * (u > 0.5),
    lambda u: 1.0 * (u > 0.9),
    lambda u: np.maximum(u, 0.5),
    lambda u: np.maximum(u, 0.9),
    lambda u: np.floor(20 * np.maximum(u, 0.8)),
)
# The number of strata, and their usual size.
_SHAPES = (
    (2, 15),
    (2, 60),
    (2, 500),
    (4, 25),
    (5, 100),
    (10, 10),
    (12, 30),
    (40, 4),
    (60, 12),
    (400, 3),
    (2000, 2),
)


def random_cells(count: int, seed: int) -> list[Cell]:
    """Return cells with 20 rows or more, in 2 to 200 strata that have 3 or more on average."""
    rng, cells = np.random.default_rng(seed), list[Cell]()
    while len(cells) < count:
        n, n_strata = rng.choice(SIZES[2:]), rng.choice([2, 2, 3, 3, 5, 5, 10, 30, 200])
        kind, gaps = str(rng.choice(list(KINDS))), float(rng.choice([0, 0, 0.1]))
        if n >= 3 * n_strata:
            cells.append(Cell(int(n), kind, "mixed", gaps, int(n_strata)))
    return cells


def random_strata(seed: int) -> tuple[Floats, Floats, Integers]:
    rng = np.random.default_rng(seed)
    count, size = _SHAPES[rng.integers(len(_SHAPES))]
    spread = rng.choice([0, 0.1, 0.5])
    sizes = np.maximum(1, np.rint(size * np.exp(spread * rng.normal(size=count)))).astype(int)
    strata = np.arange(count).repeat(sizes)
    rho = np.tanh(rng.choice([1, 4, 10]) * rng.normal() / len(strata) ** 0.5)
    a, noise = rng.normal(size=(2, len(strata)))
    shifts = rng.choice([0, 0.7]) * rng.normal(size=(2, count))[:, strata]
    u, v = ndtr(shifts + np.array([a, rho * a + (1 - rho**2) ** 0.5 * noise]))
    first, second = rng.integers(len(_KINDS), size=2)
    return _KINDS[first](u), _KINDS[first if rng.random() < 0.4 else second](v), strata
