"""Counts that a recurrence gives in polynomial time.

Each runs on Python integers for small n and on floats above, which keep about 12 digits in
every tail, however small.
"""

import math
from abc import abstractmethod

import numpy as np
from numpy.typing import NDArray

from ranknull.common.types import Floats, Integers
from ranknull.counting.count import Count
from ranknull.counting.distribution import LARGEST_N_WITH_COUNTS, Counted

# A float64 spans this many powers of two, with a margin for sums at both ends.
_FLOAT_RANGE = 1980


class Recurrence(Count):
    _LARGEST_N: int  # whose counts fit the range of a float
    _LARGEST_N_IN_INTEGERS: int

    def __init__(self, n: int) -> None:
        self.n = n

    @abstractmethod
    def _support(self) -> Floats: ...

    @abstractmethod
    def _weights(self, one: NDArray) -> NDArray:
        """The counts along the support, in multiples of `one` and in its dtype."""

    @abstractmethod
    def _cost(self) -> float: ...

    @property
    def seconds(self) -> float:
        return self._cost() if self.n <= self._LARGEST_N else math.inf

    def finish(self, whole: Integers) -> Counted:
        if self.n <= LARGEST_N_WITH_COUNTS:
            return Counted.from_counts(self._support(), self._integers())
        return self._in_floats()

    def _in_floats(self) -> Counted:
        tiny = np.array([2.0 ** (-_FLOAT_RANGE // 2)])
        return Counted.from_weights(self._support(), self._weights(tiny))

    def _integers(self) -> list[int]:
        return self._weights(np.array([1], dtype=object)).tolist()

    def integer_counts(self) -> tuple[int, ...] | None:
        if self.n > self._LARGEST_N_IN_INTEGERS:
            return None
        return tuple(count for count in self._integers() if count)


class KendallCount(Recurrence):
    """Inversions, whose generating function is the product of 1 + x + ... + x^(i-1)."""

    algorithm = "product of generating functions"
    _LARGEST_N = 2000
    _LARGEST_N_IN_INTEGERS = 300

    @property
    def _pairs(self) -> int:
        return self.n * (self.n - 1) // 2

    def _cost(self) -> float:
        return 5e-10 * self.n**3

    def _support(self) -> Floats:
        return np.arange(-self._pairs, self._pairs + 1, 2) / self._pairs

    def _weights(self, one: NDArray) -> NDArray:
        lower = self._cumulative(self._pairs // 2 + 1, one)[0]
        lower = np.diff(lower, prepend=0)
        return np.concatenate([lower, lower[: self._pairs + 1 - len(lower)][::-1]])

    def _cumulative(self, length: int, one: NDArray) -> tuple[NDArray, int]:
        """The first running totals of the counts, and the power of two that they are short by.

        Only the rising half is computed: a difference of totals loses no accuracy there.
        """
        counts, totals = np.zeros(length, one.dtype), np.zeros(length, one.dtype)
        counts[0], known, exponent = one[0], 1, 0
        for i in range(2, self.n + 1):
            degree = (i - 1) * (i - 2) // 2
            needed = min(length, i * (i - 1) // 4 + 1)
            mirrored = min(needed, degree + 1)
            counts[known:mirrored] = counts[degree + 1 - mirrored : max(0, degree + 1 - known)][
                ::-1
            ]
            known = needed
            np.cumsum(counts[:known], out=totals[:known])
            if one.dtype != object and totals[known - 1] > 2.0 ** (_FLOAT_RANGE // 2):
                totals[:known] *= 2.0**-100
                exponent += 100
            counts[:i] = totals[:i]
            np.subtract(totals[i:known], totals[: max(0, known - i)], out=counts[i:known])
        return np.cumsum(counts), exponent

    def _in_floats(self) -> Counted:
        """n! outgrows a float, so a pass keeps its largest totals and the next does the rest."""
        length = self._pairs // 2 + 1
        log_less = np.empty(length)
        # On the way, a count can lag its final share of the largest by up to n/e nats.
        trusted = 2.0 ** (0.6 * self.n + 200 - _FLOAT_RANGE // 2)
        while length:
            totals, exponent = self._cumulative(length, np.array([1.0]))
            start = 0 if totals[0] >= 2.0**-1000 else int(np.searchsorted(totals, trusted))
            fraction, power = np.frexp(totals[start:])
            log_less[start:length] = np.log(fraction) + _log_over_factorial(
                power + exponent, self.n
            )
            length = start
        upper = self._support()[-len(log_less) :]
        return Counted.from_upper_half(upper, log_less[::-1])


def _log_over_factorial(power: NDArray, n: int) -> Floats:
    """log(2^power / n!), without the cancellation of two large logarithms."""
    factorial = math.factorial(n)
    bits = factorial.bit_length()
    return (power - bits) * math.log(2) - math.log(factorial / (1 << bits))


class FootruleCount(Recurrence):
    """Go through the positions with h rows waiting for a column; each step adds 2h to Σ|p - q|."""

    algorithm = "recurrence over waiting rows"
    _LARGEST_N = 290
    _LARGEST_N_IN_INTEGERS = 100

    def _cost(self) -> float:
        return 1e-10 * self.n**4 + 3e-6 * self.n**2

    def _support(self) -> Floats:
        half_distance = np.arange(self.n**2 // 4, -1, -1)
        return (self.n**2 - 1 - 6 * half_distance) / (self.n**2 - 1)

    def _weights(self, one: NDArray) -> NDArray:
        waiting = [one]
        for position in range(1, self.n + 1):
            before, waiting = waiting, []
            for h in range(min(position, self.n - position) + 1):
                ways = {h - 1: 1, h: 2 * h + 1, h + 1: (h + 1) ** 2}
                sources = [(before[k], ways[k]) for k in ways if 0 <= k < len(before)]
                counts = np.zeros(h + max(len(source) for source, _ in sources), one.dtype)
                for source, factor in sources:
                    counts[h : h + len(source)] += factor * source
                waiting.append(counts)
        return waiting[0][::-1]
