"""What counting a design would take, estimated before any of it is done."""

import math
from typing import NamedTuple

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts
from ranknull.nulls.numerics.masses import log_choose, log_factorial_table
from ranknull.nulls.tied.designs import Designs

# These keep a sweep within about a gigabyte.
_MOST_STATES, _MOST_SLOTS, _MOST_ROWS = 5e6, 5e7, 1000
# A float holds probabilities down to e^-700.
_DEEPEST = 690
# With more classes in both columns, there are too many tables and too many states.
_MOST_CLASSES = 23


class Sizes(NamedTuple):
    """For each design. A sweep that would not fit in memory has infinitely many moves."""

    log_tables: Floats
    moves: Floats
    is_transposed: np.ndarray


def has_few_classes(designs: Designs) -> np.ndarray:
    is_few = designs.patterns.classes <= _MOST_CLASSES
    return is_few[designs.x] | is_few[designs.y]


def sizes_of(designs: Designs, with_sweeps: bool) -> Sizes:
    patterns, found = designs.patterns, np.empty((len(designs), 3))
    table = log_factorial_table(2 * patterns.n.max())
    kind = designs.form is Form.CONCORDANCE, designs.form is Form.EXTREMES, with_sweeps
    shared = patterns.sizes, patterns.starts, table, *kind
    in_parts(_estimate, (designs.x, designs.y, found), 8192, *shared)
    return Sizes(found[:, 0], found[:, 1], found[:, 2] > 0)


@compiled
def _estimate(
    sizes: Integers,
    starts: Integers,
    log_factorials: Floats,
    is_concordance: bool,
    sweeps_all: bool,
    with_sweeps: bool,
    x: Integers,
    y: Integers,
    found: Floats,
) -> None:
    layers = np.empty(_MOST_ROWS + 1, np.float64)
    for k in range(len(x)):
        rows, columns = (
            sizes[starts[x[k]] : starts[x[k] + 1]],
            sizes[starts[y[k]] : starts[y[k] + 1]],
        )
        found[k, 0], found[k, 1], found[k, 2] = np.inf, np.inf, 0.0
        few, many = (rows, columns) if len(rows) < len(columns) else (columns, rows)
        if len(few) > _MOST_CLASSES:
            continue
        found[k, 0] = _log_tables(few, many, log_factorials)
        for turn in range(2 if with_sweeps else 0):
            own, other = (columns, rows) if turn else (rows, columns)
            moves = _moves(own, other, is_concordance, sweeps_all, log_factorials, layers)
            if moves < found[k, 1]:
                found[k, 1], found[k, 2] = moves, turn


@inner
def _log_tables(rows: Integers, columns: Integers, log_factorials: Floats) -> float:
    """Jerdee, Kirkley and Newman's estimate, from the effective number of columns."""
    m, n, squares, logs = len(rows), 0.0, 0.0, 0.0
    for size in columns:
        n, squares = n + size, squares + float(size) * size
        logs += log_choose(log_factorials, size + m - 1, size)
    effective = (n * n - n + (n * n - squares) / m) / (squares - n + 1e-4)
    for size in rows:
        logs += math.lgamma(size + effective) - log_factorials[size]
    whole = math.lgamma(n + m * effective) - math.lgamma(m * effective) - log_factorials[int(n)]
    # It can be far too high where one row is nearly everything. The other rows fix a table.
    bound = largest = 0.0
    for size in rows:
        ways = log_choose(log_factorials, size + len(columns) - 1, size)
        bound, largest = bound + ways, ways if ways > largest else largest
    logs -= m * math.lgamma(effective) + whole
    return logs if logs < bound - largest else bound - largest


@inner
def _moves(
    rows: Integers,
    columns: Integers,
    is_concordance: bool,
    sweeps_all: bool,
    log_factorials: Floats,
    layers: Floats,
) -> float:
    """From every state that a sweep can reach."""
    n = first = second = largest = 0
    x_logs = y_logs = ways = 0.0
    for size in rows:
        n, x_logs = n + size, x_logs + log_factorials[size]
        first, second = (
            (size, first) if size > first else (first, size if size > second else second)
        )
    swept, widest = (n, first) if sweeps_all else (n - first, second if is_concordance else 1)
    states = 1.0
    for size in columns:
        largest, y_logs = size if size > largest else largest, y_logs + log_factorials[size]
        states *= 1 + (size if size < swept else swept)
        ways += size if size < widest else widest
    states /= 1 + (largest if largest < swept else swept)
    depth = log_factorials[n] - (x_logs if x_logs > y_logs else y_logs)
    if (
        swept > _MOST_ROWS
        or states > _MOST_STATES
        or states * widest > _MOST_SLOTS
        or depth > _DEEPEST
    ):
        return np.inf
    for k in range(swept + 1):
        layers[k] = 0.0 if k else 1.0
    for size in columns:
        for k in range(swept, size, -1):
            layers[k] -= layers[k - size - 1]
        for k in range(1, swept + 1):
            layers[k] += layers[k - 1]
    entries = 0.0
    for k in range(swept):
        entries += layers[k]
    return entries * ways
