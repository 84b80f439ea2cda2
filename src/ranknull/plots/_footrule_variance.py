"""The footrule's variance under independence: simulations beside the formula."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.common.types import Seed
from ranknull.inference.correlation import corr
from ranknull.inputs import checks
from ranknull.plots._captions import listed, paragraph
from ranknull.plots._drawing import show
from ranknull.plots._panel import Page, Panel, Scale, Series
from ranknull.plots._subjects import chosen_sizes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZES = (10, 15, 20, 25, 50, 75, 100)
_SIMULATIONS = 1000


def footrule_variance(
    sizes: ArrayLike = _SIZES,
    *,
    n_simulations: int = _SIMULATIONS,
    rng: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the footrule's variance under independence, from simulations and from its formula.

    The formula is (2n² + 7) / (5(n + 1)(n − 1)²). Error bars reach two standard errors each way.

    Parameters
    ----------
    sizes : array_like of int, default (10, 15, 20, 25, 50, 75, 100)
        The values of n.
    n_simulations : int, default 1000
        The number of samples at each n.
    rng : int or numpy.random.Generator, optional
        The seed of the simulation.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes that was drawn on.

    Examples
    --------
    >>> from ranknull import plots
    >>> plots.footrule_variance([10, 20, 40], rng=1).get_ylabel()
    'Variance under independence'
    """
    return show(variance_panel(rng, sizes, checks.as_count("n_simulations", n_simulations)), ax)


def footrule_variance_page(rng: Seed) -> Page:
    caption = paragraph(
        "The variance of Spearman's footrule between independent samples.",
        f"Points are means of r² over {_SIMULATIONS:,} simulations at n = {listed(_SIZES)}, with "
        "two standard errors each way.",
        "The curve is (2n² + 7) / (5(n + 1)(n − 1)²).",
    )
    return Page([variance_panel(rng)], 2.6, caption=caption)


def variance_panel(rng: Seed, sizes: ArrayLike = _SIZES, simulations: int = _SIMULATIONS) -> Panel:
    all_n, generator = chosen_sizes(sizes), np.random.default_rng(rng)
    variances, errors = [], []
    for n in all_n:
        x, y = generator.random((2, simulations, n))
        squares = corr(x, y, "footrule", axis=1) ** 2  # the mean is known to be 0
        variances.append(squares.mean())
        errors.append(squares.std() / np.sqrt(simulations))
    curve_n = np.unique(np.geomspace(all_n[0], all_n[-1], 200).round().astype(int)).tolist()
    series = [
        Series("formula", curve_n, [RANK_COEFFICIENTS["footrule"].moments(n).mu2 for n in curve_n]),
        Series("simulated", all_n, variances, errors),
    ]
    title = f"Footrule, {simulations:,} simulations at each n"
    return Panel(title, Scale("n"), Scale("Variance under independence", limits=(0, None)), series)
