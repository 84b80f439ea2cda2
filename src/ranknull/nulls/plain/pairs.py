"""Pairs under the plain model: of ranked columns, or of the values that two coefficients need."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ranknull.coefficients.pearson import Pearson
from ranknull.common.arrays import groups_of
from ranknull.common.lazy import cached_property
from ranknull.common.types import Floats, Mask
from ranknull.nulls import plans
from ranknull.nulls.model import Batch, ColumnPairs, MostTied, Pairs
from ranknull.nulls.numerics.extreme_tables import LOG_P
from ranknull.nulls.options import Options
from ranknull.nulls.plain import intervals
from ranknull.nulls.plain.columns import RankedColumns
from ranknull.nulls.tied.designs import Designs
from ranknull.nulls.untied.designs import TIED_METHODS, UntiedDesigns, needs_tied_design

if TYPE_CHECKING:
    from ranknull.nulls.resampling.sample import Sample


class RankedPairs(ColumnPairs):
    columns: RankedColumns

    @property
    def statistics(self) -> Floats:
        return self._statistics_and_totals[0]

    def batches(self) -> Iterator[Batch]:
        """Yield the untied pairs of each size, and then the tied ones."""
        patterns, (r, totals) = self.columns.patterns, self._statistics_and_totals
        tied, untied = self._is_tied.nonzero()[0], (~self._is_tied).nonzero()[0]
        for n, members in groups_of(patterns.n[self.x[untied]]) if len(untied) else ():
            own = members if len(members) == len(self) else untied[members]
            yield Batch(own, UntiedDesigns(self.options, n, r[own]), plans.untied)
        if len(tied):
            every = Designs(patterns, self.columns.form, self.x[tied], self.y[tied], totals[tied])
            for members, designs in every.simplified():
                yield Batch(tied[members], designs, partial(plans.tied, designs.form))

    @cached_property
    def _is_tied(self) -> Mask:
        """Which pairs need a tied design."""
        is_tied, options = self.columns.is_tied[self.x] | self.columns.is_tied[self.y], self.options
        if options.method in TIED_METHODS:
            for n, members in groups_of(self.columns.patterns.n[self.x]):
                is_tied[members] |= needs_tied_design(options.coefficient, n, options.method)
        return is_tied

    @cached_property
    def _statistics_and_totals(self) -> tuple[Floats, Floats]:
        return self.columns.statistics(self.x, self.y, bool(np.count_nonzero(self._is_tied)))

    def sample(self, k: int) -> "Sample":
        from ranknull.nulls.resampling.sample import Sample

        return Sample(self.options, self.columns.values(self.x[k]), self.columns.values(self.y[k]))

    def intervals(self, r: Floats, level: float) -> Floats:
        ends = np.empty((2, len(self)))
        for members, columns, x, y in self.columns.dense_parts(self.x, self.y):
            ends[:, members] = intervals.of_ranks(columns, x, y, r[members], level)
        return ends

    def log_least_tails(self) -> Floats:
        return self.columns.patterns.ends(self.x, self.y)[..., LOG_P]

    def most_tied(self) -> MostTied:
        patterns, both = self.columns.patterns, np.append(self.x, self.y)
        weights = (patterns.total(patterns.sizes**3.0 - patterns.sizes) / patterns.n**3.0)[both]
        place = int(weights.argmax())
        return MostTied(weights[place], place, patterns.sizes_of(both[place]))


@dataclass
class ValuePairs(Pairs):
    """Samples of one size, for Pearson's r and robust gamma. Each has a row of x and of y."""

    options: Options
    x: Floats
    y: Floats

    def __len__(self) -> int:
        return len(self.x)

    def take(self, index: Any) -> Self:
        return type(self)(self.options, self.x[index], self.y[index])

    def constant(self) -> tuple[Mask, Mask]:
        return (self.x == self.x[:, :1]).all(1), (self.y == self.y[:, :1]).all(1)

    def other_faults(self) -> Iterator[tuple[str, Mask, Mask]]:
        if isinstance(self.options.coefficient, Pearson):
            in_x, in_y = (np.count_nonzero(np.isinf(side), axis=1) > 0 for side in (self.x, self.y))
            yield "has an infinite value", in_x, in_y

    @cached_property
    def statistics(self) -> Floats:
        return self.options.statistics(self.x, self.y)

    def batches(self) -> Iterator[Batch]:
        members, n = np.arange(len(self)), self.x.shape[1]
        if isinstance(self.options.coefficient, Pearson):
            yield Batch(members, UntiedDesigns(self.options, n, self.statistics), plans.untied)
        else:
            yield Batch(members, None, plans.robust_gamma)

    def sample(self, k: int) -> "Sample":
        from ranknull.nulls.resampling.sample import Sample

        x, y, options = self.x[k], self.y[k], self.options
        return Sample(options._replace(coefficient=options.coefficient.fixed_for(x, y)), x, y)

    def intervals(self, r: Floats, level: float) -> Floats:
        return intervals.of_values(self.x, self.y, r, self.options, level)

    def log_least_tails(self) -> Floats:
        return np.full((len(self), 2), -np.inf)
