"""Which methods are tried, in what order: a list of steps for each kind of design.

A plan takes the method that the user asked for and the budget. It imports its methods itself, so
that a test loads only those that it can use.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.nulls.budget import (
    ANY_ERROR,
    CURVE_BEFORE_SHUFFLES,
    GRID_BEFORE_SHUFFLES,
    MIN_COUNT_WORK,
    NARROW_GRID,
    NO_ERROR,
    ONLY_IF_DEEP,
    ROUGH_CURVE,
    ROUGH_MIXTURE,
    ROUGH_SAMPLING,
    ROUGH_SIMULATION,
    ROUGHER_CURVE,
    RTOL,
    Budget,
    Tolerance,
)
from ranknull.nulls.step import Step
from ranknull.nulls.tails import Tails
from ranknull.nulls.untied import sources

_TOO_LONG = "counting every pairing would take too long"
_NOT_REACHED = "no table that it drew reached the observed r"


# Without ties, all samples of one size share a whole null: the first that a source has.


def whole_null(method: str) -> list[Callable]:
    if method == "auto":
        return [
            sources.exact_table,
            sources.quick_count,
            sources.simulated_table,
            sources.best_fit,
            sources.saddlepoint,
        ]
    if method == "exact":
        return [sources.exact_table, sources.live_count]
    return [sources.BY_NAME[method]]


@lru_cache(maxsize=64)
def untied(method: str, budget: Budget) -> list[Step]:
    from ranknull.nulls.untied import designs

    return [Step(method, partial(designs.pvalues, has_bounds=budget.has_bounds))]


# With ties, the plan goes by the form of the statistic.


@lru_cache(maxsize=64)
def tied(form: Form, method: str, budget: Budget) -> list[Step]:
    if method == "exact":
        return _counting(budget.requested_work, budget.rescue_work, ANY_ERROR)
    if form not in (Form.PRODUCT, Form.CONCORDANCE, Form.SUM):
        return _without_curves(method, budget)
    if method != "auto":
        return [_approximation(method, budget)]
    return _sums(budget) if form is Form.SUM else _products_or_kendall(budget)


def _products_or_kendall(budget: Budget) -> list[Step]:
    """Return the plan for Spearman, the normal scores and Kendall. Only tables take rough steps."""
    from ranknull.nulls.tied import mixture, saddlepoint
    from ranknull.nulls.tied.count import branch_and_bound
    from ranknull.nulls.tied.count.costs import Allowance

    search = partial(branch_and_bound.tails, Allowance(MIN_COUNT_WORK, budget.lumps_work))
    curve, share = partial(saddlepoint.tails, rtol=budget.rtol), budget.rough_share
    sampling = partial(_importance_sampling, budget=budget)
    steps = [
        # Count what is cheap, and give the rest to a curve that trusts itself.
        *_counting(budget.count_work, 0, NARROW_GRID),
        Step("mixture", mixture.tails, budget.early_mixture, suits=mixture.few_overlap),
        Step("exact", search, suits=mixture.few_overlap),
        Step("saddlepoint", curve, budget.curve),
        Step("mixture", mixture.tails, budget.early_mixture, suits=mixture.is_only_lopsided),
        # A null that no curve fits has few likely tables, so a search is nearly always short.
        Step("exact", search, suits=mixture.many_overlap),
        Step("mixture", mixture.tails, budget.mixture_after_search, suits=mixture.is_lopsided),
        Step("saddlepoint", curve, ROUGH_CURVE, rough_share=4 * share),
        Step("saddlepoint", saddlepoint.deep_tails, ONLY_IF_DEEP, suits=saddlepoint.can_be_deep),
        # Count at more cost, and then judge the curves again.
        *_counting(budget.rescue_work, budget.rescue_work, NARROW_GRID),
        Step("mixture", mixture.tails, budget.mixture, suits=mixture.is_lopsided),
        Step("mixture", mixture.tails, ROUGH_MIXTURE, mixture.is_lopsided, rough_share=share),
        Step("saddlepoint", curve, ROUGHER_CURVE, rough_share=share),
        # Sampling serves at any depth, but takes milliseconds. The last step always serves.
        Step("simulated", sampling(ROUGH_SAMPLING.rtol), ROUGH_SAMPLING, rough_share=share),
        Step("simulated", sampling(budget.sampling_error), ROUGH_SIMULATION),
        Step("saddlepoint", saddlepoint.tails_to_the_end),
    ]
    return [step for step in steps if budget.allows_rough_steps or step.rough_share is None]


def _sums(budget: Budget) -> list[Step]:
    """Return the plan for Gini's index and the footrule, whose curve is slower and less sure."""
    from ranknull.nulls.tied import saddlepoint

    sampling = _importance_sampling(budget.sampling_error, budget)
    return [
        *_counting(max(budget.count_work, Budget().rescue_work), 0, NARROW_GRID),
        Step("saddlepoint", saddlepoint.tails, CURVE_BEFORE_SHUFFLES),
        Step("saddlepoint", saddlepoint.deep_tails, ONLY_IF_DEEP, suits=saddlepoint.can_be_deep),
        *_counting(budget.curveless_work, Budget().rescue_work, GRID_BEFORE_SHUFFLES),
        Step("simulated", sampling, ROUGH_SIMULATION, suits=saddlepoint.is_past_shuffles),
        *resampling("auto", budget),
    ]


