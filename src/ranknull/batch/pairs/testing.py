"""Handing a batch of pairs to the engine: their complete rows, and notes on those that fail."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ranknull.batch.pairs.inputs import Variables
from ranknull.common.arrays import chunks, groups_of
from ranknull.common.types import Floats, Integers
from ranknull.inference.heavy_ties import TiedColumn, TieWatch
from ranknull.inputs.sparse_rows import blocks_of, like
from ranknull.nulls import engine
from ranknull.nulls.budget import Budget
from ranknull.nulls.model import Columns, Pairs
from ranknull.nulls.models import null_model
from ranknull.nulls.options import Options
from ranknull.nulls.results import Results
from ranknull.nulls.tails import log_pvalues

_MIN_N = 3
# A batch is the least work of a job, so it should take only minutes even where its pairs are slow.
# Its pairs share the work of equal designs, so a large table is cut into only so many batches.
_SLOW_BATCH, _USUAL_BATCH, _MAX_BATCH = 2**6, 2**16, 2**19
_ENOUGH_BATCHES = 24
# Long columns make smaller batches: these bound the rows of all its pairs, and of their shuffles.
_MAX_ROWS, _MAX_SHUFFLED_ROWS = 2**31, 2**28


@dataclass
class Outcomes(Results):
    """The results of a batch of pairs. `x` and `y` number the variables, and `note` the notes."""

    x: Integers
    y: Integers
    n: Integers
    note: NDArray[np.int32]


class Notes(dict[str, int]):
    """Numbers each note on first sight."""

    def __init__(self) -> None:
        super().__init__({"": 0})

    def __missing__(self, text: str) -> int:
        self[text] = len(self)
        return self[text]


class Diagnostics(NamedTuple):
    """What a tester has noticed, besides the outcomes."""

    notes: list[str]
    most_tied: TiedColumn
    refusal: ValueError | None
    has_served: bool


class PairTester:
    def __init__(
        self,
        variables: Variables,
        options: Options,
        budget: Budget,
        takes_least: Callable[[Floats], None] | None = None,
    ) -> None:
        """`takes_least` is given the least attainable p-value of each pair that has a p-value."""
        self.model = null_model(variables.strata, variables.confounders, options.serial)
        self.notes = Notes()
        self._variables, self._options, self._budget = variables, options, budget
        self._takes_least, self._tie_watch = takes_least, TieWatch(options)
        values = variables.values
        self._is_present = like(values, (~np.isnan(block) for block in blocks_of(values)))
        self._is_complete = np.concatenate([rows.all(1) for rows in blocks_of(self._is_present)])
        self._refusal: ValueError | None = None
        self._has_served = False

    @property
    def is_quick(self) -> bool:
        return self.model.is_quick(self._columns, self._options)

    @property
    def batch_size(self) -> int:
        n = max(1, self._variables.values.shape[1])
        if not self.is_quick:
            return max(1, min(_SLOW_BATCH, _MAX_SHUFFLED_ROWS // (n * self._options.n_resamples)))
        usual = min(_USUAL_BATCH // self.model.designs_per_pair, _MAX_ROWS // n)
        size = max(usual, self._variables.pair_count // _ENOUGH_BATCHES)
        return max(1, min(size, _MAX_BATCH // self.model.designs_per_pair))

    @property
    def diagnostics(self) -> Diagnostics:
        most_tied = self._tie_watch.most_tied
        return Diagnostics(list(self.notes), most_tied, self._refusal, self._has_served)

    def take_up(self, later: Diagnostics) -> Integers:
        """Add what a tester of later pairs noticed. Return the number here of each of its notes."""
        self._tie_watch.consider(later.most_tied)
        self._refusal = self._refusal or later.refusal
        self._has_served |= later.has_served
        return np.array([self.notes[note] for note in later.notes])

    def finish(self) -> None:
        """Raise a refusal if no pair was served, and warn of heavy ties."""
        if self._refusal and not self._has_served:
            raise self._refusal
        self._tie_watch.warn()

    def test(self, x: Integers, y: Integers) -> Outcomes:
        outcomes = self._undefined(x, y)
        for rows, pairs in self._testable(outcomes):
            if self._tie_watch.is_needed:
                self._watch_ties(pairs, np.append(x[rows], y[rows]))
            for refused, refusal in engine.serve(pairs, self._budget, outcomes, rows):
                self._refusal = self._refusal or refusal
                outcomes.note[refused] = self.notes[str(refusal)]
            if self._takes_least:
                upper, lower = pairs.log_least_tails().T
                least = np.exp(log_pvalues(upper, lower, self._options.alternative))
                # An approximation can fall below what is attainable.
                least = np.minimum(least, outcomes.pvalue[rows])
                self._takes_least(least[~np.isnan(least)])
        self._has_served = self._has_served or not np.isnan(outcomes.pvalue).all()
        return outcomes

    def statistics(self, x: Integers, y: Integers) -> Floats:
        """Return each pair's r, without the cost of its p-value."""
        outcomes = self._undefined(x, y)
        for rows, pairs in self._testable(outcomes):
            outcomes.statistic[rows] = pairs.statistics
        return outcomes.statistic

    def with_midranks(self, outcomes: Outcomes, rows: Integers) -> Floats:
        """Return the statistics of these pairs as other software gives them."""
        if self._options.ties == "midrank":
            return outcomes.statistic[rows]
        return self._midrank_tester.statistics(outcomes.x[rows], outcomes.y[rows])

    @cached_property
    def _midrank_tester(self) -> "PairTester":
        return PairTester(self._variables, self._options._replace(ties="midrank"), self._budget)

    def intervals(self, outcomes: Outcomes, level: float) -> Floats:
        """Return the ends as [low or high, pair]."""
        r, ends = outcomes.statistic, np.full((2, len(outcomes)), np.nan)
        for rows, pairs in self.pairs(outcomes, np.flatnonzero(~np.isnan(r))):
            ends[:, rows] = pairs.intervals(r[rows], level)
        return ends

    def pairs(self, outcomes: Outcomes, rows: Integers) -> Iterator[tuple[Integers, Pairs]]:
        """Yield the pairs of these outcomes, some at a time, each on its complete rows."""
        model, columns, values = self.model, self._columns, self._variables.values
        x, y = outcomes.x, outcomes.y
        if columns is None:
            for part in chunks(rows, values.shape[1]):
                is_shared = self._is_present[x[part]] & self._is_present[y[part]]
                each = model.pair_up(values[x[part]], values[y[part]], is_shared, self._options)
                yield from ((part[members], pairs) for members, pairs in each)
            return
        is_whole = self._is_complete[x[rows]] & self._is_complete[y[rows]]
        if len(whole := rows[is_whole]):
            yield whole, model.pairs_of(columns, x[whole], y[whole])
        for part in chunks(rows[~is_whole], values.shape[1]):
            yield part, model.pairs_of.in_halves(columns.shared(x[part], y[part]), len(part))

    @cached_property
    def _columns(self) -> Columns | None:
        return self.model.prepare(self._variables.values, self._options)

    def _undefined(self, x: Integers, y: Integers) -> Outcomes:
        """Return outcomes that have only each pair's n."""
        samples = self._is_present.shape[1]
        (whole,) = self.model.count(np.ones((1, samples), bool))
        n, note = np.full(len(x), whole), np.zeros(len(x), np.int32)
        for part in chunks((~(self._is_complete[x] & self._is_complete[y])).nonzero()[0], samples):
            n[part] = self.model.count(self._is_present[x[part]] & self._is_present[y[part]])
        return Outcomes.undefined(len(x), self._budget.has_bounds, x=x, y=y, n=n, note=note)

    def _testable(self, outcomes: Outcomes) -> Iterator[tuple[Integers, Pairs]]:
        """Yield the pairs that have a correlation, and give the others a note."""
        if (is_short := outcomes.n < _MIN_N).any():
            outcomes.note[is_short] = self.notes[f"fewer than {_MIN_N} rows have both values"]
        constant = f"is constant {self.model.constant_where or 'in the rows that both have'}"
        for rows, pairs in self.pairs(outcomes, (~is_short).nonzero()[0]):
            is_faulty = np.zeros(len(rows), bool)
            for fault, in_x, in_y in [(constant, *pairs.constant()), *pairs.other_faults()]:
                self._note(outcomes, outcomes.y, rows[in_y], fault)
                self._note(outcomes, outcomes.x, rows[in_x], fault)
                is_faulty |= in_x | in_y
            if not is_faulty.any():
                yield rows, pairs
            elif not is_faulty.all():
                yield rows[~is_faulty], pairs.take(~is_faulty)

    def _note(self, outcomes: Outcomes, variable: Integers, rows: Integers, fault: str) -> None:
        for index, members in groups_of(variable[rows]):
            outcomes.note[rows[members]] = self.notes[f"{self._variables.names[index]} {fault}"]

    def _watch_ties(self, pairs: Pairs, variables: Integers) -> None:
        self._tie_watch.see(pairs, lambda place: self._variables.names[variables[place]])
