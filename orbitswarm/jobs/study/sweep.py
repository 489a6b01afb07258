"""The points of a study. Each follows from its index alone, so none is made before it is needed."""

import hashlib
import math
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from orbitswarm import limits
from orbitswarm.document import FieldError, Json
from orbitswarm.jobs.study.axes import Range
from orbitswarm.jobs.study.paths import Path, parse_path, with_value

BLOCK = 256
"""Points are planned, stored and read a block at a time. A block's number is the chain of its steps."""
_PROBES = 24
_GOLDEN = (math.sqrt(5) - 1) / 2


class Sweep:
    """A grid in which the last field varies fastest. A Sobol sample is one more axis, faster still."""

    def __init__(
        self, job: Json, axes: Mapping[str, Range | list[Any]], sobol: int | None, seed: int
    ) -> None:
        self.job, self.axes = job, axes
        self._seed, self._samples = seed, sobol or 1
        self.paths: dict[str, Path] = {}
        for field in axes:
            try:
                self.paths[field] = self._checked(parse_path(field))
            except ValueError as error:
                raise FieldError(f"sweep.{field[:200]}", str(error)) from None
        self._sampled = {
            f: axis for f, axis in axes.items() if isinstance(axis, Range) and axis.steps is None
        }
        if self._sampled and not sobol:
            problem = "is required; give the number of values, or sample the range with the study's 'sobol'"
            raise FieldError(f"sweep.{next(iter(self._sampled))}.steps", problem)
        if sobol and not self._sampled:
            raise FieldError("sobol", "samples the ranges that have no 'steps', and there is none; remove it")
        self._lengths = {
            field: (axis.steps or 1) if isinstance(axis, Range) else len(axis) for field, axis in axes.items()
        }
        self.size = math.prod(self._lengths.values()) * self._samples
        if self.size > limits.STUDY_POINTS:
            problem = f"has {self.size:,} points, and the limit is {limits.STUDY_POINTS:,}"
            raise FieldError("sweep", f"{problem}; take fewer steps, or split the study")
        self.blocks = math.ceil(self.size / BLOCK)

    def block(self, number: int) -> dict[int, Json]:
        """The values of its points, by index."""
        indices = range(number * BLOCK, min(self.size, (number + 1) * BLOCK))
        shares = self._shares(indices)
        return {index: self._values(index, shares.get(index % self._samples, [])) for index in indices}

    def probes(self) -> Iterator[Json]:
        """The values of a few points from all over the sweep, beginning with its two ends."""
        for number in range(_PROBES if self._sampled else min(self.size, _PROBES)):
            share = (number - 1) * _GOLDEN % 1 if number > 1 else float(number)
            index = round(share * (self.size - 1)) if self.size > _PROBES else -number % self.size
            yield self._values(index, [share] * len(self._sampled))

    def document(self, values: Json, index: int = 0) -> Json:
        """The job of a point. Unless it states a seed, each point has its own."""
        document = self.job
        for field, value in values.items():
            document = with_value(document, self.paths[field], value)
        if document.get("seed") is None:
            key = hashlib.sha256(f"{self._seed} {index}".encode()).digest()
            document = document | {"seed": int.from_bytes(key[:6], "big")}
        return document

    def _checked(self, path: Path) -> Path:
        if path[0] == "kind":
            raise ValueError("the points of a study are of one kind; submit a study for each")
        for field, other in self.paths.items():
            if path[: len(other)] == other[: len(path)]:
                raise ValueError(f"overlaps with {field!r}; sweep only one of them")
        with_value(self.job, path, None)
        return path

    def _values(self, index: int, shares: list[float]) -> Json:
        values = {
            field: axis.sample(share)
            for (field, axis), share in zip(self._sampled.items(), shares, strict=True)
        }
        rest = index // self._samples
        for field, axis in reversed(list(self.axes.items())):
            if field not in values:
                rest, place = divmod(rest, self._lengths[field])
                values[field] = axis.step(place) if isinstance(axis, Range) else axis[place]
        return {field: values[field] for field in self.axes}

    def _shares(self, indices: range) -> dict[int, list[float]]:
        """The points of the scrambled Sobol sequence that these indices need."""
        if not self._sampled:
            return {}
        from scipy.stats.qmc import Sobol

        sequence = Sobol(len(self._sampled), rng=self._seed)
        shares = {}
        with warnings.catch_warnings():
            # It warns of every draw whose length is no power of two.
            warnings.simplefilter("ignore", UserWarning)
            for place in sorted({index % self._samples for index in indices}):
                if place > sequence.num_generated:
                    sequence.fast_forward(place - sequence.num_generated)
                shares[place] = sequence.random(1)[0].tolist()
        return shares
