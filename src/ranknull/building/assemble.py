"""Putting counted parts together into tables, and publishing them."""

import itertools
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ranknull.building.locks import lock
from ranknull.building.verify import verify_exact, verify_file
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.coefficients.base import RankCoefficient
from ranknull.common.atomic import atomic_path, remove_leftovers
from ranknull.tables import exact, manifest
from ranknull.tables.locations import SHIPPED


def assemble_exact(
    name: str, parts: Iterable[str], sizes: list[int], reused: list[int], output: str
) -> None:
    """Parts that were counted for an earlier config can overlap, and hold more than `sizes`."""
    coefficient = RANK_COEFFICIENTS[name]
    sources = [SHIPPED / exact.file_name(coefficient)] if reused else []
    by_size = _by_size([*sources, *map(Path, parts)], coefficient)
    if missing := set(sizes) - set(by_size):
        raise ValueError(
            f"the counts of {name} lack n = {manifest.as_ranges(missing)}; "
            "delete the file in results/counts/ that should hold them, and run again"
        )
    exact.write(Path(output), coefficient, (by_size[n] for n in sizes))


def _by_size(paths: Iterable[Path], coefficient: RankCoefficient) -> dict[int, exact.Entry]:
    return {entry[0]: entry for path in paths for entry in exact.entries(path, coefficient)}


def seal(names: list[str], manifest_file: str, set_aside: str) -> None:
    """Write the manifest of tables that pass verification, and move any others out of the way."""
    folder = Path(manifest_file).parent
    for name in names:
        verify_file(folder / name)
    for name in sorted(set(manifest.table_names(folder)) - set(names)):
        moved, copies = Path(set_aside, name), itertools.count(2)
        while moved.exists():
            moved = moved.with_stem(f"{Path(name).stem}.{next(copies)}")
        moved.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(folder / name, moved)
        # Past the job's log, to the screen.
        print(f"{name} is no longer in the config, and is now {moved}", file=sys.__stderr__)
    manifest.write(folder, names)


def publish_counts(name: str, part: str, folder: str) -> None:
    """Add a part to the published table, which keeps every n that it has."""
    coefficient = RANK_COEFFICIENTS[name]
    table = Path(folder) / exact.file_name(coefficient)
    verify_exact(Path(part), coefficient)
    with _updating(Path(folder)):
        sources = [table, Path(part)] if table.exists() else [Path(part)]
        by_size = _by_size(sources, coefficient)
        exact.write(table, coefficient, (by_size[n] for n in sorted(by_size)))


def publish_file(source: str, folder: str) -> None:
    verify_file(Path(source))
    with _updating(Path(folder)), atomic_path(Path(folder) / Path(source).name) as temporary:
        shutil.copyfile(source, temporary)


@contextmanager
def _updating(folder: Path) -> Iterator[None]:
    """One job at a time changes the folder, and leaves its manifest up to date."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / ".publish.lock").open("ab") as file:
        if not lock(file):
            raise ValueError(f"publishing needs file locks, which {folder}'s file system lacks")
        for names in ("exact/*.h5", "*.h5", manifest.NAME):
            remove_leftovers(folder, of=names)
        yield
        manifest.write(folder)
