"""One step of a chain: what it is asked, and what the two methods share."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbitswarm.arrays import Floats
from orbitswarm.document import Json
from orbitswarm.native.random import derive
from orbitswarm.orbits.refinement import CAREFUL
from orbitswarm.problems.box import Box
from orbitswarm.problems.maps import Norm
from orbitswarm.search.deflection import Deflection
from orbitswarm.search.orbits.ledger import Ledger
from orbitswarm.search.orbits.roster import Roster
from orbitswarm.swarm.algorithm import Algorithm

CONVERGED = 1e-9
"""A scaled residual from which a cycle is worth examining."""


class Request(NamedTuple):
    box: Box
    seed: int
    algorithm: Algorithm
    deflection: Deflection
    norm: Norm
    rotation: Floats | None
    """The turns per step of each variable, where the job asks for a rotation number."""
    neighbours: Callable[[], Sequence[Floats]]
    """Known cycles of nearby periods, an array for each."""
    sparing: bool
    """The job wants a few orbits or counts its evaluations, so batches begin small."""


@dataclass
class Tally:
    """The statistics of one swarm run, or of one source's starts in one step."""

    algorithm: str
    seed: int
    iterations: int = 0
    evaluations: int = 0
    best: float | None = None
    cpu_seconds: float = 0.0
    outcome: str = "nothing new"
    details: Json | None = None


class Search:
    def __init__(self, roster: Roster, ledger: Ledger, request: Request) -> None:
        self.roster, self.refiner, self.ledger, self.request = roster, roster.refiner, ledger, request
        self.period = roster.period
        self.seed = derive(request.seed, self.period, ledger.steps)
        self.random = np.random.default_rng(self.seed)
        self.tallies: list[Tally] = []
        self._by_source: dict[str, Tally] = {}
        n, cost = self.refiner.map.dimension, self.refiner.map.cost
        self.plain_price = 1e-9 * (self.period * cost + 4 * n + 20)
        """Nominal seconds for an evaluation by a swarm."""
        self.newton_price = 1e-9 * (self.period * (cost + 2 + 0.55 * n * n) + 12)
        """The same with its share of a Newton step."""

    @contextmanager
    def accounting(self, source: str) -> Iterator[Tally]:
        """Put what is spent within on the ledger, and on the source's tally for this step."""
        if source not in self._by_source:
            self._by_source[source] = Tally(source, self.seed, details={"period": self.period, "finds": 0})
            self.tallies.append(self._by_source[source])
        tally, roster = self._by_source[source], self.roster
        before = (time.thread_time(), self.refiner.evaluations, roster.examined, roster.finds, roster.news)
        try:
            yield tally
        finally:
            evaluations, examined = self.refiner.evaluations - before[1], roster.examined - before[2]
            tally.cpu_seconds += time.thread_time() - before[0]
            tally.evaluations += evaluations
            self.ledger.work += 2e-4 + evaluations * self.newton_price + 5e-9 * len(roster.hits)
            self.ledger.work += (
                8e-4 * bool(examined) + examined * 1e-7 * self.period * len(self.request.box.lower) ** 2
            )
            if roster.finds > before[3] and tally.details:
                tally.details["finds"] += roster.finds - before[3]
                tally.outcome = "found"
            if roster.news > before[4]:
                self.ledger.last_find = self.ledger.work

    def try_starts(self, starts: Sequence[Floats]) -> None:
        """The user's guesses, in their order: each a point, or a whole cycle."""
        size = 1 if self.request.sparing and len(starts) <= 64 else max(1, 20_000 // self.period)
        for first in range(0, len(starts), size):
            if not self.roster.quota:
                return
            some = starts[first : first + size]
            with self.accounting("start") as tally:
                cycles = self.refiner.followed(np.array([start[0] for start in some]), self.period)
                for cycle, start in zip(cycles, some, strict=True):
                    if len(start) == self.period:
                        cycle[:] = start
                tally.iterations += len(some)
                self.roster.meet(cycles[self.refiner.newton(cycles, CAREFUL) <= CONVERGED], "start")
