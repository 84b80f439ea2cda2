"""Write result tables to the terminal or, whole or not at all, to a file."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from ranknull.common.atomic import atomic_path

from .errors import InputError, shown
from .record_lines import RecordLines
from .rendering import csv_cell, json_cell, tsv_cell

if TYPE_CHECKING:
    import pandas as pd

    from .frame_lines import FrameLines

# The formats that are lines of text, and the one that is not.
FORMATS, PARQUET = ("text", "csv", "tsv", "json"), "parquet"
_SUFFIX_FORMATS = {f".{name}": name for name in (*FORMATS, PARQUET)}
_UNWRITABLE_SUFFIXES = {".xlsx", ".xls", ".gz", ".dta", ".sav"}

PathLike = str | os.PathLike[str]
Chunks = Iterator[str] | Iterator[bytes]


def write_rows(
    rows: pd.DataFrame | Sequence[Mapping[str, object]],
    output: PathLike | None = None,
    *,
    format: str | None = None,
    inputs: Iterable[PathLike] = (),
    columns: Sequence[str] | None = None,
) -> None:
    """Write rows to `output`, or to standard output if that is None or "-".

    `format` is PARQUET or in FORMATS; by default the suffix of `output` decides, or else it is
    text. `inputs` are the paths that were read, which are never written over. `columns` picks
    and orders the columns, and gives an empty list its header. A DataFrame's index is left out.
    """
    check_output(output, inputs)
    format = chosen_format(format, output)
    if format == PARQUET:
        _deliver(iter([_as_parquet(rows, columns)]), output, for_terminal=False)
        return
    lines: RecordLines | FrameLines
    if isinstance(rows, Sequence):
        lines = RecordLines(rows, columns)
    else:
        from . import frame_lines

        lines = frame_lines.FrameLines(rows, columns)
    if format in ("csv", "tsv"):
        chunks = _as_delimited(lines, "," if format == "csv" else "\t")
    else:
        chunks = _as_text(lines) if format == "text" else _as_json(lines)
    _deliver(chunks, output, for_terminal=format == "text")


def write_text(
    text: str, output: PathLike | None = None, *, inputs: Iterable[PathLike] = ()
) -> None:
    """Write prose with the same care as `write_rows`."""
    check_output(output, inputs)
    _deliver(iter([text]), output, for_terminal=True)


def chosen_format(format: str | None, output: PathLike | None) -> str:
    format = format or _SUFFIX_FORMATS.get(Path(output or "").suffix.lower(), "text")
    if format not in (*FORMATS, PARQUET):
        raise InputError(f"--format takes {', '.join(FORMATS)} or {PARQUET}, not {shown(format)}.")
    if format == PARQUET and os.fspath(output or "-") == "-" and _is_for_text(sys.stdout):
        raise InputError("Parquet can't be shown on a terminal. Pass -o results.parquet.")
    return format


def _is_for_text(stream: IO[str]) -> bool:
    return stream.isatty() or not hasattr(stream, "buffer")


def check_output(output: PathLike | None, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse an output that is an input or can't be written. Call it before long work."""
    to_stream = output is None or os.fspath(output) == "-"
    name = "standard output" if output is None or to_stream else os.fspath(output)
    target = _identity(sys.stdout if to_stream else name)
    for path in (os.fspath(path) for path in inputs):
        if target is not None and target == _identity(sys.stdin if path == "-" else path):
            raise InputError(
                f"{name} is the same file as the input {shown(path, 200)}. "
                "Choose another name for the output."
            )
    if not to_stream:
        try:
            _check_destination(Path(name))
        except OSError as error:
            raise InputError(f"{name} can't be written ({error.strerror}).") from error


def _identity(file: str | IO[str]) -> tuple[int, int] | None:
    """Return what all routes to one regular file have in common, or None for anything else."""
    try:
        status = Path(file).stat() if isinstance(file, str) else os.fstat(file.fileno())
    except (OSError, ValueError, AttributeError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _check_destination(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the output a file's name.")
    if not path.parent.is_dir():
        raise InputError(f"{path} can't be written: there is no folder {path.parent}.")
    if path.suffix.lower() in _UNWRITABLE_SUFFIXES:
        raise InputError(
            f"{path}: results can't be written in this format. "
            "End the name with .csv, .tsv, .json or .parquet."
        )
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path} can't be written (Permission denied).")


def _as_text(lines: RecordLines | FrameLines) -> Iterator[str]:
    for block in lines.aligned() if lines.names else ():
        yield "\n".join(block) + "\n"


def _as_delimited(lines: RecordLines | FrameLines, mark: str) -> Iterator[str]:
    if not lines.names:
        return
    cell = csv_cell if mark == "," else tsv_cell
    yield mark.join(map(cell, lines.names)) + "\n"
    for block in lines.delimited(cell, ["", *[mark] * (len(lines.names) - 1)], "\n"):
        yield "".join(block)


def _as_json(lines: RecordLines | FrameLines) -> Iterator[str]:
    keys = [f"{', ' if at else '  {'}{json_cell(name)}: " for at, name in enumerate(lines.names)]
    yield "["
    for at, block in enumerate(lines.delimited(json_cell, keys, "}") if keys else ()):
        yield (",\n" if at else "\n") + ",\n".join(block)
    yield "\n]\n"


def _as_parquet(rows: Any, columns: Sequence[str] | None) -> bytes:
    import pandas as pd

    frame = pd.DataFrame(rows, columns=columns)
    # A column with no value in it has no type either; in results, it is one of numbers.
    empty = [name for name, column in frame.items() if len(column) and column.isna().all()]
    return frame.astype(dict.fromkeys(empty, float)).to_parquet(
        index=False, write_page_checksum=True
    )


def _deliver(chunks: Chunks, output: PathLike | None, *, for_terminal: bool) -> None:
    if output is None or os.fspath(output) == "-":
        _print(chunks, for_terminal=for_terminal)
    else:
        _save(chunks, Path(output))


def _print(chunks: Chunks, *, for_terminal: bool) -> None:
    stream = sys.stdout
    if not hasattr(stream, "buffer"):
        stream.writelines(map(str, chunks))
        return
    # CSV and JSON are UTF-8 wherever they go; text has to suit the terminal.
    encoding = stream.encoding if for_terminal else "utf-8"
    stream.flush()
    _write(chunks, stream.buffer, encoding)


def _save(chunks: Chunks, path: Path) -> None:
    try:
        # Renaming onto a pipe or a device would replace it.
        if path.exists() and not path.is_file():
            with path.open("wb") as stream:
                _write(chunks, stream)
            return
        with atomic_path(os.path.realpath(path)) as temporary, temporary.open("wb") as stream:
            if path.exists():
                temporary.chmod(stat.S_IMODE(path.stat().st_mode))
            _write(chunks, stream)
    except OSError as error:
        raise InputError(f"{path} can't be written ({error.strerror}).") from error


def _write(chunks: Chunks, stream: IO[bytes], encoding: str = "utf-8") -> None:
    for chunk in chunks:
        stream.write(
            chunk.encode(encoding, "backslashreplace") if isinstance(chunk, str) else chunk
        )
    stream.flush()
