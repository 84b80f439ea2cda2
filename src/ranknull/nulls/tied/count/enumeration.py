"""The exact null of any statistic, from its value on every table that has the observed margins."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats
from ranknull.counting.distribution import ROUNDING, Counted
from ranknull.nulls.resampling import kernels
from ranknull.nulls.resampling.statistics import statistic_of, untied_statistic
from ranknull.nulls.tails import Tails
from ranknull.nulls.tied.count.costs import Allowance
from ranknull.nulls.tied.designs import MAX_N_ALWAYS_COUNTED, Designs

_BLOCK = 2**18
# Operations for each row of a table.
_PER_ROW = 120
_MAX_TABLES = 1.7e7


def tails(allowance: Allowance, designs: Designs) -> Tails:
    """Return NaN where there are too many tables."""
    tails, log_tables = Tails.unknown(len(designs)), allowance.of(designs).log_tables
    for members, group in designs.groups():
        max_tables = min(allowance.work / _PER_ROW / group.size, _MAX_TABLES)
        is_mean = group.form is Form.BREAKINGS
        if group.size <= MAX_N_ALWAYS_COUNTED:
            max_tables = np.inf
        # The mean over tie-breakings takes all n! of them, and the estimate can be a little high.
        elif is_mean or log_tables[members[0]] > np.log(2 * max_tables):
            continue
        if null := _means_by_table(group) if is_mean else null_by_table(group, max_tables):
            tails.values[members] = _tails_at(null, group.statistics())
    return tails


def _tails_at(null: Counted, r: Floats) -> Floats:
    first = np.minimum(null.support.searchsorted(r - ROUNDING), len(null.support) - 1)
    last = np.maximum(null.support.searchsorted(r + ROUNDING) - 1, 0)
    return np.stack([null.log_greater[first], null.log_less[last], np.zeros(len(r))], axis=1)


def null_by_table(group: Designs, max_tables: float) -> Counted | None:
    statistic, state = statistic_of(group), np.full(group.size, -1)
    block = np.empty((_BLOCK // group.size + 1, group.size), np.uint32)
    values: list[Floats] = []
    log_ways, filled = [], len(block)
    while filled == len(block):
        if len(values) * len(block) > max_tables:
            return None
        ways = np.empty(len(block))
        filled = kernels.next_tables(block, ways, state, *group.margins)
        values.append(statistic(block[:filled]) if filled else ways[:0])
        log_ways.append(ways[:filled])
    every = np.concatenate(log_ways)
    if np.ptp(every) > 700:  # the rarest tables would underflow
        return None
    return _distribution(np.concatenate(values), np.exp(every - every.max()))


def _means_by_table(group: Designs) -> Counted:
    """Return the null of each table's mean over its tie-breakings, which are its permutations."""
    untied = untied_statistic(group.coefficient, group.size)
    # A table's key is a sum of random 64-bit numbers: two collide once in 10^7 nulls at worst.
    shape = tuple(map(len, group.margins))
    digits = np.random.default_rng(0).integers(2**64, size=shape, dtype=np.uint64)
    digits = digits[np.ix_(*group.codes)]
    keys, values = [], []
    for block in _all_permutations(group.size):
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
