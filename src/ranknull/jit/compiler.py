"""From a kernel to machine code, by numba. Importing this imports numba."""

import logging
import tempfile
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache as once
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.extending import overload

from ranknull.jit import cache, intrinsics  # noqa: F401  # importing the second teaches numba lanes
from ranknull.jit.sources import SOURCES, Source


def is_disabled() -> bool:
    """Return whether numba's own settings, such as its config file, forbid compiling."""
    return bool(numba.config.DISABLE_JIT)


def machine_code(source: Source, types: Hashable, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """Load the kernel for such arguments, or compile it. A faulty cache costs one compilation."""
    for called in list(SOURCES):
        _register(called)
    signature = tuple(map(numba.typeof, arguments))
    kernel, notice = _dispatcher(source, cache=False), _Notice()
    with event.install_listener("numba:compile", notice):
        with suppress(Exception), tempfile.TemporaryDirectory(prefix="ranknull-") as name:
            kernel = _caching_in(folder := Path(name), source)
            cache.unpack(source, types, folder)
            kernel.compile(signature)
            if notice.has_compiled:
                cache.pack(source, types, folder)
        if not kernel.signatures:
            kernel = _dispatcher(source, cache=False)
            kernel.compile(signature)
    return kernel


def _dispatcher(source: Source, *, cache: bool) -> Any:
    return numba.njit(nogil=True, error_model="numpy", cache=cache)(source.function)


@once
def _register(called: Callable[..., Any]) -> None:
    """Let kernels call a marked function."""
    source = SOURCES[called]
    options = {"error_model": "numpy", "_nrt": source.allocates}
    overload(called, jit_options=options, strict=False)(lambda *_, **__: source.function)


def _caching_in(folder: Path, source: Source) -> Any:
    """Return a dispatcher whose cache is in an empty folder, and leave other packages' in place.

    numba has no option for that, but reads its setting for NUMBA_CACHE_DIR just once for each
    dispatcher. Should it ever ignore the setting, nothing is cached.
    """
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        kernel = _dispatcher(source, cache=True)
    finally:
        numba.config.CACHE_DIR = usual
    return kernel if any(folder.iterdir()) else _dispatcher(source, cache=False)


class _Notice(event.Listener):
    """Says so when numba starts to compile, which it does not do for a cached kernel."""

    has_compiled = False

    def on_start(self, _: object) -> None:
        if not self.has_compiled:
            logging.getLogger("ranknull").info(
                "compiling for this machine. That takes a few seconds, and is kept for later runs."
            )
        self.has_compiled = True

    def on_end(self, _: object) -> None:
        pass
