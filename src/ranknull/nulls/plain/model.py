"""The plain null model, and which kind of pairs each coefficient makes under it."""

from collections.abc import Iterator

import numpy as np

from ranknull.coefficients.base import Form, RankCoefficient
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.common.arrays import groups_of
from ranknull.common.types import Floats, Integers, Mask
from ranknull.inputs.sparse_rows import SparseRows
from ranknull.nulls.model import NullModel, Pairs
from ranknull.nulls.options import Options
from ranknull.nulls.plain.columns import RankedColumns
from ranknull.nulls.plain.pairs import RankedPairs, ValuePairs


class Plain(NullModel):
    assumption = "The rows are independent, so that all ways to pair them are equally likely."
    pairs_of = RankedPairs

    def prepare(self, table: Floats | SparseRows, options: Options) -> RankedColumns | None:
        if not isinstance(options.coefficient, RankCoefficient) or not table.shape[1]:
            return None
        return RankedColumns.of_table(options, table)

    def pair_up(
        self, x: Floats, y: Floats, is_present: Mask | None, options: Options
    ) -> Iterator[tuple[Integers, Pairs]]:
        if is_present is None or is_present.all():
            yield np.arange(len(x)), _paired(x, y, options)
            return
        for n, members in groups_of(np.count_nonzero(is_present, axis=1)):
            a, b = (side[members][is_present[members]].reshape(-1, n) for side in (x, y))
            yield members, _paired(a, b, options)

    def is_quick(self, columns: RankedColumns | None, options: Options) -> bool:
        """Tell whether a pair takes microseconds, as a rule."""
        coefficient, method = options.coefficient, options.method
        if method in ("permutation", "simulated") or isinstance(coefficient, RobustGamma):
            return False
        if columns is None or not columns.is_tied.any():
            return True
        has_kernels = columns.form in (Form.PRODUCT, Form.CONCORDANCE)
        return has_kernels and method in ("auto", "saddlepoint", "mixture")


def _paired(x: Floats, y: Floats, options: Options) -> Pairs:
    coefficient = options.coefficient
    # Patterns are needed for a null, and for the warning about statistics that ties distort.
    if not isinstance(coefficient, RankCoefficient) or (
        not options.is_test and coefficient.is_rescaled(options.ties)
    ):
        return ValuePairs(options, np.ascontiguousarray(x), np.ascontiguousarray(y))
    return RankedPairs.in_halves(RankedColumns.of(options, x, y), len(x))
