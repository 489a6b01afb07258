"""A study bound by the processor on two workers against one, and the database's and broker's work per step.

python -m benchmarks.study_workers [--points 16] [--turns 3]
"""

import argparse

from benchmarks.comparison import compare, table
from benchmarks.lab import lab
from orbitswarm.exchange.markup import markdown

# The share of a database core that may be planned for, and a step of the length that jobs aim at.
LOAD = 0.5
STEP_SECONDS = 1.0


def study(points: int, seed: int) -> dict:
    job = {"kind": "orbits", "map": "henon", "periods": "18-21", "reuse": False}
    sweep = {"map.parameters.a": {"from": 1.38, "to": 1.4, "steps": points}}
    return {"kind": "study", "seed": seed, "job": job, "sweep": sweep, "families": False}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, default=16)
    parser.add_argument("--turns", type=int, default=3)
    arguments = parser.parse_args()
    with lab(1) as one, lab(2) as two:
        for running in (one, two):
            running.seconds_for(study(2, 0))
        before = two.usage()
        speed = compare(
            f"{arguments.points} orbit searches on two workers",
            "one worker",
            lambda turn: two.seconds_for(study(arguments.points, turn)),
            lambda turn: one.seconds_for(study(arguments.points, turn)),
            turns=arguments.turns,
            warm_up=False,
        )
        used = two.usage().since(before)
    print(table([speed]))
    database = used.database_seconds / used.steps
    rows = [
        ["steps", f"{used.steps:,.0f}"],
        ["worker's processor time per step", f"{1000 * used.worker_seconds / used.steps:.1f} ms"],
        ["PostgreSQL's processor time per step", f"{1000 * database:.1f} ms"],
        ["write-ahead log per step", f"{used.log_bytes / used.steps / 1000:.1f} kB"],
        ["Redis's processor time per step", f"{1000 * used.broker_seconds / used.steps:.2f} ms"],
        ["Redis commands per step", f"{used.broker_commands / used.steps:.1f}"],
        [
            "estimate: workers per database core, these steps",
            f"{LOAD * used.worker_seconds / used.database_seconds:.0f}",
        ],
        [f"estimate: the same, steps of {STEP_SECONDS:g} s", f"{LOAD * STEP_SECONDS / database:.0f}"],
    ]
    print(markdown(["", "on two workers"], rows))


if __name__ == "__main__":
    main()
