"""A long benchmark job through REST, Celery and SQL on one worker, beside ``solve`` in one process."""

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import orbitswarm
from benchmarks.comparison import compare, table, timed
from benchmarks.serving import serving


def job(runs: int, iterations: int, seed: int) -> dict:
    return {
        "kind": "benchmark",
        "runs": runs,
        "seed": seed,
        "problems": [{"objective": {"name": "rastrigin", "dimension": 30}}],
        "algorithms": [{"name": "constriction", "particles": 20, "iterations": iterations}],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--iterations", type=int, default=4_000_000, help="of all the runs of one job together"
    )
    parser.add_argument("--turns", type=int, default=3)
    options = parser.parse_args()
    comparisons = []
    with TemporaryDirectory() as home, serving(Path(home), workers=1) as client:
        for run in (client.run, orbitswarm.solve):
            run(job(4, 10, 0))
        # Every run is stored, so many short ones are the harder case.
        for iterations in (2000, 200):
            runs = options.iterations // iterations

            def through(run, runs=runs, iterations=iterations):
                return timed(lambda turn: run(job(runs, iterations, turn)), time.perf_counter)

            work = f"{runs:,} runs of {iterations:,} iterations on 30-D Rastrigin, through the service"
            ours, theirs = through(client.run), through(orbitswarm.solve)
            comparisons.append(compare(work, "solve", ours, theirs, turns=options.turns, warm_up=False))
    print(table(comparisons))
    for row in comparisons:
        print(f"\n{row.work}: {sum(row.ours) / sum(row.theirs):.3f} times the time of solve.")


if __name__ == "__main__":
    main()
