"""Bounds as users write them."""

from numbers import Real
from typing import Annotated, Any, Protocol, cast

import numpy as np
from pydantic import PlainValidator, WithJsonSchema

from orbitswarm.arrays import Floats
from orbitswarm.document import FieldError
from orbitswarm.formula.constants import constant_values
from orbitswarm.formula.translation import Translation
from orbitswarm.problems.box import Box

_LARGEST = 1e150


def constant(value: Any) -> float:
    """A finite number, or a constant in text such as ``"2*pi"``."""
    if isinstance(value, str):
        translation = Translation([], {}, {})
        try:
            position = translation.constant(value, repr(value[:60]))
        except FieldError as error:
            raise ValueError(str(error)) from None
        return constant_values(translation.graph, [position])[position]
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f"needs a number, or a constant in text such as '8/3', not {str(value)[:60]}")
    if not -1e308 <= cast(float, value) <= 1e308:
        raise ValueError("needs a finite number")
    return float(value)


def interval(pair: Any) -> tuple[float, float]:
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise ValueError(f"needs a pair [lower, upper], not {str(pair)[:60]}")
    lower, upper = map(constant, pair)
    if lower > upper:
        raise ValueError(f"the lower bound {lower} lies above the upper bound {upper}; swap them")
    if max(-lower, upper) > _LARGEST:
        raise ValueError(f"must lie between -{_LARGEST} and {_LARGEST}")
    return lower, upper


def _is_one_pair(bounds: list[Any]) -> bool:
    return not any(isinstance(entry, list | tuple) for entry in bounds)


def _checked(bounds: Any) -> list[Any]:
    if not isinstance(bounds, list | tuple) or not bounds or len(bounds) > 10_000:
        raise ValueError("needs a pair [lower, upper] for each variable, or one pair for all")
    if _is_one_pair(list(bounds)):
        return list(interval(bounds))
    return [list(interval(pair)) for pair in bounds]


CONSTANT_SCHEMA = {"type": ["number", "string"]}
PAIR_SCHEMA = {"type": "array", "items": CONSTANT_SCHEMA, "minItems": 2, "maxItems": 2}
Bounds = Annotated[
    list[Any],
    PlainValidator(_checked),
    WithJsonSchema({"anyOf": [PAIR_SCHEMA, {"type": "array", "items": PAIR_SCHEMA, "minItems": 1}]}),
]
"""One pair for every variable, or a pair for each."""


class Bounded(Protocol):
    @property
    def variables(self) -> tuple[str, ...]: ...
    @property
    def bounds(self) -> list[Any] | None: ...
    @property
    def circumference(self) -> Floats: ...


def plain_bounds(bounds: Any) -> list[Any] | None:
    return None if bounds is None else _checked(bounds)


def dimension_of(bounds: list[Any] | None) -> int | None:
    return None if bounds is None or _is_one_pair(bounds) else len(bounds)


def make_box(bounds: list[Any] | None, problem: Bounded) -> Box:
    """The given bounds, or else the problem's own."""
    bounds = problem.bounds if bounds is None else bounds
    names = problem.variables
    listed = ", ".join(names[:8]) + ", ..." * (len(names) > 8)
    if bounds is None:
        raise FieldError("bounds", f"is required here; give a pair [lower, upper] for each of {listed}")
    pairs = np.array([bounds] * len(names) if _is_one_pair(bounds) else bounds, dtype=np.float64)
    if len(pairs) != len(names):
        raise FieldError(
            "bounds", f"needs one pair for each of the {len(names)} variables ({listed}), not {len(pairs)}"
        )
    return Box(pairs[:, 0].copy(), pairs[:, 1].copy(), problem.circumference.copy())
