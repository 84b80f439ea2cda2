"""The exact null of any statistic, from its value on every table that has the observed margins."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats
from ranknull.counting.distribution import ROUNDING, Counted
from ranknull.nulls.resampling import kernels
from ranknull.nulls.resampling.statistics import statistic_of, untied_statistic
from ranknull.nulls.tied.margins import Margins

_BLOCK = 2**18


def enumerated_tails(margins: Margins, r: Floats, most_tables: float) -> Floats:
    """The `Tails` values of one design at many statistics; NaN if there are more tables."""
    is_mean = margins.form is Form.BREAKINGS
    null = _means_by_table(margins) if is_mean else null_by_table(margins, most_tables)
    if null is None:
        return np.full((len(r), 3), np.nan)
    first = np.minimum(null.support.searchsorted(r - ROUNDING), len(null.support) - 1)
    last = np.maximum(null.support.searchsorted(r + ROUNDING) - 1, 0)
    return np.stack([null.log_greater[first], null.log_less[last], np.zeros(len(r))], axis=1)


def null_by_table(margins: Margins, most: float) -> Counted | None:
    statistic, state = statistic_of(margins), np.full(margins.n, -1)
    block = np.empty((_BLOCK // margins.n + 1, margins.n), np.uint32)
    values: list[Floats] = []
    log_ways, found = [], len(block)
    while found == len(block):
        if len(values) * len(block) > most:
            return None
        ways = np.empty(len(block))
        found = kernels.next_tables(block, ways, state, margins.x_sizes, margins.y_sizes)
        values.append(statistic(block[:found]) if found else ways[:0])
        log_ways.append(ways[:found])
    every = np.concatenate(log_ways)
    if np.ptp(every) > 700:  # the rarest tables would underflow
        return None
    return _distribution(np.concatenate(values), np.exp(every - every.max()))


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
