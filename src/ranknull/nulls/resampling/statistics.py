"""The statistic of many pairings at once, by the quickest route that a coefficient allows."""

from collections.abc import Callable

import numpy as np

from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.borroni_zenga import BorroniZenga
from ranknull.coefficients.linear import ProductCoefficient
from ranknull.coefficients.r4 import R4
from ranknull.common.types import Floats, Integers, Seed
from ranknull.nulls.resampling import kernels, layers
from ranknull.nulls.resampling.concordance import totals_of_pairings
from ranknull.nulls.resampling.kernels import Pairings
from ranknull.nulls.tied.margins import Margins

Statistic = Callable[[Pairings], Floats]

_LARGEST_SCORE_TABLE = 1_000_000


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
    if margins.form in (Form.PRODUCT, Form.SUM):
        offset, divisor = margins.scale
        if isinstance(coefficient, ProductCoefficient):
            a, b = coefficient.scores(x, ties), coefficient.scores(y, ties)
            return lambda pairings: (offset + kernels.product_sums(pairings, a, b)) / divisor
        if len(margins.x_sizes) * len(margins.y_sizes) <= _LARGEST_SCORE_TABLE:
            terms = margins.class_terms()
            return lambda p: (offset + kernels.table_sums(p, terms, x_class, y_class)) / divisor
    elif isinstance(coefficient, R4):
        factors = layers.r4_terms(*layers.layers_of(margins, rng))
        return lambda pairings: layers.r4_values(pairings, *factors)
    elif isinstance(coefficient, BorroniZenga) and ties != "dubois":
        ranks = np.array(layers.layers_of(margins, rng))
        scale = 2 if (ranks % 1).any() else 1
        p, q = (scale * ranks).astype(np.int64)
        return lambda pairings: layers.borroni_zenga_values(pairings, p, q, scale)
    return lambda pairings: coefficient.of_tied_ranks(x, y.take(pairings), ties)


def _mean_of_extremes(untied: Statistic, x_class: Integers, y_class: Integers) -> Statistic:
    last, reversed_class = np.uint32(len(y_class) - 1), y_class[-1] - y_class[::-1]

    def statistic(pairings: Pairings) -> Floats:
        concordant = kernels.most_concordant(pairings, x_class, y_class)
        discordant = last - kernels.most_concordant(last - pairings, x_class, reversed_class)
        return (untied(concordant) + untied(discordant)) / 2

    return statistic
