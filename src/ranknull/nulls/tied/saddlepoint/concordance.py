"""The saddlepoint of Kendall's total, which is quadratic in the table.

Classes are merged into a few bins, and little is lost by that. Given the table of bins, what the
order within them adds has a generating function in closed form: with g(m) that of m untied rows,
it is the product of g over the bins of x and of y, over that of the ties and of the cells.

The likeliest table is found by Newton's method. Its unknowns are the moves that add 1 to one
diagonal of each 2-by-2 block and take 1 from the other, so its curvature is a band matrix.
"""

import math

import numpy as np

from ranknull.coefficients.kendall import null_variance
from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts
from ranknull.nulls.numerics.binning import FIFTH, PAIRS, SEVENTH, SIZE, TRIPLES, bins_of
from ranknull.nulls.numerics.r_star import Aim
from ranknull.nulls.tied.designs import Designs
from ranknull.nulls.tied.saddlepoint import ripples
from ranknull.nulls.tied.saddlepoint.solver import (
    COARSENESS,
    ENTROPY,
    FIELDS,
    KURTOSIS,
    LOG_DETERMINANT,
    PARITY,
    RATE,
    SPREAD,
    TILT,
    VARIANCE,
    Solver,
)

_MAX_STEPS = 100
_TOLERANCE = 1e-3
# Allowances for error: from ties spread unevenly in a bin, and from a parity that is not sure.
_UNEVEN_TIES, _UNSURE_PARITY = 0.002, 0.13
# Classes that can share more rows than this leave no parity to speak of.
_MAX_FOR_PARITY = 40
_NEAR_INDEPENDENCE = 0.3
# log g(m) is t²·(triples/18 + pairs/4) + t⁴·_FOURTH·(m + ½)⁵ + t⁶·_SIXTH·(m + ½)⁷ + ...
_FOURTH, _SIXTH = -1 / 900, 1 / 19845
# Planes of the work array that has a number for each cell.
_COUNT, _SLOPE, _CROSS, _CURVE, _CHANGE, _PLANES = range(6)


