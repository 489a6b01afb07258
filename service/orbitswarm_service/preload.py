"""Shorten the wait for a first result."""

import gc

import orbitswarm
from orbitswarm.home import home


def collect_garbage_seldom() -> None:
    """Importing and compiling make many objects that last; by default they are scanned again and again."""
    gc.set_threshold(20_000)


def preload_compiler() -> None:
    """Before a worker forks its pool, so that this is done once, and while the first job is on its way."""
    from numba.core.registry import cpu_target

    from orbitswarm.jobs.kinds import job_class

    job_class("orbits")
    cpu_target.target_context.refresh()


def is_first_use() -> bool:
    return not any((home() / "compiled").glob("*/*/*.nbi"))


def compile_ahead() -> None:
    """On a spare core. `deflection` begins with the swarm, which the usual first search needs last."""
    for method in ("deflection", "auto"):
        job = {"kind": "orbits", "map": {"name": "henon"}, "periods": [1], "method": method, "seed": 0}
        orbitswarm.solve(job | {"max_evaluations": 200_000})
