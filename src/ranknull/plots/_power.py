"""The power of each coefficient's test under a copula, with and without outliers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ranknull.coefficients import COEFFICIENTS, RANK_COEFFICIENTS
from ranknull.common.types import Floats, Seed
from ranknull.inference.lookup import null
from ranknull.inference.power import power as simulated_power
from ranknull.inputs import checks
from ranknull.plots._captions import METHOD_PHRASES, listed, paragraph, percent
from ranknull.plots._drawing import show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import TWO_COLUMNS, Page, Panel, Scale, Series
from ranknull.plots._subjects import chosen_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OUTLYING_DEVIATIONS = (3, 5)
_SIMULATIONS = 5000
_TAU = "Kendall's τ = {:g}"
_POWER = Scale("Power", limits=(0, 1), ticks=(0, 0.5, 1))


def power(
    n: int,
    copula: Any,
    coefficients: str | Iterable[str] | None = None,
    *,
    alpha: float = 0.05,
    outliers: float = 0.05,
    n_simulations: int = 2000,
    rng: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the power of each coefficient's two-sided test, with and without outliers.

    All coefficients get the same samples, and error bars reach two standard errors each way. The
    title gives the effect size as the copula's Kendall's tau, if it is one of `ranknull.copulas`.

    Parameters
    ----------
    n : int
        The sample size.
    copula : object
        One of `ranknull.copulas`, or anything with a method `sample(n, rng)`.
    coefficients : str or list of str, optional
        By default, the rank coefficients and Pearson's r.
    alpha : float, default 0.05
        The level of the test.
    outliers : float, default 0.05
        The probability that a value is replaced by one that lies 3 to 5 standard deviations from
        the mean of a normal margin. With 0, only the clean samples are drawn.
    n_simulations : int, default 2000
        The number of samples behind each point.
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
    >>> from ranknull import copulas, plots
    >>> ax = plots.power(15, copulas.Clayton(2), ["spearman", "pearson"], n_simulations=200, rng=1)
    >>> ax.get_title("left").splitlines()
    ['n = 15, two-sided α = 0.05', "Kendall's τ = 0.5"]
    """
    panel = power_panel(
        n, copula, coefficients, alpha=alpha, outliers=outliers, simulations=n_simulations, rng=rng
    )
    return show(panel._replace(subtitle=_effect_size(copula)), ax)


def power_page(seeds: Callable[[str], Seed]) -> Page:
    """`seeds` gives the seed of a panel from its title."""
    from ranknull import copulas

    n, alpha, outliers, simulations, tau = 20, 0.05, 0.05, _SIMULATIONS, 0.4
    families = {
        "Gaussian copula": (copulas.Gaussian, math.sin(math.pi * tau / 2)),
        "Frank": (copulas.Frank, 4.161064),  # solved numerically for that tau
        "Clayton": (copulas.Clayton, 2 * tau / (1 - tau)),
        "Gumbel–Hougaard": (copulas.GumbelHougaard, 1 / (1 - tau)),
    }
    panels = [
        power_panel(
            n,
            family(theta),
            alpha=alpha,
            outliers=outliers,
            simulations=simulations,
            rng=seeds(title),
        )._replace(title=title, subtitle=_TAU.format(tau))
        for title, (family, theta) in families.items()
    ]
    every = [series for panel in panels for series in panel.series]
    powers = np.array([series.x for series in every])
    limits = math.floor(10 * powers.min() - 0.2) / 10, math.ceil(10 * powers.max() + 0.2) / 10
    parameters = (
        f"({letter}) {title.removesuffix(' copula')} with parameter {theta:.3g}"
        for letter, (title, (_, theta)) in zip("abcd", families.items(), strict=True)
    )
    approximate = [
        f"{METHOD_PHRASES[method]} for {LOOKS[name].label}"
        for name in RANK_COEFFICIENTS
        if (method := null(name, n).method) != "exact"
    ]
    near, far = _OUTLYING_DEVIATIONS
    caption = paragraph(
        f"Power of two-sided tests at α = {alpha:g} and n = {n}, with normal margins, under four "
        f"copulas that have a Kendall's tau of {tau:g}: {listed(parameters)}.",
        f"With outliers, each value is replaced with probability {outliers:g} by one that lies "
        f"{near} to {far} standard deviations above or below the mean.",
        f"Each point is from {simulations:,} samples, the same for all coefficients, and has a "
        f"standard error of at most {np.max([series.standard_error for series in every]):.2g}; "
        "bars reach two each way, mostly within the symbols. The axes do not start at 0.",
        "P-values are from Student's t for Pearson's r, "
        + (f"from {listed(approximate)}, " if approximate else "")
        + "and otherwise exact.",
    )
    heading = (
        f"n = {n}, two-sided α = {alpha:g}; outliers replace {percent(outliers)} of the values"
    )
    panels = [panel._replace(x=Scale(_POWER.label, limits=limits)) for panel in panels]
    return Page(panels, 2.9, len(panels), TWO_COLUMNS, heading, caption)


class WithOutliers(NamedTuple):
    """Values are replaced singly, not in pairs, so that independent variables stay independent."""

    copula: Any
    share: float

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        from scipy.special import ndtr

        pairs = np.array(self.copula.sample(n, rng), dtype=float)
        is_outlier = rng.random(pairs.shape) < self.share
        count = int(is_outlier.sum())
        deviations = rng.choice([-1, 1], count) * rng.uniform(*_OUTLYING_DEVIATIONS, count)
        pairs[is_outlier] = ndtr(deviations)
        return pairs


def power_panel(
    n: int,
    copula: Any,
    coefficients: str | Iterable[str] | None = None,
    *,
    alpha: float,
    outliers: float,
    simulations: int,
    rng: Seed,
) -> Panel:
    given = [*RANK_COEFFICIENTS, "pearson"] if coefficients is None else coefficients
    names = chosen_names(given, COEFFICIENTS)
    samplers = {"without_outliers": copula}
    if outliers != 0:
        share = float(checks.as_probabilities("outliers", outliers))
        samplers["with_outliers"] = WithOutliers(copula, share)
    # One seed gives all coefficients the same samples, which makes their differences precise.
    seed = int(np.random.default_rng(rng).integers(2**63))
    series = []
    for condition, sampler in samplers.items():
        powers, errors = np.transpose(
            [
                simulated_power(n, name, sampler, alpha, seed, n_simulations=simulations)
                for name in names
            ]
        )
        series.append(Series(condition, powers, [LOOKS[name].label for name in names], errors))
    return Panel(f"n = {n}, two-sided α = {alpha:g}", _POWER, Scale(""), series)


def _effect_size(copula: Any) -> str:
    from ranknull.copulas import kendall
    from ranknull.copulas._base import Copula

    if not isinstance(copula, Copula):
        return ""
    return _TAU.format(round(kendall(copula), 3) + 0).replace("-", "−")
