"""Columns that are ranked within strata, and the statistics of pairs of them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.ranks import classes_of
from ranknull.common.lazy import cached_property
from ranknull.common.types import Floats, Integers
from ranknull.nulls.options import Options, tidy
from ranknull.nulls.plain.columns import Columns, sums_of_products
from ranknull.nulls.tied.patterns import Patterns

if TYPE_CHECKING:
    from ranknull.nulls.resampling.shuffler import Shuffler


def check_strata(options: Options) -> None:
    coefficient = options.coefficient
    if not (isinstance(coefficient, RankCoefficient) and coefficient.is_rescaled("midrank")):
        raise ValueError(
            f"{coefficient.name} is not defined within strata; use spearman, kendall, or the "
            "normal scores (fisher_yates, filliben, gaussian)"
        )
    if options.ties != "midrank":
        raise ValueError("within strata, ties take their midranks; leave ties at 'midrank'")


@dataclass(frozen=True)
class StratifiedColumns:
    """Two columns are paired only if they have the same gaps."""

    #: With rows in order of stratum, and classes in order of stratum and then of value.
    whole: Columns
    #: Stratum s has the rows bounds[s]:bounds[s + 1].
    bounds: Integers
    #: Of each column in each stratum where it has values, with the same classes as `whole`.
    patterns: Patterns
    #: [column, stratum]: the place in `patterns`, or -1.
    places: Integers

    @classmethod
    def of(cls, options: Options, values: Floats, labels: Integers) -> Self:
        """From a column in each row, with NaN for missing, and each row's stratum or -1."""
        order = labels.argsort(kind="stable")[np.count_nonzero(labels < 0) :]
        _, strata, sizes = np.unique(labels[order], return_inverse=True, return_counts=True)
        classes = classes_of(values.take(order, 1))[0]
        classes[(classes < 0).all(1)] = 0  # no pair reads a column without values
        is_present = classes >= 0
        whole = Columns.of_table(
            options, np.where(is_present, strata * len(order) + classes, np.nan)
        )
        owners = np.empty(len(whole.patterns.sizes), np.int64)
        cells = np.arange(len(values))[:, None] * len(sizes) + strata
        owners[(whole.classes + whole.patterns.starts[:-1, None])[is_present]] = cells[is_present]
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

    @property
    def options(self) -> Options:
        return self.whole.options

    @property
    def is_concordance(self) -> bool:
        return self.patterns.coefficient.form("midrank") is Form.CONCORDANCE

    def by_stratum(self, of_patterns: np.ndarray) -> np.ndarray:
        """[column, stratum], with 0 where a column has no values."""
        return np.append(of_patterns, 0)[self.places]

    @cached_property
    def varying(self) -> Integers:
        """`places`, but with -1 where a column is constant too."""
        return np.where(self.by_stratum(self.patterns.classes) > 1, self.places, -1)

    @cached_property
    def is_constant(self) -> np.ndarray:
        return self.varying.max(1) < 0

    @cached_property
    def squares(self) -> Floats:
        """[column, stratum]: of the scores, or for Kendall the pairs that are not tied."""
        patterns = self.patterns
        if self.is_concordance:
            return self.by_stratum(patterns.untied[0] / 2)
        squares = patterns.squares / (1.0 * patterns.coefficient.stratum_divisor(patterns.n)) ** 2
        return self.by_stratum(squares * (patterns.classes > 1))

    @cached_property
    def scores(self) -> Floats:
        """[column, row], with 0 for missing."""
        patterns, classes = self.patterns, self.whole.classes
        scales = (patterns.classes > 1) / patterns.coefficient.stratum_divisor(patterns.n)
        scores = patterns.scores * scales.repeat(patterns.classes)
        return np.where(classes < 0, 0.0, scores[classes + self.whole.patterns.starts[:-1, None]])

    @cached_property
    def pairs_across(self) -> Floats:
        """Of rows in different strata. In `whole`, they are all concordant."""
        n = self.by_stratum(self.patterns.n)
        return (n.sum(1) ** 2 - (n * n).sum(1)) / 2

    def norms(self, x: Integers, y: Integers) -> Floats:
        squares = self.squares.sum(1)
        return np.sqrt(squares[x] * squares[y])

    def statistics(self, x: Integers, y: Integers) -> tuple[Floats, Floats]:
        """Each pair's r and its total. Both columns vary in some stratum."""
        if self.is_concordance:
            totals = self.whole.statistics(x, y, needs_totals=True)[1] - self.pairs_across[x]
        else:
            totals = sums_of_products(self.scores, x, y, kernels_follow=True)
        return tidy(totals / self.norms(x, y)), totals

    def totals_by_stratum(self, x: Integers, y: Integers) -> Floats:
        """[pair, stratum]"""
        if not self.is_concordance:
            return np.add.reduceat(self.scores[x] * self.scores[y], self.bounds[:-1], axis=1)
        totals = np.zeros((len(x), len(self.bounds) - 1))
        is_active = (self.varying[x] >= 0) & (self.varying[y] >= 0)
        for stratum in np.flatnonzero(is_active.any(0)).tolist():
            at = is_active[:, stratum]
            totals[at, stratum] = self.stratum(stratum).statistics(x[at], y[at], True)[1]
        return totals

    def stratum(self, index: int) -> Columns:
        classes = self.whole.classes[:, self.bounds[index] : self.bounds[index + 1]]
        return Columns.of_table(self.options, np.where(classes < 0, np.nan, classes))

    def shuffler(self, x: int, y: int) -> "Shuffler":
        from ranknull.nulls.numerics.extreme_tables import LOG_P, ends_of
        from ranknull.nulls.resampling import concordance, kernels
        from ranknull.nulls.resampling.shuffler import Shuffler

        rows = np.flatnonzero(self.whole.classes[x] >= 0)
        a, b = self.whole.classes[x, rows], self.whole.classes[y, rows].astype(np.int64)
        by_x, by_y, strata = a.argsort(), b.argsort(), self.bounds.searchsorted(rows, "right") - 1
        firsts, norm = rows.searchsorted(self.bounds), self.norms(np.array(x), np.array(y))

        def statistic(pairings: kernels.Pairings) -> Floats:
            within = kernels.within_strata(pairings, strata, firsts)
            if self.is_concordance:
                totals = concordance.totals_of_pairings(within, np.bincount(a), b[by_y])
                return (totals - self.pairs_across[x]) / norm
            scores = self.scores[x, rows[by_x]], self.scores[y, rows[by_y]]
            return kernels.product_sums(within, *scores) / norm

        def log_least_p(sign: int) -> float:
            is_active = (self.varying[[x, y]] >= 0).all(0)
            ends = ends_of(self.patterns, self.varying[x, is_active], self.varying[y, is_active])
            return float(ends[:, int(sign < 0), LOG_P].sum())

        return Shuffler(statistic, by_y.argsort()[by_x].astype(np.uint32)[None], log_least_p)
