"""The stratified null model: rows are ranked, and paired at random, only within their stratum."""

from collections.abc import Iterator

import numpy as np

from ranknull.coefficients.base import RankCoefficient
from ranknull.common.arrays import chunks
from ranknull.common.types import Floats, Integers, Mask
from ranknull.inputs.sparse_rows import SparseRows
from ranknull.nulls.model import NullModel, Pairs
from ranknull.nulls.options import Options
from ranknull.nulls.stratified.columns import StratifiedColumns
from ranknull.nulls.stratified.pairs import StratifiedPairs


def check_strata(options: Options) -> None:
    coefficient = options.coefficient
    if not (isinstance(coefficient, RankCoefficient) and coefficient.is_rescaled("midrank")):
        raise ValueError(
            f"{coefficient.name} is not defined within strata; use spearman, kendall, or the "
            "normal scores (fisher_yates, filliben, gaussian)"
        )
    if options.ties != "midrank":
        raise ValueError("within strata, ties take their midranks; leave ties at 'midrank'")


class Stratified(NullModel):
    assumption = "Within a stratum, all ways to pair the rows are equally likely."
    constant_where = "within every stratum (clusters can test it between them)"
    pairs_of = StratifiedPairs

    def __init__(self, labels: Integers) -> None:
        """Take each row's stratum, from 0, or -1 if it has none."""
        self.labels, self.designs_per_pair = labels, int(labels.max()) + 1

    def prepare(self, table: Floats | SparseRows, options: Options) -> StratifiedColumns | None:
        if not isinstance(table, np.ndarray):
            return None
        return StratifiedColumns.of(options, table, self.labels)

    def pair_up(
        self, x: Floats, y: Floats, is_present: Mask | None, options: Options
    ) -> Iterator[tuple[Integers, Pairs]]:
        for members in chunks(np.arange(len(x)), len(self.labels)):
            both = np.array([x[members], y[members]])
            if is_present is not None:
                both[:, ~is_present[members]] = np.nan
            columns = StratifiedColumns.of(options, np.concatenate(both), self.labels)
            yield members, StratifiedPairs.in_halves(columns, len(members))
