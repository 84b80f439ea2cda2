"""A total as a whole number, for dynamic programming: on its own lattice, or on a grid."""

import math
from typing import NamedTuple

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats, Integers
from ranknull.jit.threads import in_parts
from ranknull.nulls.budget import NARROW_GRID
from ranknull.nulls.numerics.lattices import common_step, interactions
from ranknull.nulls.tails import Tails
from ranknull.nulls.tied.count import dynamic_programming
from ranknull.nulls.tied.count.costs import GRID_PRECISION, Allowance
from ranknull.nulls.tied.designs import NO_TERMS, Designs

# One finer grid follows the first, if that is likely to be narrow.
_MAX_REFINED_ERROR, _AIMED_ERROR = 0.3, 0.015


class Lattice(NamedTuple):
    """A design's total is offset + unit·(the sum of these terms), but for `rounding`."""

    kind: int
    terms: Floats
    offset: float
    unit: float
    #: The least and the most that rounding took off any sum, in units.
    rounding: tuple[float, float] = (0.0, 0.0)


def tails(allowance: Allowance, designs: Designs) -> Tails:
    """Run dynamic programming once for each group. On a grid, the tails are upper bounds."""
    tails, estimates = Tails.unknown(len(designs)), allowance.of(designs)

    def count_each(groups: list[tuple[Integers, Designs]]) -> None:
        for members, group in groups:
            group = group.transposed() if estimates.is_transposed[members[0]] else group
            widest, precision = allowance.max_span(estimates.moves[members[0]]), GRID_PRECISION
            for _ in range(2):
                if not (lattice := lattice_of(group, widest, precision)):
                    break
                tails.values[members] = _tails_on(lattice, group, designs.totals[members])
                errors = tails.error[members]
                members = members[(errors > NARROW_GRID.rtol) & (errors < _MAX_REFINED_ERROR)]
                if not len(members):
                    break
                precision *= 2 ** math.ceil(math.log2(tails.error[members].max() / _AIMED_ERROR))

    in_parts(count_each, [list(designs.groups())], 1)
    return tails


def lattice_of(group: Designs, widest: float, precision: float) -> Lattice | None:
    """Return the exact one if its totals span no more than `widest`, or else a grid that does.

    A grid's rounded terms move a total by about 1/`precision` of its range.
    """
    if group.form is Form.CONCORDANCE:
        return Lattice(dynamic_programming.CONCORDANCE, NO_TERMS, 0.0, 1.0)
    if group.form is Form.PRODUCT:
        return _of_terms(group, np.outer(*group.scores), group.steps[0], widest, precision)
    if group.form is Form.SUM:
        lattice = _of_terms(group, group.class_terms(), 0.0, widest, precision)
    else:
        ranks = np.arange(1, group.size + 1)
        terms = group.coefficient.untied_terms(ranks[:, None], ranks, group.size) / 2
        reduced = interactions(terms, 0, 0)
        step = common_step(reduced)
        if 2 * (np.trace(reduced) - np.trace(reduced[::-1])) > widest * step:
            return None
        lattice = Lattice(
            dynamic_programming.EXTREMES,
            np.rint(reduced / step),
            2 * np.trace(terms - reduced),
            step,
        )
    offset, divisor = group.scale
    return lattice and lattice._replace(
        offset=(lattice.offset + offset) / divisor, unit=lattice.unit / divisor
    )


def _of_terms(
    group: Designs, terms: Floats, step: float, widest: float, precision: float
) -> Lattice | None:
    x_sizes, y_sizes = group.margins
    reduced = interactions(terms, int(x_sizes.argmax()), int(y_sizes.argmax()))
    rising, falling = tuple(group.extreme_table(1)), tuple(group.extreme_table(-1))
    offset = float(rising[2] @ (terms - reduced)[rising[:2]])
    span = float(rising[2] @ reduced[rising[:2]] - falling[2] @ reduced[falling[:2]])
    if span <= widest * (step := step or common_step(reduced)):
        return Lattice(dynamic_programming.TERMS, np.rint(reduced / step), offset, step)
    # A power of two leaves whole and half terms as they are.
    rows = group.size - x_sizes.max()
    unit = 2.0 ** round(math.log2(2 * span / (precision * rows)))
    if span > widest * unit:
        return None
    whole = np.rint(reduced / unit)
    rounding = _extreme_sums(x_sizes, y_sizes, reduced / unit - whole)
    return Lattice(dynamic_programming.TERMS, whole, offset, unit, rounding)


def _extreme_sums(x_sizes: Integers, y_sizes: Integers, terms: Floats) -> tuple[float, float]:
    """Return the least and greatest sum of any pairing, where x's largest class adds nothing."""
    from scipy.optimize import linear_sum_assignment

    sizes = x_sizes.copy()
    sizes[sizes.argmax()] = 0
    terms = terms.repeat(sizes, 0).repeat(np.minimum(y_sizes, sizes.sum()), 1)
    least, most = (float(terms[linear_sum_assignment(terms, up)].sum()) for up in (False, True))
    return least, most


def _tails_on(lattice: Lattice, group: Designs, totals: Floats) -> Floats:
    least, most = lattice.rounding
    places, tolerance = (totals - lattice.offset) / lattice.unit, group.tolerances[0] / lattice.unit
    if least == most == 0:
        firsts = lasts = np.rint(places).astype(np.int64)
    else:
        firsts = np.ceil(places - most - tolerance).astype(np.int64)
        lasts = np.floor(places - least + tolerance).astype(np.int64)
    low, slack = int(firsts.min()), math.ceil(most - least)
    below, window, above = dynamic_programming.probabilities(
        lattice.kind, lattice.terms, *group.margins, low, int(lasts.max()), slack
    )
    up_to = np.cumsum([below, *window])
    down_to = np.cumsum([above, *window[::-1]])[::-1]
    lower, higher = up_to[firsts - low], down_to[lasts - low + 1]
    greater, less = down_to[firsts - low], up_to[lasts - low + 1]
    doubt = 1 - np.where(greater < less, higher / greater, lower / less)
    return np.stack(
        [-np.log1p(lower / greater), -np.log1p(higher / less), doubt * (least != most)], axis=1
    )
