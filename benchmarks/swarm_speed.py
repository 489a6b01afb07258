"""Evaluations per CPU-second of the swarm, beside pygmo's, with 20 particles on one thread.

    python -m benchmarks.swarm_speed [--turns N] [--avx2]

Both run the constriction swarm with a global best, and each run's setting up is timed too. Runs are short, so
that neither spends its time on a swarm that has already converged. Needs the `benchmark` extra.
"""

import argparse
import math
import os
import platform
import sys
from collections.abc import Callable, Sequence
from typing import Any

from benchmarks.comparison import Comparison, Measurement, compare, table, timed

PARTICLES = 20
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi,+bmi2,+popcnt"}

_COS, _SIN, _KICK = 0.24, math.sqrt(1 - 0.24**2), 0.9 / math.tau
_RASTRIGIN = {
    "objective": {"dimension": 30, "formula": "sum(x^2 - 10*cos(2*pi*x) + 10)"},
    "bounds": [-5.12, 5.12],
}
_HENON = {
    "map": {
        "variables": ["x", "y"],
        "parameters": {"c": _COS, "s": _SIN},
        "equations": ["c*x - s*(y - x^2)", "s*x + c*(y - x^2)"],
    },
    "period": 5,
    "bounds": [-1, 1],
}
_STANDARD = {"map": {"name": "standard"}, "period": 17}


class _Henon:
    def fitness(self, point: Any) -> list[float]:
        x, y = x0, y0 = point.tolist()
        for _ in range(5):
            u = y - x * x
            x, y = _COS * x - _SIN * u, _SIN * x + _COS * u
        return [(x - x0) * (x - x0) + (y - y0) * (y - y0)]

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [-1, -1], [1, 1]


class _Standard:
    def fitness(self, point: Any) -> list[float]:
        x, y = x0, y0 = point.tolist()
        for _ in range(17):
            y -= _KICK * math.sin(math.tau * x)
            x += y
        return [math.remainder(x - x0, 1) ** 2 + math.remainder(y - y0, 1) ** 2]

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [-0.5, -0.5], [0.5, 0.5]


def _rate(run: Callable[[int], int], runs: int) -> Measurement:
    def measure(turn: int) -> float:
        evaluations: list[int] = []
        seconds = timed(lambda _: evaluations.extend(map(run, range(turn * runs, (turn + 1) * runs))))(turn)
        return sum(evaluations) / seconds / 1e6

    return measure


def _row(work: str, peer: str, document: Any, theirs: Any, iterations: int, turns: int) -> Comparison:
    import pygmo

    from orbitswarm.jobs.benchmark.problem import Problem
    from orbitswarm.swarm.algorithm import Algorithm
    from orbitswarm.swarm.run import Swarm

    problem = Problem.parse(document)
    swarm = Swarm(problem.kernel(), problem.box, Algorithm(particles=PARTICLES, iterations=iterations))

    def their_run(seed: int) -> int:
        algorithm = pygmo.algorithm(pygmo.pso(gen=iterations, variant=5, neighb_type=1, seed=seed))
        population = algorithm.evolve(pygmo.population(theirs, PARTICLES, seed=seed))
        return int(population.problem.get_fevals())

    runs = 10_000 // iterations
    rates = _rate(lambda seed: swarm.run(seed).evaluations, 20 * runs), _rate(their_run, runs)
    return compare(work, peer, *rates, unit="M/s", higher_is_better=True, turns=turns)


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--avx2", action="store_true", help="compile for an x86 processor without AVX-512")
    options = parser.parse_args(arguments)
    if options.avx2:
        if platform.machine().lower() not in ("x86_64", "amd64"):
            parser.error("--avx2 needs an x86 processor")
        # numba reads these when it is imported.
        os.environ.update(AVX2)
    import pygmo

    suffix = ", AVX2 alone" if options.avx2 else ""
    rows = (
        ("30-D Rastrigin, typed", "pygmo, C++ objective", _RASTRIGIN, pygmo.rastrigin(30), 1000),
        ("conservative Hénon map, period 5, typed", "pygmo, Python objective", _HENON, _Henon(), 200),
        ("standard map, period 17", "pygmo, Python objective", _STANDARD, _Standard(), 500),
    )
    print(table([_row(f"swarm on {work}{suffix}", *rest, options.turns) for work, *rest in rows]))


if __name__ == "__main__":
    main(sys.argv[1:])
