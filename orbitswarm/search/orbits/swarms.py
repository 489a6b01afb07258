"""Swarms on the distance from a point to its p-th image, deflected from every known cycle."""

from functools import cached_property
from typing import Any

import numpy as np

from orbitswarm.arrays import Floats
from orbitswarm.orbits.equations import Exhausted
from orbitswarm.search.orbits.search import Search, Tally
from orbitswarm.swarm.landscape import Landscape
from orbitswarm.swarm.run import Run, Swarm

_ALL_UP_TO = 64
"""Beyond this many points only the nearest few deflect, so that the cost does not grow with what is known."""


class DeflectedSwarms:
    """Lengths are in units of half the box's width, as on the papers' square from -1 to 1."""

    def __init__(self, search: Search, algorithm: dict[str, Any], deflection: dict[str, Any]) -> None:
        """The dictionaries hold the method's defaults for the two documents."""
        self._search, self._refiner = search, search.refiner
        request = search.request
        self.algorithm = request.algorithm.with_defaults(**algorithm)
        self.options = deflection | request.deflection.model_dump(exclude_none=True)
        self._units = self._refiner.space.scale / 2
        self._marked = 0

    @cached_property
    def _swarm(self) -> Swarm:
        map, request = self._refiner.map, self._search.request
        kernel = map.residual(self._search.period, request.norm, self._units.tolist())
        return Swarm(kernel, request.box, self.algorithm, map.calling)

    @cached_property
    def _landscape(self) -> Landscape:
        points = len(self._search.roster.register) * self._search.period
        return Landscape(
            self._search.request.box,
            steepness=self.options["relaxation"],
            lift=self.options["lift"],
            nearest=None if points <= _ALL_UP_TO and self.options["published"] else 2,
            repulsion_radius=self.options["repulsion_radius"],
            repulsion_strength=self.options["repulsion_strength"],
            scale=self._units,
        )

    def value_at(self, distance: float) -> float:
        return distance**2 if self._search.request.norm == "squared-l2" else distance

    def explore(self, target: float, share: float = 1.0) -> tuple[Run, Tally]:
        """One swarm, within a share of the evaluations that are left."""
        search = self._search
        known = search.roster.register.cycles
        if self._marked < len(known):
            self._landscape.deflect(known[self._marked :])
            search.ledger.work += 4e-7 * (len(known) - self._marked) * search.period
            self._marked = len(known)
        seed = int(search.random.integers(2**53))
        run = self._swarm.run(
            seed, target=target, max_evaluations=self._allowance(share), landscape=self._landscape
        )
        tally = Tally(self.algorithm.name, seed, details={"period": search.period, "deflections": len(known)})
        search.tallies.append(tally)
        search.ledger.work += 1e-7 * run.evaluations * bool(len(known))
        return self._account(run, tally), tally

    def finish(self, point: Floats, tally: Tally, target: float, evaluations: int) -> Run:
        """Solis-Wets from a swarm's point, on the function as it is."""
        allowed = min(evaluations, self._allowance(0.5))
        return self._account(
            self._swarm.polish(point, tally.seed, step=1e-3, max_evaluations=allowed, target=target), tally
        )

    def _allowance(self, share: float) -> int:
        allowance = int(self._refiner.left * share)
        if allowance < 1:
            raise Exhausted
        return allowance

    def _account(self, run: Run, tally: Tally) -> Run:
        self._refiner.spend(run.evaluations)
        self._search.ledger.work += 5e-5 + run.evaluations * self._search.plain_price
        tally.iterations = tally.iterations or run.iterations
        tally.evaluations += run.evaluations
        tally.cpu_seconds += run.cpu_seconds
        tally.best = run.value if np.isfinite(run.value) else tally.best
        tally.outcome = run.outcome
        return run
