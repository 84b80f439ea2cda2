"""The textbook partial correlation: Pearson's r of what least squares leaves, and Student's t."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import ndtri

from ranknull.common.arrays import chunks
from ranknull.common.types import Floats, Integers, Mask
from ranknull.inputs.covariates import Covariate
from ranknull.nulls import plans
from ranknull.nulls.covariates.pairs import TOO_FEW_ROWS, ModelPairs
from ranknull.nulls.covariates.terms import basis, indicators, midranks
from ranknull.nulls.model import Batch
from ranknull.nulls.options import Options, tidy
from ranknull.nulls.tails import Tails

#: A column with less than this share of its variance left is a function of the covariates.
_MIN_LEFT = 1e-20
_SOUND, _CONSTANT, _INFINITE, _DETERMINED = range(4)
_FAULTS = {_INFINITE: "has an infinite value", _DETERMINED: "is determined by the covariates"}


def linear_terms(covariates: Sequence[Covariate], is_ranked: bool) -> Floats:
    numbers = np.array([one.values for one in covariates if not one.is_factor], ndmin=2)
    if not is_ranked and np.isinf(numbers).any():
        raise ValueError("a covariate has an infinite value, which pearson cannot allow for")
    terms = [indicators(one) for one in covariates if one.is_factor]
    terms += [(midranks(numbers) if is_ranked else numbers).T] if numbers.size else []
    return basis(terms, len(covariates[0].values))


@dataclass
class LinearPairs(ModelPairs):
    """Pairs on the same rows. They are their own designs."""

    options: Options
    r: Floats
    #: [x or y, pair]
    faults: Integers
    rows: int
    #: Of Student's t.
    degrees: int

    @classmethod
    def of(
        cls, options: Options, covariates: Sequence[Covariate], x: Floats, y: Floats
    ) -> "LinearPairs":
        columns = LinearColumns.of(options, covariates, np.concatenate([x, y]))
        return columns.pairs(*np.arange(2 * len(x)).reshape(2, -1))

    def __len__(self) -> int:
        return len(self.r)

    @property
    def n(self) -> Integers:
        return np.full(len(self), self.rows)

    def take(self, index: Any) -> Self:
        return replace(self, r=self.r[index], faults=self.faults[:, index])

    def distinct(self) -> tuple[Self, Any]:
        return self, slice(None)

    def describe(self, serves: Callable[[str], bool]) -> tuple[str, list[str]]:
        return "given covariates", ["auto", "student"]

    def constant(self) -> tuple[Mask, Mask]:
        return self.faults[0] == _CONSTANT, self.faults[1] == _CONSTANT

    def other_faults(self) -> Iterator[tuple[str, Mask, Mask]]:
        for code, fault in _FAULTS.items():
            yield fault, self.faults[0] == code, self.faults[1] == code
        is_short = np.full(len(self), self.degrees < 1)
        yield TOO_FEW_ROWS, is_short, is_short

    @property
    def statistics(self) -> Floats:
        return self.r

    def batches(self) -> Iterator[Batch]:
        yield Batch(np.arange(len(self)), self, plans.linear_covariates)

    def intervals(self, r: Floats, level: float) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            half = ndtri((1 + level) / 2) / np.sqrt(self.degrees - 1)
            ends = np.tanh(np.arctanh(r) + np.array([[-half], [half]]))
        return np.where(np.isnan(ends), [[-1], [1]], ends)


@dataclass
class LinearColumns:
    options: Options
    #: [column, row], each of length 1.
    residuals: Floats
    faults: Integers
    degrees: int

    @classmethod
    def of(cls, options: Options, covariates: Sequence[Covariate], table: Floats) -> Self:
        is_ranked, n = options.coefficient.name != "pearson", table.shape[1]
        terms, table = linear_terms(covariates, is_ranked), midranks(table) if is_ranked else table
        faults = _CONSTANT * (table == table[:, :1]).all(1)
        faults[np.isinf(table).any(1)] = _INFINITE
        table = np.where(faults[:, None], np.arange(n), table)
        table = table - table.mean(1, keepdims=True)
        table /= np.abs(table).max(1, keepdims=True)
        residuals = table - table @ terms @ terms.T / n
        squares = (residuals**2).sum(1)
        faults[(squares < _MIN_LEFT * n) & (faults == _SOUND)] = _DETERMINED
        residuals /= np.sqrt(np.maximum(squares, _MIN_LEFT))[:, None]
        return cls(options, residuals, faults, n - 2 - terms.shape[1])

    def pairs(self, x: Integers, y: Integers) -> LinearPairs:
        r, n = np.empty(len(x)), self.residuals.shape[1]
        for some in chunks(np.arange(len(x)), n):
            r[some] = np.einsum("ij,ij->i", self.residuals[x[some]], self.residuals[y[some]])
        faults = self.faults[np.array([x, y])]
        return LinearPairs(self.options, tidy(r).clip(-1, 1), faults, n, self.degrees)


def student_tails(pairs: LinearPairs) -> Tails:
    from scipy import stats

    with np.errstate(divide="ignore"):
        t = pairs.r * np.sqrt(pairs.degrees / ((1 - pairs.r) * (1 + pairs.r)))
        logs = stats.t.logsf(np.array([t, -t]), pairs.degrees)
    return Tails(np.column_stack([*logs, np.zeros(len(t))]))
