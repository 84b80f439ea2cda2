"""Columns of data as numbered classes of equal values, and the statistics of pairs of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.ranks import Ranks, classes_of
from ranknull.common.arrays import chunks, groups_of
from ranknull.common.lazy import cached_property
from ranknull.common.types import Floats, Integers
from ranknull.inputs.sparse_rows import SparseRows, blocks_of, like
from ranknull.nulls.options import Options, tidy
from ranknull.nulls.tied.patterns import Patterns

_FEW_VALUES, _VALUES_IN_A_TILE = 5000, 2**20
# After a matrix product, BLAS's threads spin for a while on the cores that the kernels need next.
_PRODUCTS_WORTH_BLAS = 5e7


@dataclass(frozen=True)
class Columns:
    """Two columns are paired only if they have the same gaps: see `shared`."""

    #: [column, row]: each value's class, from 0 in ascending order, or -1 where it is missing.
    #: An array, or `SparseRows`.
    classes: Any
    patterns: Patterns
    options: Options

    @classmethod
    def of(cls, options: Options, x: NDArray, y: NDArray) -> Self:
        """All of x, then all of y, from arrays that have a column in each row, and no gaps."""
        if x.size < _FEW_VALUES:  # long columns go quicker alone
            return cls._with(options, *classes_of(np.concatenate([x, y])))
        classes, sizes, counts = map(np.concatenate, zip(*map(classes_of, (x, y)), strict=True))
        return cls._with(options, classes, sizes, counts)

    @classmethod
    def of_table(cls, options: Options, table: Floats | SparseRows) -> Self:
        """With a column in each row, and NaN for missing."""
        summaries = []

        def classify(values: Floats) -> NDArray:
            # A column without values gets some, which no pair reads.
            if (is_empty := np.isnan(values).all(1, keepdims=True)).any():
                values = np.where(is_empty, 0.0, values)
            classes, *summary = classes_of(values)
            summaries.append(summary)
            return classes

        classes = like(table, map(classify, blocks_of(table)))
        return cls._with(options, classes, *map(np.concatenate, zip(*summaries, strict=True)))

    @classmethod
    def _with(cls, options: Options, classes: Any, sizes: Integers, counts: Integers) -> Self:
        assert isinstance(options.coefficient, RankCoefficient)
        starts = np.zeros(len(counts) + 1, np.int64)
        counts.cumsum(out=starts[1:])
        return cls(classes, Patterns(options.coefficient, options.ties, sizes, starts), options)

    def shared(self, x: Integers, y: Integers) -> "Columns":
        """All of x, then all of y, each with only the rows that its partner has too."""
        both, classes = np.append(x, y), self.classes[np.append(x, y)]
        is_gap = np.tile((classes[: len(x)] | classes[len(x) :]) < 0, (2, 1))
        # Each column's classes get places of their own, after one for all gaps.
        counts = self.patterns.classes[both]
        starts = (1 + counts.cumsum() - counts).astype(np.int32)
        classes += starts[:, None]
        classes[is_gap] = 0
        sizes = np.bincount(classes.ravel(), minlength=1 + counts.sum())
        sizes[0] = 0
        kept = np.cumsum(sizes > 0, dtype=np.int32)
        before = kept[starts - 1]
        renumbered = kept - np.append(np.int32(0), before.repeat(counts)) - 1
        counts = np.diff(before, append=kept[-1])
        return self._with(self.options, renumbered.take(classes), sizes[sizes > 0], counts)

    def values(self, column: int) -> NDArray:
        """Numbers in the same order as the column's own."""
        classes = self.classes[column]
        return classes[classes >= 0]

    def dense_parts(
        self, x: Integers, y: Integers
    ) -> Iterator[tuple[Integers, "Columns", Integers, Integers]]:
        """Of a sparse table: some of the pairs, their columns alone, and their places in those."""
        width = max(1, _VALUES_IN_A_TILE // self.classes.shape[1])
        for _, members in groups_of(x // width * len(self.classes) + y // width):
            needed, places = np.unique_inverse(np.append(x[members], y[members]))
            part = Columns(self.classes[needed], self.patterns.take(needed), self.options)
            yield members, part, places[: len(members)], places[len(members) :]

    @cached_property
    def is_tied(self) -> NDArray[np.bool_]:
        return self.patterns.classes < self.patterns.n

    def statistics(self, x: Integers, y: Integers, needs_totals: bool) -> tuple[Floats, Floats]:
        """Each pair's r, and its total as `Designs` has it, if that is needed."""
        if isinstance(self.classes, SparseRows):
            found = np.empty((2, len(x)))
            for members, part, a, b in self.dense_parts(x, y):
                found[:, members] = part.statistics(a, b, needs_totals)
            return found[0], found[1]
        patterns, ties = self.patterns, self.options.ties
        form = patterns.coefficient.form(ties)
        if form is Form.PRODUCT:
            totals, norms = sums_of_products(self._scores, x, y, needs_totals), patterns.squares
        elif form is Form.CONCORDANCE and needs_totals:
            from ranknull.nulls.resampling.concordance import totals_of_columns

            totals, norms = totals_of_columns(self.classes, patterns, x, y), patterns.untied[0] / 2
        else:
            return (r := self._by_formula(x, y)), r
        if ties != "midrank":
            return self._by_formula(x, y), totals
        return tidy(totals / np.sqrt(norms.take(x) * norms.take(y))), totals

    @cached_property
    def _scores(self) -> Floats:
        scores = self.patterns.scores.take(self.classes + self.patterns.starts[:-1, None])
        if (self.patterns.n < self.classes.shape[1]).any():
            scores[self.classes < 0] = 0.0
        return scores

    def _by_formula(self, x: Integers, y: Integers) -> Floats:
        coefficient, options, r = self.patterns.coefficient, self.options, np.empty(len(x))
        for n, members in groups_of(self.patterns.n[x]):
            for part in chunks(members, n):
                a, b = (self._ranks(side[part], n) for side in (x, y))
                r[part] = coefficient.of_tied_ranks(a, b, options.ties, options.rng)
        return tidy(r)

    def _ranks(self, columns: Integers, n: int) -> Ranks:
        classes, patterns = self.classes[columns], self.patterns
        if n < classes.shape[1]:
            classes = classes[classes >= 0].reshape(-1, n)
        places = classes + patterns.starts[columns, None]
        return Ranks(patterns.first_ranks.take(places), patterns.sizes.take(places), n)


def sums_of_products(scores: Floats, x: Integers, y: Integers, kernels_follow: bool) -> Floats:
    if len(x) == 1:
        return (scores[x[0]] * scores[y[0]]).sum(keepdims=True)
    (first, last), (least, most) = (x.min(), x.max() + 1), (y.min(), y.max() + 1)
    if (last - first) * (most - least) > 16 * len(x):
        parts = chunks(np.arange(len(x)), scores.shape[1])
        return np.concatenate([(scores[x[k]] * scores[y[k]]).sum(1) for k in parts])
    a, b = scores[first:last], scores[least:most]
    is_small = kernels_follow and a.size * len(b) < _PRODUCTS_WORTH_BLAS
    products = np.einsum("ik,jk->ij", a, b) if is_small else a @ b.T
    return products.take((x - first) * (most - least) + (y - least))
