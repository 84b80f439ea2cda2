"""Gauss rules: a column's scores as a few weighted nodes that have the same low moments."""

import math
from typing import NamedTuple

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled
from ranknull.jit.threads import in_parts
from ranknull.nulls.tied.patterns import Patterns


class Rules(NamedTuple):
    """A Gauss rule for each pattern. Nodes have mean 0 and variance 1."""

    nodes: Floats
    shares: Floats
    counts: Integers
    #: The effective number of classes, or 0 if the nodes are the classes themselves.
    diversity: Floats
    #: How many classes a node stands for.
    splits: Floats


def rules_of(patterns: Patterns, chosen: Integers, size: int) -> Rules:
    """Return rules of this size. A pattern with no more classes is its own rule."""
    count, n_unique = len(chosen), patterns.n_unique[chosen]
    size, is_merged = min(size, max(n_unique.tolist())), n_unique > size
    counts, shape = np.minimum(n_unique, size), (count, size)
    rules = Rules(np.zeros(shape), np.zeros(shape), counts, np.empty(count), n_unique / counts)
    matrices = np.zeros((count, size, size))
    each = chosen, rules.nodes, rules.shares, rules.diversity, matrices
    in_parts(
        _lanczos, each, patterns.worth_a_thread, patterns.sizes, patterns.starts, patterns.scores
    )
    if merged := np.count_nonzero(is_merged):
        which = slice(None) if merged == count else is_merged
        rules.nodes[which], vectors = np.linalg.eigh(matrices[which])
        rules.shares[which] = vectors[:, 0] ** 2 + 1e-100
    return rules


@compiled
def _lanczos(
    sizes: Integers,
    starts: Integers,
    scores: Floats,
    chosen: Integers,
    nodes: Floats,
    shares: Floats,
    diversity: Floats,
    matrices: Floats,
) -> None:
    """Fill in the lower half of each Jacobi matrix, whose eigenvalues are the nodes."""
    for k in range(len(chosen)):
        own, values = sizes[starts[chosen[k]] : starts[chosen[k] + 1]], scores[starts[chosen[k]] :]
        n = squares = tied = 0.0
        for c in range(len(own)):
            n, tied = n + own[c], tied + own[c] * own[c]
            squares += own[c] * values[c] * values[c]
        unit, size = math.sqrt(n / squares), nodes.shape[1]
        diversity[k] = n * n / tied if len(own) > size else 0.0
        if len(own) <= size:
            for c in range(len(own)):
                nodes[k, c], shares[k, c] = values[c] * unit, own[c] / n
            continue
        vectors = np.empty((2, len(own)), np.float64)
        before, now, length, last_length, mean = vectors[0], vectors[1], 1.0, 1.0, 0.0
        for c in range(len(own)):
            before[c], now[c] = 0.0, 1.0
        for j in range(size - 1):
            ratio, next_length, moment = length / last_length, 0.0, 0.0
            for c in range(len(own)):
                before[c] = (values[c] * unit - mean) * now[c] - ratio * before[c]
                square = own[c] * before[c] * before[c]
                next_length, moment = next_length + square, moment + square * values[c]
            before, now, mean = now, before, moment * unit / next_length
            last_length, length = length, next_length / n
            matrices[k, j + 1, j + 1], matrices[k, j + 1, j] = mean, math.sqrt(length / last_length)
