"""Machine code on disk: a zip file of numba's own cache, for each kernel and its argument types.

numba only ever sees a private copy. So processes cannot clash over its index, and the zip file's
checksums keep damaged code from being run.
"""

import hashlib
import os
import sys
import zipfile
from collections.abc import Hashable
from contextlib import suppress
from functools import cache
from pathlib import Path

from ranknull.common.atomic import atomic_path
from ranknull.jit.sources import Source

# The newest are kept. All kernels together make under 100 files, of about 50 kB each.
MAX_FILES = 400


def holds(source: Source, types: Hashable) -> bool:
    return any(os.access(path, os.R_OK) for path in _paths(source, types))


def unpack(source: Source, types: Hashable, folder: Path) -> None:
    """Fill the folder from the first sound file, if there is one."""
    for path in _paths(source, types):
        with suppress(Exception), zipfile.ZipFile(path) as archive:
            if archive.testzip() is None:
                archive.extractall(folder)
                return


def pack(source: Source, types: Hashable, folder: Path) -> None:
    """Keep the folder's files in the first place that takes them, if there is one."""
    for path in _paths(source, types):
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with (
                atomic_path(path) as new,
                zipfile.ZipFile(new, "w", zipfile.ZIP_DEFLATED) as archive,
            ):
                for file in folder.rglob("*"):
                    archive.write(file, file.relative_to(folder))
            with suppress(OSError):  # another process is pruning too
                for old in sorted(path.parent.glob("*.kernel*"), key=os.path.getmtime)[:-MAX_FILES]:
                    old.unlink()
            return


@cache
def _paths(source: Source, types: Hashable) -> list[Path]:
    key = hashlib.sha256(source.stamp + repr((types, sys.version)).encode()).hexdigest()[:20]
    name = f"{source.function.__module__}.{source.function.__name__}.{key}.kernel"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "ranknull", name)]
    folders = [Path(__file__).parent / "__pycache__"]
    with suppress(RuntimeError):  # the user has no home
        own = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        folders.append(Path(own or Path.home() / ".cache", "ranknull"))
    return [folder / name for folder in folders]
