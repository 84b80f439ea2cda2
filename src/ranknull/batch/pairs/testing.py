"""Handing a block of pairs to the engine: their complete rows, and notes on those that fail."""

from functools import cached_property
from typing import Any

import numpy as np

from ranknull._groups import chunks, groups_of
from ranknull._input.sparse_rows import blocks_of, like
from ranknull._types import Integers
from ranknull.batch.pairs.inputs import Variables
from ranknull.batch.pairs.outcomes import Labels, Outcomes
from ranknull.coefficients.base import RankCoefficient
from ranknull.coefficients.pearson import Pearson
from ranknull.inference.columns import Columns
from ranknull.inference.engine import results_of_pairs, results_of_samples
from ranknull.inference.heavy_ties import TieWatch
from ranknull.inference.options import Options
from ranknull.inference.result import Results
from ranknull.nulls import chooser

_FEWEST_ROWS = 3
# Pairs that can be slow come in small blocks, for the sake of the progress bar.
_LARGEST_BLOCK, _SLOW_BLOCK = 2**19, 2**6
_CONSTANT = "is constant in the rows that both have"


class PairTester:
    def __init__(self, variables: Variables, options: Options) -> None:
        self.labels, self.tie_watch = Labels(), TieWatch(options)
        self._variables, self._options = variables, options
        values = variables.values
        self._is_present = like(values, (~np.isnan(block) for block in blocks_of(values)))
        self._is_complete = np.concatenate([rows.all(1) for rows in blocks_of(self._is_present)])
        self._is_ranked = isinstance(options.coefficient, RankCoefficient)
        self._refusal: ValueError | None = None
        self._has_served = False

    @property
    def block_size(self) -> int:
        has_ties = (
            self._is_ranked and self._is_present.shape[1] > 0 and bool(self._columns.is_tied.any())
        )
        is_quick = chooser.is_quick(
            self._options.coefficient, self._options.ties, self._options.method, has_ties
        )
        return _LARGEST_BLOCK if is_quick else _SLOW_BLOCK

    def raise_if_none_served(self) -> None:
        """A method that fails for some pairs gives them a note; if for all, it is an error."""
        if self._refusal and not self._has_served:
            raise self._refusal

    def test(self, x: Integers, y: Integers) -> Outcomes:
        samples = self._is_present.shape[1]
        outcomes = Outcomes.undefined(x, y, np.full(len(x), samples))
        is_whole = self._is_complete[x] & self._is_complete[y] & self._is_ranked
        if is_whole.any() and len(rows := self._long_enough(outcomes, is_whole.nonzero()[0])):
            self._test_ranks(outcomes, rows, self._columns, x[rows], y[rows])
        for part in chunks((~is_whole).nonzero()[0], samples):
            outcomes.n[part] = np.count_nonzero(
                self._is_present[x[part]] & self._is_present[y[part]], 1
            )
            if not len(rows := self._long_enough(outcomes, part)):
                continue
            if self._is_ranked:
                own, other = np.arange(2 * len(rows)).reshape(2, -1)
                self._test_ranks(outcomes, rows, self._columns.shared(x[rows], y[rows]), own, other)
            else:
                for _, members in groups_of(outcomes.n[rows]):
                    self._test_values(outcomes, rows[members])
        self._has_served = self._has_served or not np.isnan(outcomes.pvalue).all()
        return outcomes

    @cached_property
    def _columns(self) -> Columns:
        return Columns.of_table(self._options, self._variables.values)

    def _long_enough(self, outcomes: Outcomes, rows: Integers) -> Integers:
        if not (is_short := outcomes.n[rows] < _FEWEST_ROWS).any():
            return rows
        note = f"fewer than {_FEWEST_ROWS} rows have both values"
        outcomes.note[rows[is_short]] = self.labels[note]
        return rows[~is_short]

    def _test_ranks(
        self, outcomes: Outcomes, rows: Integers, columns: Columns, x: Integers, y: Integers
    ) -> None:
        if (is_constant := columns.patterns.classes == 1).any():
            is_sound = self._sound(outcomes, rows, _CONSTANT, is_constant[x], is_constant[y])
            rows, x, y = rows[is_sound], x[is_sound], y[is_sound]
        if len(rows) and self.tie_watch.is_needed:
            names, variables = self._variables.names, np.append(outcomes.x[rows], outcomes.y[rows])
            self.tie_watch.see(columns.patterns, np.append(x, y), lambda k: names[variables[k]])
        if len(rows):
            self._record(
                outcomes, rows, results_of_pairs(columns, x, y, self._variables.pair_count)
            )

    def _test_values(self, outcomes: Outcomes, rows: Integers) -> None:
        """Pairs with equally many complete rows."""
        x, y, values = outcomes.x[rows], outcomes.y[rows], self._variables.values
        is_shared = self._is_present[x] & self._is_present[y]
        a, b = (values[side][is_shared].reshape(len(rows), -1) for side in (x, y))
        is_sound = self._sound(outcomes, rows, _CONSTANT, *((v == v[:, :1]).all(1) for v in (a, b)))
        if isinstance(self._options.coefficient, Pearson):
            is_infinite = (np.isinf(v).any(1) for v in (a, b))
            is_sound &= self._sound(outcomes, rows, "has an infinite value", *is_infinite)
        if is_sound.any():
            self._record(
                outcomes,
                rows[is_sound],
                results_of_samples(a[is_sound], b[is_sound], self._options),
            )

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

    def _record(self, outcomes: Outcomes, rows: Integers, found: Results) -> None:
        at = slice(None) if len(rows) == len(outcomes.x) else rows
        outcomes.statistic[at], outcomes.method[at] = found.statistic, found.method
        outcomes.pvalue[at], outcomes.log_pvalue[at] = found.pvalue, found.log_pvalue
        for refused, refusal in found.refusals:
            self._refusal = self._refusal or refusal
            outcomes.note[rows[refused]] = self.labels[str(refusal)]
