"""Screening all the pairs of a study with one coefficient, a batch at a time.

The engine shares work within a batch, so the last digits of a p-value can depend on its
neighbours. The batches therefore depend on the study alone, whoever tests which of them.
"""

from contextlib import AbstractContextManager
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ranknull.batch.pairs.adjustment import Adjuster
from ranknull.batch.pairs.inputs import Variables
from ranknull.batch.pairs.matrices import record_variables
from ranknull.batch.pairs.study import Study, check_row_count
from ranknull.batch.pairs.testing import Diagnostics, Outcomes, PairTester
from ranknull.common import progress
from ranknull.common.types import Floats, Integers
from ranknull.nulls.budget import Budget
from ranknull.nulls.options import Options
from ranknull.nulls.results import METHOD_NAMES

COLUMNS = (
    "x",
    "y",
    "coefficient",
    "n",
    "statistic",
    "pvalue",
    "pvalue_adjusted",
    "log_pvalue",
    "method",
    "note",
)
INTERVAL_COLUMNS = "ci_low", "ci_high"


class Kept(NamedTuple):
    """The pairs that become rows of the result."""

    outcomes: Outcomes
    #: [2, pair], or [0, pair] without a confidence level.
    intervals: Floats

    @classmethod
    def joined(cls, parts: "list[Kept]") -> "Kept":
        """Join them, and empty the list to give its memory back."""
        outcomes = Outcomes.concatenated([part.outcomes for part in parts])
        whole = cls(outcomes, np.concatenate([part.intervals for part in parts], axis=1))
        parts.clear()
        return whole


class ScreenState(NamedTuple):
    """All else that some batches leave behind, for another process to take up."""

    adjuster: Adjuster
    diagnostics: Diagnostics


class Screen:
    def __init__(self, study: Study, options: Options) -> None:
        self.study, self.options, self._rows = study, options, 0
        self.adjuster = adjuster = Adjuster(study.options.adjust)
        takes_least = adjuster.add_least if adjuster.needs_least else None
        self.budget = study.budget or Budget.for_table(study.variables.pair_count)
        self.tester = PairTester(study.variables, options, self.budget, takes_least)

    @cached_property
    def batches(self) -> range:
        """The number of the first pair in each batch."""
        return range(0, self.study.variables.pair_count, self.tester.batch_size)

    def test(self, start: int) -> Outcomes:
        """Test one of the `batches`."""
        numbers = np.arange(start, min(start + self.batches.step, self.batches.stop))
        with progress.batch(len(numbers)):
            return self.test_pairs(numbers)

    def test_pairs(self, numbers: Integers) -> Outcomes:
        """Test the pairs of these numbers, which are in ascending order."""
        ends, total = self._ends, len(self.study.variables.names)
        rows = np.arange(*(ends.searchsorted(numbers[[0, -1]], "right") + np.arange(2)))
        lengths = np.diff(numbers.searchsorted(ends[rows]), prepend=0)
        x, y = rows.repeat(lengths), numbers + (total - ends[rows]).repeat(lengths)
        return self.tester.test(x, y)

    @cached_property
    def _ends(self) -> Integers:
        """How many pairs have each variable, or an earlier one, as their x."""
        total, split = len(self.study.variables.names), self.study.variables.split
        return np.cumsum(np.full(split, total - split) if split else np.arange(total - 1, 0, -1))

    def is_kept(self, outcomes: Outcomes) -> np.ndarray:
        threshold = self.study.options.threshold
        return np.ones(len(outcomes.x), bool) if threshold is None else outcomes.pvalue <= threshold

    def sift(self, outcomes: Outcomes) -> Kept:
        """Keep the pairs within the threshold. Those that it lets go are still adjusted for."""
        _, _, threshold, level = self.study.options
        if threshold is not None:
            self.adjuster.add_dropped(outcomes.pvalue[outcomes.pvalue > threshold])
            outcomes = outcomes.take(np.flatnonzero(self.is_kept(outcomes)))
        self.count_rows(rows := len(outcomes.x))
        return Kept(
            outcomes, self.tester.intervals(outcomes, level) if level else np.empty((0, rows))
        )

    def count_rows(self, rows: int) -> None:
        self._rows += rows
        check_row_count(self._rows)

    @property
    def state(self) -> ScreenState:
        return ScreenState(self.adjuster, self.tester.diagnostics)

    def take_up(self, later: ScreenState) -> Integers:
        """Add the state of later batches. Return their notes' new numbers."""
        self.adjuster.take_up(later.adjuster)
        return self.tester.take_up(later.diagnostics)

    def result(self, kept: Kept) -> pd.DataFrame:
        """Make the table, once every batch is in."""
        self.tester.finish()
        outcomes, names = kept.outcomes, self.study.variables.names
        values = (
            names.take(outcomes.x),
            names.take(outcomes.y),
            pd.Index([self.options.coefficient.name]).repeat(len(outcomes.x)),
            outcomes.n,
            outcomes.statistic,
            outcomes.pvalue,
            self.adjuster.adjusted(outcomes.pvalue),
            outcomes.log_pvalue,
            pd.Index(METHOD_NAMES).take(outcomes.method),
            pd.Index(list(self.tester.notes)).take(outcomes.note),
        )
        columns = dict(zip(COLUMNS, values, strict=True))
        columns.update(zip(INTERVAL_COLUMNS, kept.intervals, strict=False))
        return pd.DataFrame(columns, copy=False)


def all_results(study: Study, shows_progress: bool) -> pd.DataFrame:
    results = []
    with progress_bar(study, shows_progress):
        for options in study.options.tests:
            screen = Screen(study, options)
            kept = Kept.joined([screen.sift(screen.test(start)) for start in screen.batches])
            results.append(screen.result(kept))
    return stacked(results, study.variables)


def progress_bar(study: Study, is_shown: bool) -> AbstractContextManager[None]:
    return progress.bar(study.test_count, is_shown, unit=" pairs", unit_scale=True)


def stacked(results: list[pd.DataFrame], variables: Variables) -> pd.DataFrame:
    """Join the results of all the coefficients."""
    pairs = pd.concat(results, ignore_index=True) if len(results) > 1 else results[0]
    names, split = variables.names, variables.split
    record_variables(pairs, [names[:split], names[split:]] if split else [names])
    if variables.confounders is not None:
        pairs.attrs |= variables.confounders.described()
    return pairs
