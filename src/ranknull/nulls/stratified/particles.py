"""Tails of a sum over strata, by convolving short tilted lists of each stratum's totals.

A stratum's list has all of its tables if they are few, and otherwise a weighted sample. The sum so
far is a cloud of particles, in order. While they are few, each meets the whole of the next list,
and the result is exact. After that each takes one quantile of it, by the golden ratio (array-RQMC:
L'Ecuyer, Lécot and Tuffin 2008). Every particle is an attainable total, so lumps, lattices and ties
with the observed total need no care. The estimate is unbiased, and is repeated until it is precise.
"""

import math

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.coefficients.kendall import null_variance
from ranknull.common.types import Floats, Integers, Mask
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts
from ranknull.nulls.numerics.masses import log_factorial_table
from ranknull.nulls.stratified.clouds import add_all, add_quantiles, sort_merged, undone
from ranknull.nulls.stratified.designs import Parts, StratifiedDesigns
from ranknull.nulls.stratified.mallows import FLOAT_ROWS, WHOLE_ROWS, Oriented, sample
from ranknull.nulls.stratified.small_tables import CELL_FIELDS, list_tables
from ranknull.nulls.tails import Tails
from ranknull.nulls.tied.count.costs import sizes_of
from ranknull.nulls.tied.designs import Designs

# Draws of each stratum: in the search for the tilt, in the first repeats, and at most.
_PILOT_SIZE, _FIRST_SIZE, _MAX_SIZE = 12, 32, 2048
_PARTICLES_PER_DRAW, _MIN_REPEATS, _MAX_REPEATS, _MAX_PILOTS = 4, 8, 200, 30
# So many tables, or sums, take about 0.1 ms. A design's lists of tables share the pool.
_MAX_TABLES, _MAX_SUMS, _POOL = 4000, 4096, 2**16
# A float holds no smaller chance, so a list leaves such tables out. They are nothing to this tail.
_MIN_LOG_CHANCE, _MIN_LOG_TAIL = -700, -650
# Repeats that happen to agree do not make a result exact.
_MIN_ERROR = 1e-4
# A part's fields: its total's unit, with the sign of its orientation; its variance; Kendall's tilt
# for each unit of the total's, and how soon that ratio falls; and whether its tables are few.
_UNIT, _VARIANCE, _RATIO, _BEND, _IS_SMALL = range(5)
# This gave the least variance in Spearman's deep tails.
_BENDING = 0.35


def tails(designs: StratifiedDesigns, error: float, max_rows: float) -> Tails:
    """Repeat until the standard error is this small, or so many rows a stratum have been drawn.

    With no rows allowed, return only exact tails.
    """
    parts, patterns, tails = designs.parts, designs.parts.patterns, Tails.unknown(len(designs))
    oriented, keys = Oriented.of(patterns), patterns.keys
    seeds = (keys[parts.x] * np.uint64(3) + keys[parts.y])[designs.members]
    fields = _fields(parts, oriented.signs)
    strata = oriented[:3], parts.x, parts.y, fields, parts.form is Form.CONCORDANCE
    max_n, (firsts, stops) = int(parts.n.max()), (designs.starts[:-1], designs.starts[1:])
    n_cells = patterns.n_unique[parts.x] * patterns.n_unique[parts.y]
    sizes = max_n, int(n_cells.max(where=_is_small(parts), initial=1))
    shared = strata, designs.members, designs.counts, log_factorial_table(max_n), sizes
    each = firsts, stops, designs.totals, designs.tolerances, np.add.reduceat(seeds, firsts)
    in_parts(_estimate_each, (*each, tails.values), 4, *shared, error, float(max_rows))
    depths = np.minimum(patterns.log_orders[parts.x], patterns.log_orders[parts.y])
    is_cut = designs.sum(1 * (_is_small(parts) & (depths > -_MIN_LOG_CHANCE))) > 0
    tails.values[is_cut & (tails.log_smaller < _MIN_LOG_TAIL)] = np.nan
    return tails


def _fields(parts: Parts, signs: Integers) -> Floats:
    patterns, x, y, fields = parts.patterns, parts.x, parts.y, np.zeros((len(parts), 5))
    kendall = null_variance(parts.n, patterns.untied[:, x], patterns.untied[:, y])
    fields[:, _UNIT], fields[:, _VARIANCE] = signs[x] * signs[y], parts.variances
    fields[:, _RATIO] = np.sqrt(parts.variances / kendall)
    if parts.form is Form.PRODUCT:
        # Near the end of the null, the like tilt of Kendall's total grows only as the root.
        others = patterns.n - patterns.largest_at_an_end
        overlaps = others[x] * others[y] / parts.n
        fields[:, _BEND] = _BENDING * fields[:, _RATIO] * overlaps**2 / parts.n
        fields[:, _UNIT] /= parts.divisors
    fields[:, _IS_SMALL] = _is_small(parts)
    return fields


def is_small(designs: StratifiedDesigns) -> Mask:
    """Tell where every stratum has few enough tables to list."""
    return designs.sum(1 - _is_small(designs.parts)) == 0


