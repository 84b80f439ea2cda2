"""The machine code of `lanes.py`, through numba's low-level extension API."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from ranknull.jit import lanes

_VECTOR = ir.VectorType(ir.DoubleType(), lanes.WIDTH)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"Lanes{lanes.WIDTH}")


_LANES = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    offset = builder.mul(index, index.type(lanes.WIDTH))
    return builder.bitcast(builder.gep(data, [offset]), _VECTOR.as_pointer())


type_callable(lanes.load)(lambda _: lambda array, index: _LANES)
type_callable(lanes.store)(lambda _: lambda array, index, value: types.void)
type_callable(lanes.splat)(lambda _: lambda value: _LANES)


@lower_builtin(lanes.load, types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=8, typ=_VECTOR)


@lower_builtin(lanes.store, types.Array, types.Integer, _Lanes)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
    return context.get_dummy_value()


@lower_builtin(lanes.splat, types.Number)
def _splat(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = context.cast(builder, arguments[0], signature.args[0], types.float64)
    vector = ir.Constant(_VECTOR, ir.Undefined)
    for lane in range(lanes.WIDTH):
        vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
    return vector


def _define(function: Callable[..., Any], arity: int, emit: Callable[..., Any]) -> None:
    """Compile a function from lanes to lanes as `emit(builder, *vectors)`."""

    def result(a: Any, b: Any = _LANES, c: Any = _LANES) -> Any:
        return _LANES if a == b == c == _LANES else None

    typers = (lambda a: result(a), lambda a, b: result(a, b), lambda a, b, c: result(a, b, c))
    type_callable(function)(lambda _: typers[arity - 1])
    lower_builtin(function, *[_Lanes] * arity)(lambda _, builder, __, given: emit(builder, *given))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *vectors: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
        function = builder.module.declare_intrinsic(f"llvm.{name}.v{lanes.WIDTH}f64", fnty=kind)
        return builder.call(function, vectors)

    return emit


_define(operator.add, 2, ir.IRBuilder.fadd)
_define(operator.sub, 2, ir.IRBuilder.fsub)
_define(operator.mul, 2, ir.IRBuilder.fmul)
_define(operator.truediv, 2, ir.IRBuilder.fdiv)
_define(lanes.negate, 1, ir.IRBuilder.fneg)
_define(lanes.root, 1, _llvm("sqrt"))
# Without the instruction, LLVM calls the C library's exact fma.
_define(lanes.fma, 3, _llvm("fma"))
_define(
    lanes.larger, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b)
)
