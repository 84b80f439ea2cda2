"""Symmetric distributions whose absolute value is a transformed beta: VGGFR and Student's t."""

from abc import abstractmethod

import numpy as np

from ._beta_gamma import LogitBeta
from ._checks import Floats
from ._continuous import Continuous
from ._real_line import LOG_HALF, both_tails


class FoldedBeta(Continuous):
    _beta: LogitBeta

    @abstractmethod
    def _to_logit(self, magnitude: Floats) -> Floats: ...

    @abstractmethod
    def _from_logit(self, t: Floats) -> Floats: ...

    def _log_tails(self, x: Floats) -> tuple[Floats, Floats]:
        _, log_outside = self._beta.log_tails(self._to_logit(np.abs(x)))
        return both_tails(LOG_HALF + log_outside, x > 0)

    def _quantile(self, p: Floats, *, upper: bool) -> Floats:
        magnitude = self._from_logit(self._beta.quantile(2 * np.minimum(p, 1 - p), upper=True))
        return np.where(p > 0.5 if upper else p < 0.5, -magnitude, magnitude)

    def _draw(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.choice((-1.0, 1.0), count) * self._from_logit(self._beta.draw(count, rng))
