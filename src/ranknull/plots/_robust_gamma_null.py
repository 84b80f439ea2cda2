"""Robust gamma's null for one sample, from shuffles."""

from __future__ import annotations

import csv
import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.common.types import Seed
from ranknull.plots._captions import paragraph
from ranknull.plots._drawing import show
from ranknull.plots._panel import Note, Page, Panel, Scale, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ranknull.inference.permutation import PermutationResult

_SHUFFLES = 100_000
_BINS = 60


def robust_gamma_null(
    x: ArrayLike,
    y: ArrayLike,
    coefficient: RobustGamma | None = None,
    *,
    n_resamples: int = _SHUFFLES,
    rng: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw robust gamma over shuffles of your data, with the observed value and its p-value.

    The curve is the normal one with the mean and standard deviation of the shuffles. Columns that
    have names, as those of pandas do, are named in the title.

    Parameters
    ----------
    x, y : array_like
        The two variables, without missing values.
    coefficient : ranknull.RobustGamma, optional
        For other settings than the default ones.
    n_resamples : int, default 100000
        The number of shuffles.
    rng : int or numpy.random.Generator, optional
        The seed of the shuffles.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that was drawn on.

    Examples
    --------
    >>> from ranknull import plots
    >>> x, y = [1, 2, 3, 4, 5, 6, 7, 8], [2, 1, 4, 3, 7, 5, 8, 6]
    >>> ax = plots.robust_gamma_null(x, y, n_resamples=999, rng=1)
    >>> ax.get_title("left").splitlines()
    ['Robust gamma, 999 shuffles', 'n = 8']
    """
    if not isinstance(coefficient, RobustGamma | None):
        raise TypeError(f"coefficient must be a RobustGamma or None; got {coefficient!r}")
    test = _shuffled(x, y, coefficient or RobustGamma(), n_resamples, rng)
    first, second = (getattr(column, "name", None) for column in (x, y))
    names = f"{first} and {second}, " if first and second else ""
    return show(_panel(test, f"{names}n = {np.shape(x)[0]}"), ax)


def iris_page(iris: Path, rng: Seed) -> Page:
    with iris.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    x, y = ([float(row[column]) for row in rows] for column in ("Sepal.Length", "Sepal.Width"))
    gamma = RobustGamma()
    test = _shuffled(x, y, gamma, _SHUFFLES, rng)
    assert test.radii is not None
    caption = paragraph(
        f"The permutation null of robust gamma between sepal length and sepal width of "
        f"n = {len(x)} irises (Anderson 1935; Fisher 1936).",
        f"The ordering is {gamma.ordering}, with radii of {test.radii[0]:.3g} and "
        f"{test.radii[1]:.3g} cm, and the t-norm is {gamma.tnorm}.",
        f"The histogram holds {test.n_resamples:,} shuffles, and the normal curve has their mean "
        "and standard deviation.",
        f"The vertical line is the observed {_observed(test)} (two-sided; 99% interval for endless "
        f"shuffles: {test.pvalue_bounds[0]:.3g} to {test.pvalue_bounds[1]:.3g}).",
        f"The normal curve gives p = {test.normal_pvalue:.3g}.",
    )
    return Page([_panel(test, f"Iris sepal length and width, n = {len(x)}")], 2.8, caption=caption)


def _shuffled(
    x: ArrayLike, y: ArrayLike, gamma: RobustGamma, shuffles: int, rng: Seed
) -> PermutationResult:
    from ranknull.inference.permutation import permutation_test

    return permutation_test(x, y, gamma, n_resamples=shuffles, rng=rng, keep_values=True)


def _observed(test: PermutationResult) -> str:
    # If no shuffle went as far, the p-value is only the least that so many can give.
    relation = "=" if test.count else "≤"
    return f"γ = {test.statistic:.3f}, p {relation} {test.pvalue:.3g}".replace(" -", " −")


def _panel(test: PermutationResult, data: str) -> Panel:
    if test.values is None or not test.null_std > 0:
        raise ValueError(
            "there is no null to draw: the data are constant or have missing values, "
            "or every shuffle gave the same value"
        )
    density, edges = np.histogram(test.values, _BINS, density=True)
    gamma = np.linspace(edges[0], edges[-1], 200)
    peak = 1 / (test.null_std * math.sqrt(2 * math.pi))
    normal = peak * np.exp(-(((gamma - test.null_mean) / test.null_std) ** 2) / 2)
    top = 1.12 * max(peak, density.max())
    series = [
        Series("shuffles", (edges[:-1] + edges[1:]) / 2, density),
        Series("normal", gamma, normal),
        Series("observed", [test.statistic] * 2, [0, top]),
    ]
    is_right = test.statistic > (edges[0] + edges[-1]) / 2
    note = Note(_observed(test), test.statistic, 0.97 * top, align="right" if is_right else "left")
    title = f"Robust gamma, {test.n_resamples:,} shuffles"
    return Panel(title, Scale("γ"), Scale("Density"), series, [note], data)
