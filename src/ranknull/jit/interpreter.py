"""Running a kernel as plain Python, with numba's arithmetic, so that it can be abandoned.

The kernel's syntax tree is rewritten: loops count their steps, and subscripts go through `MACHINE`,
which can undo what they wrote to the arguments. Lines keep their numbers, for tracebacks and
debuggers. One thread at a time may run here.

Not imitated: NumPy's own `exp`, `log` and the like, `**=`, and reductions other than `sum`.
"""

import ast
import builtins
import ctypes
import math
import operator
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from ranknull.jit.sources import Source

# A step is a node of the syntax tree. No clock is read, so the same job always runs the same way.
STEPS_PER_SECOND = 40e6
NUMPY_TYPES: dict[type, Any] = {bool: np.bool_, int: np.int64, float: np.float64}
# numba does arithmetic on these in 64 bits, where NumPy would overflow.
_NARROW = {np.bool_, np.int8, np.int16, np.int32, np.uint8, np.uint16, np.uint32}
_STEPS_PER_CALL, _STEPS_PER_WRITE = 500, 50


class Abandoned(Exception):
    """The kernel is better compiled. Its arguments are as they were."""


def run(source: Source, *arguments: Any) -> Any:
    """Run a kernel to its end."""
    MACHINE.steps_left = math.inf
    return _call(source, _each(_as_numpy, arguments))


def attempt(source: Source, arguments: tuple[Any, ...], allowance: float) -> tuple[Any, float]:
    """Return a kernel's result and the steps that it took, or raise Abandoned."""
    MACHINE.steps_left = allowance
    try:
        MACHINE.spend(_STEPS_PER_CALL)
        result = _call(source, _each(_guarded, arguments))
        return result, allowance - MACHINE.steps_left
    except Exception:  # whatever Python cannot do, the machine code decides
        MACHINE.undo()
        raise Abandoned from None
    finally:
        MACHINE.written.clear()


def _call(source: Source, arguments: tuple[Any, ...]) -> Any:
    with np.errstate(all="ignore"):
        return _each(_as_returned, _translated(source)(*arguments))


def _each(convert: Callable[[Any], Any], value: Any) -> Any:
    if not isinstance(value, tuple):
        return convert(value)
    return getattr(value, "_make", tuple)(_each(convert, one) for one in value)


def _as_numpy(value: Any) -> Any:
    return np.array(value)[()] if type(value) in NUMPY_TYPES else _widened(value)


def _guarded(value: Any) -> Any:
    """Make an array read-only, so that a write that could not be undone raises an error."""
    if not isinstance(value, np.ndarray):
        return _as_numpy(value)
    view = value.view()
    view.setflags(write=False)
    return view


