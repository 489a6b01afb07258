"""The values that one field of a sweep takes."""

import json
import math
from contextlib import suppress
from fractions import Fraction
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, SerializeAsAny, WithJsonSchema, model_validator

from orbitswarm import limits
from orbitswarm.document import Document, FieldError, Integer
from orbitswarm.problems.bounds import CONSTANT_SCHEMA, constant


def _end(value: Any) -> Any:
    constant(value)
    return value


End = Annotated[Any, PlainValidator(_end), WithJsonSchema(CONSTANT_SCHEMA)]


class Range(Document):
    """Evenly spaced values, or without `steps` the range of a Sobol sample."""

    first: End = Field(alias="from")
    last: End = Field(alias="to")
    steps: Integer | None = Field(None, ge=1)
    """How many values, both ends included."""
    scale: Literal["linear", "log"] = "linear"
    integer: bool = False
    """Round each value to a whole number."""

    @model_validator(mode="after")
    def _can_be_spaced(self) -> Self:
        first, last = self._ends()
        if self.scale == "log" and first * last <= 0:
            raise FieldError("scale", "a logarithmic range cannot reach 0; give two ends of the same sign")
        if self.steps == 1 and first != last:
            raise FieldError("steps", "counts the values, both ends included; give at least 2")
        if (self.steps or 0) > limits.STUDY_POINTS:
            raise FieldError("steps", f"the limit is {limits.STUDY_POINTS:,} points to a study; take fewer")
        return self

    def step(self, index: int) -> float:
        return self._at(Fraction(index, max(1, (self.steps or 1) - 1)))

    def sample(self, share: float) -> float:
        """For a share drawn evenly from [0, 1). Whole values at the ends are as likely as the others."""
        if self.integer and self.scale == "linear":
            low, high = sorted(round(end) for end in self._ends())
            return min(high, low + math.floor(share * (high - low + 1)))
        return self._at(Fraction(share))

    def _ends(self) -> tuple[Fraction, Fraction]:
        first, last = (
            Fraction(end if isinstance(end, int) else repr(constant(end))) for end in (self.first, self.last)
        )
        return first, last

    def _at(self, share: Fraction) -> float:
        """In decimal arithmetic, so that the steps from 2.8 to 4 meet 3 and not 2.9999999999999996."""
        first, last = self._ends()
        value = first + (last - first) * share
        if self.scale == "log" and 0 < share < 1:
            size = abs(float(first)) ** float(1 - share) * abs(float(last)) ** float(share)
            value = Fraction(f"{math.copysign(size, first):.14g}")
        whole = value.denominator == 1 and isinstance(self.first, int) and isinstance(self.last, int)
        return round(value) if self.integer or whole else float(value)


def _axis(axis: Any) -> Range | list[Any]:
    if isinstance(axis, dict):
        return Range.model_validate(axis)
    if not isinstance(axis, list) or not axis:
        raise ValueError('needs a list of values, or a range such as {"from": 0, "to": 1, "steps": 11}')
    try:
        json.dumps(axis, allow_nan=False, skipkeys=True, default=repr)
    except ValueError:
        raise ValueError("needs finite numbers; remove NaN and infinity from the list") from None
    return axis


Axis = Annotated[
    SerializeAsAny[Range | list[Any]], PlainValidator(_axis, json_schema_input_type=Range | list[Any])
]


def as_number(value: Any) -> float | None:
    """None for a value that is neither a number nor a constant in text."""
    with suppress(ValueError):
        return constant(value)
    return None


def extent(axis: Range | list[Any]) -> tuple[float, float] | None:
    """From the least to the greatest number, where those differ."""
    values = [axis.sample(0.0), axis.sample(1.0)] if isinstance(axis, Range) else axis
    numbers = {number for number in map(as_number, values) if number is not None}
    return (min(numbers), max(numbers)) if len(numbers) > 1 else None
