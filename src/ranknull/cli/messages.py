"""Errors and notes, as plain lines on standard error."""

import logging
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ranknull.common.progress import bar_set_aside
from ranknull.files.errors import counted as counted
from ranknull.files.rendering import text_cell

# The library's messages speak of Python's arguments and functions.
_AT_THE_COMMAND_LINE = {
    r"(?<=use )corr_test$|(?<=pass them to )corr_test": "'ranknull test'",
    r"RobustGamma\(radius=\.\.\.\)": "--radius",
    r"^n_resamples(?= must)": "--resamples",
    r"^confidence_level(?= must)": "--confidence-level",
    r"^(alpha|threshold|radius|ordering|tnorm)(?= must| takes| is a setting)": r"--\1",
    r"(?<=set a \(lower\) )threshold": "--threshold",
}


def note(message: object) -> None:
    _say("note", message)


def note_intervals_in_strata(pvalue: Any, low: Any, high: Any, level: float) -> None:
    """Explain any significant result whose interval spans 0."""
    if count := int(np.sum((pvalue <= 1 - level) & (low < 0) & (high > 0))):
        note(
            f"the interval spans 0 for {counted(count, 'significant pair')}. The p-value is about "
            "these strata. With many, the interval is about others like them, which may differ."
        )


def error(message: object) -> None:
    _say("error", message)


def _say(kind: str, message: object) -> None:
    text = str(message)
    for pattern, replacement in _AT_THE_COMMAND_LINE.items():
        text = re.sub(pattern, replacement, text)
    with bar_set_aside():
        print(f"ranknull: {kind}: {text_cell(text)}", file=sys.stderr)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each distinct warning once, without the file and line of its source."""
    seen = set()

    def show(message: object, *details: object, **more: object) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            note(message)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        yield


class _NoteOnce(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._seen:
            self._seen.add(text)
            note(text)


@contextmanager
def library_notes() -> Iterator[None]:
    """Show what the library logs, such as that it is compiling."""
    logger, handler = logging.getLogger("ranknull"), _NoteOnce()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
