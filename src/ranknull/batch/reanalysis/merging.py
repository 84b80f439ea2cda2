"""From blocks to a study's results, with the adjustment over all pairs."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ranknull.batch.pairs.screen import Kept, Screen, progress_bar, stacked
from ranknull.batch.pairs.study import Study
from ranknull.batch.reanalysis import summaries
from ranknull.batch.reanalysis.blocks import Ending, Held, read_block, write_block
from ranknull.batch.reanalysis.census import Census
from ranknull.batch.reanalysis.comparison import Comparison
from ranknull.batch.reanalysis.plans import Block

#: Reads one block from its start, each time that it is called.
Reader = Callable[[], Iterator[Held | Ending]]

_BYTES_IN_MEMORY = 2**26


class Analysis(NamedTuple):
    results: pd.DataFrame
    differences: pd.DataFrame
    summary: dict[str, Any]


def analysed(
    study: Study,
    alpha: float,
    *,
    seed: np.random.SeedSequence | None = None,
    progress: bool = False,
) -> Analysis:
    """In this process, with one block for each coefficient."""
    parts = []
    with progress_bar(study, progress):
        for test in range(len(study.options.tests)):
            with SpooledTemporaryFile(_BYTES_IN_MEMORY) as file:
                block = Block(test, 0, study.variables.pair_count)
                write_block(study, block, file, alpha=alpha, seed=seed)
                parts.append(_of_coefficient(study, test, [partial(read_block, file)], alpha))
    return _together(study, parts)


def merged(study: Study, blocks: Sequence[tuple[Block, Path]], alpha: float) -> Analysis:
    """The same, from the files of all the study's blocks, in order."""
    parts = []
    for test in range(len(study.options.tests)):
        readers = [partial(_read_file, path) for block, path in blocks if block.test == test]
        parts.append(_of_coefficient(study, test, readers, alpha))
    return _together(study, parts)


def _read_file(path: Path) -> Iterator[Held | Ending]:
    with path.open("rb") as file:
        yield from read_block(file)


def _of_coefficient(study: Study, test: int, readers: Sequence[Reader], alpha: float) -> Analysis:
    """The blocks are read twice, since no pair can be judged before all are counted."""
    screen, census, parts = Screen(study, study.options.tests[test]), Census(), []
    comparison = Comparison(screen, alpha)
    for read in readers:
        parts += _taken_up(read(), screen, census, comparison)
    if (found := census.tested + census.reasons.total()) != study.variables.pair_count:
        raise RuntimeError(f"the blocks have {found} of {study.variables.pair_count} pairs")
    results = screen.result(kept := Kept.joined(parts))
    batches = (record for read in readers for record in read() if isinstance(record, Held))
    differences = comparison.judge(batches, results, census.tested)
    summary = summaries.of_coefficient(screen, kept.outcomes, results, census)
    return Analysis(results, differences, summary | comparison.summary())


def _taken_up(
    records: Iterator[Held | Ending], screen: Screen, census: Census, comparison: Comparison
) -> list[Kept]:
    parts = []
    for record in records:
        if isinstance(record, Held):
            comparison.count(record)
            outcomes = record.outcomes.take(np.flatnonzero(screen.is_kept(record.outcomes)))
            screen.count_rows(len(outcomes.x))
            parts.append(Kept(outcomes, record.intervals))
            continue
        for message in record.warnings:
            warnings.warn(message, stacklevel=1)
        if record.error:
            raise ValueError(record.error)
        census.take_up(record.census)
        renumbered = screen.take_up(record.state)
        for part in parts:
            part.outcomes.note[:] = renumbered[part.outcomes.note]
    return parts


def _together(study: Study, parts: list[Analysis]) -> Analysis:
    results, differences, coefficients = map(list, zip(*parts, strict=True))
    return Analysis(
        stacked(results, study.variables),
        pd.concat(differences, ignore_index=True),
        summaries.of_study(study, coefficients),
    )
