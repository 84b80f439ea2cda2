"""List what the precomputed tables cover, or verify that they are whole."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ranknull.cli import flags, messages, output
from ranknull.files import check_output
from ranknull.tables import locations, manifest

_FAILED = 1
_MOST_RANGES_SHOWN = 4


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    for name, action in (("list", _list), ("verify", _verify)):
        subparser = actions.add_parser(name, help=action.__doc__, description=action.__doc__)
        subparser.add_argument(
            "folders",
            metavar="FOLDER",
            nargs="*",
            type=Path,
            help="default: those in RANKNULL_TABLES, then the shipped tables",
        )
        flags.add_output(subparser)
        subparser.set_defaults(action=action)


def run(given: Namespace) -> int:
    folders = list(dict.fromkeys(given.folders or [*locations.user_folders(), locations.SHIPPED]))
    names = [(folder, [manifest.NAME, *manifest.table_names(folder)]) for folder in folders]
    check_output(given.output, [folder / name for folder, within in names for name in within])
    return given.action(folders, given)


def _list(folders: list[Path], given: Namespace) -> int:
    """Show the sample sizes that each table covers."""
    rows = [row for folder in folders for row in _coverage(folder)]
    if not rows:
        raise ValueError("found no tables")
    if output.is_for_people(given):
        rows = [
            {name: row[name] for name in ("file", "coefficient")}
            | {"sizes": _abridged(row["sizes"]), "folder": _short_name(Path(row["folder"]))}
            for row in rows
        ]
    output.write_table(given, rows)
    return 0


def _coverage(folder: Path) -> Iterator[dict[str, Any]]:
    if not (names := manifest.table_names(folder)):
        messages.note(_why_empty(folder))
    # The exact tables first, since they are what most people look for.
    for name in sorted(names, key=lambda name: not name.startswith("exact/")):
        for coefficient, sizes in manifest.describe(folder / name)["coverage"].items():
            yield {"file": name, "coefficient": coefficient, "sizes": sizes, "folder": str(folder)}


def _abridged(sizes: str) -> str:
    ranges = sizes.split(", ")
    if len(ranges) <= _MOST_RANGES_SHOWN:
        return sizes
    return f"{ranges[0]} and {len(ranges) - 1} more, up to {ranges[-1].split('-')[-1]}"


def _short_name(folder: Path) -> str:
    return "shipped" if folder == locations.SHIPPED else str(folder)


def _why_empty(folder: Path) -> str:
    return f"{folder} holds no tables" if folder.is_dir() else f"there is no folder {folder}"


def _verify(folders: list[Path], given: Namespace) -> int:
    """Check each table's checksums, totals and moments."""
    rows = [
        {"path": str(path), "status": "failed" if problem else "ok", "problem": problem or ""}
        for folder in folders
        for path, problem in _findings(folder)
    ]
    output.write_table(given, rows)
    if faults := sum(row["status"] == "failed" for row in rows):
        messages.error(f"verification found {messages.counted(faults, 'fault')}")
    return _FAILED if faults else 0


def _findings(folder: Path) -> list[tuple[Path, str | None]]:
    from ranknull.building.verify import verify

    findings: list[tuple[Path, str | None]] = list(verify(folder))
    if not findings:
        return [(folder, _why_empty(folder))]
    if not (folder / manifest.NAME).exists():
        if folder.resolve() == locations.SHIPPED.resolve():
            findings.append((folder / manifest.NAME, "it is missing; reinstall ranknull"))
        else:
            messages.note(f"{folder} has no {manifest.NAME}, so no SHA-256 was compared there.")
    return findings
