"""One row of the sample sheet, from its files to its folder of results.

A job that fails still writes every output, with the cause in its provenance. So Snakemake goes
on to the other data sets and the report, and `status.require_success` fails the run afterwards.
"""

import json
import re
import traceback
import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ranknull import TableError
from ranknull.batch.reanalysis import provenance, sheet, splitting, status, summaries, trends
from ranknull.batch.reanalysis.loading import study_of
from ranknull.batch.reanalysis.merging import Analysis, analysed, merged
from ranknull.batch.reanalysis.notes import noted
from ranknull.batch.reanalysis.plans import Plan
from ranknull.batch.recheck.tables import FIELDS, recheck
from ranknull.building.fits import job_seed
from ranknull.files import read_table, write_rows, write_text

_FLAG = re.compile(
    r"(?<= --)(?:delimiter|decimal|encoding|sheet|\w+-row|id|columns|missing|exclude|order"
    r"|time|where|samples|drop-flags|covariates|covariate-model|clusters|depth)\b"
)


def run(
    row: sheet.Row, folder: Path, *, alpha: float, seed: int, blocks: Sequence[Path] = ()
) -> None:
    """Given the files of its `blocks`, it only merges them."""
    analysis, error = Analysis(pd.DataFrame(), pd.DataFrame(), {}), None
    with noted(shows=False) as caught:
        try:
            if row["job"] == "recheck":
                analysis = _recheck(row, alpha)
            elif row["job"] == "trend":
                analysis = trends.analysed(row, alpha)
            elif blocks:
                analysis = _merged(row, blocks, alpha)
            else:
                own_seed = job_seed(seed, "reanalysis", row["name"])
                analysis = analysed(study_of(row), alpha, seed=own_seed)
        except (ValueError, TableError) as cause:
            error = _for_the_sheet(cause)
        except Exception as cause:
            if blocks:  # Snakemake keeps them only if this job fails
                raise
            traceback.print_exc()
            error = f"{cause!r}; the job's log has the details"
    notes = list(map(_for_the_sheet, caught))
    print(*(f"note: {note}" for note in notes), f"error: {error}" if error else "done", sep="\n")

    inputs, settings = sheet.paths_of(row), row | {"alpha": alpha, "seed": seed}
    record = provenance.of(row["name"], inputs, settings, notes, error)
    folder.mkdir(parents=True, exist_ok=True)
    write_rows(analysis.results, folder / status.RESULTS, inputs=inputs)
    write_rows(analysis.differences, folder / status.DIFFERENCES, inputs=inputs)
    for name, content in ((status.SUMMARY, analysis.summary), (status.PROVENANCE, record)):
        write_text(json.dumps(content, indent=1) + "\n", folder / name, inputs=inputs)


def _for_the_sheet(message: object) -> str:
    """The reader's messages name flags, which here are columns."""
    flags = dict.fromkeys(_FLAG.findall(str(message)))
    columns = ", ".join(flag.replace("-", "_") for flag in flags)
    return f"{message} (In the sample sheet, use the column: {columns}.)" if flags else str(message)


def _merged(row: sheet.Row, files: Sequence[Path], alpha: float) -> Analysis:
    plan = Plan.read(files[0].with_name(status.PLAN))
    study, notes = splitting.prepared(row, files[0].with_name(status.TABLE))
    for note in notes:
        warnings.warn(note, stacklevel=1)
    return merged(study, list(zip(plan.blocks, files, strict=True)), alpha)


def _recheck(row: sheet.Row, alpha: float) -> Analysis:
    (coefficient,) = sheet.coefficients_of(row)
    table = read_table(row["file"], sheet.read_options_of(row), fields=FIELDS)
    results = recheck(
        table, coefficient.name, alternative=row["alternative"], method=row["method"], alpha=alpha
    )
    doubtful = summaries.doubtful_reports(results)
    return Analysis(results, doubtful, summaries.of_recheck(results, doubtful))
