"""The total's distribution given the overlap. `a` and `b` are the two columns' other rows."""

import math

from ranknull.common.types import Floats, Integers
from ranknull.jit import inner
from ranknull.nulls.tied.mixture.others import (
    BASE,
    DIVERSITY,
    FOURTH,
    GAP,
    HEAVY,
    MEAN,
    PAIRS,
    ROWS,
    SECOND,
    SPACING,
    THIRD,
    TRIPLES,
    gcd,
)

# The weights of the sources of error, fitted to exact counts on `benchmarks/corpus.py`: few tables,
# a lattice that the pairing only blurs, the curve's fit, a kurtosis that no beta has, and the terms
# of the pairing that are left out.
_SCATTER, _LATTICE, _CURVE, _EXCESS, _PAIRED = 0.095, 0.016, 0.005, 0.03, 0.6
# On one sharp lattice, a tail is off by up to half the mass of a point.
_SPIKE, _UNEVEN = 0.1, 1.0


@inner
def lattice(
    x: int, y: int, scores: Floats, a: Floats, b: Floats, slopes: tuple, is_concordance: bool
) -> tuple[float, float, float]:
    """Return the totals' step given the overlap, or 0, and the usual distance between them.

    Last, for a sum of products, what each overlapping row adds but for a multiple of the step.
    """
    gx, gy, u, v = int(a[SPACING]), int(b[SPACING]), 0, 0
    across, up = abs(slopes[0]) * a[GAP], abs(slopes[1]) * b[GAP]
    if is_concordance:
        step = gcd(gcd(gx, gy), 2 if a[PAIRS] == 1 and b[PAIRS] == 1 else 1)
    else:
        u = int(scores[x + (x == a[HEAVY])] - a[BASE])
        v = int(scores[y + (y == b[HEAVY])] - b[BASE])
        step = gcd(gcd(gx * gy, u * gy), v * gx)
    return float(step), across if across > up else up, float(u * v)


@inner
def reach_of(a: Floats, b: Floats, k: int, slopes: tuple, is_concordance: bool) -> float:
    """Return a bound on how far the total can be from its mean, by Cauchy's inequality."""
    x, y = k * (a[ROWS] - k), k * (b[ROWS] - k)
    if is_concordance:
        return x + y + k * (k - 1) / 2
    sums = abs(slopes[0]) * math.sqrt(x * a[SECOND]) + abs(slopes[1]) * math.sqrt(y * b[SECOND])
    return sums + math.sqrt(a[ROWS] * a[SECOND] * b[ROWS] * b[SECOND])


@inner
def alignment(a: Floats, b: Floats, k: int, slopes: tuple, period: float) -> float:
    """Return how nearly, from 0 to 1, the two columns' sums keep to one lattice of this period."""
    spread = 0.0
    for own, slope in ((a, slopes[0]), (b, slopes[1])):
        if own[GAP] > 0:
            ratio = abs(slope) * own[GAP] / period
            slip, gaps = ratio - round(ratio), _of_a_sample(own, k, 1 / own[GAP])[0]
            # Ties make the gaps uneven, which moves a row off the lattice.
            uneven = 2 * k * (1 - k / own[ROWS]) * (1 - own[DIVERSITY] / own[ROWS])
            spread += 2 * math.pi * math.pi * slip * slip * gaps + _UNEVEN * uneven
    return math.exp(-spread)


@inner
def cumulants_of(
    a: Floats, b: Floats, k: int, slopes: tuple, is_concordance: bool
) -> tuple[float, float, float, float]:
    """Return cumulants 2 to 4 given the overlap, and the pairing's part of the variance.

    The pairing's small terms in the last two are taken as if rows were drawn with replacement.
    """
    x, y = _of_a_sample(a, k, slopes[0]), _of_a_sample(b, k, slopes[1])
    third, fourth = x[1] + y[1], x[2] + y[2]
    if is_concordance:
        paired = k * (k - 1) * (a[PAIRS] * b[PAIRS] / 2 + (k - 2) * a[TRIPLES] * b[TRIPLES] / 9)
        fourth -= paired * paired * 2.16 / (k if k else 1)
    else:
        mx, my, both = a[ROWS], b[ROWS], a[SECOND] * b[SECOND]
        paired = k * both * (1 + (k - 1) / ((mx - 1) * (my - 1))) if both else 0.0
        free = (mx - k) * (my - k) / ((mx - 1) * (my - 1)) if both else 0.0
        p, q = slopes
        skews = p * a[THIRD] * b[SECOND] * (mx - k) / mx + q * b[THIRD] * a[SECOND] * (my - k) / my
        third += k * (6 * p * q * both * free + 3 * skews + a[THIRD] * b[THIRD])
        excess = p * p * (a[FOURTH] + a[SECOND] ** 2) * b[SECOND]
        excess += q * q * (b[FOURTH] + b[SECOND] ** 2) * a[SECOND]
        mixed = 12 * p * q * (p * a[THIRD] * b[SECOND] + q * b[THIRD] * a[SECOND])
        fourth += (
            k
            * free
            * (6 * (excess - (p * p * a[SECOND] + q * q * b[SECOND]) * 2 * both) + mixed)
            * free
        )
    return x[0] + y[0] + paired, third, fourth, paired


