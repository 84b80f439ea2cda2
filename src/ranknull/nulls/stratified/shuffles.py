"""Shuffles within strata."""

import numpy as np

from ranknull.common.types import Floats
from ranknull.nulls.resampling import concordance, kernels
from ranknull.nulls.resampling.sample import Sample
from ranknull.nulls.resampling.shuffler import Shuffler
from ranknull.nulls.resampling.statistics import Statistic, concordance_cost
from ranknull.nulls.stratified.columns import StratifiedColumns


def sample_of(columns: StratifiedColumns, x: int, y: int, log_least_tails: Floats) -> Sample:
    rows = np.flatnonzero(columns.whole.codes[x] >= 0)
    a, b = columns.whole.codes[x, rows], columns.whole.codes[y, rows].astype(np.int64)
    by_x, by_y, strata = a.argsort(), b.argsort(), columns.bounds.searchsorted(rows, "right") - 1
    firsts, norm = rows.searchsorted(columns.bounds), columns.norms(np.array(x), np.array(y))

    def statistic(pairings: kernels.Pairings) -> Floats:
        within = kernels.within_strata(pairings, strata, firsts)
        if columns.is_concordance:
            totals = concordance.totals_of_pairings(within, np.bincount(a), b[by_y])
            return (totals - columns.pairs_across[x]) / norm
        scores = columns.scores[x, rows[by_x]], columns.scores[y, rows[by_y]]
        return kernels.product_sums(within, *scores) / norm

    cost = 2 + (concordance_cost(b.max() + 1) if columns.is_concordance else 1)
    observed = by_y.argsort()[by_x].astype(np.uint32)[None]
    shuffler = Shuffler(
        Statistic(statistic, cost), observed, lambda sign: float(log_least_tails[int(sign < 0)])
    )
    return Sample(columns.options, a, b, shuffler)
