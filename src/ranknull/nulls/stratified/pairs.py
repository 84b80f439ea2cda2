"""Pairs within strata, and which plan each takes."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ranknull.common.lazy import cached_property
from ranknull.common.types import Floats
from ranknull.nulls import plans
from ranknull.nulls.model import Batch, ColumnPairs
from ranknull.nulls.numerics.extreme_tables import LOG_P
from ranknull.nulls.stratified.columns import StratifiedColumns
from ranknull.nulls.stratified.designs import Parts, StratifiedDesigns
from ranknull.nulls.stratified.intervals import intervals_of_strata
from ranknull.nulls.tied.designs import Designs

if TYPE_CHECKING:
    from ranknull.nulls.resampling.sample import Sample


class StratifiedPairs(ColumnPairs):
    columns: StratifiedColumns

    @property
    def statistics(self) -> Floats:
        return self._statistics_and_totals[0]

    @cached_property
    def _statistics_and_totals(self) -> tuple[Floats, Floats]:
        return self.columns.statistics(self.x, self.y)

    def batches(self) -> Iterator[Batch]:
        """Sort the pairs by their active strata, in which both columns vary."""
        patterns, totals = self.columns.patterns, self._statistics_and_totals[1]
        a, b, every = (
            self.columns.varying[self.x],
            self.columns.varying[self.y],
            np.arange(len(self)),
        )
        is_active = (a >= 0) & (b >= 0)
        n_active, first = np.count_nonzero(is_active, 1), is_active.argmax(1)
        if len(idle := (n_active == 0).nonzero()[0]):
            designs = Designs(patterns, self.columns.whole.form, 0 * idle, 0 * idle, totals[idle])
            yield Batch(idle, designs, plans.one_value)
        # One tied stratum is a plain design, which has more methods.
        is_tied, a_first, b_first = patterns.n_unique < patterns.n, a[every, first], b[every, first]
        is_lone = (n_active == 1) & (is_tied[a_first] | is_tied[b_first])
        lone = is_lone.nonzero()[0]
        parts = Parts(patterns, a_first[lone], b_first[lone])
        for at, designs in parts.designs(np.arange(len(lone))):
            own = totals[lone[at]] * parts.divisors[at]
            designs = designs.at(own.round() if designs.steps.all() else own)
            yield Batch(lone[at], designs, partial(plans.tied, designs.form))
        if len(rest := ((n_active > 0) & ~is_lone).nonzero()[0]):
            sums = StratifiedDesigns.of(patterns, a[rest], b[rest], totals[rest])
            yield Batch(rest, sums, plans.stratified)

    def sample(self, k: int) -> "Sample":
        from ranknull.nulls.stratified.shuffles import sample_of

        one = self.take([k])
        return sample_of(self.columns, self.x[k], self.y[k], one.log_least_tails()[0])

    def intervals(self, r: Floats, level: float) -> Floats:
        return intervals_of_strata(self.columns, self.x, self.y, r, level)

    def log_least_tails(self) -> Floats:
        pairs, a, b = self.columns.active(self.x, self.y)
        logs = self.columns.patterns.ends(a, b)[..., LOG_P]
        return np.transpose([np.bincount(pairs, side, len(self)) for side in logs.T])
