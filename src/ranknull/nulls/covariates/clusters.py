"""The test between clusters, such as subjects: that of each cluster's mean ranks.

A larger cluster is likelier to hold any rare value, so unequal sizes become a covariate.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ranknull.common.types import Floats, Integers, Mask
from ranknull.inputs.covariates import Covariate
from ranknull.inputs.sparse_rows import SparseRows, blocks_of
from ranknull.nulls.covariates.model import Ordinal, with_the_same_rows
from ranknull.nulls.covariates.pairs import ModelPairs
from ranknull.nulls.covariates.terms import degree_for, midranks, smooth_terms
from ranknull.nulls.model import Batch, Columns, NullModel, Pairs
from ranknull.nulls.options import Options
from ranknull.nulls.plain.model import Plain

_MIN_CLUSTERS = 3


class Clustered(NullModel):
    assumption = "The clusters are independent, and each counts once, by its mean ranks."
    constant_where = "between the clusters"

    def __init__(self, clusters: Covariate, covariates: Sequence[Covariate]) -> None:
        self.clusters, self.covariates = clusters, covariates
        self.sizes = np.bincount(clusters.codes)
        self._order, self._starts = clusters.codes.argsort(), self.sizes.cumsum() - self.sizes
        count, size = len(self.sizes), Covariate("size", self.sizes.astype(float), is_factor=False)
        sizes = [size] if np.ptp(self.sizes) else []
        degree = degree_for([*covariates, *sizes], count)
        terms = [self._means(smooth_terms(one, degree).T).T.round(12) for one in covariates]
        # The size's effect only rises or falls, so it can do with a term less.
        terms += [smooth_terms(one, max(1, degree - 1)) for one in sizes]
        self.between = Ordinal([*covariates, *sizes], terms) if terms else Plain()
        self._is_fitted, self.pairs_of = bool(terms), self.between.pairs_of

    def count(self, is_present: Mask) -> Integers:
        in_order = is_present[:, self._order]
        return np.count_nonzero(np.logical_or.reduceat(in_order, self._starts, axis=1), axis=1)

    def check(self, options: Options, is_present: Mask) -> None:
        if (count := self.count(is_present[None])[0]) < _MIN_CLUSTERS:
            raise ValueError(f"a test between clusters needs {_MIN_CLUSTERS} or more; got {count}")
        own = self._on(is_present.nonzero()[0])
        if own._is_fitted and options.coefficient.name != "spearman":
            raise ValueError(
                f"{options.coefficient.name} needs clusters of one size, and these have "
                f"{own.sizes.min()} to {own.sizes.max()} complete rows; use spearman"
            )
        own.between.check(options, np.ones(count, bool))

    def prepare(self, table: Floats | SparseRows, options: Options) -> Columns | None:
        """Prepare only a table without gaps, since gaps give each pair sizes of its own."""
        if any(np.isnan(block).any() for block in blocks_of(table)):
            return None
        means = [self._means(midranks(block)) for block in blocks_of(table)]
        return self.between.prepare(np.concatenate(means), options)

    def pair_up(
        self, x: Floats, y: Floats, is_present: Mask | None, options: Options
    ) -> Iterator[tuple[Integers, Pairs]]:
        for members, rows in with_the_same_rows(x, is_present):
            own = self._on(rows)
            try:
                own.check(options, np.ones(len(rows), bool))
            except ValueError as error:
                yield members, _Untestable(options, len(members), str(error))
                continue
            a, b = (own._means(midranks(side[np.ix_(members, rows)])) for side in (x, y))
            for some, pairs in own.between.pair_up(a, b, None, options):
                yield members[some], pairs

    def is_quick(self, columns: Any, options: Options) -> bool:
        return columns is not None and self.between.is_quick(columns, options)

    def _on(self, rows: Integers) -> "Clustered":
        if len(rows) == len(self._order):
            return self
        return Clustered(self.clusters.take(rows), [one.take(rows) for one in self.covariates])

    def _means(self, table: Floats) -> Floats:
        return np.add.reduceat(table[:, self._order], self._starts, axis=1) / self.sizes


@dataclass
class _Untestable(ModelPairs):
    """Pairs whose gaps leave clusters that the model refuses."""

    options: Options
    size: int
    reason: str

    def __len__(self) -> int:
        return self.size

    def take(self, index: Any) -> Self:
        return replace(self, size=len(np.arange(self.size)[index]))

    def constant(self) -> tuple[Mask, Mask]:
        return np.zeros(self.size, bool), np.zeros(self.size, bool)

    def other_faults(self) -> Iterator[tuple[str, Mask, Mask]]:
        every = np.ones(self.size, bool)
        yield f"or its partner has gaps: {self.reason}", every, every

    @property
    def statistics(self) -> Floats:
        return np.full(self.size, np.nan)

    def batches(self) -> Iterator[Batch]:
        yield from ()

    def intervals(self, r: Floats, level: float) -> Floats:
        return np.full((2, self.size), np.nan)
