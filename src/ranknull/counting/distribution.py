"""What every count ends as, and every exact table holds."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple, Self

import numpy as np

from ranknull.common.types import Floats

# Values of a statistic that are closer than this are one value, apart from float rounding.
ROUNDING = 1e-12
LARGEST_N_WITH_COUNTS = 32


class Counted(NamedTuple):
    """A discrete distribution, on its attainable values in ascending order.

    A gridded one has a `radius`: each entry is then a cell, and every permutation counted in it
    has a statistic within the radius of the cell's `support`.
    """

    support: Floats
    log_greater: Floats
    log_less: Floats
    counts: tuple[int, ...] | None = None
    radius: Floats | None = None

    @classmethod
    def from_counts(
        cls, support: Floats, counts: Sequence[int], radius: Floats | None = None
    ) -> Self:
        attained = [index for index, count in enumerate(counts) if count]
        kept = tuple(int(counts[index]) for index in attained)
        return cls(
            support[attained],
            _log_cumulative(kept[::-1])[::-1],
            _log_cumulative(kept),
            kept,
            None if radius is None else radius[attained],
        )

    @classmethod
    def from_weights(cls, support: Floats, weights: Floats) -> Self:
        """From counts that are rounded to floats, on any common scale."""
        attained = weights > 0
        weights = weights[attained]
        below, above = np.cumsum(weights), np.cumsum(weights[::-1])[::-1]
        # Apart from their exponents, so that the scale can neither overflow nor change a bit.
        whole, whole_exponent = math.frexp(below[-1])

        def log_share(part: Floats) -> Floats:
            fraction, exponent = np.frexp(part)
            return np.log(fraction / whole) + (exponent - whole_exponent) * math.log(2)

        return cls.from_log_tails(support[attained], log_share(above), log_share(below))

    @classmethod
    def from_log_tails(cls, support: Floats, log_greater: Floats, log_less: Floats) -> Self:
        """From tails that are accurate where they are small; the large ones are made to match."""
        greater = _with_complement(log_greater, np.append(-np.inf, log_less[:-1]))
        less = _with_complement(log_less, np.append(log_greater[1:], -np.inf))
        return cls(support, greater, less)

    @classmethod
    def from_upper_half(
        cls,
        support: Floats,
        log_greater: Floats,
        counts: Sequence[int] | None = None,
        radius: Floats | None = None,
    ) -> Self:
        """A symmetric distribution, from its entries at 0 and above."""
        lower = slice(None, 0 if support[0] == 0 else None, -1)
        beyond = np.append(log_greater[1:], -np.inf)[lower]
        greater = np.concatenate([np.log1p(-np.exp(beyond)), log_greater]) + 0.0
        return cls(
            np.concatenate([-support[lower], support]),
            greater,
            greater[::-1],
            None if counts is None else (*counts[lower], *counts),
            None if radius is None else np.concatenate([radius[lower], radius]),
        )

    def negated(self) -> "Counted":
        return Counted(
            -self.support[::-1],
            self.log_less[::-1],
            self.log_greater[::-1],
            None if self.counts is None else self.counts[::-1],
            None if self.radius is None else self.radius[::-1],
        )

    @property
    def pmf(self) -> Floats:
        if self.counts is not None:
            total = sum(self.counts)
            return np.array([count / total for count in self.counts])
        from_above = -np.diff(np.exp(self.log_greater), append=0.0)
        from_below = np.diff(np.exp(self.log_less), prepend=0.0)
        return np.where(self.log_greater < self.log_less, from_above, from_below)


def _log_cumulative(counts: Sequence[int]) -> Floats:
    total = sum(counts)
    return np.array(
        [
            math.log(part / total) if 2 * part <= total else math.log1p((part - total) / total)
            for part in accumulate(counts)
        ]
    )


def _with_complement(log_tail: Floats, log_rest: Floats) -> Floats:
    matched = log_tail.copy()
    is_large = log_rest < log_tail
    matched[is_large] = np.log1p(-np.exp(log_rest[is_large])) + 0.0
    return matched