def _without_curves(method: str, budget: Budget) -> list[Step]:
    """Return the plan for r4, Borroni-Zenga and the means of two extreme tie-breakings."""
    if method == "auto":
        counting = _counting(budget.curveless_work, 0, GRID_BEFORE_SHUFFLES)
        return [*counting, *resampling(method, budget)]
    if method == "simulated":
        return resampling(method, budget)
    return [_refused("the moments of its null are not known")]


def _counting(work: float, trial_work: float, grid: Tolerance) -> list[Step]:
    """Return the ways to count, cheapest first. `Allowance` explains the two amounts of work."""
    from ranknull.nulls.tied.count import branch_and_bound, enumeration, lattice, q_multinomial
    from ranknull.nulls.tied.count.costs import Allowance

    allowed, exact = Allowance(work, trial_work), partial(Step, "exact", reason=_TOO_LONG)
    programming = partial(lattice.tails, allowed)
    steps = [
        exact(q_multinomial.tails, suits=allowed.suits_closed_form),
        exact(partial(branch_and_bound.first_try, allowed), suits=allowed.suits_search),
        # Dynamic programming is exact on a lattice, and otherwise has bounds from a grid.
        exact(programming, NO_ERROR, suits=allowed.suits_programming),
        exact(programming, NARROW_GRID._replace(of_both_tails=True), suits=allowed.has_many_tables),
        exact(partial(enumeration.tails, allowed), suits=allowed.suits_enumeration),
        exact(partial(branch_and_bound.tails, allowed), suits=allowed.suits_second_search),
        exact(programming, grid, suits=allowed.suits_programming),
    ]
    return steps if allowed.can_program else steps[:2]


def _approximation(method: str, budget: Budget) -> Step:
    from ranknull.nulls.tied import mixture, moment_fits, saddlepoint

    if method == "mixture":
        return Step(method, mixture.tails, suits=mixture.applies, reason=mixture.NEEDS)
    min_n = {"simulated": 2, "student": 3, "normal": 3}.get(method, 4)
    step = partial(Step, method, suits=lambda designs: designs.n >= min_n)
    if method == "simulated":
        return step(_importance_sampling(budget.sampling_error, budget), reason=_NOT_REACHED)
    run = (
        saddlepoint.tails_to_the_end
        if method == "saddlepoint"
        else partial(moment_fits.tails, method)
    )
    return step(run, reason=f"it needs n of {min_n} or more")


def _importance_sampling(error: float, budget: Budget) -> Callable:
    from ranknull.nulls.tied import importance_sampling

    return partial(importance_sampling.tails, error=error, max_steps=budget.sampling_steps)


# Within strata, the total is a sum of independent totals.


@lru_cache(maxsize=64)
def stratified(method: str, budget: Budget) -> list[Step]:
    from ranknull.jit.threads import abandonable
    from ranknull.nulls.resampling import sample
    from ranknull.nulls.stratified import convolution, importance_sampling, saddlepoint

    def convolved(work: float) -> Callable:
        run = partial(convolution.tails, work=work)
        return partial(abandonable, run) if method == "exact" else run

    by_moments = partial(saddlepoint.tails, by_moments=True, stratum_work=budget.stratum_work)
    by_densities = partial(by_moments, by_moments=False)
    sampling = partial(importance_sampling.tails, error=budget.sampling_error, budget=budget)
    by_name = {
        "auto": [
            Step("exact", convolution.at_an_end),
            Step("exact", convolved(budget.convolution_work), NARROW_GRID),
            *(_stratified_table(budget, by_moments, by_densities) if budget.rtol > RTOL else []),
            Step("saddlepoint", by_moments, budget.stratified_curve),
            Step("saddlepoint", by_densities, budget.stratified_curve),
            Step("simulated", sampling, ROUGH_SIMULATION),
            Step("saddlepoint", by_densities),
            Step("permutation", sample.by_shuffles, needs_data=True),
        ],
        "exact": [
            Step(method, convolution.at_an_end),
            Step(method, convolved(budget.requested_work), reason=_TOO_LONG),
        ],
        "saddlepoint": [
            Step(method, convolution.at_an_end),
            Step(method, by_moments, budget.curve),
            Step(method, by_densities, reason="r is too near the end of its null"),
        ],
        "simulated": [Step(method, sampling, reason=_NOT_REACHED)],
        "normal": [Step(method, saddlepoint.normal_tails)],
    }
    return by_name.get(method, [_refused("it does not allow for strata")])


