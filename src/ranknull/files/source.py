"""Fetch the uncompressed bytes of a file or of standard input."""

import gzip
import io
import os
import sys
from pathlib import Path
from typing import IO

from . import limits
from .errors import InputError, damage_reported, shown
from .names import nearest

STANDARD_INPUT = "-"
_CHUNK_BYTES = 2**22


def read_bytes(path: str) -> bytes:
    if path == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped in. Give a file's name in place of '-'.")
        return _read_within_limit(sys.stdin.buffer)
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError("this is a folder. Give the name of a file in it.")
        with file.open("rb") as stream:
            limits.check_bytes(size := os.fstat(stream.fileno()).st_size)
            return _read_within_limit(stream, size)
    except FileNotFoundError:
        raise InputError(f"there is no such file.{_suggestion(file)}") from None
    except OSError as error:
        raise InputError(f"it can't be opened ({error.strerror}).") from error


def uncompressed(data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    with damage_reported("this gzip file is damaged or cut short. Download or compress it again."):
        return _read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)))


def _read_within_limit(stream: IO[bytes] | gzip.GzipFile, size: int = 0) -> bytes:
    # Neither a pipe nor a gzip file can be trusted to tell its size beforehand.
    data = io.BytesIO(stream.read(size))
    data.seek(0, io.SEEK_END)
    while chunk := stream.read(_CHUNK_BYTES):
        limits.check_bytes(data.tell() + len(chunk))
        data.write(chunk)
    return data.getvalue()


def _suggestion(file: Path) -> str:
    try:
        match = nearest(file.name, [entry.name for entry in file.parent.iterdir()])
    except OSError:
        return ""
    return "" if match in (None, file.name) else f" Did you mean {shown(match)}?"


def is_readable_file(path: str) -> bool:
    """Return whether a path can be read twice. A pipe can't, since reading uses it up."""
    return os.access(path, os.R_OK) and Path(path).is_file()
