"""Handing a batch of pairs to the engine: their complete rows, and notes on those that fail."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ranknull.batch.pairs.inputs import Variables
from ranknull.batch.pairs.outcomes import Labels, Outcomes
from ranknull.coefficients.base import RankCoefficient
from ranknull.coefficients.pearson import Pearson
from ranknull.common.arrays import chunks, groups_of
from ranknull.common.types import Floats, Integers
from ranknull.inference.attainable import least_pvalues
from ranknull.inference.heavy_ties import MostTied, TieWatch
from ranknull.inference.result import Results
from ranknull.inputs.sparse_rows import blocks_of, like
from ranknull.nulls import chooser
from ranknull.nulls.engine import results_of_pairs, results_of_samples, results_of_strata
from ranknull.nulls.options import Options
from ranknull.nulls.plain.columns import Columns
from ranknull.nulls.plain.intervals import SMALLEST_N, intervals, intervals_of_pairs
from ranknull.nulls.stratified.columns import StratifiedColumns

_FEWEST_ROWS = 3
# Pairs that can be slow come in small batches, for the sake of the progress bar.
_LARGEST_BATCH, _SLOW_BATCH = 2**19, 2**6
_STRATA_IN_A_BATCH = 2**19
_CONSTANT = "is constant in the rows that both have"


class Remarks(NamedTuple):
    """What a tester has noticed, besides the outcomes."""

    notes: list[str]
    most_tied: MostTied
    refusal: ValueError | None
    has_served: bool


class PairTester:
    def __init__(
        self,
        variables: Variables,
        options: Options,
        takes_least: Callable[[Floats], None] | None = None,
    ) -> None:
        """`takes_least` is given the least attainable p-value of each pair that has a p-value."""
        self.labels, self._tie_watch = Labels(), TieWatch(options)
        self._variables, self._options, self._takes_least = variables, options, takes_least
        values = variables.values
        self._is_present = like(values, (~np.isnan(block) for block in blocks_of(values)))
        self._is_complete = np.concatenate([rows.all(1) for rows in blocks_of(self._is_present)])
        self._is_ranked = isinstance(options.coefficient, RankCoefficient)
        self._refusal: ValueError | None = None
        self._has_served = False

    @property
    def is_quick(self) -> bool:
        """Whether a pair takes microseconds, as a rule, without strata."""
        has_ties = (
            self._is_ranked and self._is_present.shape[1] > 0 and bool(self._columns.is_tied.any())
        )
        return chooser.is_quick(
            self._options.coefficient, self._options.ties, self._options.method, has_ties
        )

    @property
    def batch_size(self) -> int:
        if (strata := self._variables.strata) is not None:
            return max(1, _STRATA_IN_A_BATCH // (int(strata.max()) + 1))
        return _LARGEST_BATCH if self.is_quick else _SLOW_BATCH

    @property
    def remarks(self) -> Remarks:
        most_tied = self._tie_watch.most_tied
        return Remarks(list(self.labels), most_tied, self._refusal, self._has_served)

    def take_up(self, later: Remarks) -> Integers:
        """From a tester of later pairs. Gives the number here of each of its notes."""
        self._tie_watch.consider(later.most_tied)
        self._refusal = self._refusal or later.refusal
        self._has_served |= later.has_served
        return np.array([self.labels[note] for note in later.notes])

    def finish(self) -> None:
        """A method that fails for some pairs gives them a note; if for all, it is an error."""
        if self._refusal and not self._has_served:
            raise self._refusal
        self._tie_watch.warn()

    def test(self, x: Integers, y: Integers) -> Outcomes:
        outcomes, rows = self._started(x, y)
        if self._is_ranked:
            for batch in self._ranked(outcomes, rows):
                self._test_ranks(outcomes, *self._varying(outcomes, *batch))
        else:
            for values in self._values(outcomes, rows):
                self._test_values(outcomes, *self._usable(outcomes, *values))
        self._has_served = self._has_served or not np.isnan(outcomes.pvalue).all()
        return outcomes

    def statistics(self, x: Integers, y: Integers) -> Outcomes:
        """As `test`, without the p-values and their cost."""
        outcomes, rows = self._started(x, y)
        if self._is_ranked:
            for batch in self._ranked(outcomes, rows):
                part, columns, a, b = self._varying(outcomes, *batch)
                if len(part) and isinstance(columns, Columns):
                    outcomes.statistic[part] = columns.statistics(a, b, needs_totals=True)[0]
                elif len(part):
                    outcomes.statistic[part] = columns.statistics(a, b)[0]
        else:
            for values in self._values(outcomes, rows):
                part, first, second = self._usable(outcomes, *values)
                if len(part):
                    outcomes.statistic[part] = self._options.statistics(first, second)
        return outcomes

    def with_midranks(self, outcomes: Outcomes, rows: Integers) -> Floats:
        """The statistics of these pairs as other software gives them."""
        if self._options.ties == "midrank":
            return outcomes.statistic[rows]
        return self._midrank_tester.statistics(outcomes.x[rows], outcomes.y[rows]).statistic

    @cached_property
    def _midrank_tester(self) -> "PairTester":
        return PairTester(self._variables, self._options._replace(ties="midrank"))

    def untied(self, outcomes: Outcomes, rows: Integers) -> Floats:
        """[x or y, 2, row]: `Patterns.untied` of the complete rows. For ranks, without strata."""
        found = np.empty((2, 2, len(outcomes.x)))
        for part, columns, x, y in self._ranked(outcomes, rows):
            found[0][:, part], found[1][:, part] = (columns.patterns.untied[:, k] for k in (x, y))
        return found[..., rows]

    def intervals(self, outcomes: Outcomes, level: float) -> Floats:
        """[2, pair], as `corr_test` gives them."""
        r, options, ends = outcomes.statistic, self._options, np.full((2, len(outcomes.x)), np.nan)
        rows = np.flatnonzero(~np.isnan(r))
        if self._variables.strata is not None:
            from ranknull.nulls.stratified.intervals import intervals_of_strata

            for part, columns, x, y in self._ranked(outcomes, rows):
                ends[:, part] = intervals_of_strata(columns, x, y, r[part], level)
            return ends
        coefficient, is_dense = options.coefficient, isinstance(self._variables.values, np.ndarray)
        if (
            is_dense
            and isinstance(coefficient, RankCoefficient)
            and coefficient.is_rescaled(options.ties)
        ):
            is_long = outcomes.n[rows] >= SMALLEST_N
            for part, columns, x, y in self._ranked(outcomes, rows[is_long]):
                ends[:, part] = intervals_of_pairs(columns, x, y, r[part], level)
            rows = rows[~is_long]
        for part, a, b in self._values(outcomes, rows):
            ends[:, part] = intervals(a, b, r[part], options, level)
        return ends

    @cached_property
    def _columns(self) -> Any:
        _, values, _, strata = self._variables
        if strata is None:
            return Columns.of_table(self._options, values)
        assert isinstance(values, np.ndarray)
        return StratifiedColumns.of(self._options, values, strata)

    def _ranked(
        self, outcomes: Outcomes, rows: Integers
    ) -> Iterator[tuple[Integers, Any, Integers, Integers]]:
        """Some pairs at a time, with columns of their shared rows, and their places there."""
        (_, values, _, strata), x, y = self._variables, outcomes.x, outcomes.y
        is_whole = self._is_complete[x[rows]] & self._is_complete[y[rows]]
        is_whole &= strata is None or isinstance(values, np.ndarray)
        if len(whole := rows[is_whole]):
            yield whole, self._columns, x[whole], y[whole]
        for part in chunks(rows[~is_whole], values.shape[1]):
            places = np.arange(len(part))
            if strata is None:
                columns = self._columns.shared(x[part], y[part])
            else:
                a, b = values[x[part]], values[y[part]]
                both = np.where(np.isnan(a) | np.isnan(b), np.nan, [a, b])
                columns = StratifiedColumns.of(self._options, np.concatenate(both), strata)
            yield part, columns, places, places + len(part)

    def _values(
        self, outcomes: Outcomes, rows: Integers
    ) -> Iterator[tuple[Integers, Floats, Floats]]:
        """Some pairs at a time that have equally many complete rows, and the values in those."""
        values = self._variables.values
        for chunk in chunks(rows, values.shape[1]):
            for _, members in groups_of(outcomes.n[chunk]):
                x, y = outcomes.x[part := chunk[members]], outcomes.y[part]
                is_shared = self._is_present[x] & self._is_present[y]
                a, b = (values[side][is_shared].reshape(len(part), -1) for side in (x, y))
                yield part, a, b

    def _started(self, x: Integers, y: Integers) -> tuple[Outcomes, Integers]:
        """With each pair's n; and which pairs are long enough."""
        samples, rows = self._is_present.shape[1], np.arange(len(x))
        outcomes = Outcomes.undefined(x, y, np.full(len(x), samples))
        for part in chunks((~(self._is_complete[x] & self._is_complete[y])).nonzero()[0], samples):
            is_shared = self._is_present[x[part]] & self._is_present[y[part]]
            outcomes.n[part] = np.count_nonzero(is_shared, 1)
        if not (is_short := outcomes.n < _FEWEST_ROWS).any():
            return outcomes, rows
        outcomes.note[is_short] = self.labels[f"fewer than {_FEWEST_ROWS} rows have both values"]
        return outcomes, rows[~is_short]

    def _varying(
        self, outcomes: Outcomes, rows: Integers, columns: Any, x: Integers, y: Integers
    ) -> tuple[Integers, Any, Integers, Integers]:
        is_plain = isinstance(columns, Columns)
        is_constant = columns.patterns.classes == 1 if is_plain else columns.is_constant
        if not is_constant.any():
            return rows, columns, x, y
        fault = _CONSTANT if is_plain else "is constant within every stratum"
        is_sound = self._sound(outcomes, rows, fault, is_constant[x], is_constant[y])
        return rows[is_sound], columns, x[is_sound], y[is_sound]

    def _usable(
        self, outcomes: Outcomes, rows: Integers, a: Floats, b: Floats
    ) -> tuple[Integers, Floats, Floats]:
        is_sound = self._sound(outcomes, rows, _CONSTANT, *((v == v[:, :1]).all(1) for v in (a, b)))
        if isinstance(self._options.coefficient, Pearson):
            is_infinite = (np.isinf(v).any(1) for v in (a, b))
            is_sound &= self._sound(outcomes, rows, "has an infinite value", *is_infinite)
        return rows[is_sound], a[is_sound], b[is_sound]

    def _test_ranks(
        self, outcomes: Outcomes, rows: Integers, columns: Any, x: Integers, y: Integers
    ) -> None:
        if len(rows) and self._tie_watch.is_needed:
            names, variables = self._variables.names, np.append(outcomes.x[rows], outcomes.y[rows])
            self._tie_watch.see(columns.patterns, np.append(x, y), lambda k: names[variables[k]])
        if len(rows):
            results = results_of_pairs if isinstance(columns, Columns) else results_of_strata
            found = results(columns, x, y, self._variables.pair_count)
            self._record(outcomes, rows, found, lambda: least_pvalues(columns, x, y))

    def _test_values(self, outcomes: Outcomes, rows: Integers, a: Floats, b: Floats) -> None:
        if len(rows):
            found = results_of_samples(a, b, self._options)
            self._record(outcomes, rows, found, lambda: 0 * found.pvalue)

    def _sound(
        self, outcomes: Outcomes, rows: Integers, fault: str, in_x: Any, in_y: Any
    ) -> np.ndarray:
        """Which pairs are free of a fault. The others get a note that names the variable."""
        for is_faulty, variable in ((in_y, outcomes.y), (in_x, outcomes.x)):
            for index, members in groups_of(variable[faulty := rows[is_faulty]]):
                outcomes.note[faulty[members]] = self.labels[
                    f"{self._variables.names[index]} {fault}"
                ]
        return ~(in_x | in_y)

    def _record(
        self, outcomes: Outcomes, rows: Integers, found: Results, least: Callable[[], Floats]
    ) -> None:
        if self._takes_least:
            # An approximation can fall below what is attainable.
            self._takes_least(np.minimum(least(), found.pvalue)[~np.isnan(found.pvalue)])
        at = slice(None) if len(rows) == len(outcomes.x) else rows
        outcomes.statistic[at], outcomes.method[at] = found.statistic, found.method
        outcomes.pvalue[at], outcomes.log_pvalue[at] = found.pvalue, found.log_pvalue
        for refused, refusal in found.refusals:
            self._refusal = self._refusal or refusal
            outcomes.note[rows[refused]] = self.labels[str(refusal)]
