"""Take out of each column's residuals what its fit has missed.

A miss is shared by all columns that follow the covariates alike, and would correlate them, the
more surely the more rows there are. A polynomial misses the step between two runs of unlike
depth. And effects that multiply a count's mean do not add on the logit's scale.

So the rows are binned, ever more finely: along each number, and along the column's own predictor,
alone and within the levels of each covariate. Where the bins' sums fail Hosmer and Lemeshow's
test, each bin is centred. A column that fits is left as it is.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.inputs.covariates import Covariate
from ranknull.jit import compiled, inner
from ranknull.nulls.covariates.cumulative_logit import logistic
from ranknull.nulls.covariates.residuals import CLASS, ETA, K2, RESIDUAL
from ranknull.nulls.covariates.terms import midranks

#: Centring begins so many deviations above the mean of chi-squared, and is whole one further on.
#: It costs more power in few rows, so the second is added, over √n.
_DEVIATIONS, _DEVIATIONS_IN_FEW = 0.5, 7.0
_FEWEST_HALVINGS, _ROWS_IN_A_BIN, _LEVELS_OF_A_NUMBER = 2, 6, 4
#: What a step leaves inside its bin moves a pair's deviate by √n over the number of bins.
_BINS_PER_ROOT = 4
#: The logistic curve of a standard normal value times this is nearly uniform.
_PROBIT_TO_LOGIT = 1.7
_NO_VARIANCE = 1e-9


class Binnings(NamedTuple):
    #: [number, row], inside (0, 1).
    quantiles: Floats
    #: [grouping, row], from 0. The first grouping has only one level.
    levels: Integers

    @classmethod
    def of(cls, covariates: Sequence[Covariate], terms: Sequence[Floats]) -> "Binnings":
        """Take the terms of each covariate, which may have been averaged over clusters."""
        pairs, n = zip(covariates, terms, strict=True), len(terms[0])
        numbers = [own[:, 0] for one, own in pairs if not one.is_factor and own.shape[1]]
        quantiles = midranks(np.reshape(numbers, (-1, n))) / (n + 1)
        levels: list[np.ndarray] = [np.zeros(n)]
        if len(covariates) > 1:
            levels += [one.codes for one in covariates if one.is_factor and len(one.values) == n]
            levels += list(quantiles * _LEVELS_OF_A_NUMBER)
        return cls(quantiles, np.array(levels).astype(np.int64))


@compiled
def remove_misfit(binnings: Binnings, rows: Floats) -> None:
    """Change the residuals in `Residuals.rows`."""
    quantiles, levels, n = binnings.quantiles, binnings.levels, rows.shape[2]
    own, bins, room = np.empty(n), np.empty(n, np.int64), np.empty((2, n))
    for at in range(len(rows)):
        present = _predictor_quantiles(rows[at], own)
        most = min(present / _ROWS_IN_A_BIN, _BINS_PER_ROOT * math.sqrt(present))
        allowed = _DEVIATIONS + _DEVIATIONS_IN_FEW / math.sqrt(max(present, 1))
        for halvings in range(_FEWEST_HALVINGS, int(math.log2(max(most, 1.0))) + 1):
            count = 2**halvings
            for k in range(len(quantiles)):
                cells = _bin(levels[0], quantiles[k], count, bins)
                _centre(rows[at], cells, bins, allowed, room)
            for k in range(len(levels)):
                cells = _bin(levels[k], own, count, bins)
                if cells <= most:
                    _centre(rows[at], cells, bins, allowed, room)


@inner
def _predictor_quantiles(column: Floats, quantiles: Floats) -> int:
    """Write them as if the predictor were normal, and return how many rows have a value."""
    present, mean, squares = 0, 0.0, 0.0
    for i in range(len(quantiles)):
        if column[CLASS, i] >= 0:
            present, change = present + 1, column[ETA, i] - mean
            mean += change / present
            squares += change * (column[ETA, i] - mean)
    scale = _PROBIT_TO_LOGIT / max(math.sqrt(squares / max(present, 1)), 1e-6)
    for i in range(len(quantiles)):
        quantiles[i] = logistic(scale * (column[ETA, i] - mean))
    return present


@inner
def _bin(levels: Integers, quantiles: Floats, count: int, bins: Integers) -> int:
    """Write each row's bin, of `count` in each level, and return how many there can be."""
    top = 0
    for i in range(len(bins)):
        bins[i] = levels[i] * count + min(int(quantiles[i] * count), count - 1)
        top = max(top, levels[i])
    return (top + 1) * count


@inner
def _centre(column: Floats, count: int, bins: Integers, allowed: float, room: Floats) -> None:
    sums, variances = room[0], room[1]
    for k in range(count):
        sums[k], variances[k] = 0.0, 0.0
    for i in range(len(bins)):  # a gap has no residual and no variance
        sums[bins[i]] += column[RESIDUAL, i]
        variances[bins[i]] += column[K2, i]
    degrees, chi_squared = -1, 0.0
    for k in range(count):
        if variances[k] > _NO_VARIANCE:
            degrees, chi_squared = degrees + 1, chi_squared + sums[k] * sums[k] / variances[k]
    share = min((chi_squared - degrees) / math.sqrt(2 * max(degrees, 1)) - allowed, 1.0)
    if degrees < 1 or share <= 0:
        return
    for i in range(len(bins)):
        if variances[bins[i]] > _NO_VARIANCE:
            column[RESIDUAL, i] -= share * sums[bins[i]] * column[K2, i] / variances[bins[i]]
