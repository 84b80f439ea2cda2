"""Robust gamma's null for one sample, from shuffles."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ranknull._types import Seed
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.plots._drawing import Axes, OptionalAxes, show
from ranknull.plots._panel import Panel, Scale, Series

_SHUFFLES = 100_000
_BINS = 60


def robust_gamma_null(
    x: ArrayLike,
    y: ArrayLike,
    coefficient: RobustGamma | None = None,
    *,
    n_resamples: int = _SHUFFLES,
    rng: Seed = None,
    ax: OptionalAxes = None,
) -> Axes:
    """A histogram of robust gamma over shuffles, its normal approximation and the observed value.

    `coefficient` is a `ranknull.RobustGamma`, for other settings than the default ones.
    """
    if not isinstance(coefficient, RobustGamma | None):
        raise TypeError(f"coefficient must be a RobustGamma or None; got {coefficient!r}")
    return show(shuffles_panel(x, y, rng, coefficient, n_resamples), ax)


def shuffles_panel(
    x: ArrayLike,
    y: ArrayLike,
    rng: Seed,
    coefficient: RobustGamma | None = None,
    shuffles: int = _SHUFFLES,
) -> Panel:
    from ranknull.inference.permutation import permutation_test

    test = permutation_test(
        x, y, coefficient or RobustGamma(), n_resamples=shuffles, rng=rng, keep_values=True
    )
    if test.values is None or not test.null_std > 0:
        raise ValueError(
            "there is no null to draw: the data are constant or have missing values, "
            "or every shuffle gave the same value"
        )
    density, edges = np.histogram(test.values, _BINS, density=True)
    gamma = np.linspace(edges[0], edges[-1], 200)
    peak = 1 / (test.null_std * math.sqrt(2 * math.pi))
    normal = peak * np.exp(-(((gamma - test.null_mean) / test.null_std) ** 2) / 2)
    series = [
        Series("shuffles", (edges[:-1] + edges[1:]) / 2, density),
        Series("normal", gamma, normal),
        Series("observed", [test.statistic] * 2, [0, peak]),
    ]
    title = f"Robust gamma, {test.n_resamples:,} shuffles"
    return Panel(title, Scale("γ"), Scale("Density"), series)
