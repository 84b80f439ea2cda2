"""The probability whose quantile is wanted, held as the smaller of its two tails."""

from typing import NamedTuple, Self

import numpy as np

from ._checks import Floats

# Below this a probability is about to lose digits, and only its log can be trusted.
SMALLEST = float(np.finfo(np.float64).tiny)


class Tail(NamedTuple):
    p: Floats  # at most ½
    log_p: Floats  # goes on where p has underflowed
    is_upper: np.ndarray

    @classmethod
    def of(cls, p: Floats, *, upper: bool) -> Self:
        smaller = np.minimum(p, 1 - p)
        return cls(smaller, np.log(smaller), (p <= 0.5) == upper)

    @classmethod
    def of_log(cls, log_p: Floats, *, upper: bool) -> Self:
        p, rest = np.exp(log_p), np.abs(np.expm1(log_p))
        is_smaller = p <= 0.5
        log_smaller = np.where(is_smaller, log_p, np.log(rest))
        return cls(np.where(is_smaller, p, rest), log_smaller, is_smaller == upper)

    def facing(self, sign: float) -> Self:
        """The same tail after a change of variable, which swaps the sides if it falls."""
        return self if sign > 0 else self._replace(is_upper=~self.is_upper)
