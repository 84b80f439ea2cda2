"""Symmetric distributions whose absolute value is a transformed beta: VGGFR and Student's t."""

from abc import abstractmethod

import numpy as np

from ._beta_gamma import LogitBeta
from ._checks import Floats
from ._continuous import Continuous
from ._real_line import LOG_HALF, both_tails
from ._tail import SMALLEST, Tail


class FoldedBeta(Continuous):
    _beta: LogitBeta

    @abstractmethod
    def _to_logit(self, magnitude: Floats) -> Floats: ...

    @abstractmethod
    def _from_logit(self, t: Floats) -> Floats: ...

    def _log_tails(self, x: Floats) -> tuple[Floats, Floats]:
        _, log_outside = self._beta.log_tails(self._to_logit(np.abs(x)))
        return both_tails(LOG_HALF + log_outside, x > 0)

    def _quantile(self, tail: Tail) -> Floats:
        outside = Tail.of(2 * tail.p, upper=True)
        log_p = np.where(tail.p < SMALLEST, tail.log_p - LOG_HALF, outside.log_p)
        magnitude = self._from_logit(self._beta.quantile(outside._replace(log_p=log_p)))
        return np.where(tail.is_upper, magnitude, 0.0 - magnitude)

    def _draw(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.choice((-1.0, 1.0), count) * self._from_logit(self._beta.draw(count, rng))
