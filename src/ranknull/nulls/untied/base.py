"""The null distribution of a coefficient, whether it is read, counted or approximated."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ranknull.common.types import Floats, Mask

# A level is lowered by these shares, in turn, until rounding no longer spoils its critical value.
_SHORTFALLS = 8.0 ** np.arange(-17, 0)


class Null(ABC):
    """The distribution of a coefficient R for two unrelated variables, as `null` returns it.

    Its methods mean what they do in SciPy. Each gives a float for a number, and an array for an
    array.

    Attributes
    ----------
    method : str
        How it was found, such as "exact" or "saddlepoint".
    source : str
        "table" if it was read from a stored table, and otherwise "live".

    Examples
    --------
    >>> import ranknull as rn
    >>> rn.null("spearman", 20)
    <null distribution: method='exact', source='table'>
    """

    method: str
    source: str
    #: Whether a p-value is both of its own bounds.
    _is_sure = False

    @abstractmethod
    def mean(self) -> float:
        """Give the mean of the coefficient.

        Returns
        -------
        float
            0, but for rounding.

        Examples
        --------
        >>> import ranknull as rn
        >>> round(rn.null("spearman", 5).mean(), 4)
        0.0
        """

    @abstractmethod
    def var(self) -> float:
        """Give the variance of the coefficient.

        Returns
        -------
        float
            For Spearman, 1 / (n − 1).

        Examples
        --------
        >>> import ranknull as rn
        >>> round(rn.null("spearman", 5).var(), 4)
        0.25
        """

    def cdf(self, r: ArrayLike) -> Any:
        """Give the lower tail.

        Parameters
        ----------
        r : array_like
            Values of the coefficient.

        Returns
        -------
        float or ndarray
            P(R ≤ r).

        Examples
        --------
        >>> import ranknull as rn
        >>> round(rn.null("spearman", 5).cdf(-0.9), 4)
        0.0417
        """
        return _elementwise(lambda r: np.exp(self._log_cdf(r)), r)

    def sf(self, r: ArrayLike) -> Any:
        """Give the upper tail without r itself, which a p-value would include.

        Parameters
        ----------
        r : array_like
            Values of the coefficient.

        Returns
        -------
        float or ndarray
            P(R > r).

        Examples
        --------
        >>> import ranknull as rn
        >>> round(rn.null("spearman", 5).sf(0.9), 4)
        0.0083
        """
        return _elementwise(lambda r: np.exp(self._log_sf(r)), r)

    def logcdf(self, r: ArrayLike) -> Any:
        """Give the natural log of `cdf`, which goes on where a float cannot.

        Parameters
        ----------
        r : array_like
            Values of the coefficient.

        Returns
        -------
        float or ndarray
            log P(R ≤ r).

        Examples
        --------
        >>> import ranknull as rn
        >>> round(rn.null("spearman", 5).logcdf(-0.9), 4)
        -3.1781
        """
        return _elementwise(self._log_cdf, r)

    def logsf(self, r: ArrayLike) -> Any:
        """Give the natural log of `sf`, which goes on where a float cannot.

        Parameters
        ----------
        r : array_like
            Values of the coefficient.

        Returns
        -------
        float or ndarray
            log P(R > r).

        Examples
        --------
        >>> import ranknull as rn
        >>> round(rn.null("spearman", 5).logsf(0.9), 4)
        -4.7875
        """
        return _elementwise(self._log_sf, r)

    def ppf(self, q: ArrayLike) -> Any:
        """Give a quantile, counted from below.

        Parameters
        ----------
        q : array_like
            Probabilities. One outside [0, 1] gives NaN.

        Returns
        -------
        float or ndarray
            The least r with P(R ≤ r) ≥ q.

        Examples
        --------
        >>> import ranknull as rn
        >>> round(rn.null("spearman", 5).ppf(0.05), 4)
        -0.8
        """
        return _elementwise(lambda q: self._quantile(q, upper=False), _probabilities(q))

    def isf(self, q: ArrayLike) -> Any:
        """Give a quantile, counted from above.

        Parameters
        ----------
        q : array_like
            Probabilities. One outside [0, 1] gives NaN.

        Returns
        -------
        float or ndarray
            The least r with P(R > r) ≤ q.

        Examples
        --------
        >>> import ranknull as rn
        >>> round(rn.null("spearman", 5).isf(0.05), 4)
        0.8
        """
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
        """Return the p-values of a flat array that has no NaN."""

    @abstractmethod
    def _critical(self, alpha: Floats, sign: int, liberal: bool) -> Floats:
        """Return one-sided critical values, in the upper tail (`sign` 1) or the lower (-1)."""

    def _critical_values(self, alpha: Floats, alternative: str, liberal: bool) -> Floats:
        """Return critical values, of which the conservative have p ≤ alpha to the last digit."""
        sign, sides = -1 if alternative == "less" else 1, 2 if alternative == "two-sided" else 1
        tails, left = alpha / sides, np.arange(len(alpha))
        r = self._critical(tails, sign, liberal=False)
        for shortfall in _SHORTFALLS:
            if not len(left := left[self._misses(r[left], alpha[left], alternative)]):
                break
            tails[left] = alpha[left] / sides * (1 - shortfall)
            r[left] = self._critical(tails[left], sign, liberal=False)
        r = self._critical(tails, sign, liberal) if liberal else r
        r[left] = np.nan
        return r

    def _misses(self, r: Floats, alpha: Floats, alternative: str) -> Mask:
        """Tell which of these critical values have a p-value above their level."""
        if (misses := ~np.isnan(r)).any():
            misses[misses] = self._pvalues(r[misses], alternative, False) > alpha[misses]
        return misses

    def _critical_source(self, alpha: float) -> str:
        """Say where the one-sided critical value comes from, which the p-values may not."""
        return self.source

    def _pvalue_function(self, alternative: str, log: bool) -> Callable[[float], float]:
        """Return a function that gives the p-value of one number at a time."""
        return lambda r: float(self._pvalues(np.array([r]), alternative, log)[0])

    def _bounds(self, r: Floats, p: Floats, alternative: str) -> tuple[Floats, Floats] | None:
        """Return each p-value's bounds: sure for a count, and 99% for a simulation."""
        return None


def _probabilities(q: ArrayLike) -> Floats:
    q = np.asarray(q, dtype=float)
    return np.where((q >= 0) & (q <= 1), q, np.nan)


def _elementwise(function: Callable[[Floats], Floats], values: ArrayLike) -> Any:
    values = np.asarray(values, dtype=float)
    result, is_known = np.full(values.shape, np.nan), ~np.isnan(values)
    with np.errstate(divide="ignore"):
        result[is_known] = function(values[is_known])
    return result if values.ndim else float(result)
