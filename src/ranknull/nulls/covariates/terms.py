"""From covariates to the terms of a model, as the columns of an array."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from scipy.special import ndtri

from ranknull.common.types import Floats
from ranknull.inputs.covariates import Covariate

#: The degree of the polynomial in a number's normal scores, from so many rows or clusters on.
#: What a fit misses of a curve is shared by all columns, and shows more as the rows grow. On a
#: U-shaped effect, a natural spline of as many terms missed more.
_DEGREES = {400: 5, 120: 4, 70: 3, 24: 2}
#: But each such term needs so many rows.
_ROWS_FOR_A_TERM = 8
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


def degree_for(covariates: Sequence[Covariate], n: int) -> int:
    """Return the degree that each number's polynomial gets, with the rows that factors leave."""
    rows = n - sum(one.codes.max() for one in covariates if one.is_factor)
    room = rows // (_ROWS_FOR_A_TERM * max(1, sum(not one.is_factor for one in covariates)))
    return int(max(1, min(room, next((d for least, d in _DEGREES.items() if rows >= least), 1))))


def smooth_terms(covariate: Covariate, degree: int) -> Floats:
    """Return a factor's indicators, or the powers of a number's normal scores."""
    if covariate.is_factor:
        return indicators(covariate)
    scores = ndtri(midranks(covariate.values[None])[0] / (len(covariate.values) + 1))
    return hermevander(scores, min(degree, covariate.codes.max()))[:, 1:]


def basis(terms: Sequence[Floats], n: int) -> Floats:
    """Return uncorrelated terms of mean 0 and variance 1, as few as span these."""
    every = np.hstack([np.empty((n, 0)), *terms])
    every = every[:, np.ptp(every, axis=0) > _RANK_RTOL**1.5 * np.abs(every).max(0)]
    every = every - every.mean(0)
    vectors, lengths, _ = np.linalg.svd(every / np.abs(every).max(0), full_matrices=False)
    kept = vectors[:, lengths > _RANK_RTOL * lengths.max(initial=0)]
    return np.ascontiguousarray(kept * np.sqrt(n))
