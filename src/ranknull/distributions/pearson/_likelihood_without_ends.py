"""Likelihoods of the types on the whole line: IV, and VII, which is its symmetric case.

The centre is the mode in asinh z. Seen from there, the density's two complex poles lie at the
distance width·√(2m − 1), in a direction whose sine is the lean. A lean of ±1 is type V.
"""

import math

import numpy as np

from .._checks import Floats
from .._stirling import log_type_iv_peak
from ._likelihood import Estimate, Likelihood

# At the upper limit 2m − 1 is below 0.02, which only a spike on a data point wants.
_HEAVINESS = (1e-5, 2.1)
_LOG_WIDTH = (-15.0, 15.0)
_MOST_LEAN = 1 - 1e-7


class TypeIV(Likelihood):
    def __init__(self, x: Floats) -> None:
        # Heavy tails would swamp a mean and a standard deviation.
        self._origin = float(np.median(x))
        deviations = np.abs(x - self._origin)
        self._unit = 1.5 * float(np.median(deviations[deviations > 0]))
        self._x = (x - self._origin) / self._unit
        self.box = [_HEAVINESS, _LOG_WIDTH, (-1e3, 1e3), (-_MOST_LEAN, _MOST_LEAN)]
        # Data in two clusters can have one maximum round the larger cluster, and one round both.
        self._round_all = [math.log(self._x.std()), float(self._x.mean())]
        self.starts = [[0.3, 0.0, 0.0, 0.3], [0.02, *self._round_all, 0.8]]

    def _geometry(self, *point: float) -> tuple[float, float, float, float]:
        """2m − 1, the distance to the poles, the centre and the lean."""
        heaviness, log_width, centre, lean = point
        root_decay = 1 / math.expm1(heaviness)
        return root_decay**2, root_decay * math.exp(log_width), centre, lean

    def mean_log_density(self, *point: float) -> float:
        decay, distance, centre, lean = self._geometry(*point)
        upright = math.sqrt((1 - lean) * (1 + lean))
        nu = -decay * lean / upright
        w = (self._x - centre) / distance
        log_kernel = -(decay + 1) / 2 * np.log1p(w * (w + 2 * lean)).sum()
        if lean:
            log_kernel -= nu * np.arctan2(upright * w, 1 + lean * w).sum()
        log_height = log_type_iv_peak(decay, nu) - math.log(distance * self._unit)
        return log_height + float(log_kernel) / w.size

    def estimate(self, *point: float) -> Estimate:
        decay, distance, centre, lean = self._geometry(*point)
        upright = math.sqrt((1 - lean) * (1 + lean))
        return Estimate(
            ((decay + 1) / 2, -decay * lean / upright),
            self._origin + self._unit * (centre - distance * lean),
            self._unit * distance * upright,
        )

    def why_unbounded(self, point: list[float]) -> str | None:
        if point[1] > _LOG_WIDTH[0] + 1 and point[0] < self.box[0][1]:
            return None
        return "the curve narrows to a spike on a data point"


class TypeVII(TypeIV):
    def __init__(self, x: Floats) -> None:
        super().__init__(x)
        self.box = [(1e-7, 4.0), _LOG_WIDTH, (-1e3, 1e3)]
        self.starts = [[0.2, 0.0, 0.0], [0.01, *self._round_all]]

    def _geometry(self, *point: float) -> tuple[float, float, float, float]:
        heaviness, log_width, centre = point
        # Near the normal, the likelihood is linear in 1/df.
        df = 1 / math.expm1(heaviness)
        return df, math.sqrt(df) * math.exp(log_width), centre, 0.0

    def estimate(self, *point: float) -> Estimate:
        df = self._geometry(*point)[0]
        _, location, scale = super().estimate(*point)
        return Estimate((df,), location, scale / math.sqrt(df))
