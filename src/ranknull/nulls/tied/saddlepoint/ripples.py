"""How far a tail strays from any smooth curve through it, because its totals come in lumps.

Totals that cluster a distance h apart put a peak in the characteristic function at ω = 2π/h. A
peak of height H ripples a tail that falls at the rate τ by 2H·τ/|τ + iω| of itself. Taking the
cells for Poisson counts, H is exp(-Σ count·(1 - cos phase)), once the margins have absorbed all
the phase that they can. As a rule, only multiples of a few frequencies need a look: a high
peak must leave the fullest cells in phase.
"""

import math
from typing import Any

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.jit.lanes import WIDTH, load, root, splat, store
from ranknull.jit.threads import in_parts
from ranknull.nulls.numerics.binning import (
    HIGHEST,
    LARGEST,
    LOWEST,
    MEAN,
    OUTSIDE,
    SIZE,
    USUAL,
    VARIANCE,
    Bins,
    bins_of,
)
from ranknull.nulls.tied.designs import NO_TERMS, Designs

_FEW_BINS, _MANY_BINS, _MAX_BINS = 6, 40, 120
# The frequencies to look at: the kind of gap in x and in y whose product is the period, and the
# harmonic. On few bins, the last also stands for those after it.
_OF_FEW = np.array([(OUTSIDE, OUTSIDE, 1), *((LARGEST, LARGEST, k) for k in range(1, 8))])
_WEIGHTS = np.array([0, 1, 1, 1, 1, 2, 3, 4.0])
# Scores that are not whole have no lattice to be corrected, and can nearly share a fine one.
_HIGHER = np.array([(LARGEST, LARGEST, k) for k in range(8, 40)])
_OF_MANY = np.array(
    [(USUAL, USUAL, 1), (USUAL, LARGEST, 1), (LARGEST, USUAL, 1), (LARGEST, LARGEST, 1)]
)
# A steep tilt gathers a sparse column's rows at one end of the other, where the gaps may differ.
_OF_ENDS = np.array(
    [(LARGEST, LOWEST, 1), (LARGEST, HIGHEST, 1), (LOWEST, LARGEST, 1), (HIGHEST, LARGEST, 1)]
)
_OF_STEEP = np.concatenate([_OF_MANY, _OF_ENDS])
# Smaller ripples than the first are left out, and than the second get no second look. With the
# third, no curve serves.
_NEGLIGIBLE, _NOTICEABLE, _MARKED = 0.003, 0.012, 0.045
# A scan's frequencies, times the deviation. Slower ripples belong to the bell itself.
_SCAN = 0.7 * np.arange(6, 206)
# Products get one where a column has so few classes; whole scores only below about p = 0.04.
_NARROW, _STEEP = 3, 4.0
_MAX_SCALINGS = 30
# For the peaks that get no look, and since one lumpy null can be shared by most of a table.
_MARGIN = 1.7
# Merged classes that damp a peak by this much at independence do so under any tilt in use.
_BLURRED = 12.0
# They do with so many rows, and no class above 1/this of them.
_FINE_ROWS, _FINE_CLASSES = 40, 10
# A design's numbers, in units of a product of scores.
_STEP, _TILT, _HAZARD, _VARIANCE = range(4)


def of_products(
    designs: Designs,
    steps: Floats,
    tilts: Floats,
    hazards: Floats,
    variances: Floats,
    rtol: float,
) -> Floats:
    """Estimate each tail's ripple but for its own `steps`. Units are products of scores."""
    patterns, x, y, each = (
        designs.patterns,
        designs.x,
        designs.y,
        (steps, tilts, hazards, variances),
    )
    noticeable = max(_NOTICEABLE, rtol * 2 / 3)
    is_fine = (patterns.n >= _FINE_ROWS) & (_FINE_CLASSES * patterns.largest <= patterns.n)
    if not np.count_nonzero(is_smooth := is_fine[x] & is_fine[y]):
        return _of_bins(designs, noticeable, *each)
    usual, ranges, ripple = patterns.mean_gap, patterns.ranges / 2, np.zeros(len(designs))
    periods = np.maximum(ranges[x] * usual[y], usual[x] * ranges[y])
    if len(rows := (~is_smooth | (hazards * periods > np.pi * noticeable)).nonzero()[0]):
        ripple[rows] = _of_bins(designs.take(rows), noticeable, *(one[rows] for one in each))
    return ripple


