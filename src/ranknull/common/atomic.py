"""Writing a file so that no reader, and no crash, ever finds half of it."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# These end Python without running any `finally`. Windows lacks the second.
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_unfinished: set[Path] = set()


@contextmanager
def atomic_path(destination: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path beside `destination`, and rename it there if the block succeeds."""
    destination = Path(destination)
    temporary = destination.with_name(f".{destination.name}.{os.urandom(4).hex()}.part")
    with _removed_if_stopped(temporary):
        try:
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            temporary.replace(destination)
        finally:
            temporary.unlink(missing_ok=True)


@contextmanager
def _removed_if_stopped(path: Path) -> Iterator[None]:
    """Handle the signals only while writing, since a handler must wait for a running kernel.

    A program's own handlers stay, and only the main thread may set any.
    """
    is_main = threading.current_thread() is threading.main_thread()
    taken = [stop for stop in _STOP_SIGNALS if is_main and signal.getsignal(stop) == signal.SIG_DFL]
    _unfinished.add(path)
    for stop in taken:
        signal.signal(stop, _remove_and_stop)
    try:
        yield
    finally:
        for stop in taken:
            signal.signal(stop, signal.SIG_DFL)
        _unfinished.discard(path)


def _remove_and_stop(number: int, _frame: object) -> None:
    for path in list(_unfinished):
        with suppress(OSError):
            path.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # a container's first process survives the signal


def remove_leftovers(folder: Path, of: str = "**/*") -> None:
    """Delete what killed calls of `atomic_path` left. Nothing may be writing files like `of`."""
    for path in folder.glob(str(Path(of).with_name(f".{Path(of).name}.{'[0-9a-f]' * 8}.part"))):
        if path.is_file():
            path.unlink()
