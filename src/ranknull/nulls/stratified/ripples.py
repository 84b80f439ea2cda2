"""How far the tail of a sum over strata strays from a smooth curve.

Totals that cluster a distance 2π/ω apart put a peak in the characteristic function at ω. Swapping
two rows of a stratum moves the total by some Δ, and a stratum of n rows has about n/2 independent
swaps, each of which damps the peak by sin²(ωΔ/2). A sample of swaps stands for them all. Where
their phases are scattered, what is left is only noise: 1 over the root of the number of tables.
"""

import math

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled
from ranknull.jit.threads import in_parts
from ranknull.nulls.stratified.designs import StratifiedDesigns
from ranknull.nulls.tied.patterns import Patterns

_GAPS, _SWAPS = 16, 96
# Smaller ripples than the first are left out, and with the second no curve serves.
_NEGLIGIBLE, _MARKED = 0.003, 0.06
# A swap's mean damping: up to which the totals cluster, and from which they only scatter.
_ALIGNED, _SCATTERED = 0.2, 0.4
# In inverse deviations: where the bell itself ends, and the finest step of the scan.
_SLOWEST, _FINEST = 3.5, 0.7


def of_strata(
    designs: StratifiedDesigns,
    spreads: Floats,
    hazards: Floats,
    variances: Floats,
    entropies: Floats,
) -> Floats:
    """Estimate each tail's ripple, from the strata's tilted variances, `spreads`, and sums."""
    parts, members = designs.parts, designs.members
    shares = parts.patterns.untied[0] / np.maximum(parts.patterns.n * (parts.patterns.n - 1.0), 1)
    x, y = shares[parts.x], shares[parts.y]
    swaps = ((parts.n - 1) / 2 * x * y / parts.variances)[members] * spreads * designs.counts
    units = 1 / (parts.n if parts.form is Form.CONCORDANCE else parts.divisors)
    ripple = np.zeros(len(designs))
    shared = _gaps(parts.patterns), parts.x, parts.y, units, members, swaps
    each = designs.starts[:-1], designs.starts[1:], designs.steps, hazards, variances, entropies
    in_parts(_scan_each, (*each, ripple), 16, *shared)
    return ripple


def parities(designs: StratifiedDesigns, of_entries: Floats) -> Floats:
    """Combine the strata's `Parts.parities`. Return 0 unless both parities can occur."""
    is_open = (designs.steps == 1) & (designs.parts.form is Form.CONCORDANCE)
    return is_open * np.multiply.reduceat(of_entries**designs.counts, designs.starts[:-1])


def _gaps(patterns: Patterns) -> Floats:
    """Return [pattern, sample]: differences in score between two rows of different classes."""
    sizes, n = patterns.sizes, patterns.n.repeat(patterns.n_unique)
    first, last = patterns.starts[:-1, None], patterns.starts[1:, None] - 1
    even = (np.arange(_GAPS) + 0.5) / _GAPS
    pairs = (sizes * (n - sizes)).cumsum()
    own = pairs.searchsorted(pairs[last] - (even * patterns.untied[0][:, None]).astype(np.int64))
    own = own.clip(first, last)
    # The other row, by its rank among those outside that class.
    rank = (even[np.arange(_GAPS) * 7 % _GAPS] * (n - sizes)[own]).astype(np.int64)
    rank += np.where(rank + 1 >= patterns.first_ranks[own], sizes[own], 0)
    rows = sizes.cumsum()
    other = rows.searchsorted(rows[first] - sizes[first] + rank, "right").clip(first, last)
    return patterns.scores[own] - patterns.scores[other]


@compiled
def _scan_each(
    gaps: Floats,
    x: Integers,
    y: Integers,
    units: Floats,
    members: Integers,
    swaps: Floats,
    firsts: Integers,
    stops: Integers,
    steps: Floats,
    hazards: Floats,
    variances: Floats,
    entropies: Floats,
    ripple: Floats,
) -> None:
    turns = np.empty(_SWAPS, np.float64)
    for k in range(len(ripple)):
        whole, hazard, deviation = 0.0, hazards[k], math.sqrt(variances[k])
        for e in range(firsts[k], stops[k]):
            whole += swaps[e]
        e, passed = firsts[k], swaps[firsts[k]]
        for j in range(_SWAPS):
            while passed < (j + 0.5) / _SWAPS * whole and e + 1 < stops[k]:
                e += 1
                passed += swaps[e]
            part, other = members[e], (5 * j + 3 * (j // _GAPS)) % _GAPS
            turns[j] = gaps[x[part], j % _GAPS] * gaps[y[part], other] * units[part] / (2 * math.pi)
        floor = (entropies[k] - whole) / 2 if entropies[k] > whole else 0.0
        frequency, squares = _SLOWEST / deviation, 0.0
        while (
            2 * hazard > _NEGLIGIBLE * frequency
            and frequency * steps[k] < math.pi
            and squares < _MARKED**2
        ):
            damping = 0.0
            for j in range(_SWAPS):
                # Within 3% of sin²(π·phase), and a fifth of the work.
                phase = turns[j] * frequency
                u = phase - np.rint(phase)
                u = 4 * u * u
                damping += u * (2.4674 + u * (0.4674 * u - 1.9348))
            damping /= _SWAPS
            scattered = min(max((damping - _ALIGNED) / (_SCATTERED - _ALIGNED), 0.0), 1.0)
            damping *= whole
            height = 2 * hazard / math.sqrt(hazard * hazard + frequency * frequency)
            # The root of the damping changes no faster than the frequency times deviation/√2.
            needed = math.log(height / _NEGLIGIBLE) if height > _NEGLIGIBLE else 0.0
            stride = math.sqrt(2 * damping) - math.sqrt(2 * needed)
            damping += scattered * floor
            stride = stride if stride > _FINEST else _FINEST
            squares += height * height * math.exp(-2 * damping) * _FINEST / math.sqrt(math.pi)
            frequency += stride / deviation
        ripple[k] = math.sqrt(squares)
