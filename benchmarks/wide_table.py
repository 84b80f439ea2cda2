"""The workflow on a simulated sparse table of 200 rows, on one core and on two.

python -m benchmarks.wide_table --columns 8000   # a narrower trial
python -m benchmarks.wide_table --only-write DIR # the table, its sheet and config, for a cluster
"""

import argparse
import inspect
import io
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import ranknull as rn
from benchmarks.corpus import Cell
from benchmarks.harness import Row, duration
from benchmarks.tied_data import counts
from ranknull.batch.pairs.study import Study, StudyOptions
from ranknull.batch.reanalysis.blocks import blocks_of, write_block
from ranknull.batch.reanalysis.plans import Plan, reading_megabytes
from ranknull.common.types import Floats

_ROWS, _COLUMNS, _THRESHOLD = 200, 20_000, 1e-4
_FEWEST_COLUMNS = 6000
_RESULTS, _LOGS = Path("results/reanalysis/wide"), Path("results/logs/reanalysis")
# A cell, a coefficient and a number of columns.
_PLANNED = (
    (Cell(100, "counts, 80% zeros"), "kendall", 70),
    (Cell(30, "5 levels", gaps=0.1), "spearman", 100),
    (Cell(200, "counts, 95% zeros", "none"), "spearman", 900),
    (Cell(5000, "2 decimals", "none"), "spearman", 900),
    (Cell(1000, "any kind", gaps=0.1), "kendall", 120),
    (Cell(50, "1 decimals", "strong"), "spearman", 30),
    (Cell(200, "species", n_strata=4), "spearman", 50),
    (Cell(100, "3 levels", gaps=0.1, n_strata=3), "kendall", 50),
    (Cell(100, "1 decimals"), "robust_gamma", 25),
    (Cell(50, "7 levels"), "r4", 45),
)


def _table(columns: int) -> Floats:
    # Species that were never seen are left out, so it takes some to spare.
    return counts(_ROWS, columns * 5 // 4, -4.8, 1.3, 1.2)[:, :columns]


def _compile_kernels() -> None:
    """They are kept on disk, so the timed jobs find them."""
    table = _table(1000)
    rn.pairwise(table, threshold=_THRESHOLD, confidence_level=0.95)
    for method in ("saddlepoint", "mixture", "simulated"):
        rn.pairwise(table[:, table.sum(0).argsort()[-3:]], method=method)


def write_project(folder: Path, columns: int) -> str:
    """Gives a description of the table."""
    table = _table(columns).astype(int)
    (folder / "config").mkdir(parents=True, exist_ok=True)
    pd.DataFrame(table).add_prefix("taxon").to_csv(folder / "wide.csv", index=False)
    (folder / "samples.csv").write_text(f"name,file,threshold\nwide,wide.csv,{_THRESHOLD}\n")
    (folder / "config" / "config.yaml").write_text("reanalysis: {samples: samples.csv}\n")
    return f"{_ROWS} × {table.shape[1]:,} counts, {(table == 0).mean():.0%} zeros"


def _run_workflow(folder: Path, cores: int) -> tuple[float, float]:
    """From nothing to the report: seconds by the clock, and of processor time."""
    for made in ("results", ".snakemake"):
        shutil.rmtree(folder / made, ignore_errors=True)
    command = [sys.executable, "-m", "ranknull", "run", f"--cores={cores}"]
    started, used = time.perf_counter(), sum(os.times()[2:4])
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return time.perf_counter() - started, sum(os.times()[2:4]) - used


def _peak(folder: Path, logs: str) -> int:
    texts = (path.read_text() for path in (folder / _LOGS).glob(logs))
    return max(int(peak) for text in texts for peak in re.findall(r"peak memory: (\d+)", text))


def run(columns: int = _COLUMNS) -> Iterator[Row]:
    _compile_kernels()
    yield from planning()
    with tempfile.TemporaryDirectory() as temporary:
        table, seconds, outputs = write_project(folder := Path(temporary), columns), [], []
        # Whatever is still to compile counts against two cores.
        for cores in (2, 1):
            seconds.append(_run_workflow(folder, cores))
            outputs.append({p.name: p.read_bytes() for p in (folder / _RESULTS).glob("*.*")})
        (two, two_used), (one, one_used) = seconds
        plan = Plan.read(folder / _RESULTS / "blocks" / "plan.json")
        kept = outputs[0]["results.csv"].count(b"\n") - 1
        note = (
            f"{duration(two)} against {duration(one)}, from the file to the report; processor time "
            f"{duration(two_used)} and {duration(one_used)}; {len(plan.blocks)} blocks; "
            f"{kept:,} pairs kept"
        )
        work = f"{table}, threshold {_THRESHOLD}: two cores, beside one"
        yield Row(work, one / two, "×", 1.7, note=note)
        differing = sum(outputs[0][name] != outputs[1][name] for name in outputs[0])
        yield Row("files that differ between the two runs", differing, "", 0, at_most=True)
        data, plan = [str(folder / "wide.csv")], plan._replace(rows=kept)
        for job, logs, allowed in (
            ("reading and planning", "blocks/wide/plan.log", reading_megabytes(data)),
            ("the largest block", "blocks/wide/[0-9]*.log", plan.block_megabytes),
            (
                "the merge",
                "datasets/wide.log",
                plan.analysis_megabytes(data, []),
            ),
        ):
            yield Row(f"peak memory of {job}", _peak(folder, logs), "MB", allowed, at_most=True)


def _plan_over_truth(cell: Cell, coefficient: str, columns: int) -> float:
    """Return the minutes that the plan expects, over those that its blocks then take."""
    defaults = inspect.signature(rn.pairwise).parameters
    names = "alternative", "method", "adjust", "ties", "n_resamples", "rng", "confidence_level"
    settings = {name: defaults[name].default for name in names}
    options = StudyOptions.checked(coefficient, threshold=_THRESHOLD, **settings)
    study = Study.of(options, cell.tables(columns)[0], strata=cell.strata())
    blocks, started = blocks_of(study), time.process_time()
    for block in blocks:
        write_block(study, block, io.BytesIO(), alpha=0.05)
    return 60 * sum(blocks.values()) / (time.process_time() - started)


def planning() -> Iterator[Row]:
    """Each table is tested in full, so it is only wide enough to outlast the plan's trial."""
    ratios = {f"{case[1]}, {case[0]}": _plan_over_truth(*case) for case in _PLANNED}
    worst = max(ratios, key=lambda name: abs(math.log(ratios[name])))
    work = f"a plan's minutes beside the true ones: the worst factor of {len(ratios)} tables"
    yield Row(work, max(ratios[worst], 1 / ratios[worst]), "×", 3, at_most=True, note=worst)


if __name__ == "__main__":
    from benchmarks.__main__ import line

    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--columns", type=int, default=_COLUMNS)
    parser.add_argument("--only-write", type=Path, metavar="DIR")
    given = parser.parse_args()
    if given.only_write:
        print(write_project(given.only_write, given.columns))
    elif given.columns < _FEWEST_COLUMNS:
        parser.error(f"it takes {_FEWEST_COLUMNS} columns to make two blocks")
    else:
        print(*map(line, run(given.columns)), sep="\n")
