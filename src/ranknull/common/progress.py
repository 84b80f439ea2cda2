"""How far long work has got. The work reports to a meter, from which another thread draws a bar.

Without a bar there is no meter, and a report costs one look-up. Nothing here affects an answer.
"""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

_SECONDS_BEFORE_BAR, _SECONDS_BETWEEN_FRAMES = 1.0, 0.25
# A loop may not be the last that its tests need. So it moves the bar only if it is long, and then
# by only this share of what they have left.
_SECONDS_OF_LONG_LOOP, _SHARE_OF_LOOP = 0.2, 0.8


class Meter:
    """Its unit is one test."""

    def __init__(self) -> None:
        self.finished = self.in_hand = self.estimate = 0.0

    @property
    def position(self) -> float:
        return max(self.finished, self.estimate)


_METER: ContextVar[Meter | None] = ContextVar("meter", default=None)


def begin(n_tests: int) -> None:
    """Say how many tests the next reports are about."""
    if meter := _METER.get():
        meter.in_hand = n_tests


def finish(share: float) -> None:
    """Count this share of the tests in hand as finished."""
    if meter := _METER.get():
        meter.finished += share * meter.in_hand
        meter.in_hand *= 1 - share


@contextmanager
def batch(n_tests: int) -> Iterator[None]:
    """Count so many tests as finished at the end, with or without a p-value."""
    meter = _METER.get() or Meter()
    end = meter.finished + n_tests
    yield
    meter.finished, meter.in_hand = end, 0


def loop(length: float) -> Callable[[float], None]:
    """Return a function, for any thread, to be told how much of a loop's length is done."""
    if not (meter := _METER.get()):
        return lambda done: None
    start, is_long_from = meter.position, time.monotonic() + _SECONDS_OF_LONG_LOOP
    reach = _SHARE_OF_LOOP * (meter.finished + meter.in_hand - start)

    def report(done: float) -> None:
        if time.monotonic() >= is_long_from:
            meter.estimate = max(meter.estimate, start + reach * done / length)

    return report


@contextmanager
def bar(n_tests: int, is_shown: bool, **style: Any) -> Iterator[None]:
    """Show the work inside on standard error, if it lasts. `style` is for tqdm."""
    if not is_shown:
        yield
        return
    meter, has_ended = Meter(), threading.Event()

    def draw() -> None:
        if has_ended.wait(_SECONDS_BEFORE_BAR):
            return
        from tqdm import tqdm

        with tqdm(total=n_tests, initial=min(meter.position, n_tests), **style) as line:
            is_last = False
            while not is_last:
                is_last = has_ended.wait(_SECONDS_BETWEEN_FRAMES)
                line.n = min(meter.position, n_tests)
                line.refresh()

    token, drawer = _METER.set(meter), threading.Thread(target=draw, daemon=True)
    drawer.start()
    try:
        yield
    finally:
        _METER.reset(token)
        has_ended.set()
        drawer.join()


def bar_set_aside() -> AbstractContextManager[Any]:
    """Let a message have a line of its own on standard error."""
    tqdm = getattr(sys.modules.get("tqdm"), "tqdm", None)
    return tqdm.external_write_mode(sys.stderr) if tqdm else nullcontext()
