"""Finding the right null for each sample of a block, and reading its p-value."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ranknull._types import Floats, Integers
from ranknull.coefficients.base import RankCoefficient
from ranknull.coefficients.pearson import Pearson
from ranknull.coefficients.ranks import Ranks
from ranknull.inference.lookup import pvalues_under
from ranknull.inference.options import Options, tidy
from ranknull.inference.result import Significance
from ranknull.nulls.base import Null
from ranknull.nulls.untied import untied_null


class Significances(NamedTuple):
    """A `Significance` for each of many samples. Bounds are NaN where there are none."""

    pvalue: Floats
    log_pvalue: Floats
    low: Floats
    high: Floats
    method: NDArray[np.object_]
    source: NDArray[np.object_]

    @classmethod
    def filled(cls, count: int, one: Significance) -> Self:
        low, high = one.pvalue_bounds or (np.nan, np.nan)
        return cls(
            np.full(count, one.pvalue),
            np.full(count, one.log_pvalue),
            np.full(count, low),
            np.full(count, high),
            _repeated(one.method, count),
            _repeated(one.source, count),
        )

    @classmethod
    def under(cls, null: Null, r: Floats, alternative: str) -> Self:
        p, log_p = (pvalues_under(null, r, alternative, log) for log in (False, True))
        low = null._lowest_pvalues(r, alternative)
        low, high = (np.full(len(r), np.nan),) * 2 if low is None else (low, p)
        return cls(
            p, log_p, low, high, _repeated(null.method, len(r)), _repeated(null.source, len(r))
        )

    def put(self, rows: Integers | list[int], found: "Significances") -> None:
        for column, values in zip(self, found, strict=True):
            column[rows] = values


def _repeated(label: str, count: int) -> NDArray[np.object_]:
    return np.array([label], dtype=object).repeat(count)


def statistics_and_significances(
    x: NDArray, y: NDArray, options: Options
) -> tuple[Floats, Significances]:
    """For rows of one length, without gaps, that are not constant."""
    coefficient, (count, n) = options.coefficient, x.shape
    found = Significances.filled(count, Significance(np.nan, np.nan, None, "", ""))
    nulls: Iterator[tuple[Integers, Null | None]]
    if isinstance(coefficient, RankCoefficient):
        p, q = Ranks.of(x), Ranks.of(y)
        r = tidy(coefficient.of_tied_ranks(p, q, options.ties, options.rng))
        nulls = _nulls_by_ties(coefficient, p, q, options)
    else:
        r = options.statistics(x, y)
        has_null = isinstance(coefficient, Pearson) and options.method != "permutation"
        null = untied_null(coefficient, n, options.method) if has_null else None
        nulls = iter([(np.arange(count), null)])
    for rows, null in nulls:
        if null is not None:
            found.put(rows, Significances.under(null, r[rows], options.alternative))
            continue
        from ranknull.inference.permutation import significance_by_pairings

        for row in rows.tolist():
            one = significance_by_pairings(x[row], y[row], options)
            found.put([row], Significances.filled(1, one))
    return r, found


def _nulls_by_ties(
    coefficient: RankCoefficient, x: Ranks, y: Ranks, options: Options
) -> Iterator[tuple[Integers, Null | None]]:
    """The rows that share a null, and that null; None stands for shuffles."""
    if options.method == "permutation":
        yield np.arange(len(x.first)), None
        return
    is_tied = (x.size > 1).any(1) | (y.size > 1).any(1)
    if not is_tied.all():
        yield np.flatnonzero(~is_tied), untied_null(coefficient, x.n, options.method)
    patterns = defaultdict(list)
    for row in np.flatnonzero(is_tied).tolist():
        patterns[x.take(row).class_sizes(), y.take(row).class_sizes()].append(row)
    for (x_sizes, y_sizes), rows in patterns.items():
        from ranknull.nulls.pairings.choice import tied_null
        from ranknull.nulls.pairings.margins import Margins

        margins = Margins(coefficient, x_sizes, y_sizes, options.ties)
        yield np.array(rows), tied_null(margins, options.method)
