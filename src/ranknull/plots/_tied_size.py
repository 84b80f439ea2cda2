"""How often the usual test and ours reject a true null, as more of the values are zeros."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ranknull.common.types import Seed
from ranknull.inputs import checks
from ranknull.inputs.names import choose
from ranknull.plots._captions import COEFFICIENT_PHRASES, listed, paragraph
from ranknull.plots._drawing import show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import TWO_COLUMNS, Page, Panel, Scale, Series
from ranknull.plots._subjects import ALPHAS, log_scale
from ranknull.plots._usual import USUAL_TESTS, BothTests, both_tests, checked_rows, checked_shares

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_N, _SIMULATIONS = 100, 100_000
_SHARES = (0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.85, 0.88, 0.9, 0.92, 0.94, 0.96, 0.98)
_ZEROS = Scale("Zeros in each variable (%)", limits=(-3, 101))


def tied_size(
    coefficient: str = "spearman",
    alpha: float = 0.05,
    *,
    n: int = _N,
    zeros: ArrayLike | None = None,
    n_simulations: int = _SIMULATIONS,
    rng: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the true size of the usual test and of ours, against the share of zeros.

    Two independent variables each have that share of zeros, and no other ties. The usual test is
    SciPy's for tied data: Student's t for Spearman, and a normal curve corrected for the ties for
    Kendall. Error bars reach two standard errors each way.

    Parameters
    ----------
    coefficient : {"spearman", "kendall"}, default "spearman"
        The coefficient to test.
    alpha : float, default 0.05
        The nominal level of the two-sided test.
    n : int, default 100
        The sample size.
    zeros : array_like, optional
        Shares of zeros, each rounded to a number of rows below n. By default, 0.1 to 0.98.
    n_simulations : int, default 100000
        The least number of pairs to test at each share.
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
    >>> ax = plots.tied_size(alpha=0.01, n=30, zeros=[0, 0.9], n_simulations=2000, rng=1)
    >>> ax.get_title("left")
    'Spearman, n = 30, two-sided α = 0.01'
    """
    name = choose("coefficient", coefficient, USUAL_TESTS)
    alpha = float(checks.as_probabilities("alpha", alpha))
    shares = checked_shares(_SHARES if zeros is None else zeros)
    columns = _columns_for(checks.as_count("n_simulations", n_simulations))
    (panel,) = _panels(name, [alpha], checked_rows(n), shares, columns, np.random.default_rng(rng))
    return show(panel, ax)


def tied_size_page(rng: Seed) -> Page:
    generator, columns = np.random.default_rng(rng), _columns_for(_SIMULATIONS)
    rows = [_panels(name, ALPHAS, _N, _SHARES, columns, generator) for name in USUAL_TESTS]
    usual = (f"{test} for {COEFFICIENT_PHRASES[name]}" for name, test in USUAL_TESTS.items())
    first, second = (COEFFICIENT_PHRASES[name] for name in USUAL_TESTS)
    caption = paragraph(
        "True size of two-sided tests of independence, against the share of zeros.",
        f"(a, b) {first} and (c, d) {second}, at nominal levels of "
        f"{listed(f'{alpha:g}' for alpha in ALPHAS)} (grey lines).",
        f"Each variable has n = {_N} values: that share of zeros and no other ties, in random "
        "order.",
        f"Each point is the share rejected among the {math.comb(columns, 2):,} pairs of {columns} "
        "independent variables, with two standard errors each way. The vertical axes are "
        "logarithmic.",
        f"The usual test is SciPy's: {listed(usual)}.",
        "The test of ranknull is conditional on the ties.",
        "With many zeros the null is discrete, so sizes jump from one share to the next, and "
        "ranknull stays well below the level: it gives each tail half, which the lower tail cannot "
        "then use.",
    )
    panels = [panel for row in rows for panel in row]
    return Page(panels, 4.4, len(ALPHAS), TWO_COLUMNS, caption=caption)


def _columns_for(pairs: int) -> int:
    return math.ceil((1 + math.sqrt(1 + 8 * pairs)) / 2)


def _panels(
    name: str,
    alphas: Sequence[float],
    n: int,
    shares: ArrayLike,
    columns: int,
    rng: np.random.Generator,
) -> list[Panel]:
    """All pairs of shuffled copies of one column are tested, which is far quicker than new pairs.

    Any two of those pairs are independent, even if they share a column, so the binomial standard
    error holds.
    """
    counts = np.unique(np.minimum(np.round(np.multiply(shares, n)), n - 1))
    sizes = np.empty((len(alphas), len(BothTests._fields), len(counts)))
    for index, zeros in enumerate(counts):
        column = np.maximum(np.arange(1, n + 1) - zeros, 0)
        table = rng.permuted(np.tile(column, (columns, 1)), axis=1).T
        found = both_tests(table, name, rng, up_to=max(alphas))
        sizes[..., index] = [[np.mean(p <= alpha) for p in found] for alpha in alphas]
    errors = np.sqrt(sizes * (1 - sizes) / math.comb(columns, 2))
    return [
        Panel(
            f"{LOOKS[name].label}, n = {n}, two-sided α = {alpha:g}",
            _ZEROS,
            log_scale("True size", [alpha / 2, 2 * alpha, *size[size > 0]]),
            [
                Series("reference", [0, 100], [alpha, alpha]),
                *map(Series, BothTests._fields, [100 * counts / n] * 2, size, error),
            ],
        )
        for alpha, size, error in zip(alphas, sizes, errors, strict=True)
    ]
