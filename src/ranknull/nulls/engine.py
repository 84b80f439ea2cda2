"""The one loop from designs to p-values, for every null model."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ranknull.common import progress
from ranknull.common.arrays import groups_of
from ranknull.common.types import Floats, Integers, Mask
from ranknull.nulls import plans
from ranknull.nulls.budget import ROUGH_LOG_P, Budget
from ranknull.nulls.model import AnyDesigns, Batch, Pairs
from ranknull.nulls.options import Options
from ranknull.nulls.refusal import CannotServe, refusal
from ranknull.nulls.results import Results
from ranknull.nulls.step import Answer, Plan, Step

#: Rows of the results that are left without a p-value, and why.
Refusal = tuple[Integers, ValueError]


def serve(pairs: Pairs, budget: Budget, results: Results, rows: Integers) -> list[Refusal]:
    """Write the statistic and p-value of each pair into its row of the results."""
    options, refusals = pairs.options, []
    progress.begin(len(rows))
    results.statistic[results.where(rows)] = pairs.statistics
    for own_rows, designs, plan, steps in _tasks(pairs, budget, results, rows):
        progress.begin(len(own_rows))
        designs, places = designs.distinct()
        try:
            served, reason = follow(steps, designs, options.alternative, budget, places)
        except ValueError as error:
            refusals.append((own_rows, error))
            continue
        results.copy_pvalues(own_rows, served, places)
        if options.method != "auto" and not served.method.all():
            refused_sizes = np.where(served.method == 0, designs.n, 0)[places]
            for n, members in groups_of(refused_sizes):
                if n:
                    first = designs.take(np.arange(len(designs))[places][members[:1]])
                    refusals.append((own_rows[members], _refusal(first, plan, options, reason)))
    return refusals


def follow(
    steps: Sequence[Step], designs: AnyDesigns, alternative: str, budget: Budget, places: Any = None
) -> tuple[Results, str]:
    """Give each design the p-value of the first step that serves it. Say why the last did not.

    `places` has each test's design, if some designs stand for several.
    """
    results, reason = Results.undefined(len(designs), budget.has_bounds), ""
    unserved = np.arange(len(designs))
    answers: dict[object, tuple[Integers, Answer]] = {}
    for step in steps:
        reason = step.reason
        chosen = np.arange(len(designs)) if step.suits is None else step.suits(designs).nonzero()[0]
        if not len(chosen):
            continue
        is_all = len(chosen) == len(designs)
        offered = unserved if is_all else unserved[chosen]
        if (answer := _recalled(answers.get(step.run), offered)) is None:
            try:
                answer = step.run(designs if is_all else designs.take(chosen))
            except CannotServe as error:
                return results, str(error)
            answers[step.run] = offered, answer
        is_served = answer.meets(step.tolerance, step.method, alternative)
        if step.rough_share is not None and np.count_nonzero(is_served):
            shares = np.bincount(places)[offered] / len(places)
            is_deep = answer.significance(step.method, alternative, budget).log_pvalue < ROUGH_LOG_P
            errors = np.where(is_served & ~is_deep, answer.error, np.inf)
            is_served &= is_deep | _best(errors, shares, step.rough_share)
        if not (count := np.count_nonzero(is_served)):
            continue
        if count < len(offered):
            offered, answer = offered[is_served], answer.take(is_served)
        results.record(offered, answer.significance(step.method, alternative, budget))
        progress.finish(count / len(designs))
        if count == len(designs):
            break
        left = (results.method[unserved] == 0).nonzero()[0]
        designs, unserved = designs.take(left), unserved[left]
    return results, reason


def _best(errors: Floats, shares: Floats, room: float) -> Mask:
    """Choose the least errors whose shares fit in the room. Equal errors stay together."""
    order = errors.argsort()
    return (
        errors < np.append(errors[order], np.inf)[np.count_nonzero(shares[order].cumsum() <= room)]
    )


def _recalled(earlier: tuple[Integers, Answer] | None, offered: Integers) -> Answer | None:
    """Return what a method gave before, if it was offered all these designs then."""
    if earlier is None or not np.isin(offered, earlier[0]).all():
        return None
    return earlier[1].take(earlier[0].searchsorted(offered))


def _tasks(
    pairs: Pairs, budget: Budget, results: Results, rows: Integers
) -> Iterator[tuple[Integers, AnyDesigns, Plan, Sequence[Step]]]:
    """Yield each batch with its steps, and then each pair left with the steps that need data."""
    method = pairs.options.method
    everything = Batch(np.arange(len(pairs)), None, plans.resampling)
    for members, designs, plan in [everything] if method == "permutation" else pairs.batches():
        steps, own_rows = plan(method, budget), rows if len(members) == len(rows) else rows[members]
        on_data = [step for step in steps if step.needs_data]
        if designs is not None and len(on_data) < len(steps):
            yield own_rows, designs, plan, steps[: len(steps) - len(on_data)]
        for k in (results.method[own_rows] == 0).nonzero()[0].tolist() if on_data else ():
            yield own_rows[k : k + 1], pairs.sample(members[k]), plan, on_data


def _refusal(design: AnyDesigns, plan: Plan, options: Options, reason: str) -> ValueError:
    case, others = design.describe(partial(_serves, design, plan))
    return refusal(options.method, f"{options.coefficient.name} {case}", reason, others)


def _serves(design: AnyDesigns, plan: Plan, method: str) -> bool:
    return bool(follow(plan(method, Budget()), design, "two-sided", Budget())[0].method.all())
