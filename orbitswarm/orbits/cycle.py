"""Refined cycles, singly and in batches."""

from typing import NamedTuple

import numpy as np

from orbitswarm.arrays import Bools, Floats, Ints


def lower_divisors(period: int) -> list[int]:
    """The other prime periods whose orbits also close after ``period`` steps, in ascending order."""
    return [divisor for divisor in range(1, period // 2 + 1) if period % divisor == 0]


class Cycle(NamedTuple):
    points: Floats
    """One row for each point of the prime period, in the map's order."""
    error: Floats
    """For each variable, an estimate from above of how far a point is from the exact orbit."""
    residual: float
    isolated: bool


class Cycles(NamedTuple):
    """Cycles with one number of points. One of a lower prime period goes round several times."""

    points: Floats
    errors: Floats
    residuals: Floats
    isolated: Bools
    periods: Ints
    """The prime periods."""
    origins: Ints
    """The position of each one's guess among those that were examined."""

    def take(self, chosen: Bools | Ints) -> "Cycles":
        return Cycles(*(np.ascontiguousarray(column[chosen]) for column in self))  # type: ignore[arg-type]

    def single(self, index: int) -> Cycle:
        points = self.points[index, : self.periods[index]]
        return Cycle(points, self.errors[index], float(self.residuals[index]), bool(self.isolated[index]))
