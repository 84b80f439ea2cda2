"""The workflow's figures: which there are, the panels of each, and where they are written."""

import csv
import math
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ranknull._types import Seed
from ranknull.building.fits import job_seed
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.plots._critical_values import critical_panel
from ranknull.plots._export import FORMATS, Page, export
from ranknull.plots._footrule_variance import variance_panel
from ranknull.plots._moment_paths import HORIZONTAL_AXES, paths_panel
from ranknull.plots._null_distribution import density_panel, error_panel
from ranknull.plots._power import power_panel
from ranknull.plots._robust_gamma_null import shuffles_panel
from ranknull.plots._tail_accuracy import tail_panel
from ranknull.plots._true_size import size_panel
from ranknull.plots._vggfr_parameters import PARAMETERS, parameter_panel

FIGURES = (
    "null_distribution",
    "tail_accuracy",
    "true_size",
    "vggfr_parameters",
    "moment_paths",
    "critical_values",
    "footrule_variance",
    "robust_gamma_null",
    "power",
)
CRITICAL_TABLES = "critical_tables"

_FOLDER = Path("results", "figures")
_ALPHAS = (0.05, 0.001)
_FOR_EACH_COEFFICIENT: dict[str, Callable[[str], Page]] = {
    "null_distribution": lambda name: Page([density_panel(name, 12), error_panel(name, 12)], 4.2),
    "tail_accuracy": lambda name: Page([tail_panel(name)], 2.9),
    "true_size": lambda name: Page([size_panel(name, alpha) for alpha in _ALPHAS], 4.2),
}


def selected(config: Mapping[str, Any]) -> list[str]:
    """The figures, and perhaps the critical tables, that a config asks for."""
    if "figures" not in config:
        return []
    known = [*FIGURES, CRITICAL_TABLES]
    names = config["figures"].get("only", known)
    for name in names:
        if name not in known:
            nearest = get_close_matches(name.lower(), known, n=1)
            hint = f"did you mean {nearest[0]!r}? " if nearest else ""
            raise ValueError(
                f"figures: only: unknown name {name!r}; {hint}choose from {', '.join(known)}"
            )
    return [name for name in known if name in names]


def files_of(figure: str) -> dict[str, dict[str, str]]:
    """Each file of a figure, with its labels in the report."""
    if figure not in _FOR_EACH_COEFFICIENT:
        return {f"{_FOLDER.as_posix()}/{figure}.{end}": {"format": end} for end in FORMATS}
    return {
        f"{_FOLDER.as_posix()}/{figure}/{name}.{end}": {"coefficient": name, "format": end}
        for name in RANK_COEFFICIENTS
        for end in FORMATS
    }


def write_figure(figure: str, seed: int, inputs: Sequence[str]) -> None:
    """Write `files_of(figure)`. Only robust gamma's figure has an input: the iris data."""
    if figure in _FOR_EACH_COEFFICIENT:
        for name in RANK_COEFFICIENTS:
            export(_FOR_EACH_COEFFICIENT[figure](name), _FOLDER / figure / name)
        return
    rng = job_seed(seed, "figures", figure)
    pages: dict[str, Callable[[], Page]] = {
        "vggfr_parameters": _vggfr_page,
        "moment_paths": lambda: Page([paths_panel(axis) for axis in HORIZONTAL_AXES], 5.6),
        "critical_values": lambda: Page([critical_panel(alpha) for alpha in _ALPHAS], 5.2),
        "footrule_variance": lambda: Page([variance_panel(rng)], 2.6),
        "robust_gamma_null": lambda: _iris_page(Path(inputs[0]), rng),
        "power": lambda: _power_page(seed),
    }
    export(pages[figure](), _FOLDER / figure)


def _vggfr_page() -> Page:
    names = [name for name, coefficient in RANK_COEFFICIENTS.items() if coefficient.is_symmetric]
    panels = [parameter_panel(name, parameter) for name in names for parameter in PARAMETERS]
    return Page(panels, height=len(names) + 0.5, columns=len(PARAMETERS))


def _iris_page(iris: Path, rng: Seed) -> Page:
    with iris.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    x, y = ([float(row[column]) for row in rows] for column in ("Sepal.Length", "Sepal.Width"))
    return Page([shuffles_panel(x, y, rng)], 2.6)


def _power_page(seed: int) -> Page:
    from ranknull import copulas

    with_tau_of_two_fifths = {
        "Gaussian copula": copulas.Gaussian(math.sin(math.pi / 5)),
        "Frank": copulas.Frank(4.161064),
        "Clayton": copulas.Clayton(4 / 3),
        "Gumbel–Hougaard": copulas.GumbelHougaard(5 / 3),
    }
    panels = []
    for title, copula in with_tau_of_two_fifths.items():
        rng = job_seed(seed, "figures", "power", title)
        panel = power_panel(20, copula, alpha=0.05, outliers=0.05, simulations=5000, rng=rng)
        panels.append(panel._replace(title=title))
    return Page(panels, height=4.0, columns=2)
