"""What the mixture keeps of a column: a summary of the rows outside its largest class."""

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.nulls.tied.patterns import Patterns

#: The largest class, and its score.
HEAVY, BASE = range(2)
#: The other rows: their number, their mean score above it, and their central moments.
ROWS, MEAN, SECOND, THIRD, FOURTH = range(2, 7)
#: The shares of their pairs, and of their triples, that are not tied.
PAIRS, TRIPLES = range(7, 9)
#: The common divisor of their gaps, the usual gap, and the effective number of their classes.
SPACING, GAP, DIVERSITY, _FIELDS = range(9, 13)


def others_of(patterns: Patterns, chosen: Integers, is_whole: bool) -> Floats:
    others = np.zeros((len(chosen), _FIELDS))
    _summarize(patterns.sizes, patterns.starts, patterns.scores, chosen, is_whole, others)
    return others


@compiled
def _summarize(
    sizes: Integers,
    starts: Integers,
    scores: Floats,
    chosen: Integers,
    is_whole: bool,
    others: Floats,
) -> None:
    for k in range(len(chosen)):
        first, stop, own = starts[chosen[k]], starts[chosen[k] + 1], others[k]
        heavy = first if sizes[first] >= sizes[stop - 1] else stop - 1
        m = total = 0.0
        for c in range(first, stop):
            heavy = c if sizes[c] > sizes[heavy] else heavy
            m, total = m + sizes[c], total + sizes[c] * scores[c]
        m -= sizes[heavy]
        mean, previous, spacing = (total - sizes[heavy] * scores[heavy]) / m, -1, 0
        pairs = triples = neighbours = 0.0
        for c in range(first, stop):
            if c == heavy:
                continue
            size, u = float(sizes[c]), scores[c] - mean
            own[SECOND] += size * u * u / m
            own[THIRD] += size * u * u * u / m
            own[FOURTH] += size * u * u * u * u / m
            pairs, triples = pairs + size * (size - 1), triples + size * (size - 1) * (size - 2)
            if previous >= 0:
                gap = scores[c] - scores[previous]
                spacing = gcd(spacing, int(gap)) if is_whole else 0
                own[GAP] += size * sizes[previous] * gap
                neighbours += size * sizes[previous]
            previous = c
        own[HEAVY], own[BASE], own[ROWS], own[MEAN] = heavy, scores[heavy], m, mean - scores[heavy]
        own[PAIRS] = 1 - pairs / (m * (m - 1)) if m > 1 else 1.0
        own[TRIPLES] = 1 - triples / (m * (m - 1) * (m - 2)) if m > 2 else 1.0
        own[SPACING], own[DIVERSITY] = spacing, m * m / (pairs + m)
        own[GAP] /= neighbours + 1e-300
        if stop - first == 2:
            own[SECOND] = own[THIRD] = own[FOURTH] = 0.0


@inner
def gcd(a: int, b: int) -> int:
    while b:
        a, b = b, a % b
    return abs(a)
