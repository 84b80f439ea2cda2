"""Newton's method for the maximum of a smooth function of a few variables, inside a box.

SciPy's bounded optimisers use no second derivatives. A likelihood's ridges then cost them many
more evaluations, and they stop short of the digits that make a fit repeatable.
"""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from .._checks import Floats

_LONGEST_STEP = 1.5
_MOST_STEPS = 100
_FLATTEST = 1e-8
_NEGLIGIBLE_GAIN = 1e-11
# The gain that may still be promised when rounding has stopped all progress.
_TOLERABLE_GAIN = 1e-6
_SIMPLEX_SIDE = 0.1


def maximize(
    function: Callable[..., float],
    start: Sequence[float],
    box: Sequence[tuple[float, float]],
    difference: float = 1e-4,
) -> tuple[list[float], bool]:
    """Where a climb from `start` ends, and whether that is a local maximum.

    The function takes one float per variable, each of a scale near 1. `difference` is the
    step of the finite differences.
    """
    low, high = np.array(box).T

    def height_at(point: Floats) -> float:
        return function(*point.tolist())

    point = np.clip(start, low, high)
    height = height_at(point)
    for _ in range(_MOST_STEPS):
        # Differences are taken just inside the box, and carried to a point on its edge.
        centre = np.clip(point, low + difference, high - difference)
        gradient, hessian = _derivatives(height_at, centre, difference)
        gradient += hessian @ (point - centre)
        if not np.isfinite(gradient).all():
            return point.tolist(), False
        step = _ascent(gradient, hessian, low - point, high - point)
        promised, before = float(gradient @ step), height
        step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
        for shrinks in range(20 if promised > _NEGLIGIBLE_GAIN else 1):
            trial = np.clip(point + step / 3**shrinks, low, high)
            if (trial_height := height_at(trial)) > height:
                point, height = trial, trial_height
                break
        if height - before < _NEGLIGIBLE_GAIN and (promised < _TOLERABLE_GAIN or height == before):
            break
    return point.tolist(), promised < _TOLERABLE_GAIN


def maximize_rough(
    function: Callable[..., float], start: Sequence[float], box: Sequence[tuple[float, float]]
) -> tuple[list[float], bool]:
    """The same by Nelder and Mead's simplex, which is slower but is not stopped by a kink."""
    from scipy import optimize

    low, high = np.array(box).T
    point = np.array(start)
    if not np.isfinite(function(*start)):
        return list(start), False
    inwards = np.where(point - low < high - point, _SIMPLEX_SIDE, -_SIMPLEX_SIDE)
    found = optimize.minimize(
        lambda trial: -function(*trial.tolist()),
        point,
        method="Nelder-Mead",
        bounds=box,
        options={
            "initial_simplex": np.vstack([point, point + np.diag(inwards)]),
            "maxiter": 15 * _MOST_STEPS,
            "xatol": np.inf,
            "fatol": _TOLERABLE_GAIN / 10,
        },
    )
    return found.x.tolist(), bool(found.success)


def _derivatives(
    function: Callable[[Floats], float], point: Floats, difference: float
) -> tuple[Floats, Floats]:
    steps = difference * np.eye(point.size)
    here = function(point)
    ahead = np.array([function(point + step) for step in steps])
    behind = np.array([function(point - step) for step in steps])
    bend = ahead + behind - 2 * here
    hessian = np.diag(bend)
    for i, j in combinations(range(point.size), 2):
        diagonal = steps[i] + steps[j]
        along = function(point + diagonal) + function(point - diagonal) - 2 * here
        hessian[i, j] = hessian[j, i] = (along - bend[i] - bend[j]) / 2
    return (ahead - behind) / (2 * difference), hessian / difference**2


def _ascent(gradient: Floats, hessian: Floats, room_down: Floats, room_up: Floats) -> Floats:
    """Newton's step with each curvature taken as downward, holding what presses on an edge."""
    at_low, at_high = room_down >= 0, room_up <= 0
    is_held = (at_low & (gradient < 0)) | (at_high & (gradient > 0))
    while True:
        free = np.flatnonzero(~is_held)
        curvatures, axes = np.linalg.eigh(hessian[np.ix_(free, free)])
        step = np.zeros_like(gradient)
        step[free] = axes @ (gradient[free] @ axes / np.maximum(np.abs(curvatures), _FLATTEST))
        leaves = (at_low & (step < 0)) | (at_high & (step > 0))
        if not leaves.any():
            return step
        is_held |= leaves