def _of_bins(
    designs: Designs,
    noticeable: float,
    steps: Floats,
    tilts: Floats,
    hazards: Floats,
    variances: Floats,
) -> Floats:
    chosen, x, y = designs.used()
    each, few = (
        np.array([steps, tilts, hazards, variances]).T.copy(),
        bins_of(designs.patterns, chosen, _FEW_BINS),
    )
    squares = _at_harmonics(few, x, y, each, _OF_FEW) ** 2
    ripple = np.sqrt(np.maximum(squares[:, 0], squares @ _WEIGHTS))
    reach = hazards * few.gaps[x, LARGEST] * few.gaps[y, LARGEST] / (np.pi * _HIGHER[0, 2])
    rows = ((reach > np.where(steps, _MARKED, noticeable)) & (ripple < _MARKED)).nonzero()[0]
    if len(rows):
        higher = _at_harmonics(few, x[rows], y[rows], each[rows], _HIGHER)
        ripple[rows] = np.sqrt(ripple[rows] ** 2 + (higher**2).sum(1))
    # Many classes of like size have a lattice of their own, which merging them hides.
    usual, largest = (
        np.minimum(few.gaps[:, USUAL], designs.patterns.mean_gap[chosen]),
        few.gaps[:, LARGEST],
    )
    periods = np.maximum(largest[x] * usual[y], usual[x] * largest[y])
    is_steep = hazards * hazards * variances > _STEEP
    is_open = (hazards * periods > np.pi * noticeable) & (ripple < _MARKED)
    if len(rows := is_open.nonzero()[0]):
        chosen, x, y = designs.take(rows).used()
        many = bins_of(designs.patterns, chosen, _MANY_BINS)
        for at, kinds in ((~is_steep[rows], _OF_MANY), (is_steep[rows], _OF_STEEP)):
            if len(part := rows[at]):
                looked = _at_harmonics(many, x[at], y[at], each[part], kinds).max(1)
                ripple[part] = np.maximum(ripple[part], looked)
    if min(designs.patterns.n_unique.tolist()) <= _NARROW:
        _scan_narrow(designs, each, is_steep | (steps == 0), ripple)
    return _MARGIN * ripple


def _scan_narrow(designs: Designs, each: Floats, is_wanted: np.ndarray, ripple: Floats) -> None:
    """Scan every frequency where a few unlike classes may come near a lattice by chance."""
    n_unique = designs.patterns.n_unique
    is_narrow = np.minimum(n_unique[designs.x], n_unique[designs.y]) <= _NARROW
    if len(rows := (is_narrow & is_wanted & (ripple < _MARKED)).nonzero()[0]):
        chosen, x, y = designs.take(rows).used()
        most = bins_of(designs.patterns, chosen, min(_MAX_BINS, int(n_unique[chosen].max())))
        scanned = _scanned(most.fields, most.counts, NO_TERMS, x, y, each[rows])
        usual = _at_harmonics(most, x, y, each[rows], _OF_STEEP).max(1)
        # Such a lattice is sharp, so its harmonics add about as much again.
        ripple[rows] = np.maximum(ripple[rows], 2 * np.maximum(scanned, usual))


def _at_harmonics(bins: Bins, x: Integers, y: Integers, each: Floats, kinds: Integers) -> Floats:
    bases = (
        2 * np.pi / (bins.gaps[:, kinds[:, 0]].take(x, 0) * bins.gaps[:, kinds[:, 1]].take(y, 0))
    )
    ripple = np.zeros(bases.shape)
    in_parts(
        _look,
        (x, y, each, bases, ripple),
        4096 // bins.fields.shape[1],
        bins.fields,
        bins.counts,
        NO_TERMS,
        kinds[:, 2] * 1.0,
    )
    return ripple


