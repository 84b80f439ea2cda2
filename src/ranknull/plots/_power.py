"""The power of each coefficient's test under a copula, with and without outliers."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ranknull._types import Floats, Seed
from ranknull.coefficients import COEFFICIENTS, RANK_COEFFICIENTS
from ranknull.inference import checks
from ranknull.inference.power import power as simulated_power
from ranknull.plots._drawing import Axes, OptionalAxes, show
from ranknull.plots._looks import LOOKS
from ranknull.plots._panel import Panel, Scale, Series
from ranknull.plots._subjects import chosen_names

_OUTLYING_DEVIATIONS = (3, 5)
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
    ax: OptionalAxes = None,
) -> Axes:
    """`ranknull.power` ± two standard errors, by default of the rank coefficients and Pearson's r.

    Each value is, with probability `outliers`, replaced by one that lies 3 to 5 standard deviations
    from the mean of a normal margin. With `outliers=0` only the clean samples are shown.
    """
    panel = power_panel(
        n, copula, coefficients, alpha=alpha, outliers=outliers, simulations=n_simulations, rng=rng
    )
    return show(panel, ax)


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
