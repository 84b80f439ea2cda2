"""The footrule's variance under independence: simulations beside the formula."""

import numpy as np
from numpy.typing import ArrayLike

from ranknull._types import Seed
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.inference import checks
from ranknull.inference.correlation import corr
from ranknull.plots._drawing import Axes, OptionalAxes, show
from ranknull.plots._panel import Panel, Scale, Series
from ranknull.plots._subjects import chosen_sizes

_SIZES = (10, 15, 20, 25, 50, 75, 100)
_SIMULATIONS = 1000


def footrule_variance(
    sizes: ArrayLike = _SIZES,
    *,
    n_simulations: int = _SIMULATIONS,
    rng: Seed = None,
    ax: OptionalAxes = None,
) -> Axes:
    """Simulated variances ± two standard errors, over the curve (2n² + 7) / (5(n + 1)(n − 1)²)."""
    return show(variance_panel(rng, sizes, checks.as_count("n_simulations", n_simulations)), ax)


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
