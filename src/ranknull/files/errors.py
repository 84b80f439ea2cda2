"""Report faults in a user's files, by one error and the shared pieces of its messages."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple


class Advice(NamedTuple):
    """Holds the changes to ReadOptions that may cure a fault, and when they are the right ones."""

    changes: dict[str, Any]
    reason: str = ""


class InputError(ValueError):
    """The user has to correct a file, or an option about one. The message says how.

    `advice` is still to be tried. The reader adds what works to the message.
    """

    def __init__(self, message: str, *advice: Advice) -> None:
        super().__init__(message)
        self.advice = advice


class CellError(InputError):
    """The cell in a row, from 0, is at fault. The table knows where that is in the file."""

    def __init__(self, row: int, problem: str, *advice: Advice) -> None:
        super().__init__(problem, *advice)
        self.row = row


@contextmanager
def blamed_on(source: str) -> Iterator[None]:
    """Put the file's name before the message of any InputError raised in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from error.__cause__


@contextmanager
def damage_reported(message: str) -> Iterator[None]:
    """Report whatever another library's parser raises in the block as a fault of the file."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    # A panic in Rust arrives as a BaseException whose class can't be imported.
    except BaseException as error:
        raise InputError(message) from error


def shown(value: object, limit: int = 60) -> str:
    """Return a user's text, quoted, short and with its control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= limit else text[: limit - 3] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(values: Sequence[object], limit: int = 10) -> str:
    first = ", ".join(shown(value) for value in values[:limit])
    return first if len(values) <= limit else f"{first} and {len(values) - limit:,} more"
