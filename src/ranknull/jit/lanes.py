"""A SIMD vector of float64 as a value in a kernel. It also has +, -, * and /.

numba's loop vectoriser keeps intermediate arrays in memory. With vectors as plain local variables,
a kernel decides for itself what stays in registers. These definitions are the interpreter's, and
`intrinsics.py` has the compiler's.
"""

import os
from contextlib import suppress

import numpy as np
from llvmlite.binding import get_host_cpu_features

from ranknull.common.types import Floats
from ranknull.jit.interpreter import MACHINE, c_function

# Arithmetic on small arrays is slow, and these count for it too.
_STEPS_PER_VECTOR, _STEPS_PER_FMA = 100, 400


def _width() -> int:
    """Return how many lanes fill a register of the processor that numba compiles for."""
    features = os.environ.get("NUMBA_CPU_FEATURES")
    if features is None and os.environ.get("NUMBA_CPU_NAME") != "generic":
        with suppress(RuntimeError):
            features = get_host_cpu_features().flatten()
    return 8 if "+avx512f" in (features or "") else 4 if "+avx" in (features or "") else 2


WIDTH = _width()


def load(array: Floats, index: int) -> Floats:
    """Return the index-th vector of a contiguous float64 array. Bounds are not checked."""
    MACHINE.spend(_STEPS_PER_VECTOR)
    return array.reshape(-1)[index * WIDTH : (index + 1) * WIDTH].copy()


def store(array: Floats, index: int, value: Floats) -> None:
    MACHINE[array.reshape(-1), slice(index * WIDTH, (index + 1) * WIDTH)] = value


def splat(value: float) -> Floats:
    """Put the same number in every lane."""
    MACHINE.spend(_STEPS_PER_VECTOR)
    return np.full(WIDTH, value, np.float64)


def fma(a: Floats, b: Floats, c: Floats) -> Floats:
    """Return a*b + c, rounded once."""
    MACHINE.spend(_STEPS_PER_FMA)
    return np.array(list(map(c_function("fma", 3), a.tolist(), b.tolist(), c.tolist())))


def root(value: Floats) -> Floats:
    return np.sqrt(value)


def larger(a: Floats, b: Floats) -> Floats:
    """Return the maximum, lane by lane, of values that are not NaN."""
    return np.where(a > b, a, b)


def negate(value: Floats) -> Floats:
    return -value
