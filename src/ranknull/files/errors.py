"""The one error for faults in a user's files, and the pieces of its messages."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class InputError(ValueError):
    """A file, or an option about one, that the user has to correct. The message says how."""


class CellError(Exception):
    """What is wrong with the cell in a row, from 0. The table knows where that is in the file."""

    def __init__(self, row: int, problem: str) -> None:
        self.row, self.problem = row, problem


@contextmanager
def blamed_on(source: str) -> Iterator[None]:
    """Put the file's name before the message of any InputError raised in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from error.__cause__


@contextmanager
def damage_reported(message: str) -> Iterator[None]:
    """Whatever another library's parser raises in the block is a fault of the file."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    # A panic in Rust arrives as a BaseException whose class can't be imported.
    except BaseException as error:
        raise InputError(message) from error


def shown(value: object, limit: int = 60) -> str:
    """A user's text, quoted, short and with its control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= limit else text[: limit - 3] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(values: Sequence[object], limit: int = 10) -> str:
    first = ", ".join(shown(value) for value in values[:limit])
    return first if len(values) <= limit else f"{first} and {len(values) - limit:,} more"
