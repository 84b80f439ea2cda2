"""The files in a data set's folder, and the verdict on the whole run."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

RESULTS, DIFFERENCES = "results.csv", "differences.csv"
PROVENANCE, SUMMARY = "provenance.json", "summary.json"


def load(path: Path) -> dict[str, Any]:
    return json.loads(path.read_text(encoding="utf-8"))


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
