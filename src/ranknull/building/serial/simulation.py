"""Simulated series that remember their past."""

import numpy as np

from ranknull.common.types import Floats


def autoregressions(rng: np.random.Generator, phi: Floats, n: int) -> Floats:
    """Return a stationary normal series of unit variance for each φ."""
    series = rng.standard_normal((n, len(phi)))
    series[1:] *= np.sqrt(1 - phi**2)
    for t in range(1, n):
        series[t] += phi * series[t - 1]
    return np.ascontiguousarray(series.T)
