"""Critical values against n."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from ranknull._names import ALTERNATIVES, choose
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.inference import checks
from ranknull.inference.lookup import critical_value
from ranknull.plots._drawing import Axes, OptionalAxes, show
from ranknull.plots._panel import Panel, Scale, Series
from ranknull.plots._subjects import chosen_names, chosen_sizes, log_size_scale, spread_sizes


def critical_values(
    coefficients: str | Iterable[str] | None = None,
    alpha: float = 0.05,
    *,
    alternative: str = "two-sided",
    sizes: ArrayLike | None = None,
    ax: OptionalAxes = None,
) -> Axes:
    """`ranknull.critical_value` against n, by default for every rank coefficient up to n = 100."""
    alpha = float(checks.as_probabilities("alpha", alpha))
    alternative = choose("alternative", alternative, ALTERNATIVES)
    return show(critical_panel(alpha, alternative, coefficients, sizes), ax)


def critical_panel(
    alpha: float,
    alternative: str = "two-sided",
    coefficients: str | Iterable[str] | None = None,
    sizes: ArrayLike | None = None,
) -> Panel:
    all_n = spread_sizes(5, 100) if sizes is None else chosen_sizes(sizes)
    given = RANK_COEFFICIENTS if coefficients is None else coefficients
    series = [
        Series(name, all_n, critical_value(alpha, all_n, name, alternative=alternative))
        for name in chosen_names(given, [*RANK_COEFFICIENTS, "pearson"])
    ]
    title = f"α = {alpha:g}, {alternative}"
    return Panel(title, log_size_scale(all_n), Scale("Critical value"), series)
