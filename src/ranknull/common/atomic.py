"""Writing a file so that no reader, and no crash, ever finds half of it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def atomic_path(destination: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path beside `destination`, and rename it there if the block succeeds."""
    destination = Path(destination)
    temporary = destination.with_name(f".{destination.name}.{os.urandom(4).hex()}.part")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(destination)
    finally:
        temporary.unlink(missing_ok=True)


def remove_leftovers(folder: Path, of: str = "**/*") -> None:
    """Delete what killed calls of `atomic_path` left. Nothing may be writing files like `of`."""
    for path in folder.glob(str(Path(of).with_name(f".{Path(of).name}.{'[0-9a-f]' * 8}.part"))):
        if path.is_file():
            path.unlink()
