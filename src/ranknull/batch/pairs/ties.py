"""The nulls of tied pairs: shared by pattern, and screened first when there are very many."""

from collections.abc import Iterator

import numpy as np

from ranknull._types import Floats, Integers
from ranknull.coefficients.base import RankCoefficient
from ranknull.coefficients.kendall import Kendall
from ranknull.coefficients.linear import ProductCoefficient
from ranknull.coefficients.ranks import Ranks, runs
from ranknull.inference.lookup import groups_of
from ranknull.inference.options import Options
from ranknull.nulls.base import Null, two_sided
from ranknull.nulls.exact import ExactNull
from ranknull.nulls.pairings.choice import auto_null, tied_null
from ranknull.nulls.pairings.counted import LARGEST_N_ALWAYS_COUNTED
from ranknull.nulls.pairings.margins import Margins
from ranknull.nulls.pairings.screening import Patterns, log_tails

_SECONDS_WHEN_CROWDED = 0.002
# By the product of two columns' diversities: too lumpy for any curve, and possibly so.
_LUMPY, _DOUBTFUL = 1.5, 30
# A doubtful pair gets a null of its own if its p-value is small enough to matter.
_SMALL_P = 0.1
# Up to this n, every pair is doubtful, and its own null is counted.
_SMALL_N = 14
_MOST_CACHED_VALUES = 10_000_000


class TiedNulls:
    def __init__(self, options: Options, is_crowded: bool) -> None:
        assert isinstance(options.coefficient, RankCoefficient)
        self._coefficient, self._options = options.coefficient, options
        self._is_crowded = is_crowded and options.method == "auto"
        self._can_screen = (
            is_crowded
            and options.method in ("auto", "saddlepoint")
            and options.ties == "midrank"
            and isinstance(options.coefficient, ProductCoefficient | Kendall)
        )
        self._nulls: dict[Margins, Null | None] = {}
        self._cached_values = 0

    def screen(
        self, ranks: Ranks, x: Integers, y: Integers, r: Floats
    ) -> tuple[Floats, Iterator[tuple[Integers, Margins]]]:
        """The log p-values that screening settles, and the other pairs in groups of one null."""
        used, index = np.unique(np.concatenate([x, y]), return_inverse=True)
        firsts = np.sort(ranks.first[used], axis=1)
        starts = np.packbits(np.diff(firsts) > 0, axis=1)
        keys = starts.view(f"V{starts.shape[1]}").ravel()
        distinct, pattern = np.unique(keys, return_index=True, return_inverse=True)[1:]
        x, y = pattern[index].reshape(2, -1)
        patterns = Ranks(firsts[distinct], runs(firsts[distinct])[1], ranks.n)
        can_screen = self._can_screen and ranks.n > LARGEST_N_ALWAYS_COUNTED
        log_p = self._screened(patterns, x, y, r) if can_screen else np.full(len(r), np.nan)
        rest = np.flatnonzero(np.isnan(log_p))

        def groups() -> Iterator[tuple[Integers, Margins]]:
            for _, members in groups_of(x[rest] * len(distinct) + y[rest]):
                sizes = sorted(patterns.take(s[rest[members[0]]]).class_sizes() for s in (x, y))
                yield (
                    rest[members],
                    Margins(self._coefficient, sizes[0], sizes[1], self._options.ties),
                )

        return log_p, groups()

    def _screened(self, patterns: Ranks, x: Integers, y: Integers, r: Floats) -> Floats:
        every, alternative = Patterns.of(self._coefficient, patterns), self._options.alternative
        diversity = every.diversity[x] * every.diversity[y]
        log_p, rows = np.full(len(r), np.nan), np.flatnonzero(diversity > _LUMPY)

        def tail(rows: Integers, sign: Floats) -> Floats:
            a, b = every.take(x[rows]), every.take(y[rows])
            return log_tails(self._coefficient, a, b, r[rows], sign)

        if alternative == "two-sided":
            sign = np.where(r < 0, -1.0, 1.0)
            log_p[rows] = tail(rows, sign[rows])
            # Just past the mean of a skewed null, the smaller tail can be the other one.
            near = np.flatnonzero(log_p > np.log(0.5))
            log_p[near] = np.minimum(log_p[near], tail(near, -sign[near]))
            log_p = two_sided(log_p, log=True)
        else:
            log_p[rows] = tail(rows, np.full(len(rows), 1.0 if alternative == "greater" else -1.0))
        is_doubtful = (diversity < _DOUBTFUL) | (patterns.n <= _SMALL_N)
        log_p[is_doubtful & (log_p < np.log(_SMALL_P))] = np.nan
        return log_p

    def null(self, margins: Margins) -> Null | None:
        """None stands for shuffles."""
        if margins not in self._nulls:
            if self._cached_values > _MOST_CACHED_VALUES:
                self._nulls, self._cached_values = {}, 0
            if self._is_crowded and margins.n > _SMALL_N:
                null = auto_null(margins, _SECONDS_WHEN_CROWDED)
            else:
                null = tied_null(margins, self._options.method)
            self._nulls[margins] = null
            self._cached_values += 1000 + (len(null.support) if isinstance(null, ExactNull) else 0)
        return self._nulls[margins]
