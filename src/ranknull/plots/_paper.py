"""The workflow's figures: which there are, and which files each has."""

from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ranknull.building.fits import job_seed
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.plots._captions import paragraph
from ranknull.plots._critical_values import critical_values_page
from ranknull.plots._depth import unequal_depth_page
from ranknull.plots._export import CAPTION, FORMATS, export
from ranknull.plots._false_discoveries import false_discoveries_page
from ranknull.plots._footrule_variance import footrule_variance_page
from ranknull.plots._moment_paths import moment_paths_page
from ranknull.plots._null_distribution import null_distribution_page
from ranknull.plots._panel import Page
from ranknull.plots._power import power_page
from ranknull.plots._robust_gamma_null import iris_page
from ranknull.plots._tail_accuracy import tail_accuracy_page
from ranknull.plots._tied_size import tied_size_page
from ranknull.plots._trend_level import trend_level_page
from ranknull.plots._true_size import true_size_page
from ranknull.plots._vggfr_parameters import vggfr_parameters_page
from ranknull.workflow import PACKAGED

CRITICAL_TABLES = "critical_tables"
_IRIS = PACKAGED / "config" / "examples" / "iris.csv"

_FOR_EACH_COEFFICIENT: dict[str, Callable[[str], Page]] = {
    "null_distribution": null_distribution_page,
    "tail_accuracy": tail_accuracy_page,
    "true_size": true_size_page,
}
_COMPUTED: dict[str, Callable[[], Page]] = {
    "vggfr_parameters": vggfr_parameters_page,
    "moment_paths": moment_paths_page,
    "critical_values": critical_values_page,
}
# These take the figure's source of seeds.
_SIMULATED: dict[str, Callable[..., Page]] = {
    "footrule_variance": lambda seeds: footrule_variance_page(seeds()),
    "robust_gamma_null": lambda seeds: iris_page(_IRIS, seeds()),
    "power": power_page,
    "tied_size": lambda seeds: tied_size_page(seeds()),
    "false_discoveries": lambda seeds: false_discoveries_page(seeds()),
    "trend_level": lambda seeds: trend_level_page(seeds()),
    "unequal_depth": lambda seeds: unequal_depth_page(seeds()),
}
FIGURES = (*_FOR_EACH_COEFFICIENT, *_COMPUTED, *_SIMULATED)


class File(NamedTuple):
    """Paths are relative to the folder of figures."""

    path: str
    caption: str
    #: For the report.
    labels: dict[str, str]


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


def files_of(figure: str) -> list[File]:
    stems: dict[str, dict[str, str]] = {figure: {}}
    if figure in _FOR_EACH_COEFFICIENT:
        stems = {f"{figure}/{name}": {"coefficient": name} for name in RANK_COEFFICIENTS}
    return [
        File(f"{stem}.{end}", f"{stem}.{CAPTION}", {**labels, "format": end})
        for stem, labels in stems.items()
        for end in FORMATS
    ]


def write_figure(figure: str, seed: int, outputs: Iterable[str]) -> None:
    """`outputs` are `files_of(figure)`, in any folder."""
    for stem in dict.fromkeys(Path(path).with_suffix("") for path in outputs):
        if figure in _FOR_EACH_COEFFICIENT:
            export(_FOR_EACH_COEFFICIENT[figure](stem.name), stem)
        elif figure in _COMPUTED:
            export(_COMPUTED[figure](), stem)
        else:
            export(_simulated_page(figure, seed), stem)


def _simulated_page(figure: str, seed: int) -> Page:
    used = []

    def seeds(*labels: str) -> np.random.SeedSequence:
        used.append(job_seed(seed, "figures", figure, *labels))
        return used[-1]

    page = _SIMULATED[figure](seeds)
    streams = ", ".join(str(stream.entropy) for stream in used)
    credit = f"Workflow seed: {seed} (NumPy SeedSequence {streams})."
    return page._replace(caption=paragraph(page.caption, credit))
