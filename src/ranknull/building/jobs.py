"""What the workflow's jobs run in."""

import locale
import os
import shlex
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

from ranknull.building.runs import STATE, as_job, without_traceback
from ranknull.common.atomic import atomic_path
from ranknull.tables.format import TableError
from ranknull.workflow import PACKAGED


def shell_with_this_python() -> str | None:
    """Return a rule's `shell_exec`, in which `python` is this one. Windows has no such shell."""
    os.environ["RANKNULL_PYTHON"] = sys.executable
    if os.name == "nt":
        return None
    # Snakemake starts scripts and cluster jobs with this path, and does not quote it.
    if shlex.quote(sys.executable) != sys.executable:
        sys.executable = _launcher(sys.executable)
    return str(PACKAGED / "workflow" / "scripts" / "job_shell.sh")


@without_traceback(OSError)
def _launcher(program: str) -> str:
    """Write a script that runs `program`, and return a path to it that needs no quotes."""
    path = STATE / f"python-{zlib.crc32(os.fsencode(program)):08x}"
    if not path.exists():
        STATE.mkdir(parents=True, exist_ok=True)
        with atomic_path(path) as temporary:
            temporary.write_bytes(os.fsencode(f'#!/bin/sh\nexec {shlex.quote(program)} "$@"\n'))
            temporary.chmod(0o755)
    absolute = str(path.absolute())
    return absolute if shlex.quote(absolute) == absolute else str(path)


def require_encodable(paths: Iterable[str]) -> None:
    """Snakemake records every path in the locale's encoding."""
    encoding = locale.getpreferredencoding(False)
    for path in paths:
        try:
            path.encode(encoding, "surrogateescape")
        except UnicodeError:
            raise ValueError(
                f"{path!r} cannot be written in this locale's {encoding}; set PYTHONUTF8=1"
            ) from None


@contextmanager
def job() -> Iterator[None]:
    """Run a job, which bad input or a file that cannot be written ends with its cause."""
    with without_traceback(ValueError, TableError, OSError), as_job():
        yield


@contextmanager
def logged(log: str) -> Iterator[None]:
    """Run a job with its output in `log`. The cause of a failure goes there and to the screen."""
    with job(), Path(log).open("w", encoding="utf-8", errors="backslashreplace") as file:
        try:
            with redirect_stdout(file), redirect_stderr(file):
                yield
        except Exception as error:
            print(f"error: {error}", file=file)
            raise
