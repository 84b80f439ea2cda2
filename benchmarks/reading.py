"""Reading a table of 20,000 variables in rows and 200 samples."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Row, new_process, ratio, seconds
from ranknull.files import read_table
from ranknull.files.variables import variable_frames

_OURS = """
from ranknull.files import read_table, variables
variables.variable_frames([read_table({!r})], in_rows=True)
"""
_PANDAS = "import pandas; pandas.read_csv({!r}, sep='\\t', index_col=0)"


def _read(path: Path) -> None:
    variable_frames([read_table(path)], in_rows=True)


def run() -> Iterator[Row]:
    rng, shape = np.random.default_rng(0), (20_000, 200)
    counts = pd.DataFrame(rng.poisson(30, shape), dtype="Int64")
    levels = pd.DataFrame(rng.normal(8, 2, shape).round(4))
    gaps = rng.random(shape) < 0.05
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.tsv")
        for work, frame in (
            ("counts", counts),
            ("counts, 5% `NA`", counts.mask(gaps)),
            ("decimals", levels),
            ("decimals, 5% `NA`", levels.mask(gaps)),
        ):
            frame = frame.add_prefix("s").add_prefix("g", axis=0).rename_axis("gene")
            frame.to_csv(path, sep="\t", na_rep="NA")
            peer = seconds(partial(pd.read_csv, path, sep="\t", index_col=0))
            ours = seconds(partial(_read, path))
            yield ratio(f"20,000 × 200 {work}", ours, "`pandas.read_csv`", peer, 1 / 3)
        ours, peer = (new_process(code.format(str(path))).megabytes for code in (_OURS, _PANDAS))
        yield Row("the last of these, peak memory", ours, "MB", note=f"pandas: {peer:.0f} MB")
