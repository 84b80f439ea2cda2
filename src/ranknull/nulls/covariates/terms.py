"""From covariates to the terms of a model, as the columns of an array."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from ranknull.common.types import Floats
from ranknull.inputs.covariates import Covariate

#: A natural cubic spline's knots, as normal scores, once each number has so many rows to itself.
#: What a fit misses of a curve is shared by all columns, and shows more as the rows grow.
_KNOTS = {
    1000: (-2.2, -1.4, -0.7, -0.2, 0.2, 0.7, 1.4, 2.2),
    300: (-1.8, -0.8, 0.0, 0.8, 1.8),
    100: (-1.6, -0.5, 0.5, 1.6),
    30: (-1.3, 0.0, 1.3),
}
#: A direction of the terms with less than this share of the largest is rounding error.
_RANK_RTOL = 1e-9


def midranks(table: Floats) -> Floats:
    """Rank each row of a table without gaps."""
    ranks = np.empty(table.shape)
    for row, values in zip(ranks, table, strict=True):
        _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
        row[:] = (counts.cumsum() - (counts - 1) / 2)[codes]
    return ranks


def indicators(factor: Covariate) -> Floats:
    codes = factor.codes
    return (codes[:, None] == np.arange(codes.max(initial=0) + 1)) * 1.0


def rows_for_each_number(covariates: Sequence[Covariate], n: int) -> float:
    levels = sum(one.codes.max() for one in covariates if one.is_factor)
    return (n - levels) / max(1, sum(not one.is_factor for one in covariates))


def smooth_terms(covariate: Covariate, rows: float) -> Floats:
    """Return a number's normal scores, with a spline of them if it has so many rows to spare."""
    if covariate.is_factor:
        return indicators(covariate)
    scores = ndtri(midranks(covariate.values[None]).T / (len(covariate.values) + 1))
    knots = np.array(next((knots for least, knots in _KNOTS.items() if rows >= least), ()))
    if not len(knots):
        return scores
    if covariate.codes.max() < len(knots):  # a curve could pass through every value
        return indicators(covariate)
    cubes = np.maximum(scores - knots, 0) ** 3
    pieces = (cubes[:, :-1] - cubes[:, -1:]) / (knots[-1] - knots[:-1])
    return np.hstack([scores, pieces[:, :-1] - pieces[:, -1:]])


def basis(terms: Sequence[Floats], n: int) -> Floats:
    """Return uncorrelated terms of mean 0 and variance 1, as few as span these."""
    every = np.hstack([np.empty((n, 0)), *terms])
    every = every[:, np.ptp(every, axis=0) > _RANK_RTOL**1.5 * np.abs(every).max(0)]
    every = every - every.mean(0)
    vectors, lengths, _ = np.linalg.svd(every / np.abs(every).max(0), full_matrices=False)
    kept = vectors[:, lengths > _RANK_RTOL * lengths.max(initial=0)]
    return np.ascontiguousarray(kept * np.sqrt(n))
