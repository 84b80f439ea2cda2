"""What counting a design would take, estimated before any of it is done."""

import math
from typing import NamedTuple

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats, Integers, Mask
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts
from ranknull.nulls.numerics.masses import log_choose, log_factorial_table
from ranknull.nulls.tied.designs import Designs

# Operations: for a step of branch and bound, and for a table of those that it could visit.
_PER_STEP, _PER_TABLE = 16, 300
# For dynamic programming: its set-up, each of its moves, and each total that a move could span.
_PER_PROGRAM, _PER_MOVE, _PER_TOTAL = 1e6, 100, 0.08
# For each pair of rows in Kendall's closed form.
_PER_PAIR = 1000
#: A first grid's rounded terms move a total by about 1/this of its range.
GRID_PRECISION = 2000
# So few tables are counted exactly. For one design with many totals, each has a share.
_FEW_TABLES, _FEW_TABLES_IN_ALL = 1e6, 1e7
_MAX_TERMS = 4e6
# The forms whose extreme tables bound a branch.
_HAVE_BOUNDS = Form.PRODUCT, Form.CONCORDANCE, Form.SUM
# These keep dynamic programming within about a gigabyte.
_MAX_STATES, _MAX_SLOTS, _MAX_ROWS = 5e6, 5e7, 1000
# A float holds probabilities down to e^-700.
_MAX_DEPTH = 690
# With more classes in both columns, there are too many tables and too many states.
_MAX_CLASSES = 23


class Sizes(NamedTuple):
    """How large each design's count is."""

    log_tables: Floats
    #: Those of dynamic programming, or infinity if its states would not fit in memory.
    moves: Floats
    #: Whether it has fewer with x and y swapped.
    is_transposed: Mask


class Estimates(NamedTuple):
    """What an allowance lets each design try."""

    log_tables: Floats
    moves: Floats
    is_transposed: Mask
    can_search: Mask
    can_program: Mask
    #: Whether the tables are too many to improve on a narrow grid.
    has_many_tables: Mask
    #: The steps of branch and bound, before dynamic programming is tried and after.
    first_steps: Floats
    max_steps: Floats


class Allowance(NamedTuple):
    """The work allowed for counting one design. Its methods tell which designs a way suits."""

    #: A way is tried if its estimate is at most this.
    work: float
    #: Branch and bound can be far shorter than its estimate, so any design may try for this long.
    trial_work: float

    @property
    def can_program(self) -> bool:
        return self.work > _PER_PROGRAM

    def suits_closed_form(self, designs: Designs) -> Mask:
        """Tell where Kendall's total has a generating function, since one column is untied."""
        if designs.form is not Form.CONCORDANCE:
            return np.zeros(len(designs), bool)
        n_unique = designs.patterns.n_unique
        is_trend = np.maximum(n_unique[designs.x], n_unique[designs.y]) == designs.n
        return is_trend & (designs.n <= math.sqrt(self.work / _PER_PAIR))

    def suits_search(self, designs: Designs) -> Mask:
        return self.of(designs).can_search

    def suits_programming(self, designs: Designs) -> Mask:
        return self.of(designs).can_program

    def has_many_tables(self, designs: Designs) -> Mask:
        """Tell where there are too many tables to improve on a narrow grid."""
        return self.of(designs).has_many_tables

    def suits_second_search(self, designs: Designs) -> Mask:
        """Tell where the first search was cut short in favour of dynamic programming."""
        return self.suits_search(designs) & self.suits_programming(designs)

    def suits_enumeration(self, designs: Designs) -> Mask:
        """Tell where no search can serve, or one would be needed for each of many totals."""
        if designs.form not in _HAVE_BOUNDS:
            return np.ones(len(designs), bool)
        is_open = self.suits_second_search(designs)
        return is_open & (_n_totals(designs) > designs.n) if np.count_nonzero(is_open) else is_open

    def max_span(self, moves: float) -> float:
        """Return how many totals dynamic programming can afford to keep apart."""
        return ((self.work - _PER_PROGRAM) / moves - _PER_MOVE) / _PER_TOTAL

    def of(self, designs: Designs) -> Estimates:
        return designs.once(self._estimates)

    def _estimates(self, designs: Designs) -> Estimates:
        form, n_unique, never = (
            designs.form,
            designs.patterns.n_unique,
            np.zeros(len(designs), bool),
        )
        x, y = n_unique[designs.x], n_unique[designs.y]
        if not (self.trial_work or np.count_nonzero(np.minimum(x, y) <= _MAX_CLASSES)):
            endless = never + np.inf
            return Estimates(endless, endless, never, never, never, never, endless, endless)
        has_states = self.can_program and form not in (Form.BREAKINGS, Form.OTHER)
        sizes = sizes_of(designs, has_states)
        is_short = sizes.log_tables <= math.log(self.work / _PER_TABLE)
        steps = np.where(is_short, self.work / _PER_STEP, self.trial_work / _PER_STEP)
        can_search = steps > 0 if form in _HAVE_BOUNDS else never
        if form is Form.SUM:
            can_search &= x * y < _MAX_TERMS
        work = _programming_work(designs, sizes.moves) if has_states else np.inf
        if not np.count_nonzero(can_program := never | (work <= self.work)):
            return Estimates(*sizes, can_search, never, never, steps, steps)
        # One program serves all the totals of a design, so each one's search gets a small share.
        n_totals = _n_totals(designs)
        share = (2 * _PER_PROGRAM + work / 8) / n_totals / _PER_STEP
        first_steps = np.where(can_program, np.minimum(share, steps), steps)
        is_many = sizes.log_tables > np.log(np.maximum(_FEW_TABLES, _FEW_TABLES_IN_ALL / n_totals))
        return Estimates(*sizes, can_search, can_program, can_program & is_many, first_steps, steps)


