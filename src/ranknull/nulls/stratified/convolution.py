"""Exact tails of a sum over strata, by convolving their exact nulls."""

import math

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.nulls.numerics.lattices import common_step
from ranknull.nulls.stratified import counts as counted
from ranknull.nulls.stratified.designs import StratifiedDesigns
from ranknull.nulls.stratified.tilted import Tilted
from ranknull.nulls.tails import Tails

# Operations: for any design; for a point of one part's transform; and for a sum that is sorted.
_PER_DESIGN, _PER_POINT, _PER_SUM = 2e6, 100, 400
_MAX_POINTS, _MAX_SUMS, _FEW_VALUES = 2**24, 2e7, 5000
_FIRST_GRID, _AIMED_GRID = 2**14, 0.01
# A transform's rounding leaves about six digits in a tilted tail of this size.
_MIN_SHARE = 1e-8


def at_an_end(designs: StratifiedDesigns) -> Tails:
    """Return the tails where every stratum is sorted in one direction, and NaN elsewhere."""
    tails, (totals, log_p) = Tails.unknown(len(designs)), map(designs.sum, designs.parts.ends)
    for side in range(2):
        is_there = np.abs(totals[:, side] - designs.totals) <= designs.tolerances
        tails.values[is_there] = 0
        tails.values[is_there, side] = log_p[is_there, side]
    return tails


def tails(designs: StratifiedDesigns, work: float) -> Tails:
    """Return NaN where the work is not enough. On a grid the tails are upper bounds."""
    tails, parts = Tails.unknown(len(designs)), designs.parts
    if work < _PER_DESIGN:
        return tails
    needed = np.add.reduceat(counted.work_of(parts)[designs.members], designs.starts[:-1])
    for k in np.flatnonzero(needed + _PER_DESIGN <= work).tolist():
        members, counts = designs.entries(k)
        nulls = [counted.masses_of(parts, part) for part in members]
        tilted, tolerance = Tilted.of(nulls, counts, designs.totals[k]), designs.tolerances[k]
        width, step = _width(tilted, counts), designs.steps[k]
        if not step and sum(map(len, tilted.values)) <= _FEW_VALUES:
            # Scores that are not whole still have a lattice where the strata are alike and coarse.
            step = common_step(np.concatenate(list(map(np.diff, tilted.values))))
        most = min(work / _PER_POINT / (len(members) + 1), _MAX_POINTS)
        if step and width <= most * step:
            tails.values[k] = _on_points(tilted, counts, step, width, tolerance)
        if tails.error[k] != 0:
            tails.values[k] = _by_sorting(
                tilted, counts, min(work / _PER_SUM, _MAX_SUMS), tolerance
            )
        points = _FIRST_GRID
        while points <= most and not tails.error[k] <= 2 * _AIMED_GRID:
            tails.values[k] = _on_points(tilted, counts, width / points, width, tolerance)
            points *= 2 ** math.ceil(
                math.log2(np.fmax(np.fmin(tails.error[k], 1) / _AIMED_GRID, 2))
            )
    return tails


def _width(tilted: Tilted, counts: Integers) -> float:
    """Return the span of the totals that matter. By Bernstein's bound the rest are below e^-32."""
    ranges = np.array(list(map(np.ptp, tilted.values)))
    return min(counts @ ranges, 17 * tilted.deviation + 43 * ranges.max())


def _on_points(
    tilted: Tilted, counts: Integers, step: float, width: float, tolerance: float
) -> Floats:
    """Convolve by Fourier transform, with each stratum's values rounded to the step."""
    from scipy import fft

    length = fft.next_fast_len(int(width / step) + 2 + int(counts.sum()), real=True)
    transform, base, top, rounding = np.ones(length // 2 + 1, complex), 0.0, 0, np.zeros(2)
    log_scale = 0.0
    for values, chances, count in zip(tilted.values, tilted.chances, counts.tolist(), strict=True):
        places = np.rint((values - values.min()) / step).astype(np.int64)
        errors = values - values.min() - step * places
        # The tilt that is undone below is that of the rounded values.
        chances = chances * np.exp(-tilted.tilt * errors)
        own = fft.rfft(np.bincount(places % length, chances / chances.sum(), length))
        transform *= own if count == 1 else own**count
        base, top = base + count * values.min(), top + count * int(places.max())
        rounding += count * np.array([errors.min(), errors.max()])
        log_scale += count * math.log(chances.sum())
    observed = (tilted.total - base) / step
    first = min(max(round(observed) - length // 2, 0), max(top + 1 - length, 0))
    places = np.arange(first, min(first + length, top + 1))
    least, most = rounding if np.ptp(rounding) > tolerance else (0.0, 0.0)
    past = (places - observed) * step
    is_near = past >= -most - tolerance
    past = past[is_near]
    undone = fft.irfft(transform, length)[places[is_near] % length]
    undone *= np.exp(np.minimum(log_scale - tilted.tilt * past, 700))
    if not undone.sum() > _MIN_SHARE:
        return np.full(3, np.nan)
    upper = tilted.tails(undone.sum(), undone[past > tolerance - least].sum())
    if least == most:
        return np.array([*upper, 0.0])
    lower = tilted.tails(
        undone[past >= -least - tolerance].sum(), undone[past > tolerance - most].sum()
    )
    side = int(upper[1] < upper[0])
    return np.array([*upper, -math.expm1(lower[side] - upper[side])])


def _by_sorting(tilted: Tilted, counts: Integers, most: float, tolerance: float) -> Floats:
    """List every sum within each of two halves of the strata, which then meet in a search."""
    halves = [(np.zeros(1), np.ones(1))] * 2
    for part in np.argsort([-len(values) for values in tilted.values], kind="stable"):
        for _ in range(counts[part]):
            values, chances = halves[side := int(len(halves[1][0]) < len(halves[0][0]))]
            # Even the smallest step has a cost.
            if (most := most - len(values) * len(tilted.values[part]) - 200) < 0:
                return np.full(3, np.nan)
            sums = np.add.outer(tilted.values[part], values).ravel()
            order = sums.argsort(kind="stable")
            starts = np.flatnonzero(np.diff(sums[order], prepend=-np.inf) > tolerance / 100)
            products = np.outer(tilted.chances[part], chances).ravel()[order]
            halves[side] = sums[order[starts]], np.add.reduceat(products, starts)
    (a, a_chances), (b, b_chances) = halves
    with np.errstate(divide="ignore"):
        a_logs = np.log(a_chances) + tilted.tilt * (tilted.total - a)
        from_each = np.logaddexp.accumulate((np.log(b_chances) - tilted.tilt * b)[::-1])[::-1]
    from_each = np.append(from_each, -np.inf)
    reached, beyond = (
        np.exp(a_logs + from_each[b.searchsorted(tilted.total - a + shift)]).sum()
        for shift in (-tolerance, tolerance)
    )
    return np.array([*tilted.tails(reached, beyond), 0.0])
