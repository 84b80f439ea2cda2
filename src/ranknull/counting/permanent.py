"""Counts of a sum of scores w(i, π(i)) with w(-i, j) = w(i, -j) = -w(i, j), on centred ranks.

The counts are the coefficients of the permanent of the matrix x^w. It is evaluated at roots of
unity modulo primes, and a Fourier transform and the Chinese remainder theorem bring the counts
back. x and 1/x give the same permanent, which halves the points. A unit is eight points
modulo one prime.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.counting.cells import merged_cells
from ranknull.counting.count import Count, exp_or_inf
from ranknull.counting.distribution import Counted

_POINTS_PER_UNIT = 8
_PRODUCTS_PER_SECOND = 5e9


class PermanentCount(Count):
    #: The sums are top, top - step, ..., -top.
    top: int
    step: int

    @property
    @abstractmethod
    def quadrant(self) -> Integers:
        """The scores of the positive rows against the positive columns."""

    @property
    def _shape(self) -> tuple[int, int]:
        """The transform's length is a product of two near-equal numbers, which makes it quick."""
        sums = 2 * self.top // self.step + 1
        rows = math.isqrt(sums)
        return rows, -(-sums // rows)

    @property
    def _length(self) -> int:
        return math.prod(self._shape)

    @property
    def _units_per_prime(self) -> int:
        return -(-(self._length // 2 + 1) // _POINTS_PER_UNIT)

    @property
    def _prime_count(self) -> int:
        """Enough for four times the peak of a normal curve; `_counts` proves that it was."""
        deviation = self.top / self.step / math.sqrt(self.n - 1)
        log_peak = math.lgamma(self.n + 1) + math.log(4 / (deviation * math.sqrt(2 * math.pi)))
        return max(1, math.ceil(log_peak / math.log(2**50)))

    @property
    def units(self) -> int:
        return self._prime_count * self._units_per_prime

    @property
    def products(self) -> float:
        """Modular products in the kernel's inner loop, over the whole count."""
        per_point = exp_or_inf((self.n - 2) * math.log(2)) * max(1, self.n // 2 - 1)
        return self.units * _POINTS_PER_UNIT * per_point

    @property
    def seconds(self) -> float:
        transform = self._prime_count * self._length**1.5 * 2e-8
        return self.products / _PRODUCTS_PER_SECOND + transform

    @cached_property
    def _fields(self) -> list[tuple[int, Integers]]:
        from ranknull.counting import modular

        order = self.step * self._length
        primes = modular.primes_with_roots(order, self._prime_count)
        return [(prime, modular.powers_of_root(order, prime)) for prime in primes]

    def work(self, units: range) -> Integers:
        parts = []
        for index, field in enumerate(self._fields):
            first, stop = index * self._units_per_prime, (index + 1) * self._units_per_prime
            start, stop = max(units.start, first) - first, min(units.stop, stop) - first
            if start < stop:
                points = np.arange(start * _POINTS_PER_UNIT, stop * _POINTS_PER_UNIT)
                parts.append(self._permanents(points, *field))
        return np.concatenate(parts)

    def _permanents(self, points: Integers, prime: int, powers: Integers) -> Integers:
        from ranknull.counting import glynn
        from ranknull.jit import lanes

        exponents = points.reshape(-1, 1, 1, lanes.WIDTH) * self.quadrant[:, :, None] % len(powers)
        entries, reciprocals = powers[exponents], powers[-exponents]
        sums, differences = (
            np.ascontiguousarray((combined + prime // 2) % prime - prime // 2, dtype=float)
            for combined in (entries + reciprocals, entries - reciprocals)
        )
        scaled = glynn.scaled_permanents(sums, differences, self.n % 2 == 1, float(prime))
        return scaled.astype(np.int64) % prime

    def _counts(self, whole: Integers) -> list[int]:
        from ranknull.counting import modular

        length = self._length
        points = np.arange(length)
        signed = np.where(2 * points <= length, points, points - length)
        residues = []
        by_prime = whole.reshape(self._prime_count, -1)
        for (prime, powers), permanents in zip(self._fields, by_prime, strict=True):
            shift = powers[-signed * self.top % len(powers)]
            values = modular.multiply(permanents[np.abs(signed)], shift, prime)
            roots = powers[:: self.step].copy()
            scaled = modular.fourier_transform(values, roots, self._shape[0], prime)
            unscale = pow(length << (self.n + 3), -1, prime)
            residues.append(modular.multiply(scaled, np.full(length, unscale), prime))
        counts = modular.chinese_remainder(residues, [prime for prime, _ in self._fields])
        counts = counts[: 2 * self.top // self.step + 1]
        # Too few primes could only lower a count, and a wrong residue spoils them all.
        if sum(counts) != math.factorial(self.n) or counts != counts[::-1]:
            raise ArithmeticError(f"the counts for n = {self.n} are not symmetric with sum n!")
        return counts


class SpearmanCount(PermanentCount):
    algorithm = "permanent at roots of unity (Glynn, mirrored pairs)"

    def __init__(self, n: int) -> None:
        self.n = n
        # The centred ranks of an even n are halves, and are doubled to make them integers.
        self.step = 1 if n % 2 else 4
        self.top = (n**3 - n) * self.step // 12

    @property
    def quadrant(self) -> Integers:
        ranks = np.arange(1, self.n // 2 + 1) if self.n % 2 else np.arange(1, self.n, 2)
        return np.outer(ranks, ranks)

    def finish(self, whole: Integers) -> Counted:
        support = np.arange(-self.top, self.top + 1, self.step) / self.top
        return Counted.from_counts(support, self._counts(whole))


class GriddedScoreCount(PermanentCount):
    """Real scores, rounded to a grid, with a bound on what that does to any permutation's sum."""

    algorithm = "permanent of scores rounded to 2^-16 (Glynn, mirrored pairs), in merged cells"
    _GRID = 2**16

    def __init__(self, n: int, scores: Callable[[int], Floats]) -> None:
        self.n, self._scores = n, scores
        self.step, self.top = 1, self._GRID + n

    @cached_property
    def _matrix(self) -> Floats:
        scores = self._scores(self.n)
        return np.outer(scores, scores) * (self._GRID / np.sum(scores**2))

    @property
    def quadrant(self) -> Integers:
        positive = slice(self.n - self.n // 2, None)
        return np.rint(self._matrix[positive, positive]).astype(np.int64)

    def finish(self, whole: Integers) -> Counted:
        from scipy.optimize import linear_sum_assignment

        errors = self._matrix - np.rint(self._matrix)
        worst = errors[linear_sum_assignment(errors, maximize=True)].sum()
        radius = math.ceil(4 * worst) / 4 / self._GRID
        centres = np.arange(self.top + 1) / self._GRID
        counts = np.array(self._counts(whole)[self.top :], dtype=object)
        return merged_cells(centres, counts, radius)
