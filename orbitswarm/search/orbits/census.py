"""`auto`: starts from all sources, finished by Newton's method, until the search runs dry."""

import numpy as np

from orbitswarm.arrays import Floats
from orbitswarm.orbits.shooting import Tuning
from orbitswarm.search.orbits import effort, stopping
from orbitswarm.search.orbits.search import CONVERGED, Search
from orbitswarm.search.orbits.sources import Sources, Starts
from orbitswarm.search.orbits.swarms import DeflectedSwarms

_SWARM = {"name": "constriction", "particles": 16, "iterations": 30, "topology": "ring"}
_DEFLECTION = {
    "relaxation": 20.0,
    "lift": 1e-2,
    "repulsion_radius": 0.0,
    "repulsion_strength": 0.0,
    "published": False,
}
_HANDOVER = 1e-2
_STYLES = (
    Tuning(patience=4, small_residual=4e-16, small_step=1e-9),
    Tuning(patience=4, small_residual=4e-16, small_step=1e-9),
    Tuning(patience=10, small_residual=4e-16, small_step=1e-9, longest_step=0.15, damping=3.0),
    Tuning(patience=7, small_residual=4e-16, small_step=1e-9, longest_step=2.0, damping=0.1),
)
"""Brisk, careful and bold iterations have different basins, so the batches take turns."""
_ITERATIONS = 10
"""About what a start takes."""
_LONGEST_BATCH = 0.04


class Census:
    def __init__(self, search: Search) -> None:
        self._search, self._roster, self._ledger = search, search.roster, search.ledger
        request = search.request
        self._sources = Sources(search.roster, search.random, request.neighbours, request.rotation)
        self._swarms = DeflectedSwarms(search, _SWARM, _DEFLECTION)
        self._start_evaluations = _ITERATIONS * (search.refiner.map.dimension + 1)

    def run(self, until: float) -> None:
        """Search until the ledger's work reaches ``until``, or has its ending."""
        roster, ledger = self._roster, self._ledger
        while ledger.ending is None and ledger.work < until and roster.quota:
            self._batch()
            hits = roster.hits[roster.counted]
            ledger.missing = stopping.missing(hits)
            ledger.ending = stopping.verdict(ledger, self._least_starts(len(hits)))
            if stopping.flooded(
                ledger,
                roster.period * self._search.refiner.map.dimension,
                len(hits),
                self._search.request.sparing,
            ):
                ledger.ending = "flooded"

    def _least_starts(self, found: int) -> int:
        """More where nothing was found, and fewer where the search only confirms the catalog or is slow."""
        map = self._search.refiner.map
        least = 1000 * max(4, map.dimension * min(map.dimension, 6)) // (8 if map.cost > 1000 else 1)
        if not found:
            return 4 * least
        return least if self._ledger.finds + self._roster.finds else least // 2

    def _batch(self) -> None:
        search, roster, ledger = self._search, self._roster, self._ledger
        sources = self._sources.available()
        source = effort.choose(ledger.effort, [*sources, "swarm"])
        work, finds, news = ledger.work, roster.finds, roster.news
        known, rarity = len(roster.hits), effort.rarity(roster.hits[roster.counted])
        count = self._batch_size()
        if source == "swarm":
            self._explore(count)
        else:
            with search.accounting(source) as tally:
                starts = sources[source](count)
                tally.iterations += len(starts.cycles)
                self._finish(starts, source)
        gain = rarity - effort.rarity(roster.hits[:known][roster.counted[:known]])
        gain += (roster.finds - finds) + 0.02 * (roster.news - news)
        effort.record(ledger.effort, source, ledger.work - work, gain, ledger.work)

    def _batch_size(self) -> int:
        """Batches grow with the work done, so that a short search wastes little and a long one no time."""
        search = self._search
        seconds = self._start_evaluations * search.newton_price
        least = 4 if search.request.sparing else min(512, 1 + int(1e-3 / seconds))
        size = min(max(least, self._ledger.starts // 10), max(16, int(_LONGEST_BATCH / seconds)), 16_384)
        return max(1, min(size, search.refiner.left // (6 * self._start_evaluations)))

    def _finish(self, starts: Starts, source: str) -> Floats:
        refiner = self._search.refiner
        style = _STYLES[self._search.random.integers(len(_STYLES))]
        cycles = np.ascontiguousarray(starts.cycles)
        residuals = refiner.newton(cycles, style, reserve=refiner.left // 3)
        self._ledger.starts += len(cycles)
        converged = residuals <= CONVERGED
        parents = None if starts.parents is None else starts.parents[converged]
        self._roster.meet(cycles[converged], source, parents)
        return residuals

    def _explore(self, count: int) -> None:
        """Swarms hand their best points to Newton early. Where that fails, one goes on without derivatives."""
        search, swarms = self._search, self._swarms
        target = swarms.options.get("accuracy") or swarms.value_at(_HANDOVER)
        runs = [swarms.explore(target, share=0.25) for _ in range(1 + count // 128)]
        ranked = [run.best_positions[np.argsort(run.best_values)[:7]] for run, _ in runs]
        points = np.concatenate([[run.point for run, _ in runs], *ranked])
        with search.accounting("newton") as tally:
            tally.iterations += len(points)
            residuals = self._finish(Starts(search.refiner.followed(points, search.period)), "swarm")
        for (run, tally), residual in zip(runs, residuals, strict=False):
            if run.outcome == "target" and residual > CONVERGED:
                finished = swarms.finish(run.point, tally, swarms.value_at(1e-14), 400 * len(run.point))
                if finished.value <= swarms.value_at(1e-4):
                    with search.accounting("newton"):
                        self._roster.meet(
                            search.refiner.followed(finished.point[None], search.period), "swarm"
                        )
                break