def scan(
    terms: Floats,
    rows: Floats,
    columns: Floats,
    step: float,
    tilts: Floats,
    hazards: Floats,
    variances: Floats,
) -> Floats:
    """Try every frequency, for terms that are not products and so favour no period."""
    fields, ones = np.zeros((2, len(rows), 3)), np.ones(len(tilts), np.int64)
    fields[0, :, SIZE], fields[1, : len(columns), SIZE] = rows, columns
    each = np.array([step * ones, tilts, hazards, variances]).T.copy()
    return _scanned(fields, np.array(terms.shape), terms, 0 * ones, ones, each)


def _scanned(
    fields: Floats, counts: Integers, terms: Floats, x: Integers, y: Integers, each: Floats
) -> Floats:
    bases = np.outer(each[:, _VARIANCE] ** -0.5, np.ones(len(_SCAN)))
    ripple = np.zeros(bases.shape)
    in_parts(_look, (x, y, each, bases, ripple), 64, fields, counts, terms, _SCAN)
    return ripple.max(1)


@compiled
def _look(
    fields: Floats,
    counts: Integers,
    terms: Floats,
    harmonics: Floats,
    x: Integers,
    y: Integers,
    each: Floats,
    bases: Floats,
    ripple: Floats,
) -> None:
    """Fill in the ripple of the peak within a quarter of each base from that harmonic of it."""
    size = fields.shape[1]
    cells, work = (
        np.empty((3, size * size), np.float64),
        np.empty((7 * size + 3, WIDTH), np.float64),
    )
    for k in range(len(x)):
        a, b, hazard, variance = (
            fields[x[k], : counts[x[k]]],
            fields[y[k], : counts[y[k]]],
            each[k, _HAZARD],
            each[k, _VARIANCE],
        )
        slowest = np.inf
        for f in range(len(harmonics)):
            frequency = bases[k, f] * harmonics[f]
            if 2 * hazard > _NEGLIGIBLE * frequency and frequency * each[k, _STEP] < 1.01 * math.pi:
                ripple[k, f] = 2 * hazard / math.sqrt(hazard * hazard + frequency * frequency)
                slowest = frequency if frequency < slowest else slowest
        is_blurred = not slowest < np.inf or _blur(a, b, terms, slowest, cells) > _BLURRED
        if not is_blurred:
            _tilt(a, b, each[k, _TILT], cells, work)
        for first in range(0, len(harmonics), WIDTH):
            lanes = WIDTH if first + WIDTH < len(harmonics) else len(harmonics) - first
            is_needed = False
            for lane in range(WIDTH):
                f = first + lane if lane < lanes else first
                work[0, lane], is_needed = bases[k, f] * harmonics[f], is_needed or ripple[k, f] > 0
            if not is_needed:
                continue
            if not is_blurred:
                _damp(a, b, cells, work)
            for lane in range(lanes):
                slope, leeway = abs(work[2, lane]), bases[k, first + lane] / 4
                shift = slope / variance if slope < leeway * variance else leeway
                damping = (
                    np.inf if is_blurred else work[1, lane] - shift * (slope - shift * variance / 2)
                )
                ripple[k, first + lane] *= (
                    0.0 if damping > 9 else math.exp(-damping) if damping > 0 else 1.0
                )


@inner
def _blur(x: Floats, y: Floats, terms: Floats, frequency: float, cells: Floats) -> float:
    """Fill in each cell's score and half its variance. Returns the damping from that alone."""
    damping = n = 0.0
    for i in range(len(x)):
        n += x[i, SIZE]
        for j in range(len(y)):
            a, b, cell = x[i, MEAN], y[j, MEAN], i * len(y) + j
            cells[0, cell] = terms[i, j] if terms.size else a * b
            cells[1, cell] = (x[i, VARIANCE] * b * b + y[j, VARIANCE] * a * a) / 2
            fade = cells[1, cell] * frequency * frequency
            damping += x[i, SIZE] * y[j, SIZE] * (0.6 if fade > 1 else 0.6 * fade)
    return damping / n


