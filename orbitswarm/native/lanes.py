"""Explicit vectors for compiled code: ``WIDTH`` doubles that are computed as one value.

numba vectorises a loop only when it can rule out aliasing, which fails for the many short loops of a small
matrix factorisation. With these values such code reads like scalar code and solves ``WIDTH`` problems at once.
They have + - * /, also with a float, and exist in compiled code only.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16
Lanes = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _generator(emit: Callable[..., Any], *kinds: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return emit(builder, *(_vector(context, builder, *pair) for pair in zip(values, kinds, strict=True)))

    return _LANES(*kinds), generate


def _unary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, value: _generator(emit, value))


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, first, second: _generator(emit, first, second))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, [value])

    return emit


def _choose(builder: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", first, second), then, otherwise)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _VECTOR.as_pointer())


def _load(_: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8, typ=_VECTOR)

    return _LANES(array, types.intp), generate


def _store(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _vector(context, builder, values[2], value)
        builder.store(vector, _address(context, builder, signature, values), align=8)
        return context.get_dummy_value()

    return types.void(array, types.intp, value), generate


load: Any = intrinsic(_load)
"""``load(array, offset)``: the values from a flat offset into a contiguous array. Bounds are not checked."""
store: Any = intrinsic(_store)
"""``store(array, offset, value)``: lanes, or one float into all of them."""
spread = _unary(lambda _, value: value)
root = _unary(_llvm("sqrt"))
magnitude = _unary(_llvm("fabs"))
floor = _unary(_llvm("floor"))
nearest = _unary(_llvm("rint"))
larger = _binary(lambda builder, first, second: _choose(builder, first, second, second, first))
"""The first where the second is NaN."""
if_less: Any = intrinsic(lambda _, a, b, then, otherwise: _generator(_choose, a, b, then, otherwise))
"""``if_less(a, b, then, otherwise)``, lane by lane."""


def _define(instruction: str, *spellings: Any) -> None:
    def emit(builder: Any, first: Any, second: Any) -> Any:
        return getattr(builder, instruction)(first, second, flags=("contract",))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _generator(emit, *signature.args)[1](context, builder, signature, values)

    for spelling in spellings:
        type_callable(spelling)(lambda _: lambda first, second: _LANES if _LANES in (first, second) else None)
        for kinds in ((_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)):
            lower_builtin(spelling, *kinds)(generate)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)
