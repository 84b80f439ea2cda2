"""Writing a figure as PNG, PDF and CSV, with its caption, and with the same bytes every time."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ranknull.common.atomic import atomic_path
from ranknull.plots._drawing import figure_of, house_style
from ranknull.plots._font import quick_families
from ranknull.plots._panel import Page, Panel

CAPTION = "txt"
FORMATS = ("png", "pdf", "csv", CAPTION)

_COLUMNS = ("panel", "series", "x_label", "x", "y_label", "y", "standard_error")
# Without a date or a version. Light compression is much quicker, and only a tenth larger.
_SAVING: dict[str, dict[str, Any]] = {
    "png": {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"CreationDate": None, "Creator": None, "Producer": None}},
}


def export(content: Page, stem: Path) -> None:
    import matplotlib

    stem.parent.mkdir(parents=True, exist_ok=True)
    with house_style():
        matplotlib.rcParams["font.family"] = quick_families()
        figure = figure_of(content)
        for format, options in _SAVING.items():
            with atomic_path(stem.with_suffix(f".{format}")) as temporary:
                figure.savefig(temporary, format=format, **options)
    with (
        atomic_path(stem.with_suffix(".csv")) as temporary,
        temporary.open("w", encoding="utf-8", newline="") as file,
    ):
        csv.writer(file, lineterminator="\n").writerows([_COLUMNS, *_rows(content.panels)])
    with atomic_path(stem.with_suffix(f".{CAPTION}")) as temporary:
        temporary.write_bytes(f"{content.caption}\n".encode())


def _rows(panels: Sequence[Panel]) -> Iterator[tuple[object, ...]]:
    for panel in panels:
        title = panel.title.replace("\n", " ")
        for name, x, y, errors, _ in panel.series:
            columns = np.broadcast_arrays(x, y, "" if errors is None else errors)
            for at_x, at_y, error in zip(*(column.tolist() for column in columns), strict=True):
                yield title, name, panel.x.label, at_x, panel.y.label, at_y, error
