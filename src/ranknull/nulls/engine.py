"""The one way from samples to p-values: columns and pairs in; statistic, tail and method out."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import RankCoefficient
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.common.arrays import groups_of, nans
from ranknull.common.types import Floats, Integers
from ranknull.inference.result import METHOD_NAMES, Results, Significance
from ranknull.inputs.names import APPROXIMATIONS
from ranknull.nulls import chooser
from ranknull.nulls.options import Options
from ranknull.nulls.plain.columns import Columns
from ranknull.nulls.refusal import CannotServe, refusal
from ranknull.nulls.resampling.pvalues import by_pairings, of_shuffles, shuffled
from ranknull.nulls.stratified.columns import StratifiedColumns
from ranknull.nulls.tied.designs import Designs, Tails
from ranknull.nulls.untied.base import SMALLEST_P, Z_OF_BOUNDS, log_pvalues, never_zero
from ranknull.nulls.untied.choice import needs_design, untied_null
from ranknull.nulls.untied.pvalues import bounds_under, pvalues_under

if TYPE_CHECKING:
    from ranknull.nulls.stratified.designs import Stratified

AnyDesigns: TypeAlias = "Designs | Stratified"

_EXACT, _SIMULATED = map(METHOD_NAMES.index, ("exact", "simulated"))


def results_of_samples(
    x: NDArray, y: NDArray, options: Options, is_single: bool = False
) -> Results:
    """Each row of x against that of y, on its own. They have no gaps, and are not constant.

    A single test can afford to go on where shuffles fall short.
    """
    count, n = x.shape
    if isinstance(options.coefficient, RankCoefficient):
        pairs = np.arange(2 * count)
        return results_of_pairs(
            Columns.of(options, x, y), pairs[:count], pairs[count:], None, is_single
        )
    found, rows = Results.undefined(count), np.arange(count)
    found.statistic[:] = options.statistics(x, y)
    with _noting_refusal(found, rows):
        if options.method == "permutation" or isinstance(options.coefficient, RobustGamma):
            for row in rows:
                found.record(row, by_pairings(x[row], y[row], options, is_single))
        else:
            _read_untied(found, rows, n, options, with_bounds=True)
    return found


def results_of_pairs(
    columns: Columns, x: Integers, y: Integers, among: int | None = None, is_single: bool = False
) -> Results:
    """A rank coefficient of columns that vary. Pairs `among` so many of a table get no bounds."""
    options, found = columns.options, Results.undefined(len(x))
    form = columns.patterns.coefficient.form(options.ties)
    has_design = columns.is_tied[x] | columns.is_tied[y]
    if options.method in chooser.NEED_DESIGNS:
        for n, members in groups_of(columns.patterns.n[x]):
            has_design[members] |= needs_design(options.coefficient, n, options.method)
    rest = has_design.nonzero()[0]
    found.statistic[:], totals = columns.statistics(x, y, needs_totals=len(rest) > 0)
    if options.method == "permutation":
        rest = np.arange(len(x))
    else:
        untied = (~has_design).nonzero()[0]
        for n, members in groups_of(columns.patterns.n[x[untied]]) if len(untied) else ():
            with _noting_refusal(found, untied[members]):
                _read_untied(found, untied[members], n, options, with_bounds=among is None)
        if len(rest) and not chooser.is_walked(form, options.method):
            every = Designs(columns.patterns, form, x[rest], y[rest], totals[rest])
            for members, designs in every.simplified():
                _test_designs(found, rest[members], designs, options, among or 1)
            rest = rest[found.method[rest] == 0] if options.method == "auto" else rest[:0]
    for row in rest:
        with _noting_refusal(found, np.array([row])):
            values = columns.values(x[row]), columns.values(y[row])
            found.record(row, shuffled(*values, options, is_single))
    return found


def results_of_strata(
    columns: StratifiedColumns, x: Integers, y: Integers, among: int | None = None
) -> Results:
    """As `results_of_pairs`, for columns that each vary in some stratum."""
    from ranknull.nulls.stratified.designs import Parts, Stratified

    options, found = columns.options, Results.undefined(len(x))
    found.statistic[:], totals = columns.statistics(x, y)
    a, b, rest = columns.varying[x], columns.varying[y], np.arange(len(x))
    if options.method != "permutation":
        is_active = (a >= 0) & (b >= 0)
        active, first = np.count_nonzero(is_active, 1), is_active.argmax(1)
        # Where the columns never vary together, every pairing has the same total.
        method = "exact" if options.method == "auto" else options.method
        found.record(active == 0, Significance(1.0, 0.0, (1.0, 1.0), method, "live"))
        # One tied stratum is a plain design, which has more methods.
        is_tied = columns.patterns.classes < columns.patterns.n
        is_plain = (active == 1) & (is_tied[a[rest, first]] | is_tied[b[rest, first]])
        lone = is_plain.nonzero()[0]
        parts = Parts(columns.patterns, a[lone, first[lone]], b[lone, first[lone]])
        for at, designs in parts.designs(np.arange(len(lone))):
            designs.totals[:] = totals[lone[at]] * parts.divisors[at]
            designs.totals[:] = designs.totals.round() if designs.steps.all() else designs.totals
            _test_designs(found, lone[at], designs, options, among or 1)
        if len(rows := ((active > 0) & ~is_plain).nonzero()[0]):
            every = Stratified.of(columns.patterns, a[rows], b[rows], totals[rows])
            _test_designs(found, rows, every, options, among or 1)
        rest = rest[found.method == 0] if options.method == "auto" else rest[:0]
    for row in rest:
        with _noting_refusal(found, np.array([row])):
            shuffler = columns.shuffler(x[row], y[row])
            tally = shuffler.tally(options.n_resamples, options.rng)
            found.record(row, of_shuffles(shuffler, tally, options)[0])
    return found


@contextmanager
def _noting_refusal(found: Results, rows: Integers) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        found.refusals.append((rows, error))


def _read_untied(found: Results, rows: Any, n: int, options: Options, with_bounds: bool) -> None:
    null, alternative = untied_null(options.coefficient, n, options.method), options.alternative
    rows = slice(None) if len(rows) == len(found.statistic) else rows
    r = found.statistic[rows]
    p, log_p = (pvalues_under(null, r, alternative, log) for log in (False, True))
    bounds = bounds_under(null, r, p, alternative) if with_bounds else None
    found.record(rows, Significance(p, log_p, bounds, null.method, null.source))


def _test_designs(
    found: Results, rows: Integers, designs: AnyDesigns, options: Options, among: int
) -> None:
    designs, places = designs.distinct()
    tails, methods, reason = _tails(designs, options.method, options.alternative, among)
    log_p = log_pvalues(tails.log_greater, tails.log_less, options.alternative)
    if options.method == "student":
        log_p = np.maximum(log_p, [-math.lgamma(n + 1) for n in designs.n.tolist()])
    p = never_zero(log_p)
    found.pvalue[rows], found.log_pvalue[rows], found.method[rows] = (
        p[places],
        log_p[places],
        methods[places],
    )
    if among == 1:
        found.low[rows], found.high[rows] = (
            side[places] for side in _bounds(p, tails, methods, options)
        )
    if options.method != "auto" and not methods.all():
        for n, members in groups_of(np.where(methods == 0, designs.n, 0)[places]):
            if n:
                kind = (
                    f"{n} rows with these ties" if isinstance(designs, Designs) else "these strata"
                )
                case = f"{options.coefficient} on {kind}"
                others = _serving(designs.take(places[members[:1]]))
                found.refusals.append(
                    (rows[members], refusal(options.method, case, reason, others))
                )


def _tails(
    designs: AnyDesigns, method: str, alternative: str, among: int
) -> tuple[Tails, NDArray[np.int8], CannotServe]:
    """Each design's tails and method, from the first attempt that serves it; or why none did."""
    tails, methods = Tails.unknown(len(designs)), np.zeros(len(designs), np.int8)
    left, rest, reason = np.arange(len(designs)), designs, CannotServe()
    try:
        for attempt in chooser.attempts(designs, method, among):
            reason = CannotServe(attempt.reason)
            chosen = (
                np.arange(len(left)) if attempt.suits is None else attempt.suits(rest).nonzero()[0]
            )
            if not len(chosen):
                continue
            found = attempt.run(rest if len(chosen) == len(left) else rest.take(chosen))
            if np.count_nonzero(serves := attempt.serves(found, alternative)):
                served = left[chosen[serves]]
                tails.values[served], methods[served] = (
                    found.values[serves],
                    METHOD_NAMES.index(attempt.method),
                )
                if len(served) == len(left):
                    break
                left = (methods == 0).nonzero()[0]
                rest = designs.take(left)
    except CannotServe as error:
        reason = error
    return tails, methods, reason


