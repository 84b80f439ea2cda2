"""A statistic without each row in turn, for very many pairs of columns, in n log n steps a pair.

Leaving out a row gives each class of a column one of three values, as it lies below that row's
class, is that class, or lies above it. The sum of products of those values is kept up to date
while the row left out moves up through x, with a Fenwick tree over y.
"""

import numpy as np
from numpy.typing import NDArray

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts
from ranknull.nulls.resampling.concordance import order_rows
from ranknull.nulls.tied.patterns import Patterns

# The columns of `effects`: a class's three values, and what leaving out one of its own rows makes
# of the whole column's sum (over the root of n - 1) and of the inverse of its norm.
BELOW, WITHIN, ABOVE, SUM, SCALE = range(5)


def left_out_moments(
    codes: NDArray, patterns: Patterns, effects: Floats, x: Integers, y: Integers, known: Floats
) -> Floats:
    """Return [pair, 2]: the mean and the mean square of the change in r.

    `known` has each pair's r, and the number and the sign that turn a sum into its numerator.
    """
    moments, shared = np.empty((len(x), 2)), (codes, patterns.sizes, patterns.starts, effects)
    in_parts(_of_columns, (x, y, known, moments), max(1, 20_000 // codes.shape[1]), *shared)
    return moments


@compiled
def _of_columns(
    codes: NDArray,
    sizes: Integers,
    starts: Integers,
    effects: Floats,
    x: Integers,
    y: Integers,
    known: Floats,
    moments: Floats,
) -> None:
    work, sums = np.zeros((4, codes.shape[1] + 1), np.int64), np.empty((2, codes.shape[1] + 1))
    for k in range(len(x)):
        own, other = slice(starts[x[k]], starts[x[k] + 1]), slice(starts[y[k]], starts[y[k] + 1])
        if k == 0 or x[k] != x[k - 1]:
            order_rows(codes[x[k]], sizes[own], work[0], work[1])
        _of_pair(
            codes[x[k]], codes[y[k]], sizes[own], effects[own], effects[other],
            known[k], work, sums, moments[k],
        )  # fmt: skip


@inner
def _of_pair(
    x: NDArray,
    y: NDArray,
    sizes: Integers,
    a: Floats,
    b: Floats,
    known: Floats,
    work: Integers,
    sums: Floats,
    moments: Floats,
) -> None:
    order, met, counts, in_class, tree = work[0], work[2], work[3], sums[0], sums[1, : len(b) + 1]
    for j in range(len(b)):
        in_class[j] = tree[j + 1] = 0.0
    for row in range(len(x)):
        if x[row] >= 0:
            in_class[y[row]] += a[x[row], ABOVE]
    total = 0.0
    for j in range(len(b)):
        total += in_class[j] * b[j, ABOVE]
        tree[j + 1] += in_class[j] * (b[j, BELOW] - b[j, ABOVE])
        parent = (j | j + 1) + 1
        if parent < len(tree):
            tree[parent] += tree[j + 1]
    first, mean, square = 0, 0.0, 0.0
    for i in range(len(sizes)):
        cells = 0
        for place in range(first, first + sizes[i]):
            met[cells] = j = y[order[place]]
            cells += counts[j] == 0
            counts[j] += 1
        first += sizes[i]
        total += _move(met[:cells], counts, a[i, WITHIN] - a[i, ABOVE], b, in_class, tree)
        for j in met[:cells]:
            numerator = (
                total + in_class[j] * (b[j, WITHIN] - b[j, ABOVE]) - a[i, WITHIN] * b[j, WITHIN]
            )
            node = j
            while node:
                numerator += tree[node]
                node &= node - 1
            numerator = known[1] + known[2] * numerator - a[i, SUM] * b[j, SUM]
            change = numerator * a[i, SCALE] * b[j, SCALE] - known[0]
            mean, square = mean + counts[j] * change, square + counts[j] * change * change
        total += _move(met[:cells], counts, a[i, BELOW] - a[i, WITHIN], b, in_class, tree)
        for j in met[:cells]:
            counts[j] = 0
    moments[0], moments[1] = mean / first, square / first


@inner
def _move(
    met: Integers, counts: Integers, step: float, b: Floats, in_class: Floats, tree: Floats
) -> float:
    """Add `step` to the value in x of one class's rows. Returns what that adds to the total."""
    added = 0.0
    for j in met:
        in_class[j] += counts[j] * step
        added += counts[j] * step * b[j, ABOVE]
        node, change = j + 1, counts[j] * step * (b[j, BELOW] - b[j, ABOVE])
        while node < len(tree):
            tree[node] += change
            node += node & -node
    return added
