"""Kernels run as plain Python until compiling them repays its cost. Only then is numba imported.

The rule is that of ski rental: interpret until that has cost about as much as
machine code would, and then get the machine code. Both give the same bits.
"""

import os
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial, wraps
from typing import Any, TypeVar, cast

import numpy as np

from ranknull.jit import cache, interpreter
from ranknull.jit.sources import SOURCES, Source

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Set by the tests and the benchmarks, which are about the machine code.
ALWAYS_COMPILE = "RANKNULL_ALWAYS_COMPILE"
# In the interpreter's steps. Compiling a kernel takes 0.3 to 5 s, and starting numba 0.4 s.
_COMPILE_COST = 1.5 * interpreter.STEPS_PER_SECOND
_START_COST = 0.2 * interpreter.STEPS_PER_SECOND
# A job that has needed numba is a large one, and its later runs gain from what is compiled now.
_NEXT_COST = 0.2 * interpreter.STEPS_PER_SECOND
_LOCK = threading.RLock()


def compiled(function: _Function) -> _Function:
    """Make a kernel, which Python and other kernels may call. Its machine code frees the GIL."""
    source = Source(function, allocates=True)
    variants: dict[Hashable, Callable[..., Any]] = {}

    @wraps(function)
    def kernel(*arguments: Any) -> Any:
        types = _types(arguments)
        if types not in variants:
            with _LOCK:
                if types not in variants:
                    try:
                        return _interpret(source, types, arguments)
                    except interpreter.Abandoned:
                        pass
                    variants[types] = _compile(source, types, arguments)
        return variants[types](*arguments)

    SOURCES[kernel] = source
    return cast(_Function, kernel)


def inner(function: _Function) -> _Function:
    """Mark a part of a kernel, which allocates nothing and which Python never calls.

    Without reference counts, it is much quicker both to compile and to call.
    """
    SOURCES[function] = Source(function, allocates=False)
    return function


@contextmanager
def always_compiling() -> Iterator[None]:
    """Interpret nothing meanwhile, for the sake of code that times a kernel."""
    _POLICY.timers.append(None)
    try:
        yield
    finally:
        _POLICY.timers.pop()


def _types(values: Iterable[Any]) -> Hashable:
    """Tell arguments apart as numba does, without importing it."""
    return tuple(
        [
            (one.dtype, one.ndim) if type(one) is np.ndarray and one.flags.carray else _type(one)
            for one in values
        ]
    )


def _type(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.fnc, flags.behaved
    if isinstance(value, tuple):
        return type(value), getattr(value, "_fields", ()), _types(value)
    if type(value) is int:
        return np.int64 if value < 2**63 else np.uint64
    return interpreter.NUMPY_TYPES.get(type(value), type(value))


class _Policy:
    """How long to go on interpreting. The steps so far count towards the cost of machine code."""

    def __init__(self) -> None:
        self.steps: dict[Source, float] = {}
        self.has_started_numba = False
        self.timers: list[None] = []

    def allowance(self, source: Source, types: Hashable) -> float:
        is_cached = cache.holds(source, types)
        if self.timers or _is_set(ALWAYS_COMPILE):
            return 0
        if not is_cached:
            return (_NEXT_COST if self.has_started_numba else _COMPILE_COST) - self.steps.get(
                source, 0
            )
        return 0 if self.has_started_numba else _START_COST - sum(self.steps.values())


_POLICY = _Policy()


def _is_set(variable: str) -> bool:
    return os.environ.get(variable, "0") not in ("", "0")


def _interpret(source: Source, types: Hashable, arguments: tuple[Any, ...]) -> Any:
    if _is_set("NUMBA_DISABLE_JIT"):
        return interpreter.run(source, *arguments)
    result, steps = interpreter.attempt(source, arguments, _POLICY.allowance(source, types))
    _POLICY.steps[source] = _POLICY.steps.get(source, 0) + steps
    return result


def _compile(source: Source, types: Hashable, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    from ranknull.jit import compiler

    _POLICY.has_started_numba = True
    if compiler.is_disabled():
        return partial(_interpret_in_turn, source)
    return compiler.machine_code(source, types, arguments)


def _interpret_in_turn(source: Source, *arguments: Any) -> Any:
    with _LOCK:
        return interpreter.run(source, *arguments)
