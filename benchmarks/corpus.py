"""A seeded corpus of tables, over size, kind of ties, gaps, strata and strength of association."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri

from ranknull.common.types import Floats, Integers

SIZES = 10, 15, 20, 30, 50, 100, 200, 500, 1000, 5000
#: From a column of normal values, and a generator for its settings, to a tied column.
Kind = Callable[[Floats, np.random.Generator], Floats]


def _rounded(decimals: int, z: Floats, rng: np.random.Generator) -> Floats:
    return (z + rng.random()).round(decimals)


def _scale(levels: int, z: Floats, rng: np.random.Generator) -> Floats:
    cuts = rng.dirichlet(np.full(levels, 6.0)).cumsum()[:-1]
    return cuts.searchsorted(ndtr(z)).astype(float)


def _counts(zeros: float, z: Floats, rng: np.random.Generator) -> Floats:
    """Return negative binomial counts with this share of zeros."""
    chance = rng.choice([0.03, 0.1, 0.5])
    size = np.log(zeros) / np.log(chance)
    return stats.nbinom.cdf(np.arange(2000), size, chance).searchsorted(ndtr(z)).astype(float)


def _shares(zeros: float, z: Floats, rng: np.random.Generator) -> Floats:
    return np.maximum(z - ndtri(zeros), 0)


def _species(z: Floats, rng: np.random.Generator) -> Floats:
    """Return the counts of anything from a singleton to a common species."""
    return _counts(1 - np.exp(rng.uniform(np.log(min(0.1, 1.5 / len(z))), np.log(0.9))), z, rng)


def _any(z: Floats, rng: np.random.Generator) -> Floats:
    others = [kind for kind in KINDS.values() if kind is not _any]
    return others[rng.integers(len(others))](z, rng)


KINDS: dict[str, Kind] = {
    **{f"{decimals} decimals": partial(_rounded, decimals) for decimals in (0, 1, 2)},
    **{f"{levels} levels": partial(_scale, levels) for levels in (2, 3, 5, 7)},
    **{f"counts, {k}% zeros": partial(_counts, k / 100) for k in (30, 60, 80, 90, 95, 98)},
    **{f"shares, {k}% zeros": partial(_shares, k / 100) for k in (20, 50, 80, 95)},
    "species": _species,
    "any kind": _any,
}
#: Under "mixed", a third of the columns have correlations up to 0.8, and 1% of pairs over 0.9.
ASSOCIATIONS = "none", "mixed", "strong"


class Cell(NamedTuple):
    n: int
    kind: str
    association: str = "mixed"
    gaps: float = 0.0
    n_strata: int = 1

    def __str__(self) -> str:
        gaps = f", {self.gaps:.0%} gaps" if self.gaps else ""
        strata = f" in {self.n_strata} strata" if self.n_strata > 1 else ""
        return f"n = {self.n}{strata}, {self.kind}{gaps}, association {self.association}"

    def tables(self, columns: int, seed: int = 0) -> tuple[Floats, Floats]:
        """Return the table, and the same before its gaps were made. No column is constant."""
        rng = np.random.default_rng([seed, self.n, list(KINDS).index(self.kind)])
        factors, table = rng.normal(size=(2, self.n)), np.zeros((self.n, columns))
        for k in range(columns):
            factor, r = factors[0], 0.0
            if self.association == "strong" or (self.association == "mixed" and k % 10 == 9):
                factor, r = factors[1], rng.uniform(0.9, 0.99)
            elif self.association == "mixed" and k % 3 == 0:
                r = 0.8 * rng.random()
            z = rng.choice([-1, 1], p=[0.2, 0.8]) * r**0.5 * factor
            shift = 0.0
            while not np.ptp(table[:, k]):
                own = z + (1 - r) ** 0.5 * rng.normal(size=self.n)
                table[:, k] = KINDS[self.kind](own + shift, rng)
                # A column with too few rows for its zeros is shifted until it has a value.
                shift = rng.uniform(0, 2)
        return np.where(rng.random(table.shape) < self.gaps, np.nan, table), table

    def strata(self, seed: int = 0) -> Integers | None:
        """Return labels for strata of unequal sizes."""
        if self.n_strata == 1:
            return None
        rng = np.random.default_rng([seed, self.n, self.n_strata])
        return rng.choice(self.n_strata, self.n, p=rng.dirichlet(np.full(self.n_strata, 10)))


def cells(associations: tuple[str, ...] = ("mixed",), gaps: tuple[float, ...] = (0,)) -> list[Cell]:
    return [Cell(*settings) for settings in product(SIZES, KINDS, associations, gaps)]
