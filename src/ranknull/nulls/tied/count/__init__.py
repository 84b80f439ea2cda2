"""Exact tails, each design by the cheapest way that fits in the work allowed.

Work is in operations, of which a core does about three in a nanosecond. It is estimated from the
design alone, so no result depends on the speed of the machine.
"""

import math

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats, Integers
from ranknull.jit.threads import in_parts
from ranknull.nulls.tied.count import branch_and_bound as walk
from ranknull.nulls.tied.count import costs
from ranknull.nulls.tied.count import q_multinomial as trend
from ranknull.nulls.tied.count.lattice import lattice_of, swept_tails
from ranknull.nulls.tied.designs import Designs, Tails

# Operations for a step of the walk, and for a table of those that it could visit.
_PER_STEP, _PER_TABLE = 16, 300
# For a sweep's set-up, for each of its moves, and for each total that a move could span.
_PER_SWEEP, _PER_MOVE, _PER_TOTAL = 1e6, 100, 0.08
# For each row of an enumerated table, and for each pair of rows in the trend test's closed form.
_PER_ROW, _PER_PAIR = 120, 1000
_MOST_ENUMERATED = 1.7e7
_MOST_TERMS = 4e6
#: Bounds this near, as a share of the tail, are as good as any other method gives.
NARROW_GRID = 0.02
# Of the first grid. One finer grid follows if that is likely to be narrow.
_GRID_PRECISION, _MOST_REFINED, _AIMED_GRID = 2000, 0.3, 0.015
# So few tables are settled exactly. For one design with many totals, each walk has a share.
_FEW_TABLES, _FEW_TABLES_IN_ALL = 1e6, 1e7
# The mean over tie-breakings takes all n! of them, and the estimate of tables can be a little high.
_LARGEST_N_ALWAYS_ENUMERATED = 10


def tails(designs: Designs, work: float, trial: float = 0.0) -> Tails:
    """NaN where the work is not enough.

    The walk can be far shorter than its estimate, so every design gets a `trial` of that much work.
    """
    found, form = Tails.unknown(len(designs)), designs.form
    if form is Form.CONCORDANCE and np.count_nonzero(is_trend := trend.serves(designs)):
        chosen = (is_trend & (_PER_PAIR * designs.n**2.0 <= work)).nonzero()[0]
        found.values[chosen] = trend.tails(designs.take(chosen)).values
        if len(chosen) == len(designs):
            return found
    if not (trial or np.count_nonzero(costs.has_few_classes(designs))):
        return found
    can_sweep = work > _PER_SWEEP and form not in (Form.BREAKINGS, Form.OTHER)
    sizes = costs.sizes_of(designs, can_sweep)
    can_walk = form in (Form.PRODUCT, Form.CONCORDANCE, Form.SUM)
    walks = np.where(sizes.log_tables <= np.log(work / _PER_TABLE), work, trial)
    is_walked = (walks > 0) & can_walk
    sweeps = _sweep_work(designs, sizes.moves) if can_sweep else np.full(len(designs), np.inf)
    is_swept = sweeps <= work
    if form is Form.SUM:
        is_walked &= (
            designs.patterns.classes[designs.x] * designs.patterns.classes[designs.y] < _MOST_TERMS
        )
    if np.count_nonzero(is_walked):
        # Where a sweep would do, the walk gets a trial of a small share of its work.
        trials = np.where(
            is_swept,
            np.minimum((2 * _PER_SWEEP + sweeps / 8) / _sharers(designs, is_swept), walks),
            walks,
        )
        chosen = (is_walked & np.isnan(found.error)).nonzero()[0]
        found.values[chosen] = walk.tails(designs.take(chosen), trials[chosen] / _PER_STEP).values
    if np.count_nonzero(is_swept):
        _sweep(designs, (is_swept & np.isnan(found.error)).nonzero()[0], sizes, work, found)
        # Its lattice was too fine, or it had none. A narrow grid stands if there are many tables.
        few = np.maximum(_FEW_TABLES, _FEW_TABLES_IN_ALL / _sharers(designs, is_swept))
        is_rough = ~(found.error <= NARROW_GRID) | (sizes.log_tables <= np.log(few))
        if len(chosen := (is_swept & is_walked & is_rough & (found.error != 0)).nonzero()[0]):
            _settle(designs, chosen, sizes, walks, work, found)
    if not can_walk:
        _enumerate(designs, np.isnan(found.error).nonzero()[0], sizes, work, found)
    return found


