"""The statistic of many pairings at once, by the quickest route that a coefficient allows."""

from collections.abc import Callable

import numpy as np

from ranknull._types import Floats, Integers, Seed
from ranknull.coefficients import r4
from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.breakings import random_breakings
from ranknull.coefficients.linear import ProductCoefficient
from ranknull.nulls.margins import Margins
from ranknull.nulls.pairings import kernels
from ranknull.nulls.pairings.concordance import totals_of_pairings
from ranknull.nulls.pairings.kernels import Pairings

Statistic = Callable[[Pairings], Floats]

_LARGEST_SCORE_TABLE = 1_000_000
# Where a mean over tie-breakings has no closed form, every shuffle is averaged over the same few.
BREAKINGS_PER_SHUFFLE = 16


def untied_statistic(coefficient: RankCoefficient, n: int) -> Statistic:
    singles = np.ones(n, np.int64)
    return statistic_of(Margins(coefficient, "midrank", singles, singles))


def statistic_of(margins: Margins, rng: Seed = None) -> Statistic:
    coefficient, ties, n = margins.coefficient, margins.ties, margins.n
    x, y, x_class, y_class = margins.x, margins.y, margins.x_class, margins.y_class
    if margins.form is Form.CONCORDANCE:
        pairs = margins.scale[1]
        return lambda pairings: totals_of_pairings(pairings, margins.x_sizes, y_class) / pairs
    if ties == "gideon_hollister":
        return _mean_of_extremes(untied_statistic(coefficient, n), x_class, y_class)
    fits_table = len(margins.x_sizes) * len(margins.y_sizes) <= _LARGEST_SCORE_TABLE
    if margins.form in (Form.PRODUCT, Form.SUM):
        offset, divisor = margins.scale
        if isinstance(coefficient, ProductCoefficient):
            a, b = coefficient.scores(x, ties), coefficient.scores(y, ties)
            return lambda pairings: (offset + kernels.product_sums(pairings, a, b)) / divisor
        if fits_table:
            terms = margins.class_terms()
            return lambda p: (offset + kernels.table_sums(p, terms, x_class, y_class)) / divisor
    elif margins.form is Form.BREAKINGS:
        return _mean_of_breakings(untied_statistic(coefficient, n), x.first, y.first, rng)
    elif isinstance(coefficient, r4.R4) and fits_table:
        p, q = margins.x_classes.under(ties), margins.y_classes.under(ties)
        tables = r4.ratios(p[:, None], q, n) / r4.divisor(n) ** 0.5
        return lambda pairings: r4.cross_product(
            np.array([kernels.table_sums(pairings, table, x_class, y_class) for table in tables])
        )
    return lambda pairings: coefficient.of_tied_ranks(x, y.take(pairings), ties)


def _mean_of_extremes(untied: Statistic, x_class: Integers, y_class: Integers) -> Statistic:
    last, reversed_class = np.uint32(len(y_class) - 1), y_class[-1] - y_class[::-1]

    def statistic(pairings: Pairings) -> Floats:
        concordant = kernels.most_concordant(pairings, x_class, y_class)
        discordant = last - kernels.most_concordant(last - pairings, x_class, reversed_class)
        return (untied(concordant) + untied(discordant)) / 2

    return statistic


def _mean_of_breakings(untied: Statistic, x: Integers, y: Integers, rng: Seed) -> Statistic:
    generator = np.random.default_rng(rng)
    x_orders, y_orders = (
        (random_breakings(first, BREAKINGS_PER_SHUFFLE, generator) - 1).astype(np.uint32)
        for first in (x, y)
    )

    def statistic(pairings: Pairings) -> Floats:
        orders = zip(x_orders, y_orders, strict=True)
        return np.mean([untied(q.take(pairings.take(p, axis=1))) for p, q in orders], axis=0)

    return statistic
