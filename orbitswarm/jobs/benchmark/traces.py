"""Thinned traces of a run: its best value, entropy and diversity."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from orbitswarm.document import Json
from orbitswarm.swarm.memetic import entropy
from orbitswarm.swarm.run import Swarm

MEASURES = ("iterations", "evaluations", "best", "entropy", "fitness_std", "position_std")
SAMPLE_COST = 200_000.0


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


class Trace:
    """At most ``points`` samples: the first, the last, and those at the multiples of a power of two.

    The length of a run is not known in advance, so every other sample is dropped whenever there are too many.
    """

    def __init__(self, points: int, saved: Json | None = None) -> None:
        self._points = points
        self._stride: int = saved["stride"] if saved else 1
        self._rows: list[list[float | None]] = saved["rows"][:] if saved else []

    def follow(self, swarm: Swarm, evaluations: int) -> bool:
        """``swarm.advance(evaluations)``, with samples on the way."""
        while True:
            due = len(self._rows) * self._stride
            ended = swarm.advance(evaluations, due) if due else swarm.advance(1)
            run = swarm.result()
            if ended or run.iterations == due:
                if self._rows and self._rows[-1][0] == run.iterations:
                    self._rows.pop()
                self._rows.append(_sample(swarm))
            if not ended and len(self._rows) == self._points:
                self._rows, self._stride = self._rows[::2], 2 * self._stride
            if ended or run.evaluations >= evaluations:
                return ended

    def saved(self) -> Json:
        return {"stride": self._stride, "rows": self._rows}

    def columns(self) -> Json:
        return dict(zip(MEASURES, map(list, zip(*self._rows, strict=True)), strict=True))


def _sample(swarm: Swarm) -> list[float | None]:
    """Equations (11) and (12) of Mobaraki, Boostani and Sabeti (2020), the latter as a mean."""
    run, size = swarm.result(), swarm.particles
    values = swarm.flock.values[:size]
    values = values[np.isfinite(values)]
    with np.errstate(all="ignore"):
        fitness = values.std(ddof=1) if len(values) > 1 else math.nan
        position = swarm.flock.positions[:, :size].std(axis=1, ddof=1).mean() if size > 1 else math.nan
    measures = run.value, entropy(run.best_values), fitness, position
    return [run.iterations, run.evaluations, *(finite(float(measure)) for measure in measures)]


def median_trace(traces: Sequence[Json]) -> Json:
    """At the samples of the longest run. A run that has ended stays at its last sample."""
    grid = max((trace["iterations"] for trace in traces), key=lambda iterations: iterations[-1])
    aligned = [
        np.array([trace[name] for name in MEASURES[1:]], dtype=np.float64)[
            :, np.searchsorted(trace["iterations"], grid, side="right") - 1
        ]
        for trace in traces
    ]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        medians = np.nanmedian(aligned, axis=0).tolist()
    columns = {name: list(map(finite, column)) for name, column in zip(MEASURES[1:], medians, strict=True)}
    return {"runs": len(traces), "iterations": grid, **columns}
