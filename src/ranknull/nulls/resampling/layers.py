"""r4 and Borroni-Zenga of many pairings, as the mean over layers: ways to rank the ties."""

import numpy as np

from ranknull.coefficients import r4
from ranknull.coefficients.base import Form
from ranknull.coefficients.breakings import random_breakings
from ranknull.common.types import Floats, Integers, Seed
from ranknull.jit import compiled, inner
from ranknull.nulls.resampling.kernels import Pairings
from ranknull.nulls.tied.designs import Designs

# Where a mean over tie-breakings has no closed form, every pairing is averaged over the same few.
BREAKINGS_PER_SHUFFLE = 16


def layers_of(design: Designs, rng: Seed) -> list[Floats]:
    """Return the ranks of x and of y, each as [layer, row]."""
    if design.form is not Form.BREAKINGS:
        return [side.under(design.patterns.ties)[None] for side in design.ranks]
    generator, firsts = np.random.default_rng(rng), [side.first for side in design.ranks]
    return [
        random_breakings(first, BREAKINGS_PER_SHUFFLE, generator).astype(float) for first in firsts
    ]


def r4_terms(p: Floats, q: Floats) -> tuple[Floats, Floats, float]:
    """Return, for x and y, [row, layer, its rank in each of the four sums and their reciprocals].

    Last comes what turns the total over the layers into r.
    """
    layers, n = p.shape
    sides = (np.transpose(side) for side in zip(*r4.rank_pairs(p, q, n), strict=True))
    x, y = (np.ascontiguousarray(np.concatenate([side, 1 / side], -1)) for side in sides)
    return x, y, 1 / (layers * r4.divisor(n))


@inner
def ratio(x: Floats, y: Floats, row: int, partner: int, layer: int, term: int) -> float:
    a, b = x[row, layer, term], y[partner, layer, term]
    return max(a * y[partner, layer, term + 4], b * x[row, layer, term + 4])


@inner
def cross_products(sums: Floats) -> float:
    total = 0.0
    for layer in range(len(sums)):
        total += sums[layer, 0] * sums[layer, 1] - sums[layer, 2] * sums[layer, 3]
    return total


@inner
def sum_ratios(sums: Floats, pairing: Pairings, x: Floats, y: Floats) -> None:
    for layer in range(len(sums)):
        a = b = c = d = 0.0
        for row in range(len(pairing)):
            partner = pairing[row]
            a, b = a + ratio(x, y, row, partner, layer, 0), b + ratio(x, y, row, partner, layer, 1)
            c, d = c + ratio(x, y, row, partner, layer, 2), d + ratio(x, y, row, partner, layer, 3)
        sums[layer, 0], sums[layer, 1], sums[layer, 2], sums[layer, 3] = a, b, c, d


@compiled
def r4_values(pairings: Pairings, x: Floats, y: Floats, unit: float) -> Floats:
    values, sums = np.empty(len(pairings)), np.empty((x.shape[1], 4))
    for k in range(len(pairings)):
        sum_ratios(sums, pairings[k], x, y)
        values[k] = unit * cross_products(sums)
    return values


@compiled
def borroni_zenga_values(pairings: Pairings, x: Integers, y: Integers, scale: int) -> Floats:
    """Return each pairing's r. x and y are [layer, row]: ranks times `scale`, so whole.

    The distances among n whole numbers add up to Σ k·(n - k) over the gaps with k numbers below.
    """
    layers, n = x.shape
    values, counts = np.empty(len(pairings)), np.zeros((2 * scale * n + 1, 2), np.int32)
    for k in range(len(pairings)):
        total = 0.0
        for layer in range(layers):
            for row in range(n):
                p, q = x[layer, row], y[layer, pairings[k, row]]
                counts[np.uint64(p + q), 0] += 1
                counts[np.uint64(p - q + scale * n), 1] += 1
            sums = differences = 0
            for value in range(len(counts)):
                sums, differences = sums + counts[value, 0], differences + counts[value, 1]
                total += (sums - differences) * (n - sums - differences)
                counts[value, 0] = counts[value, 1] = 0
        values[k] = total / (layers * scale * (float(n) ** 3 - n) / 3)
    return values