def _serving(design: AnyDesigns) -> list[str]:
    methods = [m for m in APPROXIMATIONS if _tails(design, m, "two-sided", 1)[1].all()]
    return [
        "auto",
        *["exact"] * int(design.n[0] <= chooser.LARGEST_N_COUNTED),
        *methods,
        "permutation",
    ]


def _bounds(p: Floats, tails: Tails, methods: NDArray, options: Options) -> tuple[Floats, Floats]:
    """Sure ones for a count, and a 99% interval for a simulation."""
    is_exact, is_simulated = methods == _EXACT, methods == _SIMULATED
    if not np.count_nonzero(is_exact | is_simulated):
        return (unknown := nans(len(p))), unknown
    error = np.where(
        is_exact, tails.error, np.where(is_simulated, Z_OF_BOUNDS * tails.error, np.nan)
    )
    if (is_sure := error == 0).all():
        return p, p
    shift, sides = error * np.exp(tails.log_smaller), np.exp(tails.values[:, :2].T)
    with np.errstate(divide="ignore", invalid="ignore"):
        greater, less = np.log(np.maximum(sides[:, None] + [-shift, shift], SMALLEST_P))
        low, high = np.exp(log_pvalues(greater, less, options.alternative))
    return np.where(is_sure, p, np.minimum(low, p)), np.where(is_exact, p, np.maximum(high, p))
