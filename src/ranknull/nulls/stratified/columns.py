"""RankedColumns that are ranked within strata, and the statistics of pairs of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.coefficients.ranks import codes_of
from ranknull.common.arrays import groups_of
from ranknull.common.lazy import cached_property
from ranknull.common.types import Floats, Integers, Mask
from ranknull.nulls.options import Options, tidy
from ranknull.nulls.plain.columns import RankedColumns, sums_of_products
from ranknull.nulls.tied.patterns import Patterns


class PlainStrata(NamedTuple):
    """Some pairs within strata of one size, each taken for a plain pair."""

    strata: Integers
    #: An index into [pair, stratum].
    cells: tuple[Integers, Integers]
    #: One for each column in each of `strata`, in the order of [column, stratum].
    columns: RankedColumns
    x: Integers
    y: Integers


@dataclass(frozen=True)
class StratifiedColumns:
    """Two columns are paired only if they have the same gaps."""

    #: With rows in order of stratum, and classes in order of stratum and then of value.
    whole: RankedColumns
    #: Stratum s has the rows bounds[s]:bounds[s + 1].
    bounds: Integers
    #: One for each column in each stratum where it has values, with the classes of `whole`.
    patterns: Patterns
    #: [column, stratum]: the place in `patterns`, or -1.
    places: Integers

    @classmethod
    def of(cls, options: Options, values: Floats, labels: Integers) -> Self:
        """Rank a column in each row, with NaN for missing, given each row's stratum or -1."""
        order = labels.argsort(kind="stable")[np.count_nonzero(labels < 0) :]
        _, strata, sizes = np.unique(labels[order], return_inverse=True, return_counts=True)
        codes = codes_of(values.take(order, 1))[0]
        codes[(codes < 0).all(1)] = 0  # no pair reads a column without values
        is_present = codes >= 0
        whole = RankedColumns.of_table(
            options, np.where(is_present, strata * len(order) + codes, np.nan)
        )
        owners = np.empty(len(whole.patterns.sizes), np.int64)
        cells = np.arange(len(values))[:, None] * len(sizes) + strata
        owners[(whole.codes + whole.patterns.starts[:-1, None])[is_present]] = cells[is_present]
        starts, places = (
            np.flatnonzero(np.diff(owners, prepend=-1)),
            np.full((len(values), len(sizes)), -1),
        )
        places.flat[owners[starts]] = np.arange(len(starts))
        patterns = Patterns(
            whole.patterns.coefficient,
            "midrank",
            whole.patterns.sizes,
            np.append(starts, len(owners)),
        )
        return cls(whole, np.append(0, sizes.cumsum()), patterns, places)

    def shared(self, x: Integers, y: Integers) -> Self:
        """Return all of x, then all of y, each with only the rows that its partner has too."""
        a, b = self.whole.codes[x], self.whole.codes[y]
        labels = np.arange(len(self.bounds) - 1).repeat(np.diff(self.bounds))
        return self.of(self.options, np.concatenate(np.where((a | b) < 0, np.nan, [a, b])), labels)

    @property
    def options(self) -> Options:
        return self.whole.options

    @property
    def is_concordance(self) -> bool:
        return self.whole.form is Form.CONCORDANCE

    def by_stratum(self, of_patterns: np.ndarray) -> np.ndarray:
        """Arrange a value of each pattern as [column, stratum], with 0 where there is none."""
        return np.append(of_patterns, 0)[self.places]

    @cached_property
    def varying(self) -> Integers:
        """The same as `places`, but with -1 where a column is constant too."""
        return np.where(self.by_stratum(self.patterns.n_unique) > 1, self.places, -1)

    def active(self, x: Integers, y: Integers) -> tuple[Integers, Integers, Integers]:
        """Return, for each stratum where a pair's columns both vary, the pair and its patterns."""
        a, b = self.varying[x], self.varying[y]
        is_active = (a >= 0) & (b >= 0)
        return is_active.nonzero()[0], a[is_active], b[is_active]

    @cached_property
    def is_constant(self) -> Mask:
        return self.varying.max(1) < 0

    @cached_property
    def squares(self) -> Floats:
        """[column, stratum]: the sum of squared scores, or for Kendall the untied pairs."""
        patterns = self.patterns
        if self.is_concordance:
            return self.by_stratum(patterns.untied[0] / 2)
        squares = patterns.squares / (1.0 * patterns.coefficient.stratum_divisor(patterns.n)) ** 2
        return self.by_stratum(squares * (patterns.n_unique > 1))

    @cached_property
    def scores(self) -> Floats:
        """[column, row]: the scores, on one scale for all strata, with 0 for missing."""
        patterns, codes = self.patterns, self.whole.codes
        scales = (patterns.n_unique > 1) / patterns.coefficient.stratum_divisor(patterns.n)
        scores = patterns.scores * scales.repeat(patterns.n_unique)
        return np.where(codes < 0, 0.0, scores[codes + self.whole.patterns.starts[:-1, None]])

    @cached_property
    def pairs_across(self) -> Floats:
        """The pairs of rows in different strata. In `whole`, they are all concordant."""
        n = self.by_stratum(self.patterns.n)
        return (n.sum(1) ** 2 - (n * n).sum(1)) / 2

    def norms(self, x: Integers, y: Integers) -> Floats:
        squares = self.squares.sum(1)
        return np.sqrt(squares[x] * squares[y])

    def statistics(self, x: Integers, y: Integers) -> tuple[Floats, Floats]:
        """Return each pair's r and its total. Both columns vary in some stratum."""
        if self.is_concordance:
            totals = self.whole.statistics(x, y, needs_totals=True)[1] - self.pairs_across[x]
        else:
            totals = sums_of_products(self.scores, x, y, kernels_follow=True)
        return tidy(totals / self.norms(x, y)), totals

    def totals_by_stratum(self, x: Integers, y: Integers) -> Floats:
        """Return the totals as [pair, stratum]."""
        if not self.is_concordance:
            return np.add.reduceat(self.scores[x] * self.scores[y], self.bounds[:-1], axis=1)
        totals = np.zeros((len(x), len(self.bounds) - 1))
        is_active = (self.varying[x] >= 0) & (self.varying[y] >= 0)
        for _, cells, plain, a, b in self.as_plain(x, y, is_active):
            totals[cells] = plain.statistics(a, b, needs_totals=True)[1]
        return totals

    def as_plain(self, x: Integers, y: Integers, is_wanted: Mask) -> Iterator[PlainStrata]:
        """Yield the wanted cells of [pair, stratum] as pairs of plain columns, a size at a time."""
        for strata, plain in self._by_size:
            places, pairs = is_wanted.T[strata].nonzero()
            if len(pairs):
                a, b = (side[pairs] * len(strata) + places for side in (x, y))
                yield PlainStrata(strata, (pairs, strata[places]), plain, a, b)

    @cached_property
    def _by_size(self) -> list[tuple[Integers, RankedColumns]]:
        groups = []
        for size, strata in groups_of(np.diff(self.bounds)):
            codes = self.whole.codes[:, self.bounds[strata, None] + np.arange(size)]
            values = np.where(codes < 0, np.nan, codes).reshape(-1, size)
            groups.append((strata, RankedColumns.of_table(self.options, values)))
        return groups
