"""Studies on two workers against one, and the database's and broker's work per step.

    python -m benchmarks.study_workers [--points 12] [--turns 3]

The swarm runs are bound by the processor. The orbit searches also file some 1,500 orbits for each point.
"""

import argparse
from collections.abc import Callable

from benchmarks.comparison import Comparison, compare, table
from benchmarks.lab import Lab, Usage, lab
from orbitswarm.exchange.markup import markdown

# The share of a database core that may be planned for.
LOAD = 0.5


def swarm_runs(points: int, seed: int) -> dict:
    problem = {"objective": {"name": "rastrigin", "dimension": 30}}
    algorithm = {"name": "inertia", "particles": 20, "iterations": 2000}
    job = {"kind": "benchmark", "runs": 200, "problems": [problem], "algorithms": [algorithm]}
    sweep = {"algorithms[0].inertia": {"from": 0.4, "to": 0.9, "steps": points}}
    return {"kind": "study", "seed": seed, "job": job, "sweep": sweep}


def orbit_searches(points: int, seed: int) -> dict:
    job = {"kind": "orbits", "map": "henon", "periods": "18-21"}
    # Other values in each turn, so that every orbit is new to the catalog.
    sweep = {"map.parameters.a": {"from": 1.38 + seed * 1e-6, "to": 1.4 + seed * 1e-6, "steps": points}}
    return {"kind": "study", "seed": seed, "job": job, "sweep": sweep, "families": False}


def measure(
    one: Lab, two: Lab, study: Callable[[int, int], dict], points: int, turns: int
) -> tuple[Comparison, Usage]:
    for running in (one, two):
        running.seconds_for(study(2, 0))
    before = two.usage()
    speed = compare(
        f"{study.__name__.replace('_', ' ')} at {points} points, two workers",
        "one worker",
        lambda turn: two.seconds_for(study(points, turn)),
        lambda turn: one.seconds_for(study(points, turn)),
        turns=turns,
        warm_up=False,
    )
    return speed, two.usage().since(before)


def per_step(used: Usage) -> dict[str, str]:
    return {
        "steps": f"{used.steps:,.0f}",
        "worker's processor time": f"{1000 * used.worker_seconds / used.steps:.1f} ms",
        "PostgreSQL's processor time": f"{1000 * used.database_seconds / used.steps:.1f} ms",
        "write-ahead log": f"{used.log_bytes / used.steps / 1000:.1f} kB",
        "Redis's processor time": f"{1000 * used.broker_seconds / used.steps:.2f} ms",
        "Redis commands": f"{used.broker_commands / used.steps:.1f}",
        "workers per database core, estimated": f"{LOAD * used.worker_seconds / used.database_seconds:.0f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, default=12)
    parser.add_argument("--turns", type=int, default=3)
    arguments = parser.parse_args()
    with lab(1) as one, lab(2) as two:
        measured = [
            measure(one, two, study, arguments.points, arguments.turns)
            for study in (swarm_runs, orbit_searches)
        ]
    print(table(speed for speed, _ in measured))
    swarms, orbits = (per_step(used) for _, used in measured)
    print(
        markdown(
            ["per step", "swarm runs", "orbit searches"],
            [[name, swarms[name], orbits[name]] for name in swarms],
        )
    )


if __name__ == "__main__":
    main()
