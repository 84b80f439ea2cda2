"""The exact null of tied data, by whichever of three ways fits in the time allowed."""

import math
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ranknull._types import Floats, Integers
from ranknull.coefficients.kendall import Kendall
from ranknull.coefficients.linear import LinearCoefficient
from ranknull.counting.distribution import ROUNDING, Counted
from ranknull.nulls.pairings import kernels, sweep
from ranknull.nulls.pairings.lattice import common_step, interactions
from ranknull.nulls.pairings.margins import Margins, log_factorials
from ranknull.nulls.pairings.statistics import statistic_of, untied_statistic

LARGEST_N_ALWAYS_COUNTED = 10
_SECONDS_PER_ADDITION = 4e-10
_SECONDS_PER_STATE = 8e-9
_SECONDS_PER_ENUMERATED_ROW = 4e-8
_MOST_BYTES = 1e9
_MOST_STATES = 5e6
# A float holds probabilities down to e^-700.
_DEEPEST = 690
# Rounded scores move a sum by about 1/this of its range.
_GRID_PRECISION = 2000
_BLOCK = 2**18


def count_pairings(margins: Margins, seconds: float) -> Counted | None:
    """None if it would take longer."""
    if margins.needs_breakings:
        return _means_by_table(margins) if margins.n <= LARGEST_N_ALWAYS_COUNTED else None
    log_states = _log_states(margins)
    if _log_states(margins.transposed()) < log_states:
        return count_pairings(margins.transposed(), seconds)
    log_x, log_y = (log_factorials(ranks.size) for ranks in (margins.x_classes, margins.y_classes))
    log_pairings = math.lgamma(margins.n + 1) - max(log_x, log_y)
    if log_pairings > _DEEPEST:
        return None
    can_sweep = log_states < math.log(_MOST_STATES)
    return (
        (_swept(margins, seconds, may_round=False) if can_sweep else None)
        or _enumerated(margins, seconds, log_pairings)
        or (_swept(margins, seconds, may_round=True) if can_sweep and margins.is_linear else None)
    )


def _swept_rows(margins: Margins) -> int:
    """A linear sum can be shifted so that x's largest class scores 0, and is skipped."""
    return margins.n - (max(margins.x_sizes) if margins.is_linear else 0)


def _log_states(margins: Margins) -> float:
    sizes = np.minimum(np.sort(margins.y_classes.size)[:-1], _swept_rows(margins))
    return float(np.log1p(sizes).sum())


def _swept(margins: Margins, seconds: float, may_round: bool) -> Counted | None:
    coefficient, n = margins.coefficient, margins.n
    x_sizes, y_sizes = margins.x_classes.size, margins.y_classes.size
    if not isinstance(coefficient, LinearCoefficient | Kendall) or _swept_rows(margins) > 1000:
        return None
    offset, divisor = margins.scale
    unit = 1.0
    if isinstance(coefficient, Kendall):
        kind, scores, span = sweep.KENDALL, np.zeros((0, 0)), 2 * margins.most_untied_pairs
    elif margins.is_linear:
        kind, terms, skipped = sweep.LINEAR, margins.class_terms(), int(x_sizes.argmax())
        scores = interactions(terms, skipped, int(y_sizes.argmax()))
        rows, columns, counts = margins.sorted_table(1)
        offset += float(counts @ (terms - scores)[rows, columns])
        span = margins.span(scores)
        scores = np.repeat(np.delete(scores, skipped, 0), np.delete(x_sizes, skipped), 0)
        x_sizes = np.ones(len(scores), np.int64)
        # A power of two leaves whole and half scores as they are.
        grid = 2.0 ** round(math.log2(2 * span / (_GRID_PRECISION * len(scores))))
        unit = grid if may_round else common_step(scores)
    else:
        ranks = np.arange(1, n + 1)
        kind, scores = sweep.EXTREMES, coefficient.untied_terms(ranks[:, None], ranks, n) / 2
        reduced = interactions(scores, 0, 0)
        offset += 2 * np.trace(scores - reduced)
        scores, unit = reduced, common_step(reduced)
        span = 2 * (np.trace(scores) - np.trace(scores[::-1]))
    if not unit or not _fits(x_sizes, y_sizes, span / unit, seconds):
        return None
    least, weights = sweep.sweep(kind, np.rint(scores / unit).astype(np.int64), x_sizes, y_sizes)
    support = (offset + unit * (least + np.arange(len(weights)))) / divisor
    null = Counted.from_weights(support, weights)
    if not may_round:
        return null
    low, high = _extreme_sums(scores - unit * np.rint(scores / unit), y_sizes) / divisor
    radius = np.full(len(null.support), (high - low) / 2)
    return null._replace(support=null.support + (low + high) / 2, radius=radius)


