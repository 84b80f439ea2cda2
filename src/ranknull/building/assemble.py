"""Putting counted parts together into tables, and publishing them."""

import fcntl
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ranknull._files import atomic_path
from ranknull.building.verify import verify_exact, verify_file
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.tables import exact, manifest
from ranknull.tables.locations import SHIPPED


def assemble_exact(name: str, parts: Iterable[str], reused: list[int], output: str) -> None:
    coefficient = RANK_COEFFICIENTS[name]
    entries = [entry for part in parts for entry in exact.entries(Path(part), coefficient)]
    if reused:
        shipped = exact.entries(SHIPPED / exact.file_name(coefficient), coefficient)
        entries += [entry for entry in shipped if entry[0] in reused]
    exact.write(Path(output), coefficient, sorted(entries, key=lambda entry: entry[0]))


def seal(names: list[str], manifest_file: str) -> None:
    """Write the manifest of tables that pass verification."""
    folder = Path(manifest_file).parent
    for name in names:
        verify_file(folder / name)
    manifest.write(folder, names)


def publish_counts(name: str, part: str, folder: str) -> None:
    """Add a part to the published table, which keeps every n that it has."""
    coefficient = RANK_COEFFICIENTS[name]
    table = Path(folder) / exact.file_name(coefficient)
    verify_exact(Path(part), coefficient)
    with _updating(Path(folder)):
        sources = [table, Path(part)] if table.exists() else [Path(part)]
        by_size = {
            entry[0]: entry for path in sources for entry in exact.entries(path, coefficient)
        }
        exact.write(table, coefficient, (by_size[n] for n in sorted(by_size)))


def publish_file(source: str, folder: str) -> None:
    verify_file(Path(source))
    with _updating(Path(folder)), atomic_path(Path(folder) / Path(source).name) as temporary:
        shutil.copyfile(source, temporary)


@contextmanager
def _updating(folder: Path) -> Iterator[None]:
    """One job at a time changes the folder, and leaves its manifest up to date."""
    folder.mkdir(parents=True, exist_ok=True)
    handle = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX)
        yield
        manifest.write(folder)
    finally:
        os.close(handle)
