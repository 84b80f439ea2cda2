"""Columns of data as numbered classes of equal values, and the statistics of pairs of them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ranknull._groups import chunks, groups_of
from ranknull._lazy import cached_property
from ranknull._types import Floats, Integers
from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.ranks import Ranks, classes_of
from ranknull.inference.options import Options, tidy
from ranknull.nulls.patterns import Patterns

_FEW_VALUES = 5000
# After a matrix product, BLAS's threads spin for a while on the cores that the kernels need next.
_PRODUCTS_WORTH_BLAS = 5e7


@dataclass(frozen=True)
class Columns:
    """Two columns are paired only if they have the same gaps: see `shared`."""

    #: [column, row]: each value's class, from 0 in ascending order, or -1 where it is missing.
    classes: NDArray[np.int32]
    patterns: Patterns
    options: Options

    @classmethod
    def of(cls, options: Options, *tables: NDArray) -> Self:
        """From arrays that have a column in each row. NaN is missing; each column needs a value."""
        if len(tables) == 1:
            return cls._with(options, *classes_of(tables[0]))
        # Joining unlike types could tie large integers, and long columns go quicker alone.
        if tables[0].size < _FEW_VALUES and len({table.dtype for table in tables}) == 1:
            return cls.of(options, np.concatenate(tables))
        classes, sizes, counts = map(np.concatenate, zip(*map(classes_of, tables), strict=True))
        return cls._with(options, classes, sizes, counts)

    @classmethod
    def _with(cls, options: Options, classes: NDArray, sizes: Integers, counts: Integers) -> Self:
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
        return self.classes[column][self.classes[column] >= 0]

    @cached_property
    def is_tied(self) -> NDArray[np.bool_]:
        return self.patterns.classes < self.patterns.n

    def statistics(self, x: Integers, y: Integers, needs_totals: bool) -> tuple[Floats, Floats]:
        """Each pair's r, and its total as `Designs` has it, if that is needed."""
        patterns, ties = self.patterns, self.options.ties
        form = patterns.coefficient.form(ties)
        if form is Form.PRODUCT:
            totals, norms = self._products(x, y, needs_totals), patterns.squares
        elif form is Form.CONCORDANCE and needs_totals:
            from ranknull.nulls.pairings.concordance import totals_of_columns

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

    def _products(self, x: Integers, y: Integers, kernels_follow: bool) -> Floats:
        if len(x) == 1:
            return (self._scores[x[0]] * self._scores[y[0]]).sum(keepdims=True)
        (first, last), (least, most) = (x.min(), x.max() + 1), (y.min(), y.max() + 1)
        if (last - first) * (most - least) > 16 * len(x):
            parts = chunks(np.arange(len(x)), self.classes.shape[1])
            return np.concatenate([(self._scores[x[k]] * self._scores[y[k]]).sum(1) for k in parts])
        a, b = self._scores[first:last], self._scores[least:most]
        is_small = kernels_follow and a.size * len(b) < _PRODUCTS_WORTH_BLAS
        products = np.einsum("ik,jk->ij", a, b) if is_small else a @ b.T
        return products.take((x - first) * (most - least) + (y - least))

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
