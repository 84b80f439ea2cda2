"""How often tests of trend reject, with and without a trend, as a series' memory grows."""

import numpy as np

from ranknull.common.types import Seed
from ranknull.plots._captions import listed, paragraph
from ranknull.plots._panel import TWO_COLUMNS, Page, Panel, Scale, Series
from ranknull.plots._subjects import log_scale

_SIZES, _SIMULATIONS, _ALPHA, _RISE = (20, 100), 2000, 0.05, 2.0
_PHIS = (-0.3, 0.0, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9)
_PHI = Scale("Lag-1 autocorrelation, φ", ticks=(-0.3, 0, 0.3, 0.6, 0.9))


def trend_level_page(rng: Seed) -> Page:
    generator, levels, powers = np.random.default_rng(rng), [], []
    for n in _SIZES:
        reference = Series("reference", [_PHIS[0], _PHIS[-1]], [_ALPHA, _ALPHA])
        scale = log_scale("Share with a trend found", [0.005, 0.8])
        levels.append(
            Panel(f"No trend, n = {n}", _PHI, scale, [reference, *_rates(n, 0, generator)])
        )
        scale = Scale("Power", limits=(0, 1.03))
        powers.append(Panel(f"A trend, n = {n}", _PHI, scale, _rates(n, _RISE, generator)))
    caption = paragraph(
        "Level and power of two-sided tests of trend, against the autocorrelation of the series.",
        f"Each point is the share rejected at {_ALPHA:g} among {_SIMULATIONS:,} normal first-order "
        f"autoregressions of n = {listed(_SIZES)}, with two standard errors each way.",
        "(a, b) Without a trend, on a logarithmic axis; the grey line is the nominal level.",
        f"(c, d) With a straight rise of {_RISE:g} standard deviations from first to last.",
        "The classical Mann–Kendall test takes the values for independent, so where it exceeds "
        "its level, its power is no merit.",
        "The level of ranknull is meant to hold up to φ = 0.8.",
    )
    return Page([*levels, *powers], 4.4, len(_SIZES), TWO_COLUMNS, caption=caption)


def _rates(n: int, rise: float, rng: np.random.Generator) -> list[Series]:
    from ranknull.building.serial.simulation import autoregressions
    from ranknull.inference.trend import trend_test

    y = autoregressions(rng, np.repeat(_PHIS, _SIMULATIONS), n) + np.linspace(0, rise, n)
    result = trend_test(y, axis=1)
    both = np.reshape([result.pvalue_independent, result.pvalue], (2, len(_PHIS), -1))
    rates = (both <= _ALPHA).mean(2)
    errors = np.sqrt(rates * (1 - rates) / _SIMULATIONS)
    return list(map(Series, ("mann_kendall", "ranknull"), [_PHIS] * 2, rates, errors))
