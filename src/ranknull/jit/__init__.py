"""The one way this package compiles a function. Importing it imports numba."""

import hashlib
import logging
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, serialize
from numba.core.types.misc import unliteral

from ranknull.common.atomic import atomic_path
from ranknull.jit.pipeline import Compiler

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": Compiler,
}
_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^ *(?:from|import) (ranknull[\w.]*)(?: import (\([^)]*\)|.*))?", re.M)
_CHECKSUM_BYTES = 32


def compiled(function: _Function) -> _Function:
    """Compile on first call, without the GIL, and cache on disk where that can be written.

    The cache lies beside the source or, in a read-only install, in the user's cache folder.
    """
    kernel = numba.njit(**_OPTIONS)(function)
    if kernel is not function:  # as it is under NUMBA_DISABLE_JIT
        with suppress(RuntimeError, OSError):  # no folder can be written, or there is no source
            kernel._cache = _Cache(function)
    return cast(_Function, kernel)


def inner(function: _Function) -> _Function:
    """A part of a kernel, which allocates nothing and which Python never calls.

    Without a wrapper and reference counts, it is much quicker both to compile and to call.
    """
    part = numba.njit(no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function)
    if part is not function:
        # numba would compile it once more for each constant that it is called with.
        template = part.get_call_template
        part.get_call_template = lambda given, named: template(tuple(map(unliteral, given)), named)
    return cast(_Function, part)


@cache
def _source(path: Path) -> tuple[bytes, set[Path]]:
    """A file's bytes, and the files of this package that it imports."""
    text, modules = path.read_bytes(), set()
    for module, names in _IMPORT.findall(text):
        modules |= {module, *(module + b"." + name for name in re.findall(rb"\w+", names))}
    places = (_ROOT.joinpath(*module.decode().split(".")) for module in modules - {b"ranknull"})
    files = (file for place in places for file in (place.with_suffix(".py"), place / "__init__.py"))
    return text, set(filter(Path.is_file, files))


@cache
def _stamp(path: Path) -> str:
    """Of all that a kernel in this file can depend on. numba's own stamp covers only the file."""
    seen, waiting = set(), {path, Path(__file__)}
    while waiting:
        seen.add(current := waiting.pop())
        waiting |= _source(current)[1] - seen
    sources = sorted(_source(file)[0] for file in seen)
    return _digest(b"\0".join([numba.__version__.encode(), sys.version.encode(), *sources]))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


class _Files:
    """A checksummed file for each compiled signature. With no index, processes cannot clash."""

    def __init__(self, folder: Path, name: str, stamp: str) -> None:
        self._folder, self._name, self._stamp = folder, name, stamp

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._name}.{self._stamp}.{_digest(repr(key).encode())}.kernel"

    def load(self, key: object) -> object:
        content = self._path(key).read_bytes()
        checksum, data = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(data) if hashlib.sha256(data).digest() == checksum else None

    def save(self, key: object, kernel: object) -> None:
        data = serialize.dumps(kernel)
        with atomic_path(self._path(key)) as temporary:
            temporary.write_bytes(hashlib.sha256(data).digest() + data)
        for file in self._folder.glob(f"{self._name}.*.kernel"):
            if self._stamp not in file.name:
                file.unlink()


class _Cache(caching.FunctionCache):
    """Whatever goes wrong with it costs a compilation, and no more."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name = f"{function.__module__}.{function.__name__}.{sys.implementation.cache_tag}"
        stamp = _stamp(Path(function.__code__.co_filename))
        self._cache_file = _Files(Path(self.cache_path), name, stamp)

    def load_overload(self, signature: object, context: object) -> object:
        with suppress(Exception):
            if kernel := super().load_overload(signature, context):
                return kernel
        logging.getLogger("ranknull").info(
            "compiling for this machine. That takes a few seconds, and is kept for later runs."
        )
        return None

    def save_overload(self, signature: object, kernel: object) -> None:
        with suppress(Exception):
            super().save_overload(signature, kernel)