@inner
def _of_a_sample(own: Floats, k: int, slope: float) -> tuple[float, float, float]:
    """Return the cumulants of a sum of k of a column's other scores, drawn without replacement."""
    m, square = own[ROWS], slope * slope
    if k == 0 or k == m:
        return 0.0, 0.0, 0.0
    share = k * (m - k) / (m - 1)
    second, fourth = share * own[SECOND], own[FOURTH]
    if m > 3:
        twice, ways = own[SECOND] * own[SECOND], share / ((m - 2) * (m - 3))
        fourth = ways * (
            (m * (m + 1) - 6 * k * (m - k)) * fourth + 3 * m * (k - 1) * (m - k - 1) * twice
        )
    third = share * (m - 2 * k) / (m - 2) * own[THIRD] if m > 2 else 0.0
    return second * square, third * square * slope, (fourth - 3 * second * second) * square * square


@inner
def one_row(
    sizes: Integers,
    scores: Floats,
    ends: tuple,
    a: Floats,
    b: Floats,
    slopes: tuple,
    is_concordance: bool,
    past: float,
    tolerance: float,
) -> tuple[float, float, float, float]:
    """Count the shares below the observed total, at it and above, when one row overlaps."""
    below = equal = above = 0.0
    for i in range(ends[0][0], ends[0][1]):
        u = scores[i] - a[BASE] - a[MEAN]
        level, slope = slopes[0] * u - past, slopes[1] + (0.0 if is_concordance else u)
        for j in range(ends[1][0], ends[1][1] if i != a[HEAVY] else 0):
            gain = level + slope * (scores[j] - b[BASE] - b[MEAN])
            ways = sizes[i] * sizes[j] * (j != b[HEAVY])
            below, above = below + ways * (gain < -tolerance), above + ways * (gain > tolerance)
            equal += ways * (abs(gain) <= tolerance)
    whole = a[ROWS] * b[ROWS]
    return below / whole, equal / whole, above / whole, 0.0


@inner
def smooth(
    a: Floats,
    b: Floats,
    k: int,
    past: float,
    step: float,
    period: float,
    aligned: float,
    cumulants: tuple,
    is_concordance: bool,
) -> tuple[float, float, float, float]:
    """Return the shares below, at and above from a beta curve, and the variance of their error."""
    second, third, fourth, paired = cumulants
    deviation = math.sqrt(second)
    z, width = abs(past) / deviation, step / deviation
    skew, excess = (
        math.copysign(1.0, past) * third / (second * deviation),
        fourth / (second * second),
    )
    # Beyond a beta's kurtosis, the nearest one is used, and the difference counts as doubt.
    usable = excess if excess < 1.5 * skew * skew - 0.01 else 1.5 * skew * skew - 0.01
    usable = usable if usable > skew * skew - 1.9 else skew * skew - 1.9
    outer, density = _beta_tail(z, skew, usable)
    edge = density * width / 2 if density * width < 2 * outer else outer
    edge = edge if edge < 1 - outer else 1 - outer

    # The effective number of independent draws, from the kurtosis.
    draws, depth = 1 / (abs(excess) + skew * skew + 0.3 / k), 1 + z * z / 2
    misfit = _CURVE * (depth + 1) / (draws * draws) + _EXCESS * abs(excess - usable)
    pairing = 0.0 if is_concordance else _PAIRED * (paired / second) ** 2 / k
    # Past the curve's end, the true tail may go on.
    tail = outer if outer > 0 else math.erfc(z / math.sqrt(2)) / 2
    variance = (tail * depth * depth) ** 2 * (misfit * misfit + pairing * pairing)

    # The number of tables along the tail's edge strays from its mean by about its root.
    x_free = k if 2 * k < a[ROWS] else a[ROWS] - k
    y_free = k if 2 * k < b[ROWS] else b[ROWS] - k
    tables = _log_samples(a[DIVERSITY], x_free) + _log_samples(b[DIVERSITY], y_free)
    variance += _SCATTER * _SCATTER * density * math.exp(-tables)
    if period > 1.5 * step:
        blur = 2 * math.pi / period
        height = 1.0 if is_concordance else (1 + blur * blur * paired / k) ** (-k / 2)
        spacing = period / deviation
        variance += (
            density * height * spacing * (_LATTICE * (1 + spacing) + _SPIKE * aligned)
        ) ** 2
    inner_share, outer_share = 1 - outer - edge, outer - edge
    if past > 0:
        return inner_share, 2 * edge, outer_share, variance
    return outer_share, 2 * edge, inner_share, variance


@inner
def _log_samples(classes: float, k: float) -> float:
    """Return the log of the ways to draw k from this many classes, whatever the order."""
    return math.lgamma(classes + k) - math.lgamma(classes) - math.lgamma(k + 1)


@inner
def _beta_tail(z: float, skew: float, excess: float) -> tuple[float, float]:
    """Return the upper tail and the density of the standardised beta curve with this shape."""
    both = 6 * (excess + 2 - skew * skew) / (3 * skew * skew - 2 * excess)
    length = math.sqrt((both + 2) ** 2 * skew * skew + 16 * (both + 1)) / 2
    p = both / 2 * (1 - (both + 2) * skew / (2 * length))
    q, at = both - p, p / both + z / length
    if at >= 1:
        return 0.0, 0.0
    log_beta = math.lgamma(p) + math.lgamma(q) - math.lgamma(both)
    front = math.exp(p * math.log(at) + q * math.log1p(-at) - log_beta)
    # The tail's continued fraction, from the back; z is not below the mean, so it converges.
    fraction = 1.0
    for m in range(6 + int(2 * math.sqrt(q if q < p else p)) + int(8 / (0.3 + z)), -1, -1):
        even = (m + 1) * (p - m - 1) / ((q + 2 * m + 1) * (q + 2 * m + 2))
        odd = (q + m) * (both + m) / ((q + 2 * m) * (q + 2 * m + 1))
        fraction = 1 - odd * (1 - at) / (1 + even * (1 - at) / fraction)
    return front / (q * fraction), front / (at * (1 - at) * length)
