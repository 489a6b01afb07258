"""A numba type for ``LANES`` doubles at once, with arithmetic and comparisons.

A swarm has some twenty particles, too few for the loops that a compiler vectorises by itself. Code written
with these is vector code on every processor, and rounds as the same formula does in numpy.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from orbitswarm.native.kernel import LANES
from orbitswarm.native.random import GOLDEN, MIXERS

Lanes = Any

_REALS = ir.VectorType(ir.DoubleType(), LANES)
_WHOLES = ir.VectorType(ir.IntType(64), LANES)
_TRUTHS = ir.VectorType(ir.IntType(1), LANES)
_ONE = 0x3FF << 52


class _Vector(types.Type):  # type: ignore[misc]
    pass


_LANES, _MASK = _Vector("lanes"), _Vector("mask")


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _TRUTHS if kind == _MASK else _REALS)


def _broadcast(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, LANES), None)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Numbers among the arguments go to every lane; whole ones stay whole."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def operand(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value)
            return _broadcast(builder, value) if isinstance(kind, types.Float) else value

        return emit(builder, *map(operand, signature.args, values))

    return lower


def _operator(symbol: Any, result: Any, emit: Callable[..., Any]) -> None:
    pairs = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]
    type_callable(symbol)(lambda _: lambda left, right: result if (left, right) in pairs else None)
    for pair in pairs:
        lower_builtin(symbol, *pair)(_lowering(emit))


_operator(operator.add, _LANES, lambda builder, left, right: builder.fadd(left, right))
_operator(operator.sub, _LANES, lambda builder, left, right: builder.fsub(left, right))
_operator(operator.mul, _LANES, lambda builder, left, right: builder.fmul(left, right))
_operator(operator.lt, _MASK, lambda builder, left, right: builder.fcmp_ordered("<", left, right))
_operator(operator.gt, _MASK, lambda builder, left, right: builder.fcmp_ordered(">", left, right))


def _operation(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Makes a function of compiled code from one that emits its instructions."""

    def define(emit: Callable[..., Any]) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            unpacked = result(*signature.args[0]), cgutils.unpack_tuple(builder, values[0])
            value = _lowering(emit)(context, builder, *unpacked)
            return context.get_dummy_value() if value is None else value

        return intrinsic(lambda _, *arguments: (result(types.StarArgTuple.from_types(arguments)), lower))

    return define


def _address(builder: Any, array: Any, *indices: Any) -> Any:
    offset = indices[-1]
    if len(indices) == 2:
        offset = builder.add(builder.mul(indices[0], builder.extract_value(array.shape, 1)), offset)
    return builder.bitcast(builder.gep(array.data, [offset]), _REALS.as_pointer())


def _unary(builder: Any, name: str, value: Any) -> Any:
    kind = ir.FunctionType(_REALS, [_REALS])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"{name}.v{LANES}f64"), [value])


@_operation(_LANES)
def load(builder: Any, array: Any, *indices: Any) -> Any:
    """``load(array, [row,] column)``: the ``LANES`` entries of a contiguous array from that column on."""
    return builder.load(_address(builder, array, *indices), align=8)


@_operation(types.void)
def store(builder: Any, value: Any, array: Any, *indices: Any) -> None:
    builder.store(value, _address(builder, array, *indices), align=8)


@_operation(_LANES)
def spread(_: Any, value: Any) -> Any:
    """One number in every lane."""
    return value


@_operation(_LANES)
def where(builder: Any, mask: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(mask, then, otherwise)


@_operation(_LANES)
def clip(builder: Any, value: Any, low: Any, high: Any) -> Any:
    """NaN stays NaN."""
    value = builder.select(builder.fcmp_ordered("<", value, low), low, value)
    return builder.select(builder.fcmp_ordered("<", high, value), high, value)


@_operation(_LANES)
def magnitude(builder: Any, value: Any) -> Any:
    return _unary(builder, "llvm.fabs", value)


@_operation(_LANES)
def floor(builder: Any, value: Any) -> Any:
    return _unary(builder, "llvm.floor", value)


@_operation(types.int64)
def how_many(builder: Any, mask: Any) -> Any:
    return builder.ctpop(builder.zext(builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(64)))


@_operation(_MASK)
def first(builder: Any, count: Any) -> Any:
    """True in the first ``count`` lanes."""
    return builder.icmp_signed("<", _WHOLES(list(range(LANES))), _broadcast(builder, count))


@_operation(types.UniTuple(_LANES, 2))
def random_pair(builder: Any, key: Any, counter: Any) -> Any:
    """Two uniform numbers to a lane: the high and the low half of ``bits(key, counter + lane)``."""

    def whole(value: int) -> Any:
        return _WHOLES([value] * LANES)

    start = builder.add(key, builder.mul(counter, ir.IntType(64)(GOLDEN)))
    z = builder.add(_broadcast(builder, start), _WHOLES([lane * GOLDEN % 2**64 for lane in range(LANES)]))
    for shift, mixer in zip((30, 27), MIXERS, strict=True):
        z = builder.mul(builder.xor(z, builder.lshr(z, whole(shift))), whole(mixer))
    z = builder.xor(z, builder.lshr(z, whole(31)))
    # Filling the mantissa of a number in [1, 2) needs no conversion, which AVX2 lacks.
    mantissas = builder.lshr(z, whole(12)), builder.shl(z, whole(20))
    ones = [builder.or_(builder.and_(bits, whole((2**32 - 1) << 20)), whole(_ONE)) for bits in mantissas]
    halves = [builder.fsub(builder.bitcast(bits, _REALS), _REALS([1.0] * LANES)) for bits in ones]
    return cgutils.pack_array(builder, halves)
