"""A block: a run of one coefficient's batches, tested by one job and written to one file.

The file has a pickle for each batch, then one for the block's `Ending`, then the number of rows
kept. It is written and read a batch at a time, so a block's memory does not grow with its size.
"""

import pickle
from collections.abc import Iterator
from itertools import pairwise
from typing import IO, NamedTuple

import numpy as np

from ranknull import TableError
from ranknull.batch.pairs.screen import Screen, ScreenState
from ranknull.batch.pairs.study import Study
from ranknull.batch.pairs.testing import Outcomes
from ranknull.batch.reanalysis.census import Census
from ranknull.batch.reanalysis.notes import noted
from ranknull.batch.reanalysis.plans import COUNT_BYTES, Block
from ranknull.batch.reanalysis.usual import usual_pvalues
from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.common.types import Floats

# About a minute's work, at 4 ms a pair.
_SLOW_PAIRS = 2**14
# Past so many samples, a pair's cost grows with their number; robust gamma's, with its square.
_MANY_SAMPLES, _MANY_SHUFFLED, _MANY_FOR_GAMMA = 500, 25, 100
_USUAL_RESAMPLES, _COST_OF_BREAKING_TIES = 10_000, 32
_MOST_BLOCKS = 1000


class Held(NamedTuple):
    """Of a batch: the pairs that are kept, and all that either p-value could make a discovery."""

    outcomes: Outcomes
    usual: Floats
    #: Of those that are kept.
    intervals: Floats


class Ending(NamedTuple):
    state: ScreenState
    census: Census
    warnings: list[str]
    error: str | None


def blocks_of(study: Study, pairs_per_block: int | None = None) -> dict[Block, float]:
    """In order: the fewest of at most that size, rounded up to whole batches, and nearly equal.

    Each comes with the minutes that it should take.
    """
    blocks, pairs = {}, study.variables.pair_count
    for test, options in enumerate(study.options.tests):
        screen = Screen(study, options)
        batches, rate = screen.batches, _pairs_a_minute(screen)
        wanted = pairs_per_block or max(int(rate), -(-pairs // _MOST_BLOCKS))
        count = -(-len(batches) // -(-wanted // batches.step))
        starts = [batches[len(batches) * k // count] for k in range(count)]
        for start, stop in pairwise([*starts, pairs]):
            blocks[Block(test, start, stop)] = (stop - start) / rate
    return blocks


def _pairs_a_minute(screen: Screen) -> float:
    """Roughly, and the same on any machine."""
    options, samples = screen.options, screen.study.variables.values.shape[1]
    coefficient = options.coefficient
    if screen.tester.is_quick and options.method != "permutation":
        return screen.tester.model.pairs_a_minute / max(samples / _MANY_SAMPLES, 1)
    cost = max(samples / _MANY_SHUFFLED, 1) * max(options.n_resamples / _USUAL_RESAMPLES, 1)
    if isinstance(coefficient, RobustGamma):
        cost *= max(samples / _MANY_FOR_GAMMA, 1)
    elif isinstance(coefficient, RankCoefficient):
        cost *= _COST_OF_BREAKING_TIES if coefficient.form(options.ties) is Form.BREAKINGS else 1
    return _SLOW_PAIRS / cost


def write_block(
    study: Study,
    block: Block,
    file: IO[bytes],
    *,
    alpha: float,
    seed: np.random.SeedSequence | None = None,
) -> None:
    """With a `seed`, each batch has a random stream of its own, whichever block it falls in.

    Bad input ends the block early, with the cause in its `Ending`.
    """
    options, generator = study.options.tests[block.test], np.random.default_rng(seed)
    screen = Screen(study, options._replace(rng=generator) if seed else options)
    census, rows, error = Census(), 0, None
    with noted(shows=False) as warnings:
        try:
            for start in range(block.start, block.stop, screen.batches.step):
                if seed:
                    own = np.random.SeedSequence(seed.entropy, spawn_key=[start] if start else [])
                    generator.bit_generator.state = np.random.PCG64(own).state
                outcomes = screen.test(start)
                census.add(outcomes, screen)
                held = _held(screen, outcomes, alpha)
                rows += held.intervals.shape[1]
                pickle.dump(held, file, pickle.HIGHEST_PROTOCOL)
        except (ValueError, TableError) as cause:
            error = str(cause)
    pickle.dump(Ending(screen.state, census, warnings, error), file, pickle.HIGHEST_PROTOCOL)
    file.write(rows.to_bytes(COUNT_BYTES))


def _held(screen: Screen, outcomes: Outcomes, alpha: float) -> Held:
    is_wanted = screen.is_kept(outcomes) | (outcomes.pvalue <= alpha)
    usual = usual_pvalues(screen, outcomes, is_wanted, alpha)
    rows = np.flatnonzero(is_wanted | (usual <= alpha))
    return Held(outcomes.take(rows), usual[rows], screen.sift(outcomes).intervals)


def read_block(file: IO[bytes]) -> Iterator[Held | Ending]:
    file.seek(0)
    while isinstance(record := pickle.load(file), Held):
        yield record
    yield record