class ConcordanceSolver(Solver):
    levels = (4, 0.35), (8, 0.6), (16, 0.8), (40, math.inf)
    scatter = 0.8, 0.5

    def aim(self) -> Aim:
        designs, untied = self.designs, self.designs.patterns.untied
        variance = null_variance(designs.n, untied[:, designs.x], untied[:, designs.y])
        return Aim.at(designs.totals, designs.steps, np.sqrt(variance))

    def correlations(self) -> Floats:
        designs, pairs = self.designs, self.designs.patterns.untied[0]
        return 2 * designs.totals / np.sqrt(pairs[designs.x] * pairs[designs.y])

    def solve(self, designs: Designs, goals: Floats, size: int) -> Floats:
        chosen, x, y = designs.used()
        bins, solved = bins_of(designs.patterns, chosen, size), np.zeros((len(goals), FIELDS))
        each = x, y, designs.n, goals, solved
        in_parts(_solve_each, each, max(1, 2048 // size**2), bins.fields, bins.counts)
        return solved

    def unevenness(self, solved: Floats) -> Floats:
        """Allow for parity: a swap changes the total by 2, unless it changes the joint ties."""
        designs, pairs = self.designs, self.designs.patterns.untied[0]
        usual = (pairs[designs.x] + pairs[designs.y] - designs.n * (designs.n - 1)) / 2
        return solved[:, PARITY] * (1 - 2 * ((designs.totals - usual) % 2))

    def series_error(self, solved: Floats) -> Floats:
        """Scale it down, since Kendall's series falls faster than that of a sum."""
        return 0.55 * super().series_error(solved)

    def ripples(self, aim: Aim, solved: Floats, hazards: Floats, rtol: float) -> Floats:
        """Take the ripples of the sum of products of scores, which moves as n times the total."""
        n, parity = self.designs.n, solved[:, PARITY]
        tilts, variances = aim.sign * solved[:, TILT] / n, solved[:, VARIANCE] * n * n
        ripple = ripples.of_products(
            self.designs, n * (1 + (parity == 1.0)) * 1.0, tilts, hazards / n, variances, rtol
        )
        if np.count_nonzero(ripple):
            ripple *= self._unblurred()
        return ripple + hazards * (1 - np.abs(parity)) * _UNSURE_PARITY

    def _unblurred(self) -> Floats:
        """Return the most of a ripple that the total's quadratic part leaves, near independence."""
        patterns, x, y, n = self.designs.patterns, self.designs.x, self.designs.y, self.designs.n
        quadratic = (
            patterns.untied[0] / patterns.n**2 - 2 * patterns.squares / (1.0 * patterns.n) ** 3
        )
        gaps = np.minimum(2.0 * patterns.largest, patterns.n)
        blur = (np.pi * n * n / (gaps[x] * gaps[y])) ** 2 * quadratic[x] * quadratic[y]
        return (
            1 + blur * np.maximum(0, 1 - (self.correlations() / _NEAR_INDEPENDENCE) ** 2)
        ) ** -0.5


@compiled
def _solve_each(
    fields: Floats,
    counts: Integers,
    x: Integers,
    y: Integers,
    n: Integers,
    goals: Floats,
    solved: Floats,
) -> None:
    size = fields.shape[1]
    cells, band = (
        np.empty((_PLANES, size, size), np.float64),
        np.empty((size * size, size + 3), np.float64),
    )
    turned = np.empty((size, fields.shape[2]), np.float64)
    for k in range(len(x)):
        a, b = (x[k], y[k]) if counts[x[k]] >= counts[y[k]] else (y[k], x[k])
        rows, columns = fields[a, : counts[a]], turned[: counts[b]]
        for j in range(len(columns)):
            for field in range(fields.shape[2]):
                columns[j, field] = fields[b, j if goals[k] > 0 else len(columns) - 1 - j, field]
        point = _likeliest(rows, columns, float(n[k]), abs(goals[k]), cells, band)
        solved[k, TILT], solved[k, RATE], solved[k, VARIANCE], solved[k, LOG_DETERMINANT] = point
        solved[k, KURTOSIS] = _kurtosis(len(rows), len(columns), cells, band)
        solved[k, COARSENESS] = _coarseness(rows, point[0]) + _coarseness(columns, point[0])
        solved[k, PARITY], solved[k, ENTROPY] = _graininess(rows, columns, n[k], cells[_COUNT])


@inner
def _graininess(x: Floats, y: Floats, n: int, count: Floats) -> tuple[float, float]:
    """Return the solver's fields `PARITY` and `ENTROPY`."""
    parity, entropy = 1.0, math.log(1 + SPREAD * n)
    for j in range(len(y)):
        entropy -= math.log(1 + SPREAD * y[j, SIZE])
    for i in range(len(x)):
        ways, x_pairs = 1 / (1 + SPREAD * x[i, SIZE]), _tied_shares(x[i])[0]
        for j in range(len(y)):
            share = count[i, j] / (x[i, SIZE] * y[j, SIZE])
            tied = x[i, PAIRS] * y[j, PAIRS] * share * share / 2
            if tied > 0 and abs(parity) > 1e-3:
                parity *= _parity(_lone_class(x[i]), _lone_class(y[j]), n, share, tied)
            # A cell of merged classes stands for two at least.
            own = 1 + SPREAD * count[i, j]
            ways *= own if x_pairs * _tied_shares(y[j])[0] == 1 else own * own
        entropy += math.log(ways)
    return parity, entropy / 2


@inner
def _lone_class(one: Floats) -> int:
    """Return the size of a bin's only class of ties, or 0 if it has several."""
    size = int(math.sqrt(one[PAIRS])) + 1
    is_lone = size * (size - 1) == one[PAIRS] and one[PAIRS] * (size - 2) == one[TRIPLES]
    return size if is_lone else 0


@inner
def _parity(r: int, c: int, n: int, share: float, tied: float) -> float:
    """Return the mean of -1 to the number of pairs tied in both of a cell's bins.

    Between two classes, of sizes r and c, their common rows follow Fisher's noncentral
    hypergeometric law. Otherwise the pairs are taken for a Poisson count with the mean `tied`.
    """
    least, most = r + c - n if r + c > n else 0, r if r < c else c
    if not 0 < most - least <= _MAX_FOR_PARITY:
        return math.exp(-2 * tied)
    mean = r * c * share
    mean = least + 0.01 if mean < least + 0.01 else most - 0.01 if mean > most - 0.01 else mean
    rest = n - r - c + mean
    variance = 1 / (1 / mean + 1 / (r - mean) + 1 / (c - mean) + 1 / rest)
    odds = (mean * rest + variance) / ((r - mean) * (c - mean) + variance)
    chance, whole, signed = 1.0, 0.0, 0.0
    for m in range(least, most + 1):
        whole, signed = whole + chance, signed + (-chance if m & 2 else chance)
        chance *= odds * (r - m) * (c - m) / ((m + 1) * (n - r - c + m + 1))
    return signed / whole if whole < np.inf else 0.0


@inner
def _coarseness(bins: Floats, tilt: float) -> float:
    """Return the first term that the series of log g leaves out, plus one for uneven ties."""
    error = 0 * tilt
    for k in range(len(bins)):
        pairs = _tied_shares(bins[k])[0]
        if pairs < 1:
            reach = tilt * bins[k, SIZE]
            square = reach * reach
            error += (
                bins[k, SIZE]
                * square
                * (square * square * square / 340_200 + _UNEVEN_TIES * reach * pairs)
            )
    return error


@inner
def _likeliest(
    x: Floats, y: Floats, n: float, goal: float, cells: Floats, band: Floats
) -> tuple[float, float, float, float]:
    """Find the likeliest table for two patterns' bins and a positive goal.

    Returns the tilt, n times the rate, the tilted variance, and the log determinant of the
    curvature over that at independence. All are NaN if the goal is out of reach.
    """
    rows, columns, count = len(x), len(y), cells[_COUNT]
    moves, tilt = (rows - 1) * (columns - 1), 0.0
    for i in range(rows):
        for j in range(columns):
            count[i, j] = x[i, SIZE] * y[j, SIZE] / n
    a, b = _within(x), _within(y)
    within = a[0] + b[0], a[1] + b[1], a[2] + b[2]
    log_independent = (rows * columns - 1) * math.log(n) - (columns - 1) * a[3] - (rows - 1) * b[3]
    for _ in range(_MAX_STEPS):
        value, first, variance, log_cells = _evaluate(x, y, n, tilt, within, cells)
        _assemble(cells, tilt, rows, columns, band)
        log_determinant, gain, cross, explained = _solve(band, moves, columns)
        if math.isnan(log_determinant):
            tilt *= 0.8
            continue
        variance += explained
        step = (goal - first - cross) / variance
        rise, fall = _changes(band, step, rows, columns, cells)
        if rise < _TOLERANCE and fall < _TOLERANCE and abs(step) < _TOLERANCE * tilt:
            rate = tilt * goal - value + (step * step * variance - gain) / 2
            return tilt + step, rate, variance, log_determinant + log_cells - log_independent
        if not variance > 0:
            break
        share = 0.8 / fall if fall > 0.8 else 1.0
        tilt += share * step
        for i in range(rows):
            for j in range(columns):
                count[i, j] += share * cells[_CHANGE, i, j]
    return np.nan, np.nan, np.nan, np.nan


@inner
def _within(bins: Floats) -> tuple[float, float, float, float]:
    """Return log g's terms in t², t⁴ and t⁶ over the bins, less the ties'; and Σ log size."""
    second = fourth = sixth = logs = 0.0
    for k in range(len(bins)):
        m = bins[k, SIZE]
        half = m + 0.5
        fifth = half * half * half * half * half
        second += (m * (m - 1) * (m - 2) - bins[k, TRIPLES]) / 18
        second += (m * (m - 1) - bins[k, PAIRS]) / 4
        fourth += _FOURTH * (fifth - 1 / 32 - bins[k, FIFTH])
        sixth += _SIXTH * (fifth * half * half - 1 / 128 - bins[k, SEVENTH])
        logs += math.log(m)
    return second, fourth, sixth, logs


@inner
def _tied_shares(one: Floats) -> tuple[float, float]:
    """Return the tied shares of a bin's pairs and triples. One class is wholly tied."""
    m = one[SIZE]
    pairs = one[PAIRS] / (m * (m - 1)) if m > 1 else 1.0
    return pairs, one[TRIPLES] / (m * (m - 1) * (m - 2)) if m > 2 else pairs


@inner
def _evaluate(
    x: Floats, y: Floats, n: float, t: float, within: tuple, cells: Floats
) -> tuple[float, float, float, float]:
    """Return the exponent here, its two derivatives in the tilt, and Σ log(count/expected).

    Also fills in, for each cell, the derivatives of all but the total's own part.
    """
    second, fourth, sixth = within
    t2, total, entropy, logs = t * t, 0.0, 0.0, 0.0
    earlier = cells[_CHANGE, 0]
    for j in range(len(y)):
        earlier[j] = 0.0
    passed = 0.0
    for i in range(len(x)):
        x_pairs, x_triples = _tied_shares(x[i])
        lower = 0.0
        for j in range(len(y)):
            m = cells[_COUNT, i, j]
            total += m * (2 * lower + earlier[j] - passed)
            lower, earlier[j] = lower + earlier[j], earlier[j] + m
            log_m = math.log(m * n / (x[i, SIZE] * y[j, SIZE]))
            entropy, logs = entropy + m * log_m, logs + log_m
            slope, cross, curve = -log_m, 0.0, 1 / m
            y_pairs, y_triples = _tied_shares(y[j])
            if x_pairs * y_pairs < 1:
                p, q, half = (1 - x_pairs * y_pairs) / 4, (1 - x_triples * y_triples) / 18, m + 0.5
                u, v = 18 * q * _FOURTH * half * half * half, 18 * q * _SIXTH * half**5
                second -= m * (m - 1) * (p + q * (m - 2))
                fourth -= u * half * half - 18 * q * _FOURTH / 32
                sixth -= v * half * half
                d2 = p * (2 * m - 1) + q * (3 * m * (m - 2) + 2)
                d4, d6 = 5 * u * half * t2, 7 * v * half * t2 * t2
                slope -= t2 * (d2 + d4 + d6)
                cross = -t * (2 * d2 + 4 * d4 + 6 * d6)
                curve += t2 * (2 * p + 6 * q * (m - 1) + t2 * (20 * u + t2 * 42 * v))
            cells[_SLOPE, i, j], cells[_CROSS, i, j], cells[_CURVE, i, j] = slope, cross, curve
        passed += x[i, SIZE]
    fourth, sixth = fourth * t2, sixth * t2 * t2
    value = t * total - entropy + t2 * (second + fourth + sixth)
    first = total + t * (2 * second + 4 * fourth + 6 * sixth)
    return value, first, 2 * second + 12 * fourth + 30 * sixth, logs


@inner
def _assemble(cells: Floats, tilt: float, rows: int, columns: int, band: Floats) -> None:
    """Fill in each move's curvature with the next `columns` moves, then two right sides."""
    count, slope, cross, curve = cells[_COUNT], cells[_SLOPE], cells[_CROSS], cells[_CURVE]
    for i in range(rows - 1):
        for j in range(columns - 1):
            own = band[i * (columns - 1) + j]
            for offset in range(columns + 1):
                own[offset] = 0.0
            own[0] = curve[i, j] + curve[i, j + 1] + curve[i + 1, j] + curve[i + 1, j + 1]
            own[columns - 1] -= curve[i + 1, j] + curve[i + 1, j + 1]
            if j < columns - 2:
                own[1] -= curve[i, j + 1] + curve[i + 1, j + 1]
                own[columns] += curve[i + 1, j + 1] - tilt
            if j > 0:
                own[columns - 2] += curve[i + 1, j] + tilt
            # A move adds to the total as much as its four cells hold.
            block = count[i, j] + count[i, j + 1] + count[i + 1, j] + count[i + 1, j + 1]
            own[columns + 1] = tilt * block + _moved(slope, i, j)
            own[columns + 2] = block + _moved(cross, i, j)


@inner
def _moved(plane: Floats, i: int, j: int) -> float:
    return plane[i, j] - plane[i, j + 1] - plane[i + 1, j] + plane[i + 1, j + 1]


@inner
def _solve(band: Floats, size: int, width: int) -> tuple[float, float, float, float]:
    """Replace the right sides g and b by A⁻¹g and A⁻¹b. Returns log det A, gA⁻¹g, gA⁻¹b, bA⁻¹b."""
    log_determinant = gain = cross = explained = 0.0
    for k in range(size):
        own, reach = band[k], width if k + width < size else size - 1 - k
        if not own[0] > 0:
            return np.nan, 0.0, 0.0, 0.0
        log_determinant += math.log(own[0])
        inverse, g, b = 1 / own[0], own[width + 1], own[width + 2]
        gain, cross = gain + g * g * inverse, cross + g * b * inverse
        explained += b * b * inverse
        for offset in range(1, reach + 1):
            other, ratio = band[k + offset], own[offset] * inverse
            for further in range(reach + 1 - offset):
                other[further] -= ratio * own[offset + further]
            other[width + 1] -= ratio * g
            other[width + 2] -= ratio * b
            own[offset] = ratio
        own[width + 1], own[width + 2] = g * inverse, b * inverse
    for k in range(size - 2, -1, -1):
        for offset in range(1, (width if k + width < size else size - 1 - k) + 1):
            band[k, width + 1] -= band[k, offset] * band[k + offset, width + 1]
            band[k, width + 2] -= band[k, offset] * band[k + offset, width + 2]
    return log_determinant, gain, cross, explained


@inner
def _changes(
    band: Floats, step: float, rows: int, columns: int, cells: Floats
) -> tuple[float, float]:
    """Fill in each cell's change. Returns the largest rise and fall, as shares of their cells."""
    change, rise, fall = cells[_CHANGE], 0.0, 0.0
    for i in range(rows):
        for j in range(columns):
            change[i, j] = 0.0
    for i in range(rows - 1):
        for j in range(columns - 1):
            k = i * (columns - 1) + j
            move = band[k, columns + 1] + step * band[k, columns + 2]
            change[i, j] += move
            change[i, j + 1] -= move
            change[i + 1, j] -= move
            change[i + 1, j + 1] += move
    for i in range(rows):
        for j in range(columns):
            share = change[i, j] / cells[_COUNT, i, j]
            rise, fall = share if share > rise else rise, -share if -share > fall else fall
    return rise, fall


@inner
def _kurtosis(rows: int, columns: int, cells: Floats, band: Floats) -> float:
    """Return the tilted kurtosis from how fast each cell grows, after `_likeliest`."""
    for k in range((rows - 1) * (columns - 1)):
        band[k, columns + 1] = 0.0
    _changes(band, 1.0, rows, columns, cells)
    second = fourth = 0.0
    for i in range(rows):
        for j in range(columns):
            growth = cells[_CHANGE, i, j] / cells[_COUNT, i, j]
            square = cells[_CHANGE, i, j] * growth
            second, fourth = second + square, fourth + square * growth * growth
    return fourth / (second * second)
