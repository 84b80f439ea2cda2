"""From a design, the method asked for and an allowance of work, to a method.

Every limit on which method serves is here. Work is counted in operations, of which a core does
about three in a nanosecond, and never by the clock. The errors quoted are those that
`python -m benchmarks tied_accuracy` measures.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ranknull.coefficients.base import Coefficient, Form, RankCoefficient, SimulatedKurtosis
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.nulls.refusal import CannotServe

if TYPE_CHECKING:
    from ranknull.nulls.stratified.designs import Stratified
    from ranknull.nulls.tied.designs import Designs, Tails

# Without ties, where no table has the null.
_SECONDS_AT_ONCE, SECONDS_WHEN_ASKED = 0.07, 30
_LARGEST_N_ALWAYS_EXACT = 12

# Robust gamma visits every pairing: 0.07 s at n = 10, and 9 s at n = 12.
_LARGEST_GAMMA_AT_ONCE, _LARGEST_GAMMA = 10, 12

# Counting by choice takes up to about a second, and by request half a minute.
_WORK_AT_ONCE, _WORK_WHEN_ASKED = 3.2e9, 1e11
#: That is enough for any ties in so few rows.
LARGEST_N_COUNTED = 10
# With more pairs than this, the allowance for each falls as the square of their number...
_FEW_PAIRS = 28
# ...to what a saddlepoint and its checks would take.
_LEAST_WORK = 3e5
# Lumps that are far apart make a short walk, which is tried before the saddlepoint.
_WORK_ON_LUMPS = 1e6
# A pair that no curve serves is counted if that is quicker than simulating it.
_WORK_WHEN_NEEDED = 1e8
# Strata are counted and convolved in up to 0.2 s. For the other methods, one gets 2 ms.
_WORK_ON_STRATA, _WORK_ON_A_STRATUM = 6e8, 6e6

# A curve serves if it puts its own error below this. The true error is seldom larger.
_MOST_ERROR, _MOST_ERROR_AMONG_MANY = 0.018, 0.03
# Kendall's can be four times as large, so it keeps the first limit: in the mixture, and in the
# saddlepoint below this log p, which is 1e-4, if a column has so few classes.
_FAR_OUT, _COARSE = -9.2, 8
# An estimate above this says only that the error may be of any size.
_MEANINGLESS_ERROR = 0.05
# Gini's index and the footrule are shuffled otherwise, which is less precise than this.
_MOST_ERROR_OF_SUMS = 0.05
# The 99% interval of 9999 shuffles is this wide at p = 0.03, and wider below.
_WIDEST_GRID_BEFORE_SHUFFLES = 0.3
# Below this log p, which is 1e-37, a curve is taken whatever its error.
_DEEPEST = -85.0
# Within strata, a curve with a larger error than this may be nowhere near so deep.
_MOST_DEEP_ERROR = 2.0
# With so few rows expected outside both columns' largest classes, their number makes the lumps.
_MOST_OVERLAP = 3.0
_LEAST_HEAVY_SHARE = 0.4
# Below this log p, which is 1e-6, shuffles would only report their floor.
_PAST_SHUFFLES = -14.0
# The standard error of a simulated tail, and the steps allowed for reaching it.
_SIMULATED_ERROR, _SIMULATED_STEPS = 0.007, 3e9
_MOST_SIMULATED_ERROR = 0.1

# With fewer shuffles than this at least as extreme, their 99% interval spans a factor of five.
_FEWEST_EXTREME, _RAREST_EXTREME = 10, 1e-3
#: A walk then goes on to this standard error, in up to about so many nanoseconds...
WALK_ERROR, WALK_WORK = 0.02, 2.5e9
#: ...unless the log of the tail is below that of any float.
DEEPEST_WALK = -750.0

#: Where no table has them, these treat a sample without ties as one more design.
NEED_DESIGNS = "mixture", "simulated"
_CURVED = Form.PRODUCT, Form.CONCORDANCE, Form.SUM
_FEWEST_ROWS = {"student": 3, "normal": 3, "mixture": 3, "simulated": 2}


class Attempt(NamedTuple):
    """A method to try on the designs that no earlier one has served."""

    method: str
    run: Callable[[Any], "Tails"]
    #: It serves where the p-value's estimated error is at most this, or its log below `deepest`.
    most_error: float = np.inf
    deepest: float = -np.inf
    suits: Callable[[Any], np.ndarray] | None = None
    #: Why it could not serve, if it was asked for.
    reason: str = ""
    #: If set, it takes the place of `most_error` in the far tail.
    far_error: float = 0.0
    #: Even below `deepest`, it needs an error of at most this.
    deep_error: float = np.inf

    def serves(self, found: "Tails", alternative: str) -> np.ndarray:
        error, smaller = found.error, found.log_smaller
        if self.most_error == np.inf:
            return ~np.isnan(error)
        if alternative != "two-sided":
            # The larger tail is off by as much as the smaller, which is a smaller share of it.
            wanted = found.log_greater if alternative == "greater" else found.log_less
            if self.method != "exact":
                error = np.where(error > _MEANINGLESS_ERROR, 100, error)
            with np.errstate(invalid="ignore"):
                error = error * np.exp(smaller - wanted)
        if self.far_error:
            error = np.where(smaller < _FAR_OUT, error * (self.most_error / self.far_error), error)
        return (error <= self.most_error) | ((smaller < self.deepest) & ~(error > self.deep_error))


def untied_method(coefficient: RankCoefficient, n: int, has_simulated_tail: bool) -> str:
    """The most accurate method that answers at once, where no table has the exact null."""
    if n <= _LARGEST_N_ALWAYS_EXACT or coefficient.count(n).seconds <= _SECONDS_AT_ONCE:
        return "exact"
    if has_simulated_tail:
        return "simulated"
    if isinstance(coefficient, SimulatedKurtosis):
        return coefficient.best_fit
    return "saddlepoint"


def gamma_methods(n: int) -> list[str]:
    """Those that serve robust gamma, with the choice of `auto` first."""
    if n <= _LARGEST_GAMMA_AT_ONCE:
        return ["exact", "permutation", "normal", "simulated"]
    return ["permutation", "normal", "simulated"] + ["exact"] * (n <= _LARGEST_GAMMA)


def gamma_refusal(method: str) -> CannotServe:
    if method == "exact":
        return CannotServe(f"every pairing is visited, which is possible to n = {_LARGEST_GAMMA}")
    return CannotServe("its null depends on the data")


def is_walked(form: Form, method: str) -> bool:
    """Whether `simulated` was asked of a statistic that cannot be tilted row by row."""
    return method == "simulated" and form not in _CURVED


def shuffles_fall_short(extreme: int, total: int) -> bool:
    """Whether `auto` goes on to a walk in a single test, after so few were as extreme as r."""
    return extreme < min(_FEWEST_EXTREME, _RAREST_EXTREME * total)


def is_quick(coefficient: Coefficient, ties: str, method: str, has_ties: bool) -> bool:
    """Whether a pair of a wide table takes microseconds, as a rule."""
    if method in ("permutation", "simulated") or isinstance(coefficient, RobustGamma):
        return False
    if not (has_ties and isinstance(coefficient, RankCoefficient)):
        return True
    is_compiled = coefficient.form(ties) in (Form.PRODUCT, Form.CONCORDANCE)
    return is_compiled and method in ("auto", "saddlepoint", "mixture")


def attempts(designs: "Designs | Stratified", method: str, pairs: int) -> Iterator[Attempt]:
    """In order, for one of so many tied pairs. What `auto` leaves unserved is shuffled."""
    if (form := getattr(designs, "form", None)) is None:
        return _within_strata(method, pairs)
    return _for_auto(form, pairs) if method == "auto" else _by_name(form, method)


def _within_strata(method: str, pairs: int) -> Iterator[Attempt]:
    from ranknull.nulls.stratified import convolution, saddlepoint
    from ranknull.nulls.stratified import importance_sampling as simulated
    from ranknull.nulls.tied.count import NARROW_GRID

    if method == "normal":
        yield Attempt(method, saddlepoint.normal_tails)
        return
    if method not in ("auto", "exact", "saddlepoint", "simulated"):
        raise CannotServe("it does not allow for strata")
    by_moments, by_densities = (
        Attempt(
            "saddlepoint", partial(saddlepoint.tails, by_moments=flag, most_work=_WORK_ON_A_STRATUM)
        )
        for flag in (True, False)
    )
    simulate = partial(
        simulated.tails,
        error=_SIMULATED_ERROR
        * (1 if pairs <= _FEW_PAIRS else _MOST_ERROR_AMONG_MANY / _MOST_ERROR),
        most_steps=_SIMULATED_STEPS,
        most_work=_WORK_ON_A_STRATUM,
    )
    error = _MOST_ERROR if pairs <= _FEW_PAIRS else _MOST_ERROR_AMONG_MANY
    if method != "simulated":
        yield Attempt("saddlepoint" if method == "saddlepoint" else "exact", convolution.at_an_end)
    if method == "exact":
        count = partial(convolution.tails, work=_WORK_WHEN_ASKED, takes_grids=True)
        yield Attempt(method, count, reason="counting every pairing would take too long")
    elif method == "simulated":
        yield Attempt(method, simulate, reason="no table that it drew reached the observed r")
    elif method == "saddlepoint":
        yield by_moments._replace(most_error=error)
        yield by_densities._replace(reason="r is too near the end of its null")
    else:
        work = _WORK_ON_STRATA * min(1, _FEW_PAIRS / pairs) ** 2
        yield Attempt("exact", partial(convolution.tails, work=work, takes_grids=False))
        for curve in (by_moments, by_densities):
            yield curve._replace(most_error=error, deepest=_DEEPEST, deep_error=_MOST_DEEP_ERROR)
        yield Attempt(
            "exact", partial(convolution.tails, work=_WORK_ON_STRATA, takes_grids=True), NARROW_GRID
        )
        yield Attempt("simulated", simulate, _MOST_SIMULATED_ERROR)
        yield by_densities


def _for_auto(form: Form, pairs: int) -> Iterator[Attempt]:
    from ranknull.nulls.tied import count

    work = max(_WORK_AT_ONCE * min(1, _FEW_PAIRS / pairs) ** 2, _LEAST_WORK)
    if form is Form.SUM:  # its curve is slower and less sure
        work = max(work, _WORK_WHEN_NEEDED)
    # A grid's p-value is its upper bound, so its bounds must be near.
    grid = count.NARROW_GRID if form in _CURVED else _WIDEST_GRID_BEFORE_SHUFFLES
    yield Attempt(
        "exact", lambda d: count.tails(d, work if form in _CURVED else _WORK_AT_ONCE), grid
    )
    if form not in _CURVED:
        return
    from ranknull.nulls.tied import mixture, saddlepoint

    error = _MOST_ERROR if pairs <= _FEW_PAIRS else _MOST_ERROR_AMONG_MANY
    if form is Form.SUM:
        yield Attempt("saddlepoint", saddlepoint.tails, _MOST_ERROR_OF_SUMS)
    else:
        is_strict = form is Form.CONCORDANCE and error > _MOST_ERROR
        by_overlap = Attempt("mixture", mixture.tails, _MOST_ERROR if is_strict else error)
        yield by_overlap._replace(suits=_is_sparse)
        yield Attempt(
            "exact", lambda d: count.tails(d, _LEAST_WORK, _WORK_ON_LUMPS), 0.0, suits=_is_sparse
        )
        smooth = Attempt("saddlepoint", lambda d: saddlepoint.tails(d, error), error)
        if is_strict:
            yield smooth._replace(suits=_is_coarse, far_error=_MOST_ERROR)
        yield smooth._replace(suits=lambda d: ~_is_coarse(d)) if is_strict else smooth
        yield by_overlap._replace(suits=lambda d: _is_lopsided(d) & ~_is_sparse(d))
    # The walk is short near an end of the null and among lumps, however many tables there are.
    needed = _WORK_AT_ONCE if form is Form.SUM else _WORK_WHEN_NEEDED
    grid = _WIDEST_GRID_BEFORE_SHUFFLES if form is Form.SUM else grid
    deep = partial(saddlepoint.tails_to_the_end, below=_DEEPEST)
    yield Attempt("saddlepoint", deep, -1.0, _DEEPEST, _can_be_deep)
    yield Attempt("exact", lambda d: count.tails(d, needed, _WORK_WHEN_NEEDED), grid)
    if form is Form.SUM:
        yield Attempt("simulated", _simulate, _MOST_SIMULATED_ERROR, suits=_is_past_shuffles)
    else:
        yield Attempt("simulated", _simulate, _MOST_SIMULATED_ERROR)
        yield Attempt("saddlepoint", saddlepoint.tails_to_the_end)


def _by_name(form: Form, method: str) -> Iterator[Attempt]:
    if method == "exact":
        from ranknull.nulls.tied import count

        yield Attempt(
            method,
            lambda designs: count.tails(designs, _WORK_WHEN_ASKED, _WORK_WHEN_NEEDED),
            reason="counting every pairing would take too long",
        )
    elif form not in _CURVED:
        raise CannotServe("the moments of its null are not known")
    else:
        yield _approximation(method)


def _approximation(method: str) -> Attempt:
    from ranknull.nulls.tied import curves, mixture, saddlepoint

    fewest = _FEWEST_ROWS.get(method, 4)
    attempt = Attempt(
        method,
        lambda designs: curves.tails(designs, method),
        suits=lambda designs: designs.n >= fewest,
        reason=f"it needs n of {fewest} or more",
    )
    if method == "saddlepoint":
        return attempt._replace(run=saddlepoint.tails_to_the_end)
    if method == "simulated":
        return attempt._replace(
            run=_simulate, reason="no table that it drew reached the observed r"
        )
    if method == "mixture":
        reason = (
            "it needs Spearman, Kendall or the normal scores, and a repeated value in each column; "
            "for Kendall, the commonest must be the lowest or the highest"
        )
        return attempt._replace(run=mixture.tails, suits=mixture.serves, reason=reason)
    return attempt


def _simulate(designs: "Designs") -> "Tails":
    from ranknull.nulls.tied import importance_sampling as simulated

    return simulated.tails(designs, _SIMULATED_ERROR, _SIMULATED_STEPS)


def _is_coarse(designs: "Designs") -> np.ndarray:
    classes = designs.patterns.classes
    return np.minimum(classes[designs.x], classes[designs.y]) <= _COARSE


def _is_lopsided(designs: "Designs") -> np.ndarray:
    """Whether each column has a large class at one end."""
    patterns = designs.patterns
    is_lopsided = (patterns.largest_at_an_end == patterns.largest) & (
        patterns.largest >= np.maximum(2, _LEAST_HEAVY_SHARE * patterns.n)
    )
    return is_lopsided[designs.x] & is_lopsided[designs.y]


def _is_sparse(designs: "Designs") -> np.ndarray:
    outside = designs.patterns.n - designs.patterns.largest
    is_few = outside[designs.x] * outside[designs.y] <= _MOST_OVERLAP * designs.n
    return is_few & _is_lopsided(designs) if np.count_nonzero(is_few) else is_few


def _can_be_deep(designs: "Designs") -> np.ndarray:
    """No tail is below 1 over the number of distinct orders of either column."""
    log_orders = designs.patterns.log_orders
    return np.minimum(log_orders[designs.x], log_orders[designs.y]) > -_DEEPEST


def _is_past_shuffles(designs: "Designs") -> np.ndarray:
    from ranknull.nulls.tied import saddlepoint

    return saddlepoint.tails_to_the_end(designs).log_smaller < _PAST_SHUFFLES