def is_large(designs: StratifiedDesigns) -> Mask:
    return ~is_small(designs)


def _is_small(parts: Parts) -> Mask:
    if _is_small not in parts.known:
        plain = Designs(parts.patterns, parts.form, parts.x, parts.y, np.zeros(len(parts)))
        parts.known[_is_small] = sizes_of(plain, False).log_tables < math.log(_MAX_TABLES)
    return parts.known[_is_small]


@compiled
def _estimate_each(
    strata: tuple,
    members: Integers,
    counts: Integers,
    log_factorials: Floats,
    sizes: tuple[int, int],
    error: float,
    max_rows: float,
    firsts: Integers,
    stops: Integers,
    totals: Floats,
    tolerances: Floats,
    seeds: np.ndarray,
    tails: Floats,
) -> None:
    (max_n, max_cells), room = sizes, _PARTICLES_PER_DRAW * _MAX_SIZE + sizes[0] + 2
    wholes = np.empty((2, WHOLE_ROWS, max_n + 2), np.int64)
    floats, repeats = np.empty((FLOAT_ROWS, max_n + 2)), np.empty((_MAX_REPEATS, 3))
    cells, sums = np.empty((max_cells, CELL_FIELDS), np.int64), np.empty((max_cells, 2))
    lists, pool = np.empty((3, 2, room)), np.empty((2, _POOL))
    places, marks = np.empty(room + 1, np.int64), np.empty(len(members) + 1, np.int64)
    for k in range(len(totals)):
        own, state = slice(firsts[k], stops[k]), seeds[k : k + 1]
        sign, total = 1.0 if totals[k] >= 0 else -1.0, abs(totals[k])
        sampling = wholes, floats, log_factorials, state, lists[0]
        design = strata, members[own], counts[own], sign, pool, marks, sampling
        listing = cells, sums, wholes[0, 0], log_factorials, lists[0]
        is_listed = _list_small(design, listing, lists[1], places, tolerances[k])
        tilt = _tilt(design, total)
        size, rows, scale = _FIRST_SIZE, 0.0, 0.0
        for repeat in range(_MAX_REPEATS):
            most = _MAX_SUMS if is_listed and not repeat else _PARTICLES_PER_DRAW * size
            goal = tilt, total, tolerances[k]
            reached, beyond, log_factor, picked, is_whole = _convolve(
                design, goal, size, most, lists, places
            )
            scale, rows = scale if repeat else log_factor, rows + picked
            factor = math.exp(log_factor - scale)
            repeats[repeat, 0], repeats[repeat, 1] = reached * factor, beyond * factor
            repeats[repeat, 2] = size
            outer, other, spread = _pooled(repeats[: repeat + 1], scale)
            is_exact = is_listed and is_whole and not repeat and spread < np.inf
            if is_exact or repeat + 1 >= _MIN_REPEATS:
                # Few repeats know their own error only roughly.
                spread = 0.0 if is_exact else max(spread * (1 + 1 / repeat), _MIN_ERROR)
                tails[k, int(sign < 0)], tails[k, int(sign > 0)], tails[k, 2] = outer, other, spread
                if spread <= error or rows > max_rows or rows * spread**2 > 4 * max_rows * error**2:
                    break
                size = min(size * 2 if spread > 1.3 * error else size, _MAX_SIZE)
            elif not max_rows:
                break


@inner
def _columns(strata: tuple, part: int) -> tuple[tuple, tuple]:
    (starts, sizes, scores), x, y = strata[0], strata[1][part], strata[2][part]
    rows = sizes[starts[x] : starts[x + 1]], scores[starts[x] : starts[x + 1]]
    return rows, (sizes[starts[y] : starts[y + 1]], scores[starts[y] : starts[y + 1]])


@inner
def _list_small(
    design: tuple, work: tuple, merged: Floats, places: Integers, tolerance: float
) -> bool:
    """Put entry e's null in pool[:, marks[e]:marks[e + 1]] if it is small. Tell whether all are."""
    (strata, members, _, sign, pool, marks, _), listed = design, work[4]
    marks[0], are_all = 0, True
    for e in range(len(members)):
        own, count, (x, y) = strata[3][members[e]], 0, _columns(strata, members[e])
        if own[_IS_SMALL]:
            count = list_tables(x, y, strata[4], min(2 * _MAX_TABLES, _POOL - marks[e]), work)
        kept = 0
        for j in range(count):
            listed[0, kept] = listed[0, j] * sign * own[_UNIT]
            is_kept, listed[1, kept] = listed[1, j] >= _MIN_LOG_CHANCE, math.exp(listed[1, j])
            kept += int(is_kept)
        count = sort_merged(listed, kept, merged, places, tolerance) if kept else 0
        for j in range(count):
            pool[0, marks[e] + j], pool[1, marks[e] + j] = merged[0, j], math.log(merged[1, j])
        marks[e + 1], are_all = marks[e] + count, are_all and count > 0
    return are_all