def _settle(
    designs: Designs, chosen: Integers, sizes: costs.Sizes, walks: Floats, work: float, found: Tails
) -> None:
    """Exact tails in place of a grid's. One enumeration is quicker than a walk for many totals."""
    part = designs.take(chosen)
    if (is_shared := _sharers(part, chosen >= 0) > part.n).any():
        _enumerate(designs, chosen[is_shared], sizes, work, found)
        chosen = chosen[found.error[chosen] != 0]
    walked = walk.tails(designs.take(chosen), walks[chosen] / _PER_STEP)
    found.values[chosen[walked.error == 0]] = walked.values[walked.error == 0]


def _sharers(designs: Designs, is_chosen: np.ndarray) -> Integers | int:
    """How many totals each design has, for one sweep serves them all."""
    if np.count_nonzero(is_chosen) < 2:
        return 1
    _, index, counts = np.unique(
        designs.x * len(designs.patterns) + designs.y, return_inverse=True, return_counts=True
    )
    return counts[index]


def _sweep_work(designs: Designs, moves: Floats) -> Floats:
    """From a bound on the span of the totals. A sum of terms is only known once it is built."""
    patterns, x, y = designs.patterns, designs.x, designs.y
    if not np.count_nonzero(moves < np.inf) or designs.form not in (Form.PRODUCT, Form.CONCORDANCE):
        return _work(moves, 0.0)
    if designs.form is Form.CONCORDANCE:
        return _work(moves, np.minimum(patterns.untied[0, x], patterns.untied[0, y]))
    outside = patterns.n - patterns.largest
    rows, ranges = np.minimum(outside[x], outside[y]), patterns.ranges
    span = np.minimum(2 * designs.norms, rows * ranges[x] * ranges[y]) / (designs.steps + 1e-100)
    return _work(moves, np.minimum(span, _GRID_PRECISION / 2 * rows))


def _work(moves: Floats, span: Floats | float) -> Floats:
    return _PER_SWEEP + moves * (_PER_MOVE + _PER_TOTAL * span)


def _sweep(
    designs: Designs, chosen: Integers, sizes: costs.Sizes, work: float, found: Tails
) -> None:
    def sweep_each(groups: list[Integers]) -> None:
        for members in groups:
            k, is_transposed = members[0], sizes.is_transposed[members[0]]
            margins = designs.margins(k).transposed() if is_transposed else designs.margins(k)
            widest = ((work - _PER_SWEEP) / sizes.moves[k] - _PER_MOVE) / _PER_TOTAL
            precision = _GRID_PRECISION
            for _ in range(2):
                if not (lattice := lattice_of(designs, k, is_transposed, widest, precision)):
                    break
                found.values[members] = swept_tails(
                    margins, lattice, designs.totals[members], designs.tolerances[k]
                )
                errors = found.error[members]
                if not len(members := members[(errors > NARROW_GRID) & (errors < _MOST_REFINED)]):
                    break
                precision *= 2 ** math.ceil(math.log2(found.error[members].max() / _AIMED_GRID))

    in_parts(sweep_each, [[chosen[members] for members in designs.take(chosen).groups()]], 1)


def _enumerate(
    designs: Designs, chosen: Integers, sizes: costs.Sizes, work: float, found: Tails
) -> None:
    from ranknull.nulls.tied.count.enumeration import enumerated_tails

    for members in (chosen[group] for group in designs.take(chosen).groups()):
        margins = designs.margins(members[0])
        most = min(work / _PER_ROW / margins.n, _MOST_ENUMERATED)
        if margins.n <= _LARGEST_N_ALWAYS_ENUMERATED:
            most = np.inf
        elif designs.form is Form.BREAKINGS or sizes.log_tables[members[0]] > np.log(2 * most):
            continue
        values = enumerated_tails(margins, designs.statistics(members), most)
        found.values[members[values[:, 2] == 0]] = values[values[:, 2] == 0]
