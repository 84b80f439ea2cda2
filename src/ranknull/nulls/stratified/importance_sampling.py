"""Tails of a sum over strata by weighted sampling, which holds for any of them.

A stratum that is cheap to count enters with its exact null, and any other with a weighted sample
of its tables. The estimate is repeated afresh until the repeats agree well enough.
"""

import math

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit.threads import in_parts
from ranknull.nulls.budget import Budget
from ranknull.nulls.stratified import counts as counted
from ranknull.nulls.stratified.counts import Masses
from ranknull.nulls.stratified.designs import Parts, StratifiedDesigns
from ranknull.nulls.stratified.tilted import Tilted
from ranknull.nulls.tails import Tails
from ranknull.nulls.tied.designs import NO_TERMS
from ranknull.nulls.tied.importance_sampling import Sampler

_TABLES, _SUMS = 500, 8000
_MIN_REPEATS, _MAX_TABLES = 8, 200_000
# For each stratum of a sum that is drawn, in the steps of a table's draw.
_STEPS_PER_DRAW = 30


def tails(designs: StratifiedDesigns, error: float, budget: Budget) -> Tails:
    """Repeat the estimate until its standard error is small enough, or the steps are spent."""
    tails, is_cheap = (
        Tails.unknown(len(designs)),
        counted.work_of(designs.parts) <= budget.stratum_work,
    )
    max_steps = budget.sampling_steps

    def simulate(chosen: Integers) -> None:
        for k in chosen:
            tails.values[k] = _tails(designs.take(np.array([k])), is_cheap, error, max_steps)

    in_parts(simulate, [np.arange(len(designs))], 1)
    return tails


def _tails(
    design: StratifiedDesigns, is_cheap: np.ndarray, error: float, max_steps: float
) -> Floats:
    parts, members, counts, total = design.parts, design.members, design.counts, design.totals[0]
    keys = parts.patterns.keys
    generator = np.random.default_rng([keys[parts.x[members]].sum(), keys[parts.y[members]].sum()])
    # The first aims give each stratum a like share of the way to its end.
    ends = parts.ends[0][members, int(total < 0)]
    aims = ends * total / (counts @ ends)
    estimates: list[tuple[float, float]] = []
    for is_trial in (True, True, False):
        samplers = [
            None if is_cheap[part] else _sampler(parts, part, aim)
            for part, aim in zip(members, aims, strict=True)
        ]

        def draw_nulls(samplers: list[Sampler | None] = samplers) -> Tilted:
            nulls = [
                _sampled(sampler, count, parts.divisors[part], generator)
                if sampler
                else counted.masses_of(parts, part)
                for sampler, part, count in zip(samplers, members, counts, strict=True)
            ]
            return Tilted.of(nulls, counts, total)

        tilted = draw_nulls()
        if not (is_trial and any(samplers)):
            break
        aims = tilted.sign * np.array(list(map(np.dot, tilted.values, tilted.chances)))
    steps = _SUMS * _STEPS_PER_DRAW * np.minimum(counts, list(map(len, tilted.values))).sum()
    steps += sum(s.steps * _draws(c) for s, c in zip(samplers, counts, strict=True) if s)
    while True:
        past = _drawn_sums(tilted, counts, generator) - tilted.total
        undone, tolerance = np.exp(-tilted.tilt * np.maximum(past, 0)), design.tolerances[0]
        estimates.append(
            tilted.tails(*(undone[past > s].sum() / _SUMS for s in (-tolerance, tolerance)))
        )
        if len(estimates) >= _MIN_REPEATS:
            pooled = _pooled(np.array(estimates))
            # Few repeats know their own error only roughly.
            if pooled[2] * (1 + 3 / len(estimates)) <= error or steps * len(estimates) > max_steps:
                return pooled
        tilted = draw_nulls() if any(samplers) else tilted


def _sampler(parts: Parts, part: int, aim: float) -> Sampler:
    ((_, design),) = parts.designs(np.array([part]))
    return Sampler(design, 0, NO_TERMS, aim * parts.divisors[part])


def _draws(copies: int) -> int:
    """Return a sample's size. Copies of a stratum share its error, which makes a bias."""
    return min(_TABLES * (4 * copies - 3), _MAX_TABLES)


def _sampled(sampler: Sampler, copies: int, divisor: int, generator: np.random.Generator) -> Masses:
    """Draw a stratum's null."""
    count = _draws(copies)
    totals, log_weights = sampler.draw(count, generator)
    return Masses(sampler.sign * totals / divisor, log_weights - math.log(count))


def _drawn_sums(tilted: Tilted, counts: Integers, generator: np.random.Generator) -> Floats:
    sums = np.zeros(_SUMS)
    for values, chances, count in zip(tilted.values, tilted.chances, counts, strict=True):
        if count > len(values):
            sums += generator.multinomial(count, chances, _SUMS) @ values
            continue
        for _ in range(count):
            sums += generator.permutation(values.repeat(generator.multinomial(_SUMS, chances)))
    return sums


def _pooled(logs: Floats) -> Floats:
    """Return the logs of the repeats' mean tails, and the standard error of the smaller."""
    with np.errstate(invalid="ignore"):
        shares = np.exp(logs - logs.max(0))
        means = np.log(shares.mean(0)) + logs.max(0)
        errors = shares.std(0, ddof=1) / shares.mean(0) / math.sqrt(len(logs))
    return np.array([*means, errors[means.argmin()]])
