"""From what tilted walkers saw, to the null's own tail and its standard error."""

from collections.abc import Sequence

import numpy as np

from ranknull.common.types import Floats
from ranknull.nulls.resampling.mcmc.tempering import Stage, without_each

# Stages further apart than this see nothing in common.
_NEIGHBOURS = 8


def log_tails(stages: Sequence[Stage], points: Floats) -> Floats:
    """Return log P(R ≥ point) at ascending points, without each walker and then with all.

    A record counts for the null's density over that of all the stages together.
    """
    walkers = len(stages[0].values)
    tails = np.full((walkers + 1, len(points)), -np.inf)
    for k, stage in enumerate(stages):
        log_weights = log_weights_at(stages, k)
        largest, passed = log_weights.max(), points.searchsorted(stage.values, "right")
        cells = passed + (len(points) + 1) * np.arange(walkers)[:, None]
        masses = np.bincount(
            cells.ravel(), np.exp(log_weights - largest).ravel(), walkers * (len(points) + 1)
        )
        beyond = masses.reshape(walkers, -1)[:, :0:-1].cumsum(1)[:, ::-1]
        shift = largest + stage.log_scale - stage.log_scale[-1]
        with np.errstate(divide="ignore"):
            tails = np.logaddexp(
                tails, np.log(np.maximum(without_each(beyond), 0)) + shift[:, None]
            )
    return tails


def log_weights_at(stages: Sequence[Stage], k: int) -> Floats:
    """Weigh each record of the k-th stage. A walker's weights at all stages add up to about 1."""
    own = stages[k]
    log_own = own.tilt * own.values - own.log_scale[-1]
    total = np.zeros_like(log_own)
    for other in stages[max(0, k - _NEIGHBOURS) : k + _NEIGHBOURS + 1]:
        log_ratio = other.tilt * own.values - other.log_scale[-1] - log_own
        total += other.values.shape[1] * np.exp(np.minimum(log_ratio, 700))
    return -log_own - np.log(total)


def jackknife_error(estimates: Floats) -> Floats:
    """Return the standard error from estimates without each walker. It is infinite for one."""
    with np.errstate(invalid="ignore"):
        error = estimates[:-1].std(0) * (len(estimates) - 2) ** 0.5
    return np.where(np.isnan(error), np.inf, error)
