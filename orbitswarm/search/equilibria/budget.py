"""The two things that a search uses up: evaluations, which the user caps, and work, which cuts steps."""

from enum import IntEnum

import numpy as np

from orbitswarm.arrays import Ints
from orbitswarm.native.cache import part

SECOND = 10**9
"""Work is nanoseconds as estimated from the sizes of what was computed: the same on any machine."""
STEP = SECOND


class Tally(IntEnum):
    """The places in the array through which compiled code spends."""

    EVALUATIONS = 0
    WORK = 1
    CAP = 2
    REFUSED = 3


class Spent(Exception):
    """The job has reached its cap on evaluations or on finds."""


@part
def afford(tally: Ints, evaluations: int, work: int) -> bool:
    """Spend, or note the refusal for ``Budget.check``."""
    if tally[Tally.EVALUATIONS.value] + evaluations > tally[Tally.CAP.value]:
        tally[Tally.REFUSED.value] = 1
        return False
    tally[Tally.EVALUATIONS.value] += evaluations
    tally[Tally.WORK.value] += work
    return True


class Budget:
    """What one step has used. ``cap`` is what the job has left."""

    def __init__(self, cap: int | None = None) -> None:
        self._cap = 2**62 if cap is None else cap
        self.tally = np.array([0, 0, self._cap, 0], dtype=np.int64)

    @property
    def evaluations(self) -> int:
        return int(self.tally[Tally.EVALUATIONS])

    @property
    def left(self) -> int:
        return self._cap - self.evaluations

    @property
    def work(self) -> int:
        return int(self.tally[Tally.WORK])

    @property
    def step_is_over(self) -> bool:
        return self.work >= STEP

    def spend(self, evaluations: int, work: float) -> None:
        if evaluations > self.left:
            raise Spent
        self.tally[Tally.EVALUATIONS] += evaluations
        self.tally[Tally.WORK] += int(work)

    def check(self) -> None:
        """After compiled code: what it returned means nothing if it was cut short."""
        if self.tally[Tally.REFUSED]:
            raise Spent
