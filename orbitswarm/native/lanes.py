"""The vectors of the orbit code, which solves ``WIDTH`` small problems at once."""

from typing import Any

from orbitswarm.native.vectors import Vector, floor, lanewise, llvm_function, magnitude, memory

__all__ = ["WIDTH", "floor", "if_less", "larger", "load", "magnitude", "nearest", "root", "spread", "store"]

WIDTH = 16


def _choose(builder: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", first, second), then, otherwise)


load, store, spread = memory(Vector(WIDTH, fused=True))
root = llvm_function("sqrt")
nearest = llvm_function("rint")
larger = lanewise(lambda builder, first, second: _choose(builder, first, second, second, first))
"""The first where the second is NaN."""
if_less = lanewise(_choose)
"""``if_less(a, b, then, otherwise)``, lane by lane."""
