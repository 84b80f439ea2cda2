"""The null distribution of a coefficient, whether it is read, counted or approximated."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ranknull._types import Floats

LOG_2 = math.log(2)
SMALLEST_P = 5e-324


class Null(ABC):
    """A null distribution. `cdf`, `sf`, `ppf`, `isf` and their logs mean what they do in SciPy.

    Those, `mean`, `var`, `method` and `source` are public. The rest serves `pvalue` and
    `critical_value`, and may change.
    """

    method: str
    source: str

    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def var(self) -> float: ...

    def cdf(self, r: ArrayLike) -> Any:
        """P(R ≤ r)."""
        return _elementwise(lambda r: np.exp(self._log_cdf(r)), r)

    def sf(self, r: ArrayLike) -> Any:
        """P(R > r). A p-value also counts R = r."""
        return _elementwise(lambda r: np.exp(self._log_sf(r)), r)

    def logcdf(self, r: ArrayLike) -> Any:
        return _elementwise(self._log_cdf, r)

    def logsf(self, r: ArrayLike) -> Any:
        return _elementwise(self._log_sf, r)

    def ppf(self, q: ArrayLike) -> Any:
        """The least r with P(R ≤ r) ≥ q."""
        return _elementwise(lambda q: self._quantile(q, upper=False), _probabilities(q))

    def isf(self, q: ArrayLike) -> Any:
        """The least r with P(R > r) ≤ q."""
        return _elementwise(lambda q: self._quantile(q, upper=True), _probabilities(q))

    def __repr__(self) -> str:
        return f"<null distribution: method={self.method!r}, source={self.source!r}>"

    @abstractmethod
    def _log_cdf(self, r: Floats) -> Floats: ...

    @abstractmethod
    def _log_sf(self, r: Floats) -> Floats: ...

    @abstractmethod
    def _quantile(self, q: Floats, upper: bool) -> Floats: ...

    @abstractmethod
    def _pvalues(self, r: Floats, alternative: str, log: bool) -> Floats:
        """For a flat array without NaN."""

    @abstractmethod
    def _critical(self, alpha: Floats, sign: int, liberal: bool) -> Floats:
        """One-sided critical values, in the upper tail (`sign` 1) or the lower (-1)."""

    def _critical_source(self, alpha: float) -> str:
        """Where the one-sided critical value comes from, which can differ from the p-values."""
        return self.source

    def _pvalue_function(self, alternative: str, log: bool) -> Callable[[float], float]:
        """The p-value of one number at a time."""
        return lambda r: float(self._pvalues(np.array([r]), alternative, log)[0])

    def _lowest_pvalues(self, r: Floats, alternative: str) -> Floats | None:
        """A guaranteed lower bound on each p-value, which is itself the upper bound."""
        return None


def two_sided(smaller_tail: Floats, log: bool) -> Floats:
    return np.minimum(smaller_tail + LOG_2, 0.0) if log else np.minimum(2 * smaller_tail, 1.0)


def never_zero(log_p: Floats) -> Floats:
    return np.maximum(np.exp(log_p), SMALLEST_P)


def _probabilities(q: ArrayLike) -> Floats:
    q = np.asarray(q, dtype=float)
    return np.where((q >= 0) & (q <= 1), q, np.nan)


def _elementwise(function: Callable[[Floats], Floats], values: ArrayLike) -> Any:
    values = np.asarray(values, dtype=float)
    result, is_known = np.full(values.shape, np.nan), ~np.isnan(values)
    with np.errstate(divide="ignore"):
        result[is_known] = function(values[is_known])
    return result if values.ndim else float(result)
