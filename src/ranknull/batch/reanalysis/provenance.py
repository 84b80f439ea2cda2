"""The record of what a result was made from."""

import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ranknull import __version__
from ranknull.files.source import is_readable_file
from ranknull.tables import locations, manifest

_PACKAGES = ("numpy", "scipy", "numba", "pandas", "h5py")


def of(
    name: str, paths: Iterable[str], settings: dict[str, Any], notes: list[str], error: str | None
) -> dict[str, Any]:
    files = dict.fromkeys(filter(is_readable_file, paths))
    return {
        "name": name,
        "status": "failed" if error else "ok",
        "error": error,
        "notes": notes,
        "inputs": [{"path": path, "sha256": manifest.sha256(Path(path))} for path in files],
        "settings": settings,
        "versions": _versions(),
        "tables": _table_manifests(),
    }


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
