"""The strata's nulls, tilted so that the observed total is a typical one.

A tail of any depth is then a sum of terms near 1, times a known factor.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.nulls.stratified.counts import Masses

_MAX_STEPS = 60


class Tilted(NamedTuple):
    """The nulls for the tail that lies away from 0, which is mirrored to be the upper one."""

    sign: int
    total: float
    tilt: float
    #: The log of the factor that undoes the tilt at the observed total.
    log_factor: float
    deviation: float
    values: list[Floats]
    chances: list[Floats]

    @classmethod
    def of(cls, parts: list[Masses], counts: Integers, total: float) -> Self:
        sign, lengths = 1 if total >= 0 else -1, [len(part.values) for part in parts]
        values, logs = map(np.concatenate, zip(*parts, strict=True))
        values, total, starts = sign * values, sign * total, np.cumsum([0, *lengths[:-1]])
        tilt, low, high = 0.0, 0.0, math.inf
        for step in range(_MAX_STEPS):
            exponents = logs + tilt * values
            tops = np.maximum.reduceat(exponents, starts)
            chances = np.exp(exponents - tops.repeat(lengths))
            sums = np.add.reduceat(chances, starts)
            chances /= sums.repeat(lengths)
            means = np.add.reduceat(chances * values, starts)
            squares = np.add.reduceat(chances * (values - means.repeat(lengths)) ** 2, starts)
            short, variance = float(total - counts @ means), float(counts @ squares)
            if (
                short * short <= variance / 100
                or step == _MAX_STEPS - 1
                or (short < 0 and not tilt)
            ):
                break
            low, high = (tilt, high) if short > 0 else (low, tilt)
            longest = tilt + 5 / float(np.ptp(values))
            tilt += (
                longest if short > variance * longest else short / variance if variance else -tilt
            )
            tilt = tilt if low < tilt < high else (low + high) / 2
        log_factor = counts @ (tops + np.log(sums)) - tilt * total
        split = (np.split(one, starts[1:]) for one in (values, chances))
        return cls(sign, total, tilt, log_factor, math.sqrt(variance), *split)

    def tails(self, reached: float, beyond: float) -> tuple[float, float]:
        """Return the logs of the upper and the lower tail, from those sums of undone chances."""
        outer, strict = (
            min(0.0, self.log_factor + math.log(share)) if share > 0 else -math.inf
            for share in (reached, beyond)
        )
        inner = math.log1p(-math.exp(strict)) if strict < 0 else -math.inf
        return (outer, inner) if self.sign > 0 else (inner, outer)
