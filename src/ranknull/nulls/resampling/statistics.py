"""The statistic of many pairings at once, by the quickest route that a coefficient allows."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.borroni_zenga import BorroniZenga
from ranknull.coefficients.linear import ProductCoefficient
from ranknull.coefficients.r4 import R4
from ranknull.common.types import Floats, Integers, Seed
from ranknull.nulls.resampling import kernels, layers
from ranknull.nulls.resampling.concordance import totals_of_pairings
from ranknull.nulls.resampling.kernels import Pairings
from ranknull.nulls.tied.designs import Designs

_MAX_TERMS = 1_000_000


@dataclass(frozen=True)
class Statistic:
    of: Callable[[Pairings], Floats]
    #: About the nanoseconds for each row of a pairing. It is the same on any machine.
    cost: float

    def __call__(self, pairings: Pairings) -> Floats:
        return self.of(pairings)


def untied_statistic(coefficient: RankCoefficient, n: int) -> Statistic:
    singles = np.ones(n, np.int64)
    return statistic_of(Designs.of_sizes(coefficient, "midrank", singles, singles))


def statistic_of(design: Designs, rng: Seed = None) -> Statistic:
    coefficient, ties, (x_sizes, y_sizes) = design.coefficient, design.patterns.ties, design.margins
    (x, y), codes = design.ranks, design.codes
    if design.is_kendall:
        pairs, cost = design.scale[1], concordance_cost(len(y_sizes))
        return Statistic(lambda p: totals_of_pairings(p, x_sizes, codes[1]) / pairs, cost)
    if ties == "gideon_hollister":
        return _mean_of_extremes(untied_statistic(coefficient, design.size), *codes)
    if design.form in (Form.PRODUCT, Form.SUM):
        offset, divisor = design.scale
        if isinstance(coefficient, ProductCoefficient):
            a, b = coefficient.scores(x, ties), coefficient.scores(y, ties)
            return Statistic(lambda p: (offset + kernels.product_sums(p, a, b)) / divisor, 1)
        if len(x_sizes) * len(y_sizes) <= _MAX_TERMS:
            terms = design.class_terms()
            return Statistic(lambda p: (offset + kernels.table_sums(p, terms, *codes)) / divisor, 2)
    elif isinstance(coefficient, R4):
        factors = layers.r4_terms(*layers.layers_of(design, rng))
        return Statistic(lambda p: layers.r4_values(p, *factors), 5 * factors[0].shape[1])
    elif isinstance(coefficient, BorroniZenga) and ties != "dubois":
        ranks = np.array(layers.layers_of(design, rng))
        scale = 2 if (ranks % 1).any() else 1
        u, v = (scale * ranks).astype(np.int64)
        return Statistic(lambda p: layers.borroni_zenga_values(p, u, v, scale), 5 * scale * len(u))
    return Statistic(lambda p: coefficient.of_tied_ranks(x, y.take(p), ties), 40)


def concordance_cost(n_classes: int) -> float:
    return 3 * math.log2(n_classes)


def _mean_of_extremes(untied: Statistic, x_codes: Integers, y_codes: Integers) -> Statistic:
    last, reversed_codes = np.uint32(len(y_codes) - 1), y_codes[-1] - y_codes[::-1]

    def statistic(pairings: Pairings) -> Floats:
        concordant = kernels.most_concordant(pairings, x_codes, y_codes)
        discordant = last - kernels.most_concordant(last - pairings, x_codes, reversed_codes)
        return (untied(concordant) + untied(discordant)) / 2

    return Statistic(statistic, 2 * untied.cost + 15)
