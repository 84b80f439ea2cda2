"""Write a config, a sample sheet and example data, ready for 'ranknull run'."""

import os
import shlex
import shutil
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ranknull.cli import messages
from ranknull.common.atomic import atomic_path
from ranknull.workflow import CONFIG, PACKAGED

_EXAMPLES = Path("config", "examples")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        metavar="FOLDER",
        type=Path,
        help="'.' for the working folder; made if it is missing, and no file in it is overwritten",
    )


def run(given: Namespace) -> None:
    folder = given.folder.expanduser()
    sources = {folder / name: source for name, source in _starter_files().items()}
    for parent in {parent for path in sources for parent in path.parents}:
        if os.path.lexists(parent) and not parent.is_dir():
            raise ValueError(f"{parent} is not a folder, so nothing was written")
    kept = [path for path in sources if os.path.lexists(path)]
    for path in (path for path in sources if path not in kept):
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(path) as temporary:
            shutil.copyfile(sources[path], temporary)
        print(path)
    if len(kept) == len(sources):
        messages.note(f"{folder / CONFIG} and the examples are there already; nothing was changed.")
    elif kept:
        messages.note(f"left as they were: {', '.join(map(str, kept))}")
    go_there = "" if folder.resolve() == Path.cwd() else f"cd {shlex.quote(str(folder))} && "
    messages.note(f"for a report on the examples: {go_there}ranknull run")
    messages.note(f"for your own data, add rows to {folder / _EXAMPLES / 'samples.tsv'}")


def _starter_files() -> dict[Path, Path]:
    """Where each file goes, and where it comes from."""
    examples = (path.relative_to(PACKAGED) for path in sorted((PACKAGED / _EXAMPLES).rglob("*")))
    return {CONFIG: PACKAGED / "config" / "starter.yaml"} | {
        name: PACKAGED / name
        for name in examples
        if (PACKAGED / name).is_file() and not any(p.startswith((".", "__")) for p in name.parts)
    }
