"""Matching two moments by Price's controlled random search.

Two things differ from the published method, so that it still works when μ4 is 1e-14: it ranks
points by relative error, and it moves in log λ1 and log(λ2 + 1).
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from .._checks import Floats, as_floats
from ._moments import mismatch

Bounds = tuple[tuple[float, float], tuple[float, float]]
_Point = tuple[float, float]

_POPULATION = 30
_PATIENCE = 1000
_SOLVED = 1e-12
_MOST_BOXES = 30
_WIDEST_BOX = np.array([[-30.0, 30.0], [-40.0, 700.0]])


def solve_by_random_search(
    mu2: float, mu4: float, bounds: Bounds | None, rng: np.random.Generator
) -> tuple[float, float]:
    """The shapes (a, b) of the best point found, in as many boxes as it takes."""

    def loss(point: _Point) -> float:
        return mismatch(math.exp(-point[0]), math.exp(point[1]), mu2, mu4)

    box = _default_box(mu2) if bounds is None else _given_box(bounds)
    # 1/μ2 + 1 is Spearman's n, and near enough for the other coefficients.
    trials = int(100_000 * math.sqrt(math.log10(1 / mu2 + 1)))
    found = []
    for _ in range(_MOST_BOXES):
        point = _search(loss, box, trials, rng)
        found.append(point)
        if loss(point) < _SOLVED:
            break
        box = _next_box(box, point)
    log_lambda1, log_b = min(found, key=loss)
    return math.exp(-log_lambda1), math.exp(log_b)


def _default_box(mu2: float) -> Floats:
    """The published range of λ1, and a range round the λ2 that λ1 = 2 would need."""
    log_b = math.log((1 / mu2 - 1) / 2)
    return np.array([[math.log(1.5), math.log(3.5)], [log_b - 1, log_b + 1]])


def _given_box(bounds: Bounds) -> Floats:
    box = as_floats("bounds", bounds)
    if box.shape != (2, 2):
        raise ValueError("bounds must be ((low1, high1), (low2, high2)), for lambda1 and lambda2")
    if not (0 < box[0, 0] < box[0, 1] < math.inf and -1 < box[1, 0] < box[1, 1] < math.inf):
        raise ValueError(f"bounds need 0 < low1 < high1 and -1 < low2 < high2, not {bounds}")
    return np.array([np.log(box[0]), np.log1p(box[1])])


def _next_box(box: Floats, best: _Point) -> Floats:
    """A box round the best point, wider in each direction in which that point met an edge."""
    centre, width = np.array(best), box[:, 1] - box[:, 0]
    met_edge = np.minimum(centre - box[:, 0], box[:, 1] - centre) < width / 20
    reach = np.where(met_edge, np.maximum(width, 0.5), width / 2)
    around = np.column_stack([centre - reach, centre + reach])
    return np.clip(around, _WIDEST_BOX[:, :1], _WIDEST_BOX[:, 1:])


def _search(
    loss: Callable[[_Point], float], box: Floats, trials: int, rng: np.random.Generator
) -> _Point:
    (left, right), (bottom, top) = box.tolist()
    points = [
        (left + (right - left) * _halton(i, 2), bottom + (top - bottom) * _halton(i, 3))
        for i in range(1, _POPULATION + 1)
    ]
    losses = [loss(point) for point in points]
    worst = earlier_worst = max(losses)
    for trial, (i, j, k, mirrored) in enumerate(islice(_random_members(rng), trials), start=1):
        x = 2 * (points[i][0] + points[j][0] + points[k][0]) / 3 - points[mirrored][0]
        y = 2 * (points[i][1] + points[j][1] + points[k][1]) / 3 - points[mirrored][1]
        if left <= x <= right and bottom <= y <= top and (value := loss((x, y))) < worst:
            replaced = losses.index(worst)
            points[replaced], losses[replaced] = (x, y), value
            worst = max(losses)
        if worst - min(losses) < 1e-16:
            break
        # A search that is pinned to an edge, or by rounding, would creep on until its last trial.
        if trial % _PATIENCE == 0:
            if worst > 0.9 * earlier_worst:
                break
            earlier_worst = worst
    return points[losses.index(min(losses))]


def _random_members(rng: np.random.Generator) -> Iterator[list[int]]:
    """Four distinct members at a time: a triangle, and a point to reflect through its centroid.

    Reflecting through the midpoint of two would never leave the lattice of the Halton points.
    """
    while True:
        yield from rng.random((256, _POPULATION)).argsort(axis=1)[:, :4].tolist()


def _halton(index: int, base: int) -> float:
    """The digits of the index in this base, mirrored about the point."""
    return (index % base + _halton(index // base, base)) / base if index else 0.0
