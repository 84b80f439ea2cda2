"""Pairs of fitted columns: Pearson's r of their residuals (Liu, Li, Wanga and Shepherd 2018)."""

from collections.abc import Iterator
from typing import Any, NoReturn, Self

import numpy as np
from scipy.special import stdtrit

from ranknull.common.arrays import chunks
from ranknull.common.lazy import cached_property
from ranknull.common.types import Floats, Mask
from ranknull.jit.threads import in_parts
from ranknull.nulls import plans
from ranknull.nulls.covariates import residuals as at
from ranknull.nulls.covariates.columns import THREAD_CELLS, FittedColumns
from ranknull.nulls.covariates.cumulative_logit import CONSTANT_IN_STRATA, FAILED, SEPARATED
from ranknull.nulls.covariates.saddlepoint import ResidualDesigns
from ranknull.nulls.model import Batch, ColumnPairs, Pairs
from ranknull.nulls.options import tidy

TOO_FEW_ROWS = "shares too few rows with the other for so many covariates"
_FAULTS = {
    "could not be fitted to the covariates": FAILED,
    "is constant within every stratum (clusters can test it between them)": CONSTANT_IN_STRATA,
}


def fewest_rows(terms: int) -> int:
    """Return the least n at which the ordinal model was seen to keep its level."""
    return 2 * terms + 4


class ModelPairs(Pairs):
    """Pairs whose null comes from a fitted model, and not from pairing their rows anew."""

    def sample(self, k: int) -> NoReturn:
        raise ValueError("rows with different covariates cannot be shuffled")

    def log_least_tails(self) -> Floats:
        return np.full((len(self), 2), -np.inf)


class ResidualPairs(ColumnPairs, ModelPairs):
    columns: FittedColumns

    @cached_property
    def _designs(self) -> ResidualDesigns:
        totals, sides = np.empty((len(self), 2)), np.empty((len(self), 2, at.SPREAD + 1))
        fewest = 1 + 16 * THREAD_CELLS // len(self.columns.terms)
        for members, residuals, x, y in self.columns.parts(self.x, self.y):
            own = totals[members], sides[members]
            in_parts(at.add_up, (x, y, *own), fewest, residuals.rows)
            totals[members], sides[members] = own
        return ResidualDesigns(self.columns, self.x, self.y, totals, sides)

    def take(self, index: Any) -> Self:
        taken = super().take(index)
        taken.__dict__["_designs"] = self._designs.take(index)
        return taken

    def constant(self) -> tuple[Mask, Mask]:
        in_x, in_y = self._designs.sides[..., at.VARIES].T == 0
        return in_x, in_y

    def other_faults(self) -> Iterator[tuple[str, Mask, Mask]]:
        for fault, status in _FAULTS.items():
            yield (
                fault,
                self.columns.status[self.x] == status,
                self.columns.status[self.y] == status,
            )
        is_short = self._designs.n < fewest_rows(self.columns.terms.shape[1])
        yield TOO_FEW_ROWS, is_short, is_short

    @cached_property
    def statistics(self) -> Floats:
        squares = self._designs.sides[..., at.SQUARES].prod(1)
        return tidy(self._designs.totals[:, at.TOTAL] / np.sqrt(np.maximum(squares, 1e-300)))

    @cached_property
    def _is_separated(self) -> Mask:
        """Where the covariates leave a column no other way to be, so that it can show nothing."""
        is_separated = self.columns.status == SEPARATED
        return is_separated[self.x] | is_separated[self.y]

    def batches(self) -> Iterator[Batch]:
        for is_member, plan in (
            (self._is_separated, plans.separated),
            (~self._is_separated, plans.covariates),
        ):
            if len(members := is_member.nonzero()[0]):
                yield Batch(members, self._designs.take(members), plan)

    def intervals(self, r: Floats, level: float) -> Floats:
        """Use Fisher's z, with the null's variance or, if larger, that of the rows' influence."""
        designs, q = self._designs, self.columns.terms.shape[1]
        n, squares = designs.n, designs.sides[..., at.SQUARES]
        degrees, inner_r = np.maximum(n - 3 - q, 1), np.clip(r, -1 + 1e-15, 1 - 1e-15)
        with np.errstate(divide="ignore", invalid="ignore"):
            null = n * designs.sides[..., at.K2].max(1) / squares.prod(1)
            observed = n * self._influence(r) / (1 - inner_r**2) ** 2
        variance = np.fmax(np.fmax(null, observed), 1) / degrees
        half = stdtrit(degrees, (1 + level) / 2) * np.sqrt(variance)
        half[self._is_separated] = np.inf
        ends = np.tanh(np.arctanh(inner_r) + np.array([-half, half]))
        return np.array([np.minimum(ends[0], r), np.maximum(ends[1], r)])

    def _influence(self, r: Floats) -> Floats:
        """Return the sum of the squares of what each row does to r."""
        sums, sides = np.empty(len(self)), self._designs.sides
        for members, (rows, _, _), x, y in self.columns.parts(self.x, self.y):
            for some in chunks(np.arange(len(members)), rows.shape[2]):
                own, both = members[some], np.array([x[some], y[some]])
                mean, squares = (sides[own, :, k].T[..., None] for k in (at.MEAN, at.SQUARES))
                is_shared = (rows[both, at.CLASS] >= 0).all(0)
                a, b = (rows[both, at.RESIDUAL] - mean) / np.sqrt(squares) * is_shared
                sums[own] = ((a * b - r[own, None] * (a * a + b * b) / 2) ** 2).sum(1)
        return sums
