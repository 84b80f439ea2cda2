"""The lag-1 autocorrelation of normal scores. Each row is a series, with NaN for gaps."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ranknull.common.types import Floats, Integers

# Seasons of two values show too little of their memory, so it is taken to be at least this.
_UNSEEN = 0.6


class Memory(NamedTuple):
    #: Von Neumann's estimate, from the squared steps between successive scores.
    measured: Floats
    #: That of the normal series behind the ranks, which ties and short seasons blur.
    latent: Floats
    #: The number of different times that have a value.
    n: Integers
    #: By how much the likeness of values at one time multiplies the variance of their mean.
    design_effect: Floats


def midranks(values: Floats, slack: Floats | None = None) -> tuple[Floats, Floats]:
    """Return each value's midrank and the size of its class. Values within their slack are tied."""
    order, places = values.argsort(axis=1), np.arange(values.shape[1])
    ordered = np.take_along_axis(values, order, 1)
    room = 0 if slack is None else np.take_along_axis(slack, order, 1)[:, 1:]
    is_edge = np.ones((len(values), len(places) + 1), bool)
    is_edge[:, 1:-1] = ~(np.diff(ordered) <= room)
    first = np.maximum.accumulate(places * is_edge[:, :-1], axis=1)
    last = np.minimum.accumulate(np.where(is_edge[:, 1:], places, len(places))[:, ::-1], axis=1)
    ranks, sizes = np.empty((2, *values.shape))
    np.put_along_axis(ranks, order, (first + last[:, ::-1]) / 2 + 1, 1)
    np.put_along_axis(sizes, order, last[:, ::-1] - first + 1, 1)
    is_gap = np.isnan(values)
    ranks[is_gap], sizes[is_gap] = np.nan, np.nan
    return ranks, sizes


def memory_of(
    values: Floats,
    time: Floats | None = None,
    seasons: Sequence[Any] = (slice(None),),
    slack: Floats | None = None,
) -> Memory:
    """Measure series that are in time order. Each season's columns are ranked apart."""
    scores, (blur, in_short_seasons) = np.empty(values.shape), np.zeros((2, len(values)))
    for season in seasons:
        ranks, sizes = midranks(values[:, season], None if slack is None else slack[:, season])
        m = np.count_nonzero(ranks == ranks, axis=1)
        scores[:, season] = np.where(m[:, None] > 1, ndtri(ranks / (m[:, None] + 1)), np.nan)
        scores[:, season] -= (np.nansum(scores[:, season], 1) / np.maximum(m, 1))[:, None]
        # It is 1 for two even classes, whose latent correlation is sin(πa/2) by Sheppard's formula.
        share = 4 * np.nansum(sizes**2 - 1, 1) / np.maximum(m**3.0 - m, 1) + 3 / (m + 1)
        blur += np.minimum(share, 1) * m * (m > 1)
        in_short_seasons += m * (m == 2)
    count = np.count_nonzero(scores == scores, axis=1)
    blur /= np.maximum(count, 1)
    means, design_effect = _means_by_time(scores, time)
    a = measured = _von_neumann([means])
    if time is not None and len(seasons) > 1:
        # Seasons may be sites, each with a memory of its own, which steps between them would miss.
        apart = [_means_by_time(scores[:, season], time[season])[0] for season in seasons]
        a = np.maximum(a, _von_neumann(apart))
    shift = np.sin(np.pi / 2 * a) - a
    # Blur beyond what any series of this length has must never make a p-value smaller.
    extra = np.maximum(blur - 4 / np.maximum(count, 1), 0)
    latent = a + blur * shift - 2 * extra * np.minimum(shift, 0)
    latent = np.where(2 * in_short_seasons > count, np.maximum(latent, _UNSEEN), latent)
    return Memory(measured, latent, np.count_nonzero(means == means, axis=1), design_effect)


def _von_neumann(parts: Sequence[Floats]) -> Floats:
    """Return the autocorrelation from the steps within each part, with its gaps closed up."""
    squares, steps = np.zeros((2, len(parts[0])))
    for scores in parts:
        n = np.count_nonzero(is_present := scores == scores, axis=1)
        if not is_present.all():
            scores = np.take_along_axis(scores, (~is_present).argsort(axis=1, kind="stable"), 1)
        centred = scores - (np.nansum(scores, 1) / np.maximum(n, 1))[:, None]
        squares += np.nansum(centred**2, 1)
        steps += np.nansum(np.diff(scores) ** 2, 1)
    return 1 - np.divide(steps, 2 * squares, out=np.ones(len(steps)), where=squares > 1e-20)


def _means_by_time(scores: Floats, time: Floats | None) -> tuple[Floats, Floats]:
    """Return the mean score at each time, and Kish's design effect."""
    if time is None or np.diff(time).all():
        return scores, np.ones(len(scores))
    starts = np.flatnonzero(np.diff(time, prepend=-np.inf))
    sums = np.add.reduceat(np.nan_to_num(scores), starts, axis=1)
    counts = np.add.reduceat(scores == scores, starts, axis=1, dtype=np.int64)
    effect = (sums**2).sum(1) / np.maximum(np.nansum(scores**2, 1), 1e-20)
    return sums / np.where(counts, counts, np.nan), np.maximum(effect, 1)
