"""A sign of life from a long job, on standard error."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ranknull.common.text import duration

_SECONDS_BETWEEN_REPORTS = 20.0


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done. Reports come by the clock, called or not."""
    started, ended = time.monotonic(), threading.Event()
    latest = (0.0, 0.0)

    def advance(share: float) -> None:
        nonlocal latest
        latest = (share, time.monotonic() - started)

    def report() -> None:
        while not ended.wait(_SECONDS_BETWEEN_REPORTS):
            state = _state(*latest, elapsed=time.monotonic() - started)
            print(f"{label}: {state}", file=sys.stderr, flush=True)

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield advance
    finally:
        ended.set()
        reporter.join()


def _state(share: float, reached_after: float, elapsed: float) -> str:
    """
    >>> _state(0.25, 20, elapsed=30), _state(0.0, 0, elapsed=30)
    ('25%, about 50 seconds left', 'still at work after 30 seconds')
    """
    if share < 0.001 or (left := reached_after / share - elapsed) <= 0:
        return f"still at work after {duration(elapsed)}"
    return f"{int(100 * share)}%, about {duration(left)} left"
