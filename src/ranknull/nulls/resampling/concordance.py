"""Kendall's total, concordant less discordant pairs, of very many pairings.

x's classes are taken from both ends towards its largest. A row is set against all that are not yet
taken: that is against every row, which its rank in y tells, less the taken ones, which a Fenwick
tree tells. So the rows of the largest class cost nothing.
"""

import numpy as np
from numpy.typing import NDArray

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts
from ranknull.nulls.resampling.kernels import Pairings
from ranknull.nulls.tied.patterns import Patterns


def totals_of_columns(codes: NDArray, patterns: Patterns, x: Integers, y: Integers) -> Floats:
    """Return Kendall's total for pairs of columns, from their `RankedColumns.codes`."""
    totals, shared = np.empty(len(x)), (codes, patterns.sizes, patterns.starts, patterns.scores)
    in_parts(_of_columns, (x, y, totals), max(1, 50_000 // codes.shape[1]), *shared)
    return totals


def totals_of_pairings(pairings: Pairings, x_sizes: Integers, y_codes: Integers) -> Floats:
    y_sizes, totals = np.bincount(y_codes), np.empty(len(pairings))
    scores = 2.0 * y_sizes.cumsum() - y_sizes - len(y_codes)
    _of_pairings(pairings, x_sizes, y_codes, scores, np.empty(len(scores) + 1, np.int64), totals)
    return totals


@compiled
def _of_columns(
    codes: NDArray,
    sizes: Integers,
    starts: Integers,
    scores: Floats,
    x: Integers,
    y: Integers,
    totals: Floats,
) -> None:
    work = np.empty((3, codes.shape[1] + 1), np.int64)
    order, places = work[0], work[1]
    for k in range(len(x)):
        own, other = sizes[starts[x[k]] : starts[x[k] + 1]], scores[starts[y[k]] : starts[y[k] + 1]]
        if k == 0 or x[k] != x[k - 1]:
            order_rows(codes[x[k]], own, order, places)
        totals[k] = _total(order, own, codes[y[k]], other, work[2, : len(other) + 1])


@compiled
def _of_pairings(
    pairings: Pairings,
    x_sizes: Integers,
    y_codes: Integers,
    scores: Floats,
    taken: Integers,
    totals: Floats,
) -> None:
    for k in range(len(pairings)):
        totals[k] = _total(pairings[k], x_sizes, y_codes, scores, taken)


@inner
def order_rows(codes: NDArray, sizes: Integers, order: Integers, places: Integers) -> None:
    """Fill `order` with the rows that have a class, by class."""
    places[0] = 0
    for c in range(len(sizes)):
        places[c + 1] = places[c] + sizes[c]
    for row in range(len(codes)):
        if codes[row] >= 0:
            order[places[codes[row]]] = row
            places[codes[row]] += 1


@inner
def _total(
    order: NDArray, x_sizes: Integers, y_codes: NDArray, scores: Floats, taken: Integers
) -> float:
    """Sum over the rows in `order` of x. A score is the rows below a class of y, less above."""
    largest = n = 0
    for c in range(len(x_sizes)):
        largest, n = c if x_sizes[c] > x_sizes[largest] else largest, n + x_sizes[c]
    for c in range(len(taken)):
        taken[c] = 0
    total, low, high = 0.0, 0, n
    for step in range(len(x_sizes) - 1):
        if step < largest:
            first, low = low, low + x_sizes[step]
            stop, sign = low, -1.0
        else:
            stop, high = high, high - x_sizes[len(x_sizes) - 1 - step + largest]
            first, sign = high, 1.0
        for place in range(first, stop):
            total += sign * (scores[y_codes[order[place]]] + balance(taken, y_codes[order[place]]))
        for place in range(first, stop):
            enter(taken, y_codes[order[place]], 1)
    return total


@inner
def enter(tree: Integers, column: int, count: int) -> None:
    """Add rows of one class to a Fenwick tree, whose first entry has the number of all its rows."""
    tree[0] += count
    node = column + 1
    while node < len(tree):
        tree[node] += count
        node += node & -node


@inner
def balance(tree: Integers, column: int) -> int:
    """Return how many of the tree's rows lie above this class, less those below."""
    # The sums up to this class and below it share their nodes from `joint` down.
    net, node, joint = tree[0] - tree[column + 1], column, column & (column + 1)
    while node:
        net -= tree[node] << (node <= joint)
        node &= node - 1
    return net
