"""The files in a data set's folder, and the verdict on the whole run."""

import json
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

RESULTS, DIFFERENCES = "results.csv", "differences.csv"
PROVENANCE, SUMMARY = "provenance.json", "summary.json"
#: A folder beside those, for a data set that several jobs share; and its files.
BLOCKS, PLAN, TABLE = "blocks", "plan.json", "table.pickle.gz"
#: Beside the data sets' folders.
REPORT, ANALYSED = "report.html", "analysed.txt"


def load(path: Path) -> dict[str, Any]:
    return json.loads(path.read_text(encoding="utf-8"))


def require_current(folders: Sequence[Path], rows: Sequence[dict[str, Any]]) -> None:
    """Where Snakemake cannot plan a job, it takes the job's old files without a word."""
    for folder, row in zip(folders, json.loads(json.dumps(rows)), strict=True):
        settings = load(folder / PROVENANCE)["settings"]
        if row != {key: value for key, value in settings.items() if key not in ("alpha", "seed")}:
            raise ValueError(
                f"{folder} is from an earlier row of the sample sheet, and was not redone. "
                "Delete that folder and run again, which redoes it or says why it cannot."
            )


def require_success(folders: Sequence[Path], report: str, output: Path) -> None:
    """List the data sets in `output` if all were analysed; otherwise raise, naming each cause."""
    errors = {folder: load(folder / PROVENANCE)["error"] for folder in folders}
    failed = {folder: error for folder, error in errors.items() if error}
    if not failed:
        output.write_text("".join(f"{folder.name}\n" for folder in folders), encoding="utf-8")
        return
    # An empty table must not pass for a result, and without it the next run tries again.
    for folder in failed:
        for name in (RESULTS, DIFFERENCES):
            (folder / name).unlink(missing_ok=True)
    causes = "".join(f"\n  {folder.name}: {error}" for folder, error in failed.items())
    raise ValueError(
        f"{len(failed)} of {len(folders)} data sets could not be analysed:{causes}\n"
        f"{report} shows the rest. Correct these and run again."
    )


def remove_blocks(folder: Path) -> None:
    for path in folder.glob("*.block"):
        if path.stem.isdecimal():
            path.unlink()


def remove_split(folder: Path) -> None:
    """All that a data set's folder has from being shared among jobs."""
    remove_blocks(folder / BLOCKS)
    _remove([folder / BLOCKS / TABLE, folder / BLOCKS / PLAN], folder / BLOCKS)


def _remove(files: Iterable[Path], folder: Path) -> None:
    """And then the folder, unless it has files of the user's."""
    for path in files:
        path.unlink(missing_ok=True)
    with suppress(OSError):
        folder.rmdir()


def remove_others(names: Collection[str], results: Path, logs: Path) -> list[str]:
    """Delete what the workflow wrote for any data set but these, and give their names."""
    others = [path for path in sorted(results.glob("*")) if path.name not in names]
    others = [path for path in others if not path.is_symlink() and _is_ours(path)]
    # Both would still speak of them.
    for name in (REPORT, ANALYSED) if others else ():
        (results / name).unlink(missing_ok=True)
    for folder in others:
        block_logs = logs / BLOCKS / folder.name
        _remove([logs / "datasets" / f"{folder.name}.log", *block_logs.glob("*.log")], block_logs)
        remove_split(folder)
        # The provenance goes last, so that a kill leaves the folder known as ours.
        _remove([folder / name for name in (RESULTS, DIFFERENCES, SUMMARY, PROVENANCE)], folder)
    return [folder.name for folder in others]


def _is_ours(folder: Path) -> bool:
    """A user's copy of a folder has another name than its files say."""
    for path, key in ((folder / PROVENANCE, "versions"), (folder / BLOCKS / PLAN, "cells")):
        with suppress(OSError, ValueError, LookupError, TypeError):
            saved = load(path)
            return key in saved and saved["name"] == folder.name
    return False
