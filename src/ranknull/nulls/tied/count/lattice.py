"""A design's total as a whole number, for the sweep: on its own lattice, or rounded to a grid."""

import math
from typing import NamedTuple

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats
from ranknull.nulls.tied.count import dynamic_programming as sweep
from ranknull.nulls.tied.designs import NO_TERMS, Designs
from ranknull.nulls.tied.margins import Margins, common_step, interactions


class Lattice(NamedTuple):
    """A design's total is offset + unit·(the sum of these terms), but for `rounding`."""

    kind: int
    terms: Floats
    offset: float
    unit: float
    #: The least and the most that rounding took off any sum, in units.
    rounding: tuple[float, float] = (0.0, 0.0)


def lattice_of(
    designs: Designs, k: int, is_transposed: bool, widest: float, precision: float
) -> Lattice | None:
    """The exact one if its totals span no more than `widest`, or else a grid that does.

    A grid's rounded terms move a total by about 1/`precision` of its range.
    """
    margins, patterns = designs.margins(k), designs.patterns
    margins = margins.transposed() if is_transposed else margins
    if designs.form is Form.CONCORDANCE:
        return Lattice(sweep.CONCORDANCE, NO_TERMS, 0.0, 1.0)
    if designs.form is Form.PRODUCT:
        a, b = (patterns.scores[patterns.classes_of(side[k])] for side in (designs.x, designs.y))
        return _of_terms(
            margins,
            np.outer(b, a) if is_transposed else np.outer(a, b),
            designs.steps[k],
            widest,
            precision,
        )
    if designs.form is Form.SUM:
        found = _of_terms(margins, margins.class_terms(), 0.0, widest, precision)
    else:
        terms = margins.rank_terms() / 2
        reduced = interactions(terms, 0, 0)
        step = common_step(reduced)
        if 2 * (np.trace(reduced) - np.trace(reduced[::-1])) > widest * step:
            return None
        found = Lattice(
            sweep.EXTREMES, np.rint(reduced / step), 2 * np.trace(terms - reduced), step
        )
    offset, divisor = margins.scale
    return found and found._replace(
        offset=(found.offset + offset) / divisor, unit=found.unit / divisor
    )


def _of_terms(
    margins: Margins, terms: Floats, step: float, widest: float, precision: float
) -> Lattice | None:
    reduced = interactions(terms, int(margins.x_sizes.argmax()), int(margins.y_sizes.argmax()))
    rising, falling = margins.sorted_table(1), margins.sorted_table(-1)
    offset = float(rising[2] @ (terms - reduced)[rising[:2]])
    span = float(rising[2] @ reduced[rising[:2]] - falling[2] @ reduced[falling[:2]])
    if span <= widest * (step := step or common_step(reduced)):
        return Lattice(sweep.TERMS, np.rint(reduced / step), offset, step)
    # A power of two leaves whole and half terms as they are.
    rows = margins.n - margins.x_sizes.max()
    unit = 2.0 ** round(math.log2(2 * span / (precision * rows)))
    if span > widest * unit:
        return None
    whole = np.rint(reduced / unit)
    rounding = _extreme_sums(margins, reduced / unit - whole)
    return Lattice(sweep.TERMS, whole, offset, unit, rounding)


def _extreme_sums(margins: Margins, terms: Floats) -> tuple[float, float]:
    """The least and the greatest sum over all pairings, where x's largest class adds nothing."""
    from scipy.optimize import linear_sum_assignment

    sizes = margins.x_sizes.copy()
    sizes[sizes.argmax()] = 0
    terms = terms.repeat(sizes, 0).repeat(np.minimum(margins.y_sizes, sizes.sum()), 1)
    least, most = (float(terms[linear_sum_assignment(terms, up)].sum()) for up in (False, True))
    return least, most


def swept_tails(margins: Margins, lattice: Lattice, totals: Floats, tolerance: float) -> Floats:
    """The `Tails` values of one design at many totals. On a grid, they are upper bounds."""
    least, most = lattice.rounding
    places, tolerance = (totals - lattice.offset) / lattice.unit, tolerance / lattice.unit
    if least == most == 0:
        firsts = lasts = np.rint(places).astype(np.int64)
    else:
        firsts = np.ceil(places - most - tolerance).astype(np.int64)
        lasts = np.floor(places - least + tolerance).astype(np.int64)
    low, slack = int(firsts.min()), math.ceil(most - least)
    below, window, above = sweep.sweep(
        lattice.kind, lattice.terms, margins.x_sizes, margins.y_sizes, low, int(lasts.max()), slack
    )
    up_to = np.cumsum([below, *window])
    down_to = np.cumsum([above, *window[::-1]])[::-1]
    lower, higher = up_to[firsts - low], down_to[lasts - low + 1]
    greater, less = down_to[firsts - low], up_to[lasts - low + 1]
    doubt = 1 - np.where(greater < less, higher / greater, lower / less)
    return np.stack(
        [-np.log1p(lower / greater), -np.log1p(higher / less), doubt * (least != most)], axis=1
    )
