"""One self-contained HTML page for all the data sets."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

from ranknull._text import probability
from ranknull.batch.files import write_text
from ranknull.batch.reanalysis import status

# Blue and red stay apart for colour-blind readers.
_NEGATIVE, _ZERO, _POSITIVE = (33, 102, 172), (247, 247, 247), (178, 24, 43)
_WHITE_TEXT_FROM = 0.75


def write_report(descriptions: Mapping[str, str], alpha: float, output: Path) -> None:
    """`descriptions` is keyed by the names of the data sets' folders, which lie beside `output`."""
    datasets = [
        status.load(output.parent / name / status.PROVENANCE)
        | {
            "description": description,
            "summary": status.load(output.parent / name / status.SUMMARY),
        }
        for name, description in descriptions.items()
    ]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "colours": _colours,
        "cell": _cell,
        "pvalue": _pvalue,
        "probability": probability,
    }
    page = environment.get_template("report.html").render(datasets=datasets, alpha=alpha)
    write_text(page, output)


def _colours(r: float) -> str:
    end, weight = _POSITIVE if r > 0 else _NEGATIVE, min(abs(r), 1.0)
    mixed = (round(zero + weight * (full - zero)) for zero, full in zip(_ZERO, end, strict=True))
    text = "#fff" if weight >= _WHITE_TEXT_FROM else "#000"
    return f"background:#{bytes(mixed).hex()};color:{text}"


def _pvalue(p: float | None) -> str:
    """For a p-value that has no log beside it, and so may have underflowed."""
    return "< 1e-300" if p is not None and p < 1e-300 else _cell(p)


def _cell(value: Any) -> str:
    if value is None:
        return "–"
    if isinstance(value, float):
        return f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
