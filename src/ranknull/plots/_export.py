"""Writing a figure as PDF, PNG and CSV, with the same bytes every time."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ranknull._files import atomic_path
from ranknull.plots._drawing import house_style, page
from ranknull.plots._panel import Panel

FORMATS = ("png", "pdf", "csv")

_COLUMNS = ("panel", "series", "x_label", "x", "y_label", "y", "standard_error")
_WITHOUT_DATE_OR_VERSION = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


class Page(NamedTuple):
    panels: Sequence[Panel]
    #: In inches. The width is one column's.
    height: float
    columns: int = 1


def export(content: Page, stem: Path) -> None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    with house_style():
        figure = page(*content)
        for format, metadata in _WITHOUT_DATE_OR_VERSION.items():
            with atomic_path(stem.with_suffix(f".{format}")) as temporary:
                figure.savefig(temporary, format=format, metadata=metadata)
            # Laying out takes as long as drawing, and once serves both formats.
            figure.set_layout_engine("none")
    with (
        atomic_path(stem.with_suffix(".csv")) as temporary,
        temporary.open("w", encoding="utf-8", newline="") as file,
    ):
        csv.writer(file, lineterminator="\n").writerows([_COLUMNS, *_rows(content.panels)])


def _rows(panels: Sequence[Panel]) -> Iterator[tuple[object, ...]]:
    for panel in panels:
        for name, x, y, errors in panel.series:
            columns = np.broadcast_arrays(x, y, "" if errors is None else errors)
            for at_x, at_y, error in zip(*(column.tolist() for column in columns), strict=True):
                yield panel.title, name, panel.x.label, at_x, panel.y.label, at_y, error
