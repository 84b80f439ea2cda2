"""Exact nulls: p-values are looked up in the tails of a counted distribution."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property
from itertools import accumulate

import numpy as np

from ranknull.common.types import Floats
from ranknull.counting.distribution import ROUNDING, Counted
from ranknull.nulls.numerics.staircase import Steps
from ranknull.nulls.tails import never_zero, two_sided
from ranknull.nulls.untied.base import Null

# An r this near an attainable value is that value, so that six printed decimals find it. Where
# values are dense, it must also be within a hundredth of the way to the next.
_PRINTED_ROUNDING = 6e-7
# A tail that equals alpha must not miss it by a rounding error.
_RELATIVE_SLACK = 1e-12


class _UpperTail:
    """P(R ≥ r). The lower tail is the upper tail of -R."""

    def __init__(self, null: Counted) -> None:
        self.null = null
        if null.radius is None:
            gaps = np.diff(null.support, append=np.inf)
            self.steps = self.sure_steps = Steps(
                null.support
                + np.minimum(gaps / 2, np.clip(gaps / 100, ROUNDING, _PRINTED_ROUNDING))
            )
        else:
            self.steps = Steps(null.support + null.radius + ROUNDING)
            self.sure_steps = Steps(null.support - null.radius + ROUNDING)

    @cached_property
    def _p(self) -> Floats:
        if self.null.counts is None:
            return never_zero(self.null.log_greater)
        tails = list(accumulate(reversed(self.null.counts)))
        return np.array([tail / tails[-1] for tail in reversed(tails)])

    def values(self, log: bool, doubled: bool = False) -> Floats:
        """Return the p-value on each step. Past the last value, it stays at the least there is."""
        values = self.null.log_greater if log else self._p
        values = np.append(values, values[-1])
        return two_sided(values, log) if doubled else values

    def critical(self, alpha: Floats, liberal: bool) -> Floats:
        support, radius = self.null.support, self.null.radius
        first = (-self._p).searchsorted(-alpha * (1 + _RELATIVE_SLACK))
        if radius is None:
            values = np.append(np.nan, support[:-1]) if liberal else support
        elif liberal:
            values = np.append(np.nan, (support + radius)[:-1])
        else:
            past_previous = np.append(-1.0, self.steps.edges[:-1] + ROUNDING)
            values = np.maximum(support - radius, past_previous)
        return np.append(values, np.nan)[first]


class ExactNull(Null):
    """A null that was found by counting the pairings. It has all the methods of `Null`.

    The normal scores and r4 have too many values to list from n = 10, so nearby ones are counted
    together. `support` then stands for narrow cells, and tail probabilities are upper bounds.

    Attributes
    ----------
    method, source : str
        "exact"; and "table" or "live".
    support : ndarray
        The values that the coefficient can take, in ascending order.
    pmf : ndarray
        The probability of each.
    counts : list of int or None
        The number of pairings that give each, which sum to n!. None where they are neither stored
        nor quick to count.

    Examples
    --------
    >>> import ranknull as rn
    >>> null = rn.null("kendall", 3)
    >>> null.counts, null.pmf.round(3).tolist()
    ([1, 2, 2, 1], [0.167, 0.333, 0.333, 0.167])
    """

    method = "exact"

    def __init__(
        self,
        null: Counted,
        source: str,
        is_symmetric: bool = False,
        integer_counts: Callable[[], tuple[int, ...] | None] | None = None,
    ) -> None:
        self._null, self.source, self._is_sure = null, source, null.radius is None
        self._is_symmetric, self._integer_counts = is_symmetric, integer_counts
        self._values: dict[tuple[int, bool, bool], Floats] = {}

    @property
    def support(self) -> Floats:
        return self._null.support.copy()

    @property
    def pmf(self) -> Floats:
        return self._null.pmf

    @property
    def counts(self) -> list[int] | None:
        """Permutations at each value of `support`, or None where integers would be costly."""
        return None if self._counts is None else list(self._counts)

    @cached_property
    def _counts(self) -> tuple[int, ...] | None:
        return self._null.counts or (self._integer_counts() if self._integer_counts else None)

    def mean(self) -> float:
        return 0.0 if self._is_symmetric else float(self.pmf @ self._null.support)

    def var(self) -> float:
        return float(self.pmf @ (self._null.support - self.mean()) ** 2)

    @cached_property
    def _upper(self) -> _UpperTail:
        return _UpperTail(self._null)

    @cached_property
    def _lower(self) -> _UpperTail:
        return self._upper if self._is_symmetric else _UpperTail(self._null.negated())

    def _tail(self, sign: int) -> _UpperTail:
        return self._upper if sign > 0 else self._lower

    def _step_values(self, sign: int, log: bool, doubled: bool) -> Floats:
        if (key := (sign, log, doubled)) not in self._values:
            self._values[key] = self._tail(sign).values(log, doubled)
        return self._values[key]

    def _log_cdf(self, r: Floats) -> Floats:
        return np.append(self._null.log_less[::-1], -np.inf)[
            self._lower.steps.edges.searchsorted(-r)
        ]

    def _log_sf(self, r: Floats) -> Floats:
        log_above = np.append(-np.inf, self._null.log_greater[::-1])
        return log_above[self._lower.steps.edges.searchsorted(-r)]

    def _quantile(self, q: Floats, upper: bool) -> Floats:
        null, log_q = self._null, np.log(q)
        if upper:
            return null.support[(-null.log_greater[1:]).searchsorted(-log_q - _RELATIVE_SLACK)]
        index = null.log_less[:-1].searchsorted(log_q * (1 + _RELATIVE_SLACK))
        return null.support[np.where(q == 1, -1, index)]

    def _pvalues(self, r: Floats, alternative: str, log: bool, sure: bool = False) -> Floats:
        def look_up(sign: int, r: Floats) -> Floats:
            steps = self._tail(sign).sure_steps if sure else self._tail(sign).steps
            return self._step_values(sign, log, alternative == "two-sided").take(steps.index(r))

        if alternative != "two-sided":
            return look_up(1, r) if alternative == "greater" else look_up(-1, -r)
        if self._is_symmetric:
            return look_up(1, np.abs(r))
        return np.minimum(look_up(1, r), look_up(-1, -r))

    def _pvalue_function(self, alternative: str, log: bool) -> Callable[[float], float]:
        def as_lists(sign: int) -> tuple[list[float], list[float]]:
            values = self._step_values(sign, log, alternative == "two-sided")
            return self._tail(sign).steps.edges.tolist(), values.tolist()

        edges, values = as_lists(-1 if alternative == "less" else 1)
        if alternative == "greater":
            return lambda r: values[bisect_left(edges, r)]
        if alternative == "less":
            return lambda r: values[bisect_left(edges, -r)]
        if self._is_symmetric:
            return lambda r: values[bisect_left(edges, abs(r))]
        low_edges, low_values = as_lists(-1)
        return lambda r: min(values[bisect_left(edges, r)], low_values[bisect_left(low_edges, -r)])

    def _bounds(self, r: Floats, p: Floats, alternative: str) -> tuple[Floats, Floats]:
        return p if self._is_sure else self._lowest_pvalues(r, alternative), p

    def _lowest_pvalues(self, r: Floats, alternative: str) -> Floats:
        """Return a grid's lower bounds, from the cells that surely lie beyond r."""
        low = self._pvalues(r, alternative, False, sure=True)
        # Inside the outermost cell, nothing is sure to lie further out but the one permutation.
        total = sum(self._null.counts or ())
        least = (2 if alternative == "two-sided" else 1) / total if total else 0.0
        if alternative != "less":
            low[r > self._upper.sure_steps.edges[-1]] = least
        if alternative != "greater":
            low[-r > self._lower.sure_steps.edges[-1]] = least
        return low

    def _critical(self, alpha: Floats, sign: int, liberal: bool) -> Floats:
        return sign * self._tail(sign).critical(alpha, liberal) + 0.0