@inner
def _tilted(design: tuple, e: int, tilt: float, size: int) -> tuple[int, int, float]:
    """List an entry's totals and tilted chances. Return their number, the work and the log mass."""
    strata, members, _, sign, pool, marks, work = design
    own, drawn, count, picked = strata[3][members[e]], work[4], marks[e + 1] - marks[e], 0
    for j in range(count):
        drawn[0, j], drawn[1, j] = pool[0, marks[e] + j], pool[1, marks[e] + j]
    if not count:
        (x, y), unit, bend = _columns(strata, members[e]), sign * own[_UNIT], tilt * own[_BEND]
        like = math.copysign(tilt * own[_RATIO] / math.sqrt(math.sqrt(1 + bend * bend)), unit)
        count, picked = sample(x, y, strata[4], like, size, work)
        for j in range(count):
            drawn[0, j] *= unit
    top, whole = -np.inf, 0.0
    for j in range(count):
        drawn[1, j] += tilt * drawn[0, j]
        top = max(top, drawn[1, j])
    for j in range(count):
        drawn[1, j] = math.exp(drawn[1, j] - top)
        whole += drawn[1, j]
    for j in range(count):
        drawn[1, j] /= whole
    return count, picked, top + math.log(whole)


@inner
def _tilt(design: tuple, total: float) -> float:
    """Return a tilt under which the total is about the mean, by Newton's method on short lists."""
    fields, members, counts, drawn = design[0][3], design[1], design[2], design[6][4]
    variance = 0.0
    for e in range(len(members)):
        variance += counts[e] * fields[members[e], _VARIANCE]
    if total * total < variance / 4:
        return 0.0
    tilt, low, high = min(total / variance, 2 / math.sqrt(variance)), 0.0, np.inf
    for _ in range(_MAX_PILOTS):
        short, variance = total, 1e-300
        for e in range(len(members)):
            count, mean = _tilted(design, e, tilt, min(_PILOT_SIZE * counts[e], _MAX_SIZE))[0], 0.0
            for j in range(count):
                mean += drawn[0, j] * drawn[1, j]
            for j in range(count):
                variance += counts[e] * drawn[1, j] * (drawn[0, j] - mean) ** 2
            short -= counts[e] * mean
        low, high = (tilt, high) if short > 0 else (low, tilt)
        tilt += min(short / variance, tilt)
        tilt = tilt if low <= tilt <= high else (low + high) / 2
        if short * short < variance / 2:
            break
    return tilt


@inner
def _convolve(
    design: tuple, goal: tuple, size: int, most: int, lists: Floats, places: Integers
) -> tuple[float, float, float, float, bool]:
    """Return `undone`'s chances, their log factor, the work a stratum, and if all sums were had."""
    fields, members, counts, state = design[0][3], design[1], design[2], design[6][3]
    (tilt, total, tolerance), drawn, ordered, cloud = goal, lists[0], lists[1], lists[2]
    last = n_strata = count = 0
    for e in range(len(members)):
        last = e if fields[members[e], _VARIANCE] > fields[members[last], _VARIANCE] else last
        n_strata += counts[e]
    cloud[0, 0], cloud[1, 0], n_particles, is_whole = 0.0, 1.0, 1, True
    log_factor, work, left = -tilt * total, 0.0, n_strata
    # The widest stratum comes last, where its whole list meets each particle at little cost.
    for turn in range(len(members)):
        e = (last + 1 + turn) % len(members)
        for _ in range(counts[e]):
            count, picked, log_mass = _tilted(design, e, tilt, size)
            count = sort_merged(drawn, count, ordered, places, tolerance)
            log_factor, work, left = log_factor + log_mass, work + picked + 2 * size, left - 1
            is_whole = is_whole and (not left or n_particles == 1 or n_particles * count <= most)
            if left and is_whole:
                n_particles = add_all(ordered, count, cloud, n_particles, drawn, places, tolerance)
            elif left:
                wanted = _PARTICLES_PER_DRAW * size
                add_quantiles(ordered, count, cloud, n_particles, wanted, drawn, places, state)
                n_particles = wanted
    reached, beyond = undone(ordered, count, cloud, n_particles, goal)
    return reached, beyond, log_factor, work / n_strata, is_whole


@inner
def _pooled(repeats: Floats, scale: float) -> tuple[float, float, float]:
    """Return the logs of the outer and the inner tail, and the standard error of the smaller."""
    reached = beyond = weight = squares = 0.0
    for own in repeats:
        reached, beyond = reached + own[2] * own[0], beyond + own[2] * own[1]
        weight += own[2]
    reached, beyond, factor = reached / weight, beyond / weight, math.exp(scale)
    rest = 1 - beyond * factor
    if not (reached > 0 and rest > 0):
        return 0.0, 0.0, np.inf
    outer, other = min(math.log(reached) + scale, 0.0), math.log(rest)
    for own in repeats:
        gap = own[0] / reached - 1 if outer < other else (own[1] - beyond) * factor / rest
        squares += own[2] * gap * gap
    return outer, other, math.sqrt(squares / weight / max(len(repeats) - 1, 1))
