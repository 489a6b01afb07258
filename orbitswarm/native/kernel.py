"""The calling convention between the compiled searches and the functions that they search.

A kernel is a C function that takes many points at once::

    void kernel(double *points, double *out, int64 count, int64 stride,
                double *constants, int64 period, int64 noise)

``points`` and ``out`` are row-major with ``stride`` columns, one point to a column, so points are the
vector lanes. ``stride`` is a multiple of ``LANES``. The first ``count`` columns matter; a kernel may
compute the others up to the next multiple of ``LANES``. ``noise`` keys the random terms of a noisy function.
Searches call a kernel through its address, so that they compile once for all formulas.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from orbitswarm.arrays import Floats
from orbitswarm.native.cache import compiled, inlined

LANES = 8

_DOUBLES = types.CPointer(types.float64)
SIGNATURE = types.void(_DOUBLES, _DOUBLES, types.int64, types.int64, _DOUBLES, types.int64, types.int64)


class Kernel(NamedTuple):
    """A kernel with its arguments bound. Whoever made it keeps the code at ``address`` alive."""

    address: int
    constants: Floats
    period: int
    outputs: int


@intrinsic  # type: ignore[untyped-decorator]
def _call_address(_context: Any, *arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, *passed = (
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(signature.args[0], _unpack(builder, values[0]), strict=True)
        )
        function = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(address, function.as_pointer()), passed)
        return context.get_dummy_value()

    return types.void(types.StarArgTuple.from_types(arguments)), generate


def _unpack(builder: Any, packed: Any) -> list[Any]:
    return [builder.extract_value(packed, index) for index in range(len(packed.type.elements))]


@inlined
def call(kernel: Kernel, points: Floats, out: Floats, count: int, noise: int) -> None:
    """From compiled code: fill ``out`` (``outputs`` rows; flat when there is one) for ``count`` columns."""
    _call_address(
        kernel.address,
        points,
        out,
        np.int64(count),
        points.shape[1],
        kernel.constants,
        kernel.period,
        np.int64(noise),
    )


@inlined
def padded(count: int) -> int:
    """The stride of arrays that hold ``count`` points."""
    return (count + LANES - 1) // LANES * LANES


def evaluate(kernel: Kernel, points: Floats, noise: int = 0) -> Floats:
    """From Python: the kernel's outputs, shape (m, outputs), at points of shape (m, n)."""
    return _evaluate(kernel, np.array(points, dtype=np.float64, order="C", ndmin=2), noise)


@compiled
def _evaluate(kernel: Kernel, points: Floats, noise: int) -> Floats:
    count, dimension = points.shape
    lanes = np.zeros((dimension, padded(count)))
    out = np.empty((kernel.outputs, padded(count)))
    for i in range(count):
        for j in range(dimension):
            lanes[j, i] = points[i, j]
    call(kernel, lanes, out, count, noise)
    values = np.empty((count, kernel.outputs))
    for i in range(count):
        for j in range(kernel.outputs):
            values[i, j] = out[j, i]
    return values