def sizes_of(designs: Designs, with_moves: bool) -> Sizes:
    patterns, sizes = designs.patterns, np.empty((len(designs), 3))
    table = log_factorial_table(2 * patterns.n.max())
    kind = designs.form is Form.CONCORDANCE, designs.form is Form.EXTREMES, with_moves
    shared = patterns.sizes, patterns.starts, table, *kind
    in_parts(_estimate, (designs.x, designs.y, sizes), 8192, *shared)
    return Sizes(sizes[:, 0], sizes[:, 1], sizes[:, 2] > 0)


def _n_totals(designs: Designs) -> Integers | int:
    """Return how many of the designs have each one's patterns."""
    if len(designs) == 1:
        return 1
    pairs = designs.x * len(designs.patterns) + designs.y
    _, places, counts = np.unique(pairs, return_inverse=True, return_counts=True)
    return counts[places]


def _programming_work(designs: Designs, moves: Floats) -> Floats:
    """Estimate it from a bound on the totals' span. That of a sum of terms is not yet known."""
    patterns, x, y = designs.patterns, designs.x, designs.y
    span: Floats | float = 0.0
    if designs.form is Form.CONCORDANCE:
        span = np.minimum(patterns.untied[0, x], patterns.untied[0, y])
    elif designs.form is Form.PRODUCT and np.count_nonzero(moves < np.inf):
        outside, ranges = patterns.n - patterns.largest, patterns.ranges
        rows = np.minimum(outside[x], outside[y])
        reach = np.minimum(2 * designs.norms, rows * ranges[x] * ranges[y])
        span = np.minimum(reach / (designs.steps + 1e-100), GRID_PRECISION / 2 * rows)
    return _PER_PROGRAM + moves * (_PER_MOVE + _PER_TOTAL * span)


@compiled
def _estimate(
    sizes: Integers,
    starts: Integers,
    log_factorials: Floats,
    is_concordance: bool,
    fills_all: bool,
    with_moves: bool,
    x: Integers,
    y: Integers,
    estimates: Floats,
) -> None:
    layers = np.empty(_MAX_ROWS + 1, np.float64)
    for k in range(len(x)):
        rows, columns = (
            sizes[starts[x[k]] : starts[x[k] + 1]],
            sizes[starts[y[k]] : starts[y[k] + 1]],
        )
        estimates[k, 0], estimates[k, 1], estimates[k, 2] = np.inf, np.inf, 0.0
        few, many = (rows, columns) if len(rows) < len(columns) else (columns, rows)
        if len(few) > _MAX_CLASSES:
            continue
        estimates[k, 0] = _log_tables(few, many, log_factorials)
        for turn in range(2 if with_moves else 0):
            own, other = (columns, rows) if turn else (rows, columns)
            moves = _moves(own, other, is_concordance, fills_all, log_factorials, layers)
            if moves < estimates[k, 1]:
                estimates[k, 1], estimates[k, 2] = moves, turn


@inner
def _log_tables(rows: Integers, columns: Integers, log_factorials: Floats) -> float:
    """Estimate the log of the number of tables, by Jerdee, Kirkley and Newman's formula."""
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
    fills_all: bool,
    log_factorials: Floats,
    layers: Floats,
) -> float:
    """Count the moves from every state that dynamic programming can reach."""
    n = first = second = largest = 0
    x_logs = y_logs = ways = 0.0
    for size in rows:
        n, x_logs = n + size, x_logs + log_factorials[size]
        first, second = (
            (size, first) if size > first else (first, size if size > second else second)
        )
    filled, widest = (n, first) if fills_all else (n - first, second if is_concordance else 1)
    states = 1.0
    for size in columns:
        largest, y_logs = size if size > largest else largest, y_logs + log_factorials[size]
        states *= 1 + (size if size < filled else filled)
        ways += size if size < widest else widest
    states /= 1 + (largest if largest < filled else filled)
    depth = log_factorials[n] - (x_logs if x_logs > y_logs else y_logs)
    if (
        filled > _MAX_ROWS
        or states > _MAX_STATES
        or states * widest > _MAX_SLOTS
        or depth > _MAX_DEPTH
    ):
        return np.inf
    for k in range(filled + 1):
        layers[k] = 0.0 if k else 1.0
    for size in columns:
        for k in range(filled, size, -1):
            layers[k] -= layers[k - size - 1]
        for k in range(1, filled + 1):
            layers[k] += layers[k - 1]
    entries = 0.0
    for k in range(filled):
        entries += layers[k]
    return entries * ways