def _extreme_sums(scores: Floats, y_sizes: Integers) -> Floats:
    """The least and the greatest sum when each row takes one observation of y."""
    from scipy.optimize import linear_sum_assignment

    scores = np.repeat(scores, np.minimum(y_sizes, len(scores)), axis=1)
    return np.array([scores[linear_sum_assignment(scores, most)].sum() for most in (False, True)])


def _fits(x_sizes: Integers, y_sizes: Integers, span: float, seconds: float) -> bool:
    rows, widest = int(x_sizes.sum()), int(x_sizes.max())
    reachable = np.ones(1)  # states, by how many rows are filled
    for size in np.minimum(y_sizes, rows).tolist():
        reachable = np.convolve(reachable, np.ones(size + 1))[: rows + 1]
    numbers = reachable * (1 + 0.7 * span * (np.arange(rows + 1) / rows) ** 1.5)
    additions = numbers.sum() * np.minimum(y_sizes, widest).sum() / 2
    states = float(np.prod(np.minimum(np.sort(y_sizes)[:-1], rows) + 1.0))
    cost = additions * _SECONDS_PER_ADDITION + states * rows * len(y_sizes) * _SECONDS_PER_STATE
    in_memory = np.convolve(numbers + 3 * states, np.ones(widest + 1)).max()
    return cost <= seconds and 8 * in_memory <= _MOST_BYTES


def _enumerated(margins: Margins, seconds: float, log_pairings: float) -> Counted | None:
    n, x_sizes, y_sizes = margins.n, margins.x_classes.size, margins.y_classes.size
    most = min(seconds / _SECONDS_PER_ENUMERATED_ROW / n, _MOST_BYTES / 60)
    most = math.inf if n <= LARGEST_N_ALWAYS_COUNTED else most
    if min(log_pairings, _log_tables(margins)) > math.log(most):
        return None
    statistic, state = statistic_of(margins), np.full(n, -1)
    block = np.empty((_BLOCK // n + 1, n), np.uint32)
    values: list[Floats] = []
    log_ways, found = [], len(block)
    while found == len(block):
        if len(values) * len(block) > most:
            return None
        ways = np.empty(len(block))
        found = kernels.next_tables(block, ways, state, x_sizes, y_sizes)
        values.append(statistic(block[:found]) if found else ways[:0])
        log_ways.append(ways[:found])
    every = np.concatenate(log_ways)
    return _distribution(np.concatenate(values), np.exp(every - every.max()))


def _log_tables(margins: Margins) -> float:
    """Good's estimate of how many tables have these margins."""

    def log_ways_to_split(sizes: tuple[int, ...], parts: int) -> float:
        return sum(math.lgamma(k + parts) - math.lgamma(k + 1) - math.lgamma(parts) for k in sizes)

    rows, columns = len(margins.x_sizes), len(margins.y_sizes)
    return (
        log_ways_to_split(margins.x_sizes, columns)
        + log_ways_to_split(margins.y_sizes, rows)
        - log_ways_to_split((margins.n,), rows * columns)
    )


def _means_by_table(margins: Margins) -> Counted:
    """The permutations that give a table are its tie-breakings: their mean is its statistic."""
    untied = untied_statistic(margins.coefficient, margins.n)
    # A table's key is a sum of random 64-bit numbers: two collide once in 10^7 nulls at worst.
    shape = (len(margins.x_sizes), len(margins.y_sizes))
    digits = np.random.default_rng(0).integers(2**64, size=shape, dtype=np.uint64)
    digits = digits[margins.x_class[:, None], margins.y_class]
    keys, values = [], []
    for block in _all_permutations(margins.n):
        keys.append(sum(row.take(column) for row, column in zip(digits, block.T, strict=True)))
        values.append(untied(block))
    return _distribution(*_means_and_sizes(np.concatenate(keys), np.concatenate(values)))


def _means_and_sizes(keys: np.ndarray, values: Floats) -> tuple[Floats, Floats]:
    order = keys.argsort()
    starts = np.append(0, np.flatnonzero(np.diff(keys.take(order))) + 1)
    sizes = np.diff(starts, append=len(keys)).astype(float)
    return np.add.reduceat(values.take(order), starts) / sizes, sizes


def _all_permutations(n: int) -> Iterator[kernels.Pairings]:
    head = max(0, n - 7)
    tails = np.array(list(permutations(range(n - head))))
    for first in permutations(range(n), head):
        block = np.empty((len(tails), n), np.uint32)
        block[:, :head], block[:, head:] = first, np.delete(np.arange(n), list(first)).take(tails)
        yield block


def _distribution(values: Floats, weights: Floats) -> Counted:
    order = values.argsort()
    values = values.take(order)
    starts = np.append(0, np.flatnonzero(np.diff(values) > ROUNDING / 10) + 1)
    return Counted.from_weights(values[starts], np.add.reduceat(weights.take(order), starts))
