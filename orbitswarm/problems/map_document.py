"""How a job states a map."""

import threading
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, PrivateAttr, WithJsonSchema, model_validator

from orbitswarm import limits
from orbitswarm.document import FieldError, Json
from orbitswarm.problems.bounds import PAIR_SCHEMA, Bounds, dimension_of, interval
from orbitswarm.problems.maps import FormulaMap, Map
from orbitswarm.problems.python_map import PythonMap
from orbitswarm.problems.statement import Statement, builtins, numbered_variables


def builtin_maps() -> dict[str, Json]:
    return builtins("map")


class _Recent(threading.local):
    """A map's graph grows as kernels are made from it, so threads share none."""

    def __init__(self) -> None:
        self.maps: dict[str, FormulaMap] = {}


_RECENT, _REMEMBERED = _Recent(), 8


def _shared_map(name: str | None, entry: Json) -> FormulaMap:
    """For a small search, translating and differentiating the formulas again would be most of the work."""
    key, maps = repr((name, entry)), _RECENT.maps
    maps[key] = maps.pop(key) if key in maps else FormulaMap(name, entry)
    if len(maps) > _REMEMBERED:
        del maps[next(iter(maps))]
    return maps[key]


def _circle(ends: Any) -> Any:
    lower, upper = interval(ends)
    if lower == upper:
        raise ValueError("needs an interval of some length, such as [0, 1]")
    return list(ends)


class MapDocument(Statement):
    """A built-in by `name`, or `variables` with one of the `equations` for each."""

    equations: list[str] | None = Field(None, min_length=1)
    """The next value of each variable."""
    wrap: dict[str, Annotated[list[Any], PlainValidator(_circle), WithJsonSchema(PAIR_SCHEMA)]] = Field(
        default_factory=dict, max_length=limits.MAP_DIMENSION
    )
    """Makes a variable an angle on a half-open interval."""
    _map: Map | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _translate(self) -> Self:
        if len(self.variables or self.equations or ()) > limits.MAP_DIMENSION:
            raise FieldError("variables", f"the limit for a map is {limits.MAP_DIMENSION} variables")
        if self.function is not None:
            self._refuse_beside_function("equations")
        elif self._map is None:
            self._map = _shared_map(self.name, self._entry())
        return self

    def _entry(self) -> Json:
        if self.equations is None:
            if self.name is None:
                raise ValueError("needs the 'name' of a built-in map, or 'variables' and 'equations'")
            return self._builtin("map", "wrap")
        if self.variables is None:
            raise FieldError("variables", "is required beside 'equations'; name them in the same order")
        if len(self.equations) != len(self.variables):
            counts = f"{len(self.variables)} variables, not {len(self.equations)}"
            raise FieldError("equations", f"needs one equation for each of the {counts}")
        return dict(self)

    def build(self, bounds: Bounds | None = None) -> Map:
        """``bounds`` tell the dimension and the scale of a Python function."""
        if self._map is None:
            assert self.function is not None
            variables = self.variables or numbered_variables(dimension_of(bounds) or 0)
            if not variables or dimension_of(bounds) not in (None, len(variables)):
                raise FieldError("bounds", "needs one pair for each variable of the Python function")
            entry = {"variables": variables, "wrap": self.wrap, "bounds": bounds}
            self._map = PythonMap(self.name, entry, self.function)
        return self._map
