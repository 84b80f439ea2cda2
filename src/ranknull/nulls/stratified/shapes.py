"""Each stratum's null on a few points, with a rougher twin that shows the error of that."""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit, logit

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats, Integers
from ranknull.nulls.stratified import counts, moments
from ranknull.nulls.stratified.designs import Parts, StratifiedDesigns
from ranknull.nulls.tied.designs import Designs
from ranknull.nulls.tied.saddlepoint import solver_of

# In deviations: between the points of a density, and the least that they reach.
_SPACING, _MIN_REACH = 0.6, 7.0
# As a share of the way to a null's end: how near it a saddlepoint is looked for. Kendall's solver
# is slow there.
_NEAREST_END = {Form.PRODUCT: 0.004, Form.CONCORDANCE: 0.15}


class Points(NamedTuple):
    """Part k has the points starts[k]:starts[k + 1]."""

    starts: Integers
    #: [the shape or its twin, point]
    values: Floats
    logs: Floats

    @classmethod
    def joined(cls, count: int, pieces: list[tuple[Integers, Floats, Floats]]) -> Self:
        """Join pieces that each have their points' parts, values and logs."""
        owners, values, logs = (np.concatenate(one, -1) for one in zip(*pieces, strict=True))
        order = owners.argsort(kind="stable")
        starts = np.append(0, np.bincount(owners, minlength=count).cumsum())
        return cls(starts, values.take(order, 1), logs.take(order, 1))


def points_of(designs: StratifiedDesigns, by_moments: bool, stratum_work: float) -> Points:
    """Put each part on points: from its moments if wanted, by a cheap count, or by a density."""
    parts, pieces = designs.parts, []
    left = np.flatnonzero(np.bincount(designs.members, minlength=len(parts)))
    if by_moments and len(chosen := left[parts.is_product[left]]):
        points, chances = moments.gauss_rules(next(parts.designs(chosen))[1])
        points *= np.sqrt(parts.variances[chosen, None])
        with np.errstate(divide="ignore"):
            logs = np.log(chances).reshape(2, -1)
        pieces.append((chosen.repeat(moments.POINTS), points.reshape(2, -1), logs))
        left = left[~parts.is_product[left]]
    if len(left):
        is_cheap = counts.work_of(parts)[left] <= stratum_work
        for part in left[is_cheap]:
            values, logs = counts.masses_of(parts, part)
            pieces.append(
                (np.full(len(logs), part), np.tile(values, (2, 1)), np.tile(logs, (2, 1)))
            )
        left, reaches = left[~is_cheap], _reaches(designs)
        for places, plain in parts.designs(left):
            pieces.append(_densities(parts, left[places], plain, reaches[left[places]]))
    return Points.joined(len(parts), pieces)


def _reaches(designs: StratifiedDesigns) -> Floats:
    """Return, generously, how many of its own deviations each part may be tilted by."""
    pulls = (np.abs(designs.totals) / designs.deviations**2).repeat(np.diff(designs.starts))
    reaches = np.zeros(len(designs.parts))
    np.maximum.at(reaches, designs.members, pulls)
    return _MIN_REACH + 1.5 * reaches * np.sqrt(designs.parts.variances)


def _densities(
    parts: Parts, members: Integers, plain: Designs, reaches: Floats
) -> tuple[Integers, Floats, Floats]:
    """Return saddlepoint densities, as masses on a grid."""
    (most, least), deviations = parts.ends[0][members].T, np.sqrt(parts.variances[members])
    spans = most - least
    owners, places = _grid(-least / spans, deviations / spans, reaches, _NEAREST_END[plain.form])
    values = least[owners] + spans[owners] * places
    at_points = plain.take(owners).at(values * parts.divisors[members[owners]])
    with np.errstate(all="ignore"):
        logs, errors = solver_of(at_points).densities()
    is_known, starts = np.isfinite(logs + errors), owners.searchsorted(np.arange(len(members)))
    logs = np.where(is_known, logs + np.log(places * (1 - places)), -np.inf)
    # What lies past the last point may weigh as much as that point.
    is_inside = is_known & np.roll(is_known, 1) & np.roll(is_known, -1)
    is_inside[starts] = is_inside[starts - 1] = False
    logs = np.array([logs, logs + np.where(is_inside, np.minimum(errors, 1), 1.0)])

    def total(terms: Floats) -> Floats:
        return np.add.reduceat(terms, starts, axis=1)[:, owners]

    # The exact mean and variance are put back, or their errors would add up over many strata.
    with np.errstate(all="ignore"):
        logs -= np.log(total(np.exp(logs)))
        values = values - total(np.exp(logs) * values)
        values *= deviations[owners] / np.sqrt(total(np.exp(logs) * values**2))
    return members[owners], values, logs


def _grid(
    means: Floats, deviations: Floats, reaches: Floats, nearest: float
) -> tuple[Integers, Floats]:
    """Return each point's null and its place there, even in the logit, as shares of the range."""
    steps = _SPACING * np.minimum(deviations / (means * (1 - means)), 0.5)
    lowest = np.maximum(means - reaches * deviations, nearest * means)
    highest = np.minimum(means + reaches * deviations, 1 - nearest * (1 - means))
    first, last = ((logit(end) - logit(means)) // steps for end in (lowest, highest))
    lengths = (last - first).astype(np.int64)
    owners = np.arange(len(means)).repeat(lengths)
    # Half a step from the mean, where no saddlepoint can be solved.
    index = np.arange(len(owners)) + (first + 0.5 - lengths.cumsum() + lengths)[owners]
    return owners, expit(logit(means)[owners] + steps[owners] * index)
