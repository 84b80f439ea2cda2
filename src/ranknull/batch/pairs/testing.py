"""Testing a block of pairs: their complete rows, their statistics, and their nulls."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ranknull._types import Floats, Integers
from ranknull.batch.pairs.inputs import Variables
from ranknull.batch.pairs.outcomes import Labels, Outcomes
from ranknull.coefficients.base import RankCoefficient
from ranknull.coefficients.linear import ProductCoefficient
from ranknull.coefficients.pearson import Pearson
from ranknull.coefficients.ranks import Ranks
from ranknull.inference.lookup import groups_of, pvalues_under
from ranknull.inference.options import Options, tidy
from ranknull.inference.significance import statistics_and_significances
from ranknull.nulls.base import Null, never_zero
from ranknull.nulls.untied import untied_null

if TYPE_CHECKING:
    from ranknull.batch.pairs.ties import TiedNulls

_FEWEST_ROWS = 3
_LARGEST_BLOCK = _VALUES_AT_A_TIME = 2**19
# With more distinct pairs of tie patterns than this, counting each would take too long.
_MOST_NULLS_TO_COUNT = 500


class PairTester:
    def __init__(self, variables: Variables, options: Options) -> None:
        self.labels = Labels()
        self._variables, self._options = variables, options
        self._is_present = ~np.isnan(variables.values)
        self._is_complete = self._is_present.all(1)
        ordered = np.sort(variables.values, axis=1)
        self._is_tie = ordered[:, 1:] == ordered[:, :-1]
        self._has_ties = self._is_tie.any(1)
        self._varies = self._is_present.sum(1) - self._is_tie.sum(1) > 1
        self._refusal: ValueError | None = None
        self._has_served = False
        # Pairs that can be slow come in small blocks, for the sake of the progress bar.
        is_quick = self._shares_nulls and not self._has_ties.any()
        self.block_size = _LARGEST_BLOCK if is_quick else 2**14 if self._shares_nulls else 2**6

    @property
    def _shares_nulls(self) -> bool:
        is_fixed = isinstance(self._options.coefficient, RankCoefficient | Pearson)
        return is_fixed and self._options.method != "permutation"

    def raise_if_none_served(self) -> None:
        """A method that fails for some pairs gives them a note; if for all, it is an error."""
        if self._refusal and not self._has_served:
            raise self._refusal

    def test(self, x: Integers, y: Integers) -> Outcomes:
        samples = self._is_present.shape[1]
        outcomes = Outcomes.undefined(x, y, np.full(len(x), samples))
        is_whole = self._is_whole[x] & self._is_whole[y]
        if is_whole.any():
            self._test_whole(outcomes, np.flatnonzero(is_whole))
        for rows in _chunks(np.flatnonzero(~is_whole), samples):
            is_shared = self._is_present[x[rows]] & self._is_present[y[rows]]
            outcomes.n[rows] = is_shared.sum(1)
            for n, members in groups_of(outcomes.n[rows]):
                values, kept = self._variables.values, is_shared[members]
                a, b = (values[side[rows[members]]][kept].reshape(len(kept), n) for side in (x, y))
                self._test_rows(outcomes, rows[members], a, b)
        self._has_served |= not np.isnan(outcomes.pvalue).all()
        return outcomes

    @cached_property
    def _is_whole(self) -> np.ndarray:
        """The variables whose ranks serve every pair."""
        is_ranked = self._shares_nulls and isinstance(self._options.coefficient, RankCoefficient)
        is_long = self._is_present.shape[1] >= _FEWEST_ROWS
        return self._is_complete & self._varies & (is_ranked and is_long)

    @cached_property
    def _ranks(self) -> Ranks:
        # The others get any ranks without ties, which nothing reads.
        filler = np.arange(self._is_present.shape[1])
        return Ranks.of(np.where(self._is_whole[:, None], self._variables.values, filler))

    @cached_property
    def _scores(self) -> tuple[Floats, Floats]:
        assert isinstance(self._options.coefficient, ProductCoefficient)
        scores = self._options.coefficient.scores(self._ranks, "midrank")
        scores = scores - scores.mean(1, keepdims=True)
        return scores, (scores**2).sum(1)

    def _test_whole(self, outcomes: Outcomes, rows: Integers) -> None:
        x, y, ranks, options = outcomes.x[rows], outcomes.y[rows], self._ranks, self._options
        if isinstance(options.coefficient, ProductCoefficient) and options.ties == "midrank":
            scores, squares = self._scores
            products = scores[x[0] : x[-1] + 1] @ scores[y.min() :].T
            sums = products.take((x - x[0]) * products.shape[1] + (y - y.min()))
            outcomes.statistic[rows] = tidy(sums / np.sqrt(squares.take(x) * squares.take(y)))
        else:
            for part in _chunks(np.arange(len(rows)), ranks.n):
                outcomes.statistic[rows[part]] = self._of(ranks.take(x[part]), ranks.take(y[part]))
        self._find_pvalues(outcomes, rows, ranks, x, y)

    def _of(self, x: Ranks, y: Ranks) -> Floats:
        coefficient = self._options.coefficient
        assert isinstance(coefficient, RankCoefficient)
        return tidy(coefficient.of_tied_ranks(x, y, self._options.ties, self._options.rng))

    def _test_rows(self, outcomes: Outcomes, rows: Integers, a: Floats, b: Floats) -> None:
        """Pairs with equally many complete rows, which are all that `a` and `b` hold."""
        if a.shape[1] < _FEWEST_ROWS:
            outcomes.note[rows] = self.labels[f"fewer than {_FEWEST_ROWS} rows have both values"]
            return
        is_sound = np.ones(len(rows), bool)
        for values, variable in ((b, outcomes.y), (a, outcomes.x)):
            faults = {"is constant in the rows that both have": (values == values[:, :1]).all(1)}
            if isinstance(self._options.coefficient, Pearson):
                faults["has an infinite value"] = np.isinf(values).any(1)
            for fault, is_faulty in faults.items():
                is_sound &= ~is_faulty
                for index, members in groups_of(variable[rows[is_faulty]]):
                    note = f"{self._variables.names[index]} {fault}"
                    outcomes.note[rows[is_faulty][members]] = self.labels[note]
        rows, a, b = rows[is_sound], a[is_sound], b[is_sound]
        if not len(rows):
            return
        if not self._shares_nulls:
            self._test_each(outcomes, rows, a, b)
        elif isinstance(self._options.coefficient, Pearson):
            outcomes.statistic[rows] = self._options.statistics(a, b)
            self._read_untied(outcomes, rows, a.shape[1])
        else:
            ranks = Ranks.of(np.concatenate([a, b]))
            x, y = np.arange(2 * len(rows)).reshape(2, -1)
            outcomes.statistic[rows] = self._of(ranks.take(x), ranks.take(y))
            self._find_pvalues(outcomes, rows, ranks, x, y)

    def _test_each(self, outcomes: Outcomes, rows: Integers, a: Floats, b: Floats) -> None:
        with self._noting_refusal(outcomes, rows):
            outcomes.statistic[rows], found = statistics_and_significances(a, b, self._options)
            outcomes.pvalue[rows], outcomes.log_pvalue[rows] = found.pvalue, found.log_pvalue
            outcomes.method[rows] = [self.labels[method] for method in found.method]

    def _find_pvalues(
        self, outcomes: Outcomes, rows: Integers, ranks: Ranks, x: Integers, y: Integers
    ) -> None:
        """`x` and `y` say which rows of `ranks` each pair has."""
        has_ties = ranks.size.max(1) > 1
        if not has_ties.any():
            return self._read_untied(outcomes, rows, ranks.n)
        is_tied = has_ties[x] | has_ties[y]
        if not is_tied.all():
            self._read_untied(outcomes, rows[~is_tied], ranks.n)
        rows, x, y = rows[is_tied], x[is_tied], y[is_tied]
        if len(rows):
            log_p, groups = self._tied.screen(ranks, x, y, outcomes.statistic[rows])
            outcomes.pvalue[rows], outcomes.log_pvalue[rows] = never_zero(log_p), log_p
            outcomes.method[rows[~np.isnan(log_p)]] = self.labels["saddlepoint"]
            for members, margins in groups:
                with self._noting_refusal(outcomes, rows[members]):
                    if null := self._tied.null(margins):
                        self._read(outcomes, rows[members], null)
                    else:
                        self._shuffle(outcomes, rows[members], ranks, x[members], y[members])
        return None

    def _shuffle(
        self, outcomes: Outcomes, rows: Integers, ranks: Ranks, x: Integers, y: Integers
    ) -> None:
        from ranknull.inference.permutation import significance_by_pairings

        for row, a, b in zip(rows, ranks.first[x], ranks.first[y], strict=True):
            found = significance_by_pairings(a, b, self._options)
            outcomes.pvalue[row], outcomes.log_pvalue[row] = found.pvalue, found.log_pvalue
        outcomes.method[rows] = self.labels["permutation"]

    @cached_property
    def _tied(self) -> "TiedNulls":
        from ranknull.batch.pairs.ties import TiedNulls

        # A variable with gaps has another pattern beside each of its partners.
        whole = len(np.unique(self._is_tie[self._is_whole], axis=0))
        kinds = whole + int(np.count_nonzero(~self._is_complete))
        tied_pairs = int(self._has_ties.sum()) * len(self._has_ties)
        nulls = min(kinds * (kinds + 1) // 2, tied_pairs, self._variables.pair_count)
        return TiedNulls(self._options, is_crowded=nulls > _MOST_NULLS_TO_COUNT)

    def _read_untied(self, outcomes: Outcomes, rows: Integers, n: int) -> None:
        with self._noting_refusal(outcomes, rows):
            self._read(
                outcomes, rows, untied_null(self._options.coefficient, n, self._options.method)
            )

    def _read(self, outcomes: Outcomes, rows: Integers, null: Null) -> None:
        r, alternative = outcomes.statistic[rows], self._options.alternative
        outcomes.pvalue[rows] = pvalues_under(null, r, alternative, log=False)
        outcomes.log_pvalue[rows] = pvalues_under(null, r, alternative, log=True)
        outcomes.method[rows] = self.labels[null.method]

    @contextmanager
    def _noting_refusal(self, outcomes: Outcomes, rows: Integers) -> Iterator[None]:
        try:
            yield
        except ValueError as refusal:
            self._refusal = self._refusal or refusal
            outcomes.note[rows] = self.labels[str(refusal)]


def _chunks(rows: Integers, n: int) -> Iterator[Integers]:
    size = max(1, _VALUES_AT_A_TIME // max(n, 1))
    return (rows[start : start + size] for start in range(0, len(rows), size))