def _stratified_table(budget: Budget, by_moments: Callable, by_densities: Callable) -> list[Step]:
    """Return the steps that come first for the pairs of a table."""
    from ranknull.nulls.stratified import (
        convolution,
        importance_sampling,
        joint,
        particles,
        saddlepoint,
    )

    def convolved(error: float, rows: float) -> Callable:
        return partial(particles.tails, error=error, max_rows=rows)

    error, rough_error, share = budget.sampling_error, ROUGH_SAMPLING.rtol, budget.rough_share
    few_draws = convolved(error, budget.first_particle_rows)
    sampling = partial(importance_sampling.tails, error=rough_error, budget=budget)
    far = partial(
        Step, "simulated", tolerance=ROUGH_SAMPLING, suits=saddlepoint.is_far, rough_share=share
    )
    return [
        # These serve nearly all pairs, with no Python for each.
        Step("exact", convolved(0.0, 0), NO_ERROR, suits=particles.is_small),
        Step("saddlepoint", by_moments, budget.curve, suits=saddlepoint.has_moments),
        Step("saddlepoint", joint.tails, budget.joint_curve, suits=particles.is_large),
        Step("saddlepoint", joint.tails, ROUGH_CURVE, particles.is_large, rough_share=2 * share),
        Step("simulated", few_draws, budget.particles),
        Step("simulated", few_draws, ROUGH_SAMPLING, rough_share=2 * share),
        # These take milliseconds.
        Step("exact", partial(convolution.tails, work=budget.late_convolution_work), NARROW_GRID),
        Step("saddlepoint", by_densities, budget.stratified_curve),
        Step("saddlepoint", by_densities, ROUGH_CURVE, rough_share=share),
        far(convolved(rough_error, budget.particle_rows / 4)),
        far(sampling),
        Step("simulated", convolved(error, budget.particle_rows), budget.particles),
    ]


# Given covariates, the total is a sum over rows, each drawn from a fitted distribution.


@lru_cache(maxsize=64)
def covariates(method: str, budget: Budget) -> list[Step]:
    from ranknull.nulls.covariates import saddlepoint

    return [
        # The tolerance is not the budget's, so that a pair has one p-value in any table.
        Step("saddlepoint", saddlepoint.series_tails, Tolerance(RTOL, of_both_tails=True)),
        Step("saddlepoint", saddlepoint.tails),
    ]


def separated(method: str, budget: Budget) -> list[Step]:
    """Return the plan for a column that its covariates leave no other way to be."""
    return one_value("saddlepoint", budget)


def linear_covariates(method: str, budget: Budget) -> list[Step]:
    from ranknull.nulls.covariates import linear

    return [Step("student", linear.student_tails)]


def one_value(method: str, budget: Budget) -> list[Step]:
    """Return the plan for a null in which every pairing has the same total."""
    method = "exact" if method == "auto" else method
    return [Step(method, lambda designs: Tails(np.zeros((len(designs), 3))))]


# Between series with memory, a simulated table corrects the p-value of independent rows.


@lru_cache(maxsize=64)
def serial(method: str, budget: Budget) -> list[Step]:
    from ranknull.nulls.serial.model import SerialDesigns

    run = partial(SerialDesigns.significance, budget=budget)
    return [
        Step("simulated", partial(run, source="table"), suits=SerialDesigns.is_tabled),
        Step("simulated", partial(run, source="live")),
    ]


# Any statistic can be had from other pairings of the data themselves.


@lru_cache(maxsize=64)
def resampling(method: str, budget: Budget) -> list[Step]:
    from ranknull.nulls.resampling import sample

    shuffles = Step("permutation", sample.by_shuffles, needs_data=True)
    mcmc = Step("simulated", partial(sample.by_mcmc, budget=budget), needs_data=True)
    if method == "simulated":
        return [mcmc._replace(reason="its walks do not reach r in a few seconds")]
    if method == "auto" and budget.follows_shuffles:
        return [mcmc._replace(suits=sample.shuffles_fall_short), shuffles]
    return [shuffles]


@lru_cache(maxsize=64)
def robust_gamma(method: str, budget: Budget) -> list[Step]:
    from ranknull.nulls.resampling import gamma, sample

    exact = Step("exact", sample.by_every_pairing, needs_data=True)
    if method == "auto":
        at_once = exact._replace(suits=lambda one: one.n <= gamma.MAX_N_AT_ONCE)
        return [at_once, *resampling(method, budget)]
    if method == "exact":
        reason = f"every pairing is visited, which is possible to n = {gamma.MAX_N_EXACT}"
        return [exact._replace(suits=lambda one: one.n <= gamma.MAX_N_EXACT, reason=reason)]
    if method == "normal":
        return [Step(method, sample.by_normal_fit, needs_data=True)]
    if method == "simulated":
        return resampling(method, budget)
    return [_refused("its null depends on the data")._replace(needs_data=True)]


def _refused(reason: str) -> Step:
    return Step("none", lambda designs: Tails.unknown(len(designs)), reason=reason)
