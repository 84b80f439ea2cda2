"""manifest.json: each table's SHA-256, what it covers, and the algorithm that made it."""

import hashlib
import json
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import Any

from ranknull.common.atomic import atomic_path
from ranknull.tables import exact, fitted, format

NAME = "manifest.json"


def table_names(folder: Path) -> list[str]:
    paths = [*folder.glob("exact/*.h5"), *folder.glob("*.h5")]
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def describe(path: Path) -> dict[str, Any]:
    """The coverage and algorithms of a table, from the file itself."""
    covered: dict[str, list[int]] = {}
    algorithms: dict[str, None] = {}

    def visit(name: str, item: format.Group) -> None:
        if "algorithm" in item.attrs:
            algorithms[format.read_text(item, "algorithm")] = None
        if "n" in item.attrs:
            covered.setdefault(path.stem, []).append(int(item.attrs["n"]))
        elif name.endswith("/n"):
            covered[name.removesuffix("/n")] = item[()].tolist()

    with format.opened(path) as file:
        _check_name(file, path)
        file.visititems(visit)
    coverage = {name: as_ranges(sizes) for name, sizes in covered.items()}
    return {"coverage": coverage, "algorithm": sorted(algorithms)}


def _check_name(file: format.Group, path: Path) -> None:
    if path.parent.name == "exact":
        exact.check_coefficient(file, path.stem)
    elif path.name in fitted.BY_FILE_NAME:
        fitted.check_kind(file, path.name)


def as_ranges(sizes: Iterable[int]) -> str:
    """
    >>> as_ranges([2, 3, 4, 7])
    '2-4, 7'
    """
    runs = groupby(enumerate(sorted(sizes)), key=lambda pair: pair[1] - pair[0])
    members = ([n for _, n in run] for _, run in runs)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in members)


def write(folder: Path, names: Iterable[str] | None = None) -> None:
    files = {
        name: {"sha256": sha256(folder / name), **describe(folder / name)}
        for name in (table_names(folder) if names is None else sorted(names))
    }
    with atomic_path(folder / NAME) as temporary:
        manifest = {"format_version": format.FORMAT_VERSION, "files": files}
        temporary.write_text(json.dumps(manifest, indent=2) + "\n")


def checksums(folder: Path) -> dict[str, str]:
    try:
        files = json.loads((folder / NAME).read_text())["files"]
        return {name: entry["sha256"] for name, entry in files.items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise format.damaged(folder / NAME, error) from error
