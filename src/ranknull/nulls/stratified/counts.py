"""The whole exact null of one stratum, and the work that it would take."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.common.arrays import groups_of
from ranknull.common.types import Floats, Integers
from ranknull.counting.distribution import Counted
from ranknull.nulls.numerics.masses import log_factorial_table
from ranknull.nulls.stratified.designs import Parts
from ranknull.nulls.tied.count import costs
from ranknull.nulls.tied.count.dynamic_programming import probabilities
from ranknull.nulls.tied.count.enumeration import null_by_table
from ranknull.nulls.tied.count.lattice import lattice_of
from ranknull.nulls.tied.designs import Designs
from ranknull.tables import exact
from ranknull.tables.locations import search_setting

_TABLED, _BINARY, _TREND, _PROGRAMMED, _ENUMERATED = range(5)
# Operations: for any part; for a move of dynamic programming and each total in it; for each row
# of an enumerated table; and for each n³ of the trend test's polynomial.
_PER_PART, _PER_MOVE, _PER_TOTAL, _PER_ROW, _PER_CUBE = 3e5, 100, 0.3, 120, 150
_MAX_TABLES = 2e7


class Masses(NamedTuple):
    """A distribution on points, in ascending order."""

    values: Floats
    logs: Floats


def work_of(parts: Parts) -> Floats:
    return _plans(parts)[0]


def masses_of(parts: Parts, part: int) -> Masses:
    """Return the distribution of what the part adds to the total."""
    if (Masses, part) not in parts.known:
        ((_, design),) = parts.designs(np.array([part]))
        _, ways, is_transposed = _plans(parts)
        most, least = parts.ends[0][part] * parts.divisors[part]
        values, logs = _counted(design, ways[part], is_transposed[part], least, most)
        parts.known[Masses, part] = Masses(values / parts.divisors[part], logs)
    return parts.known[Masses, part]


def _plans(parts: Parts) -> tuple[Floats, Integers, np.ndarray]:
    """Return each part's least work, the way that takes it, and whether to transpose."""
    if _plans not in parts.known:
        work, turns = np.full((5, len(parts)), np.inf), np.zeros(len(parts), bool)
        for at, designs in parts.designs(np.arange(len(parts))):
            sizes = costs.sizes_of(designs, with_moves=True)
            work[:, at], turns[at] = (
                _work(designs, sizes, np.subtract(*parts.ends[0][at].T) * parts.divisors[at]),
                sizes.is_transposed,
            )
        parts.known[_plans] = _PER_PART + work.min(0), work.argmin(0), turns
    return parts.known[_plans]


def _work(designs: Designs, sizes: costs.Sizes, spans: Floats) -> Floats:
    work, n = np.full((5, len(designs)), np.inf), designs.n
    fewer, more = np.sort([designs.patterns.n_unique[side] for side in (designs.x, designs.y)], 0)
    for size, members in groups_of(np.where((fewer == n) & (n > 2), n, 0)):
        if size and _tabled(designs.patterns.coefficient, size, search_setting()):
            work[_TABLED, members] = 0
    work[_BINARY, more == 2] = n[more == 2]
    if designs.form is Form.CONCORDANCE:
        work[_TREND, more == n] = _PER_CUBE * n[more == n] ** 3.0
    if designs.steps.all():
        work[_PROGRAMMED] = sizes.moves * (_PER_MOVE + _PER_TOTAL * spans / designs.steps)
    else:
        # A float holds the chance of the rarest table.
        is_few = (sizes.log_tables < math.log(_MAX_TABLES)) & (
            designs.patterns.log_orders[designs.x] < 690
        )
        work[_ENUMERATED, is_few] = _PER_ROW * n[is_few] * np.exp(sizes.log_tables[is_few])
    return work


@lru_cache(maxsize=256)
def _tabled(coefficient: RankCoefficient, n: int, setting: object) -> Counted | None:
    null = exact.find(coefficient, n)
    return null if null and null.radius is None else None


def _counted(design: Designs, way: int, is_transposed: bool, least: float, most: float) -> Masses:
    if way == _BINARY:
        logs = _hypergeometric(*design.margins)
        return Masses(np.linspace(least, most, len(logs)), logs)
    if way == _TREND:
        logs = _inversions(min(design.margins, key=len).tolist())
        return Masses(np.linspace(least, most, len(logs)), logs)
    if way == _PROGRAMMED:
        design = design.transposed() if is_transposed else design
        lattice = lattice_of(design, np.inf, 0)
        assert lattice
        low, high = (round((end - lattice.offset) / lattice.unit) for end in (least, most))
        chances = probabilities(lattice.kind, lattice.terms, *design.margins, low, high, 0)[1]
        places = chances.nonzero()[0]
        return Masses(lattice.offset + lattice.unit * (low + places), np.log(chances[places]))
    if way == _TABLED:
        null = _tabled(design.coefficient, design.size, search_setting())
    else:
        null = null_by_table(design, np.inf)
    assert null
    scale = design.scale[1] if design.form is Form.CONCORDANCE else design.norms[0]
    return Masses(null.support * scale, _log_masses(null))


def _log_masses(null: Counted) -> Floats:
    """Return each value's log probability from the smaller tail, where nothing cancels."""
    with np.errstate(divide="ignore", invalid="ignore"):
        upper, lower = (
            tail + np.log(-np.expm1(np.diff(tail, append=-np.inf)))
            for tail in (null.log_greater, null.log_less[::-1])
        )
    return np.where(null.log_greater < null.log_less, upper, lower[::-1])


def _hypergeometric(x: Integers, y: Integers) -> Floats:
    table = log_factorial_table(n := int(x.sum()))
    shared = np.arange(max(0, x[1] - y[0]), min(x[1], y[1]) + 1)
    cells = np.array([shared, x[1] - shared, y[1] - shared, y[0] - x[1] + shared])
    return table[x].sum() + table[y].sum() - table[n] - table[cells].sum(0)


def _inversions(sizes: list[int]) -> Floats:
    """Return the log probabilities of the q-multinomial coefficient, counted in whole numbers."""
    counts, placed = np.ones(1, object), max(sizes)
    for size in sorted(sizes)[:-1]:
        for k in range(1, size + 1):
            placed += 1
            # Multiply by 1 - q^placed, and divide by 1 - q^k.
            length = len(counts) + placed - k
            product = np.zeros(-(-(length + k) // k) * k, object)
            product[: len(counts)] = counts
            product[placed : placed + len(counts)] -= counts
            counts = product.reshape(-1, k).cumsum(0).ravel()[:length]
    return np.array(list(map(math.log, counts))) - math.log(counts.sum())
