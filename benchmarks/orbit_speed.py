"""All Hénon orbits of one period, beside the Newton finder of pynamicalsys in a multistart loop.

The peer is told how many orbits there are and stops at the last. orbitswarm is measured both ways: told the
same, and left to decide by itself that none is missing.
"""

import argparse
import gc
import time

import numpy as np
from pynamicalsys import DiscreteDynamicalSystem

import orbitswarm
from benchmarks.comparison import Comparison, compare, table, timed

ORBITS = {16: 102, 20: 535}
A, B = 1.4, 0.3


def ours(period: int, seed: int, **options: int) -> None:
    job = {"kind": "orbits", "map": {"name": "henon"}, "periods": period, "seed": seed, **options}
    assert len(orbitswarm.solve(job).to_dict()["orbits"]) == ORBITS[period]


def theirs(system: DiscreteDynamicalSystem, period: int, seed: int, seconds: float) -> float:
    """The CPU-seconds until all are found, or ``seconds`` where the loop is cut off before."""
    random, found, began = np.random.default_rng(seed), set(), time.process_time()
    while len(found) < ORBITS[period] and time.process_time() - began < seconds:
        start = random.uniform([-1.5, -0.5], [1.5, 0.5])
        try:
            x, y = system.find_periodic_orbit(
                start, period, parameters=[A, B], max_iter=30, convergence_threshold=1e-10, prime_period=True
            )
        except (RuntimeError, ValueError):
            continue
        found.add(tuple(np.round(lowest_point(x, y, period), 8)))
    if seed and len(found) < ORBITS[period]:
        print(f"pynamicalsys had {len(found)} of {ORBITS[period]} orbits after {seconds:g} s")
    return time.process_time() - began


def lowest_point(x: float, y: float, period: int) -> tuple[float, float]:
    """Of an orbit, so the same from each of its points."""
    points = []
    for _ in range(period):
        x, y = 1 - A * x * x + y, B * x
        points.append((x, y))
    return min(points)


def comparisons(seconds: float = 60, turns: int = 3) -> list[Comparison]:
    system = DiscreteDynamicalSystem(model="henon map")
    theirs(system, 16, 0, 0.1)
    for seed in range(3):
        ours(16, seed)
    # Or a full collection of what the imports left behind falls into some turn, and outweighs it.
    gc.freeze()
    rows = []
    for period, count in ORBITS.items():
        itself = []

        def told(turn: int, period: int = period, count: int = count, itself: list[float] = itself) -> float:
            itself.append(timed(lambda seed: ours(period, seed))(turn))
            return timed(lambda seed: ours(period, seed, max_finds=count))(turn)

        row = compare(
            f"the {count} Hénon orbits of period {period}",
            "pynamicalsys, multistart",
            told,
            lambda turn, period=period: theirs(system, period, turn, seconds),
            turns=turns if period == 20 else 5 * turns,
            warm_up=False,
        )
        ratios = [peer / own for peer, own in zip(row.theirs, itself, strict=True)]
        rows += [
            row,
            row._replace(work="the same, until the search stops by itself", ours=itself, ratios=ratios),
        ]
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="after which the peer is cut off")
    parser.add_argument("--turns", type=int, default=3, help="at period 20; five times as many at 16")
    print(table(comparisons(**vars(parser.parse_args()))))


if __name__ == "__main__":
    main()
