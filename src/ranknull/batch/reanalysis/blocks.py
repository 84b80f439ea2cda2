"""A block: a run of one coefficient's batches, tested by one job and written to one file.

The file has a pickle for each batch, then one for the block's `Ending`, then the number of rows
kept. It is written and read a batch at a time, so a block's memory does not grow with its size.
"""

import pickle
import time
from collections.abc import Iterator
from functools import partial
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
from ranknull.batch.reanalysis.timing import seconds_for_a_pair
from ranknull.batch.reanalysis.usual import usual_pvalues
from ranknull.common.types import Floats, Integers

# A coefficient's pairs are shared among no more jobs than this.
_MAX_BLOCKS = 1000
# It hardly changes the time of a trial.
_USUAL_ALPHA = 0.05
# Each block prepares all columns again, which takes long where they are fitted to covariates.
_TESTING_OVER_PREPARING = 4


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

    Each comes with the minutes that it should take on this machine: by default, about one.
    """
    blocks, pairs = {}, study.variables.pair_count
    for test, options in enumerate(study.options.tests):
        screen = Screen(study, options._replace(rng=0))
        started, batches = time.process_time(), screen.batches
        minutes = max(1, _TESTING_OVER_PREPARING * (time.process_time() - started) / 60)
        rate = 60 / seconds_for_a_pair(partial(_try_pairs, screen), batches)
        wanted = pairs_per_block or max(int(rate * minutes), -(-pairs // _MAX_BLOCKS))
        count = -(-len(batches) // -(-wanted // batches.step))
        starts = [batches[len(batches) * k // count] for k in range(count)]
        for start, stop in pairwise([*starts, pairs]):
            blocks[Block(test, start, stop)] = (stop - start) / rate
    return blocks


def _try_pairs(screen: Screen, numbers: Integers) -> None:
    with noted(shows=False):
        _held(screen, screen.test_pairs(numbers), _USUAL_ALPHA)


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
