"""`ranknull pairs --report`: the workflow's page, for one table."""

import os
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ranknull import files
from ranknull.files.errors import shown
from ranknull.inputs import checks

if TYPE_CHECKING:
    from ranknull.batch.pairs.study import Study

USUAL_ALPHA = 0.05


def check(given: Namespace, paths: list[str]) -> None:
    """Before the long work."""
    if given.report is None:
        if given.alpha is not None:
            raise ValueError("--alpha is for --report; to keep only some pairs, use --threshold")
        return
    # Otherwise `pairs a.csv --report b.csv` would write over a second table.
    if Path(given.report).suffix.lower() not in (".html", ".htm"):
        raise files.InputError(
            f"--report takes a name that ends with .html, not {shown(given.report, 200)}."
        )
    files.check_output(given.report, paths)
    if os.path.realpath(given.report) == os.path.realpath(given.output or "-"):
        raise files.InputError("--report and --output name the same file. Give each its own.")
    if given.alpha is not None:
        checks.as_probabilities("alpha", given.alpha)
    if find_spec("jinja2") is None:
        raise ValueError(
            "--report needs Jinja2, which is in ranknull's extra 'report'. "
            "Install it with: pip install jinja2"
        )


def results_with_report(
    given: Namespace, paths: list[str], study: "Study", notes: list[str], progress: bool
) -> Any:
    """Test the pairs, write the page, and give what `pairwise` would."""
    from ranknull.batch.reanalysis import merging, provenance, report

    alpha = given.alpha or USUAL_ALPHA
    results, _, summary = merging.analysed(study, alpha, progress=progress)
    name = " and ".join("standard input" if path == "-" else Path(path).name for path in paths)
    dataset = provenance.of(name, [path for path in paths if path != "-"], {}, notes, None)
    dataset |= {"description": "", "summary": summary, "files": _links(given)}
    files.write_text(report.page([dataset], alpha), given.report, inputs=paths)
    return results


def _links(given: Namespace) -> dict[str, str]:
    if given.output in (None, "-"):
        return {}
    output = Path(given.output).resolve()
    try:
        path = Path(os.path.relpath(output, Path(given.report).resolve().parent))
    except ValueError:  # on another drive
        return {}
    return {output.name: path.as_posix()}