def _as_returned(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        with suppress(ValueError):
            value.setflags(write=True)
    return value.item() if isinstance(value, np.generic) else value


def _widened(value: Any) -> Any:
    return value.item() if type(value) in _NARROW else value


class _Machine:
    """The state of the running kernel. Its `array[index]` becomes `MACHINE[array, index]`."""

    def __init__(self) -> None:
        self.steps_left = math.inf
        # Single elements, since other threads may be writing to the rest, or it may be huge.
        self.written: list[Any] = []

    def __getitem__(self, place: tuple[Any, Any]) -> Any:
        value = place[0][place[1]]
        return value.item() if type(value) in _NARROW else value

    def __setitem__(self, place: tuple[Any, Any], value: Any) -> None:
        array, index = place
        if array.flags.writeable:  # the kernel's own
            array[index] = value
            return
        old = array[index]
        self.written += array, index, old.copy() if type(old) is np.ndarray else old
        self.steps_left -= _STEPS_PER_WRITE
        array.setflags(True)
        array[index] = value
        array.setflags(False)

    def undo(self) -> None:
        backwards = reversed(self.written)
        for old, index, array in zip(backwards, backwards, backwards, strict=True):
            with suppress(ValueError):  # it was read-only before, so the write failed too
                array.setflags(True)
                array[index] = old

    def spend(self, steps: int) -> None:
        self.steps_left -= steps
        if self.steps_left < 0:
            raise Abandoned

    def loop(self, items: Iterable[Any], steps: int, runs_to_end: bool) -> Iterator[Any]:
        """Yield the items, and give up early if the first round shows that there are too many."""
        before, rounds = self.steps_left, operator.length_hint(items) if runs_to_end else 0
        for item in items if type(items) is range else map(partial(_each, _widened), items):
            self.steps_left -= steps
            yield item
            if self.steps_left < 0 or (rounds and rounds * (before - self.steps_left) > before):
                raise Abandoned
            rounds = 0


MACHINE = _Machine()


@cache
def c_function(name: str, arity: int) -> Callable[..., float]:
    """Return a function of doubles from the C library, which is what machine code calls."""
    library = ctypes.CDLL("ucrtbase" if os.name == "nt" else None)
    return ctypes.CFUNCTYPE(*[ctypes.c_double] * (1 + arity))((name, library))


class _Math:
    """`math` as in C, with inf and nan for errors. Python also has a log-gamma of its own."""

    def __getattr__(self, name: str) -> Any:
        usual = getattr(math, name)

        def function(*values: float) -> Any:
            if name != "lgamma":
                try:
                    return usual(*values)
                except (ValueError, OverflowError):
                    pass
            return c_function(name, len(values))(*values)

        setattr(self, name, function if callable(usual) else usual)
        return getattr(self, name)


def _power(base: Any, exponent: Any) -> Any:
    """Raise to a whole power by repeated squaring, which rounds otherwise than `pow`."""
    if isinstance(exponent, float) or abs(exponent) > 2**16:
        return c_function("pow", 2)(base, exponent)
    result, bits = 1, abs(exponent)
    while bits:
        result, base, bits = result * base if bits & 1 else result, base * base, bits >> 1
    return np.float64(1) / result if exponent < 0 else result


def _sum(array: Any) -> Any:
    """Add from left to right, where NumPy adds in pairs."""
    return array.cumsum()[-1] if array.size else array.sum()


_MATH = _Math()
_BUILT_INS = {
    "int": np.int64,
    "__builtins__": builtins,
    "__machine": MACHINE,
    "__one": np.float64(1),
    "__power": _power,
    "__sum": _sum,
    "__widened": _widened,
}


class _Rewriter(ast.NodeTransformer):
    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        node.value, node.slice = _name("__machine"), ast.Tuple([node.value, node.slice], ast.Load())
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        node.left, node.right = _operand(node.left), _operand(node.right, node.op)
        # Python has worked out a power of constants before numba sees it.
        if isinstance(node.op, ast.Pow) and any(type(one) is ast.Name for one in ast.walk(node)):
            return _calling("__power", node.left, node.right)
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        self.generic_visit(node)
        node.value = _operand(node.value, node.op)
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.func, ast.Attribute) and node.func.attr == "sum":
            whole = [] if ast.unparse(node.func) == "np.sum" else [node.func.value]
            node.func, node.args = _name("__sum"), whole + node.args
        return node

    def visit_For(self, node: ast.For) -> ast.AST:
        runs_to_end = not any(isinstance(one, ast.Break | ast.Return) for one in ast.walk(node))
        details = ast.Constant(_steps(node)), ast.Constant(runs_to_end)
        self.generic_visit(node)
        node.iter = _calling("__machine.loop", node.iter, *details)
        return node

    def visit_While(self, node: ast.While | ast.FunctionDef) -> ast.AST:
        spending = ast.Expr(_calling("__machine.spend", ast.Constant(_steps(node))))
        self.generic_visit(node)
        node.body.insert(0, spending)
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        return self.visit_While(node)


def _name(dotted: str) -> ast.expr:
    owner, _, name = dotted.rpartition(".")
    return ast.Attribute(_name(owner), name, ast.Load()) if owner else ast.Name(name, ast.Load())


def _calling(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(_name(name), list(arguments), [])


def _operand(node: ast.expr, operation: ast.operator | None = None) -> ast.expr:
    """Widen what a cast or a comparison gives. Make a divisor NumPy's, since it may be zero."""
    if isinstance(operation, ast.Div):
        return ast.BinOp(_name("__one"), ast.Mult(), node)
    return _calling("__widened", node) if isinstance(node, ast.Call | ast.Compare) else node


def _steps(node: ast.AST) -> int:
    """Count the nodes below this one, but for those in inner loops."""
    own = (one for one in ast.iter_child_nodes(node) if not isinstance(one, ast.For | ast.While))
    return 1 + sum(map(_steps, own))


@cache
def _definitions(text: bytes) -> dict[int, ast.FunctionDef]:
    """Return a file's decorated functions by their first line."""
    functions = (one for one in ast.parse(text).body if isinstance(one, ast.FunctionDef))
    return {one.decorator_list[0].lineno: one for one in functions if one.decorator_list}


@cache
def _translated(source: Source) -> Callable[..., Any]:
    original = source.function.__code__
    tree = _Rewriter().visit(_definitions(source.text)[original.co_firstlineno])
    module = compile(
        ast.fix_missing_locations(ast.Module([tree], [])), original.co_filename, "exec"
    )
    code = [one for one in module.co_consts if isinstance(one, CodeType)][-1]
    names = _BUILT_INS | {
        name: _translated(value) if type(value) is Source else _MATH if value is math else value
        for name, value in source.globals.items()
    }
    return FunctionType(code, names, argdefs=source.function.__defaults__)
