"""One row of the sample sheet, from its files to its folder of results.

A job that fails still writes every output, with the cause in its provenance. So Snakemake goes
on to the other data sets and the report, and `status.require_success` fails the run afterwards.
"""

import json
import platform
import re
import traceback
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ranknull import TableError, __version__
from ranknull.batch.files import Table, read_tables, write_rows, write_text
from ranknull.batch.files.variables import variable_frames
from ranknull.batch.pairs import pairwise
from ranknull.batch.reanalysis import sheet, status, summaries
from ranknull.batch.recheck import FIELDS, recheck
from ranknull.building.fits import job_seed
from ranknull.tables import locations, manifest

_PACKAGES = ("numpy", "scipy", "numba", "pandas", "h5py")
_FLAG = re.compile(
    r"(?<= --)(?:delimiter|decimal|encoding|sheet|\w+-row|id|columns|missing|exclude|order)\b"
)


class Analysis(NamedTuple):
    results: pd.DataFrame
    differences: pd.DataFrame
    summary: dict[str, Any]


def run(row: sheet.Row, folder: Path, *, alpha: float, seed: int) -> None:
    analysis, error = Analysis(pd.DataFrame(), pd.DataFrame(), {}), None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            analysis = _analyse(row, alpha, seed)
        except (ValueError, TableError) as cause:
            error = _for_the_sheet(cause)
        except Exception as cause:
            traceback.print_exc()
            error = f"{cause!r}; the job's log has the details"
    notes = list(dict.fromkeys(_for_the_sheet(warning.message) for warning in caught))
    print(*(f"note: {note}" for note in notes), f"error: {error}" if error else "done", sep="\n")

    provenance = {
        "name": row["name"],
        "status": "failed" if error else "ok",
        "error": error,
        "notes": notes,
        "inputs": [{"path": path, "sha256": sha} for path, sha in sheet.checksums_of(row).items()],
        "settings": row | {"alpha": alpha, "seed": seed},
        "versions": _versions(),
        "tables": _table_manifests(),
    }
    folder.mkdir(parents=True, exist_ok=True)
    inputs = sheet.paths_of(row)
    write_rows(analysis.results, folder / status.RESULTS, inputs=inputs)
    write_rows(analysis.differences, folder / status.DIFFERENCES, inputs=inputs)
    for name, content in ((status.SUMMARY, analysis.summary), (status.PROVENANCE, provenance)):
        write_text(json.dumps(content, indent=1) + "\n", folder / name, inputs=inputs)


def _for_the_sheet(message: object) -> str:
    """The reader's messages name flags, which here are columns."""
    flags = dict.fromkeys(_FLAG.findall(str(message)))
    columns = ", ".join(flag.replace("-", "_") for flag in flags)
    return f"{message} (In the sample sheet, use the column: {columns}.)" if flags else str(message)


def _analyse(row: sheet.Row, alpha: float, seed: int) -> Analysis:
    options, fields = sheet.read_options_of(row), FIELDS if row["job"] == "recheck" else ()
    tables = read_tables(sheet.paths_of(row), options, fields=fields)
    if row["job"] == "recheck":
        return _recheck(row, tables[0], alpha)
    return _all_pairs(row, tables, alpha, seed)


def _all_pairs(row: sheet.Row, tables: list[Table], alpha: float, seed: int) -> Analysis:
    frames = variable_frames(
        tables,
        id_column=row.get("id"),
        in_rows=row["variables"] == "rows",
        names=[row["columns"]] if "columns" in row else [],
        exclude=[row["exclude"]] if "exclude" in row else [],
        strata=row.get("strata"),
        report=warnings.warn,
    )
    results = pairwise(
        frames[0],
        sheet.coefficients_of(row),
        other=frames[1] if len(frames) == 2 else None,
        alternative=row["alternative"],
        method=row["method"],
        adjust=row["adjust"],
        ties=row["ties"],
        threshold=row.get("threshold"),
        strata=row.get("strata"),
        confidence_level=row.get("confidence_level"),
        n_resamples=row["resamples"],
        rng=job_seed(seed, "reanalysis", row["name"]),
    )
    differences = summaries.changed_conclusions(results, row, alpha)
    names = [[name for name in frame.columns if name != row.get("strata")] for frame in frames]
    summary = summaries.of_pairs(results, differences, list(filter(None, names)), row, alpha)
    return Analysis(results, differences, summary)


def _recheck(row: sheet.Row, table: Table, alpha: float) -> Analysis:
    (coefficient,) = sheet.coefficients_of(row)
    results = recheck(
        table, coefficient.name, alternative=row["alternative"], method=row["method"], alpha=alpha
    )
    doubtful = summaries.doubtful_reports(results)
    return Analysis(results, doubtful, summaries.of_recheck(results, doubtful))


def _versions() -> dict[str, str]:
    ours = {"ranknull": __version__, "python": platform.python_version()}
    return ours | {name: version(name) for name in _PACKAGES}


def _table_manifests() -> list[dict[str, str | None]]:
    """In the order of search. A manifest has the checksum of every table in its folder."""
    folders = {str(folder): folder for folder in locations.user_folders()}
    folders["shipped"] = locations.SHIPPED
    paths = {name: folder / manifest.NAME for name, folder in folders.items()}
    return [
        {"folder": name, "manifest_sha256": manifest.sha256(path) if path.is_file() else None}
        for name, path in paths.items()
    ]
