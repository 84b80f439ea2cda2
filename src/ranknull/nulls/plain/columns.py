"""Columns of data as numbered classes of equal values, and the statistics of pairs of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.ranks import Ranks, codes_of
from ranknull.common.arrays import chunks, groups_of, starts_of
from ranknull.common.lazy import cached_property
from ranknull.common.types import Floats, Integers, Mask
from ranknull.inputs.sparse_rows import SparseRows, blocks_of, like
from ranknull.nulls.options import Options, tidy
from ranknull.nulls.plain import gaps
from ranknull.nulls.tied.patterns import Patterns

_FEW_VALUES, _VALUES_IN_A_TILE = 5000, 2**20
# After a matrix product, BLAS's threads spin for a while on the cores that the kernels need next.
_PRODUCTS_WORTH_BLAS = 5e7


@dataclass(frozen=True)
class RankedColumns:
    """Two columns are paired only if they have the same gaps: see `shared`."""

    #: [column, row]: each value's class, from 0 in ascending order, or -1 where it is missing.
    #: An array, or `SparseRows`.
    codes: Any
    patterns: Patterns
    options: Options

    @classmethod
    def of(cls, options: Options, x: NDArray, y: NDArray) -> Self:
        """Rank all of x, then all of y, from arrays with a column in each row and no gaps."""
        if x.size < _FEW_VALUES:  # long columns go quicker alone
            return cls._with(options, *codes_of(np.concatenate([x, y])))
        codes, sizes, counts = map(np.concatenate, zip(*map(codes_of, (x, y)), strict=True))
        return cls._with(options, codes, sizes, counts)

    @classmethod
    def of_table(cls, options: Options, table: Floats | SparseRows) -> Self:
        """Rank a table that has a column in each row, and NaN for missing."""
        summaries = []

        def classify(values: Floats) -> NDArray:
            # A column without values gets some, which no pair reads.
            if (is_empty := np.isnan(values).all(1, keepdims=True)).any():
                values = np.where(is_empty, 0.0, values)
            codes, *summary = codes_of(values)
            summaries.append(summary)
            return codes

        codes = like(table, map(classify, blocks_of(table)))
        return cls._with(options, codes, *map(np.concatenate, zip(*summaries, strict=True)))

    @classmethod
    def _with(cls, options: Options, codes: Any, sizes: Integers, counts: Integers) -> Self:
        assert isinstance(options.coefficient, RankCoefficient)
        patterns = Patterns(options.coefficient, options.ties, sizes, starts_of(counts))
        return cls(codes, patterns, options)

    def shared(self, x: Integers, y: Integers) -> Self:
        """Return all of x, then all of y, each with only the rows that its partner has too."""
        codes, n_unique = self.codes, self.patterns.n_unique
        if isinstance(codes, SparseRows):
            both, places = np.append(x, y), np.arange(2 * len(x))
            codes, n_unique, x, y = codes[both], n_unique[both], places[: len(x)], places[len(x) :]
        return self._with(self.options, *gaps.shared_codes(codes, n_unique, x, y))

    def with_midranks(self) -> Self:
        if self.options.ties == "midrank":
            return self
        options, patterns = self.options._replace(ties="midrank"), self.patterns
        return self._with(options, self.codes, patterns.sizes, patterns.n_unique)

    def values(self, column: int | Integers) -> NDArray:
        """Return numbers in the same order as the column's own, or those of several, flat."""
        codes = self.codes[column]
        return codes[codes >= 0]

    def dense_parts(
        self, x: Integers, y: Integers
    ) -> Iterator[tuple[Any, "RankedColumns", Integers, Integers]]:
        """Yield some pairs at a time, with dense columns and their places in those."""
        if not isinstance(self.codes, SparseRows):
            yield slice(None), self, x, y
            return
        width = max(1, _VALUES_IN_A_TILE // self.codes.shape[1])
        for _, members in groups_of(x // width * len(self.codes) + y // width):
            needed, places = np.unique_inverse(np.append(x[members], y[members]))
            part = RankedColumns(self.codes[needed], self.patterns.take(needed), self.options)
            yield members, part, places[: len(members)], places[len(members) :]

    @property
    def form(self) -> Form:
        return self.patterns.coefficient.form(self.options.ties)

    @cached_property
    def is_constant(self) -> Mask:
        return self.patterns.n_unique == 1

    @cached_property
    def is_tied(self) -> Mask:
        return self.patterns.n_unique < self.patterns.n

    def statistics(self, x: Integers, y: Integers, needs_totals: bool) -> tuple[Floats, Floats]:
        """Return each pair's r, and its total as `Designs` has it, if that is needed."""
        if isinstance(self.codes, SparseRows):
            both = np.empty((2, len(x)))
            for members, part, a, b in self.dense_parts(x, y):
                both[:, members] = part.statistics(a, b, needs_totals)
            return both[0], both[1]
        patterns, ties, form = self.patterns, self.options.ties, self.form
        if form is Form.PRODUCT:
            totals, norms = self._sums_of_products(x, y, needs_totals), patterns.squares
        elif form is Form.CONCORDANCE and needs_totals:
            from ranknull.nulls.resampling.concordance import totals_of_columns

            totals, norms = totals_of_columns(self.codes, patterns, x, y), patterns.untied[0] / 2
        else:
            return (r := self._by_formula(x, y)), r
        if ties != "midrank":
            return self._by_formula(x, y), totals
        return tidy(totals / np.sqrt(norms.take(x) * norms.take(y))), totals

    def _sums_of_products(self, x: Integers, y: Integers, kernels_follow: bool) -> Floats:
        patterns = self.patterns
        if (patterns.n[x] < self.codes.shape[1]).any():
            return gaps.sums_of_scores(self.codes, patterns.starts, patterns.scores, x, y)
        return sums_of_products(self._scores, x, y, kernels_follow)

    @cached_property
    def _scores(self) -> Floats:
        """[column, row]: the scores, which mean nothing in a column with gaps."""
        return self.patterns.scores.take(self.codes + self.patterns.starts[:-1, None])

    def _by_formula(self, x: Integers, y: Integers) -> Floats:
        coefficient, options, r = self.patterns.coefficient, self.options, np.empty(len(x))
        for n, members in groups_of(self.patterns.n[x]):
            for part in chunks(members, n):
                a, b = (self._ranks(side[part], n) for side in (x, y))
                r[part] = coefficient.of_tied_ranks(a, b, options.ties, options.rng)
        return tidy(r)

    def _ranks(self, columns: Integers, n: int) -> Ranks:
        codes, patterns = self.codes[columns], self.patterns
        if n < codes.shape[1]:
            codes = codes[codes >= 0].reshape(-1, n)
        places = codes + patterns.starts[columns, None]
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
