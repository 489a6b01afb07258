"""What a person waits for, by the wall clock."""

import argparse
import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.comparison import timed
from benchmarks.serving import COMMAND, environment, serving
from orbitswarm.exchange.markup import markdown

DEMO = ("orbits", "henon", "--periods", "1-8")


def command(home: Path, *arguments: str, job: dict | None = None) -> None:
    given = json.dumps(job).encode() if job else b""
    subprocess.run([COMMAND, *arguments], input=given, env=environment(home), check=True, capture_output=True)


def new_formula(number: int) -> dict:
    """Another power each time, since a mere change of a constant would compile nothing."""
    equations = [f"1 - 1.4*x^2 + y + 0.01*sin(x)^{number + 2}", "0.3*x"]
    statement = {"variables": ["x", "y"], "equations": equations}
    return {"kind": "orbits", "map": statement, "periods": "1-8", "bounds": [[-1.5, 1.5], [-0.5, 0.5]]}


def small_search(turn: int) -> dict:
    """A new system each time, so that the catalog is of no help."""
    return {
        "kind": "orbits",
        "map": {"name": "henon", "parameters": {"a": 1.3 + turn / 100}},
        "periods": "1-4",
    }


def row(what: str, action: Callable[[int], object], turns: int) -> list[str]:
    seconds = list(map(timed(action, time.perf_counter), range(turns)))
    return [what, f"{median(seconds):.2f} s", f"{min(seconds):.2f} to {max(seconds):.2f}" * (turns > 1)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=5)
    turns = parser.parse_args().turns
    demo = f"orbitswarm {' '.join(DEMO)}"
    with TemporaryDirectory() as folder:
        home = Path(folder)
        rows = [
            row("orbitswarm --help", lambda _: command(home, "--help"), turns),
            row(f"{demo}, the first search after installing", lambda _: command(home, *DEMO), 1),
            row(
                "the same again, with no service running", lambda _: command(home, *DEMO, "--no-reuse"), turns
            ),
            row(
                "the first search on a new formula, with no service running",
                lambda turn: command(home, "run", "-", job=new_formula(turn)),
                turns,
            ),
        ]
        with serving(home, workers=2) as client:
            client.run(small_search(-1))
            rows += [
                row(
                    "the first search on a new formula, from Client on a running service",
                    lambda turn: client.run(new_formula(turns + turn)),
                    turns,
                ),
                row(
                    "Hénon, periods 1-4, from Client on a running service",
                    lambda turn: client.run(small_search(turn)),
                    turns,
                ),
                row(
                    "the same from the command line",
                    lambda turn: command(home, "run", "-", job=small_search(turns + turn)),
                    turns,
                ),
            ]
    print(markdown(["waiting for", "median", "over the turns"], rows))


if __name__ == "__main__":
    main()
