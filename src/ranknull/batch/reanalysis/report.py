"""One self-contained HTML page, for all the data sets of a sheet or for one table."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2

from ranknull.batch.reanalysis import heat_maps, status, wording
from ranknull.files import write_text

_WHITE_TEXT_FROM = 0.75


def write_report(descriptions: Mapping[str, str], alpha: float, output: Path) -> None:
    """`descriptions` is keyed by the names of the data sets' folders, which lie beside `output`."""
    files = (status.RESULTS, status.DIFFERENCES, status.PROVENANCE)
    datasets = [
        status.load(output.parent / name / status.PROVENANCE)
        | {
            "description": description,
            "summary": status.load(output.parent / name / status.SUMMARY),
            "files": {file: f"{name}/{file}" for file in files},
        }
        for name, description in descriptions.items()
    ]
    for name, dataset in zip(descriptions, datasets, strict=True):
        # Snakemake leaves such a one be if it has lost its records, or goes by dates alone.
        if not (dataset["error"] or {"data", "methods"} & set(dataset["summary"])):
            raise ValueError(
                f"{output.parent / name} was made by an older ranknull. Delete its "
                f"{status.RESULTS}, and run again."
            )
    write_text(page(datasets, alpha), output)


def page(datasets: list[dict[str, Any]], alpha: float) -> str:
    """Each data set is its provenance, with a `description`, a `summary` and `files` to link."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"alpha": alpha, "words": wording}
    environment.filters |= {
        "address": quote,
        "cell": wording.cell,
        "colour": lambda r: f"#{heat_maps.colour(r).hex()}",
        "correlation": wording.correlation,
        "counted": wording.counted,
        "own_pvalue": partial(wording.own_pvalue, alpha=alpha),
        "percent": wording.percent,
        "pvalue": lambda p, is_bound=False: wording.pvalue(p, alpha, is_bound),
        "shortened": wording.shortened,
        "stated": wording.stated,
        "text_colour": lambda r: "#fff" if abs(r) >= _WHITE_TEXT_FROM else "#000",
    }
    return environment.get_template("report.html").render(datasets=datasets, **_overall(datasets))


def _overall(datasets: list[dict[str, Any]]) -> dict[str, Any]:
    """What the top and the bottom of the page say of them all."""
    summaries = [dataset["summary"] for dataset in datasets if not dataset["error"]]
    studies = [summary for summary in summaries if "coefficients" in summary]
    tests = [test for study in studies for test in study["coefficients"]]
    usual = [test["usual"] for test in tests if test["usual"]]
    rechecks = [summary for summary in summaries if "verdicts" in summary]
    trends = [summary for summary in summaries if "trends" in summary]
    used = {
        "COEFFICIENTS": {test["name"] for test in tests},
        "METHODS": {name for part in tests + rechecks + trends for name in part["methods"]},
        "ADJUSTMENTS": {study["adjust"] for study in studies + trends},
        "USUAL_TESTS": {one["test"] for one in usual},
    }
    return {
        "tests": tests,
        "usual": usual,
        "used": {
            kind: {name: text for name, text in getattr(wording, kind).items() if name in names}
            for kind, names in used.items()
        },
    }
