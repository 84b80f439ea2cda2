"""The functions that are marked as kernels or as their parts, and what each depends on."""

import dis
import hashlib
import pickle
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any


class Source:
    """A marked function, with the text that its file had when it was imported."""

    def __init__(self, function: Callable[..., Any], *, allocates: bool) -> None:
        self.function, self.allocates = function, allocates
        self.text = _text(function.__code__.co_filename)

    @cached_property
    def globals(self) -> dict[str, Any]:
        """The global variables that the function reads. A marked function appears as its Source."""
        known, values = self.function.__globals__, {}
        for name in sorted(known.keys() & set(_global_names(self.function.__code__))):
            value = known[name]
            if isinstance(value, ModuleType) and value.__name__.startswith("ranknull"):
                raise TypeError(f"a kernel must import what it needs of {value.__name__} by name")
            values[name] = SOURCES.get(value, value) if isinstance(value, FunctionType) else value
        return values

    @cached_property
    def stamp(self) -> bytes:
        """A hash of its file, its constants and its parts. numba's own covers only the file."""
        stamp = hashlib.sha256(_own_stamp() + self.text)
        for value in self.globals.values():
            if isinstance(value, Source):
                stamp.update(value.stamp)
            elif not isinstance(value, ModuleType):
                stamp.update(pickle.dumps((value, getattr(value, "_fields", ()))))
        return stamp.digest()


# By the object that other kernels call.
SOURCES: dict[Callable[..., Any], Source] = {}


def _text(file: str | Path) -> bytes:
    try:
        return Path(file).read_bytes()
    except OSError:
        return b""


@cache
def _own_stamp() -> bytes:
    files = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(map(_text, files))).digest()


def _global_names(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            yield instruction.argval
        elif isinstance(instruction.argval, CodeType):
            yield from _global_names(instruction.argval)