@inner
def _tilt(x: Floats, y: Floats, tilt: float, cells: Floats, sums: Floats) -> None:
    """Fill in each cell's expected count under the tilt, roughly."""
    width = len(y)
    for i in range(len(x)):
        top = -np.inf
        for cell in range(i * width, (i + 1) * width):
            top = tilt * cells[0, cell] if tilt * cells[0, cell] > top else top
        for j in range(width):
            cells[2, i * width + j] = y[j, SIZE] * (
                math.exp(tilt * cells[0, i * width + j] - top) + 1e-99
            )
    for _ in range(_MAX_SCALINGS):
        for j in range(width):
            sums[j, 0] = 0.0
        for i in range(len(x)):
            total = 0.0
            for j in range(width):
                total += cells[2, i * width + j]
            total = x[i, SIZE] / total
            for j in range(width):
                cells[2, i * width + j] *= total
                sums[j, 0] += cells[2, i * width + j]
        is_fit = True
        for j in range(width):
            factor = y[j, SIZE] / sums[j, 0]
            is_fit &= 0.85 < factor < 1.15
            for i in range(len(x)):
                cells[2, i * width + j] *= factor
        if is_fit:
            break


@inner
def _damp(x: Floats, y: Floats, cells: Floats, work: Floats) -> None:
    """Fill `work[1]` with -log H, and the next row with its slope, for the lanes of `work[0]`.

    From the largest row outwards, each is turned to suit those before it. Then so is each column.
    """
    width, heavy, one, zero = len(y), 0, splat(1.0), splat(0.0)
    for i in range(len(x)):
        heavy = i if x[i, SIZE] > x[heavy, SIZE] else heavy
    squares, turns = load(work, 0) * load(work, 0), load(work, 0) * splat(0.5 / math.pi)
    for place in range(3, 3 + 7 * width):
        store(work, place, zero)
    for step in range(len(x)):
        i, u, v = heavy + step if heavy + step < len(x) else len(x) - 1 - step, splat(1e-99), zero
        for j in range(width):
            cell, at = i * width + j, 3 + 7 * j
            cosine, sine = _circle(turns * splat(cells[0, cell]))
            fade = squares * splat(cells[1, cell])
            weight = splat(cells[2, cell]) / (one + fade + fade * fade * splat(0.5))
            real, imaginary = weight * cosine, weight * sine
            store(work, at, real)
            store(work, at + 1, imaginary)
            work[at + 6, 0] += cells[2, cell]
            pull = splat(1 / work[at + 6, 0])
            along, across = load(work, at + 2) * pull, load(work, at + 3) * pull
            u, v = u + real * along + imaginary * across, v + imaginary * along - real * across
        inverse = one / root(u * u + v * v)
        u, v = u * inverse, v * inverse
        for j in range(width):
            at, score = 3 + 7 * j, splat(cells[0, i * width + j])
            real, imaginary = load(work, at), load(work, at + 1)
            real, imaginary = real * u + imaginary * v, imaginary * u - real * v
            store(work, at + 2, load(work, at + 2) + real)
            store(work, at + 3, load(work, at + 3) + imaginary)
            store(work, at + 4, load(work, at + 4) + real * score)
            store(work, at + 5, load(work, at + 5) + imaginary * score)
    damping = slope = zero
    for j in range(width):
        u, v = load(work, 5 + 7 * j) + splat(1e-99), load(work, 6 + 7 * j)
        size = root(u * u + v * v)
        damping = damping + splat(y[j, SIZE]) - size
        slope = slope + (load(work, 8 + 7 * j) * u - load(work, 7 + 7 * j) * v) / size
    store(work, 1, damping)
    store(work, 2, slope)


@inner
def _circle(turns: Any) -> tuple[Any, Any]:
    """Return the cosine and the sine, to four digits, from the series of the half angle."""
    whole = (turns + splat(1.5 * 2**52)) - splat(1.5 * 2**52)
    half = (turns - whole) * splat(math.pi)
    square, one = half * half, splat(1.0)
    sine = half * (
        one - square * (splat(1 / 6) - square * (splat(1 / 120) - square * splat(1 / 5040)))
    )
    cosine = one - square * (splat(0.5) - square * (splat(1 / 24) - square * splat(1 / 749)))
    inverse = splat(2.0) - cosine * cosine - sine * sine
    return (cosine * cosine - sine * sine) * inverse, (sine + sine) * cosine * inverse
