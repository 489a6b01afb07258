"""Peak ratios of `auto` on the niching problems of CEC 2013 (Li, Engelbrecht and Epitropakis, 2013).

By default all 20 problems come from the ``ioh`` package, as Python functions without derivatives. With
``--formulas FILE`` the problems of that JSON file are given as formulas, and each gradient counts as n
evaluations. Its list ``problems`` has entries with ``dimension``, ``formula``, ``box``, ``optimum``,
``count``, ``radius`` and ``budget``. No job is told the least value or the number of minimizers.
"""

import argparse
import json
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import orbitswarm

ACCURACIES = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
_DIMENSIONS = (1, 1, 1, 2, 2, 2, 2, 3, 3, 2, 2, 2, 2, 3, 3, 5, 5, 10, 10, 20)
_BUDGETS = (50_000,) * 5 + (200_000,) * 2 + (400_000,) * 2 + (200_000,) * 4 + (400_000,) * 7
_CAMEL_BACK = 5
_HEADINGS = ("problem", "n", "minimizers", "peak ratio", "at 1e-5", "worst run", "false", "CPU seconds a run")


class Problem(NamedTuple):
    number: int
    objective: Any
    bounds: list[list[float]]
    least: float
    minimizers: int
    radius: float
    budget: int


def from_ioh() -> Iterator[Problem]:
    import ioh

    for number, (dimension, budget) in enumerate(zip(_DIMENSIONS, _BUDGETS, strict=True), 1):
        function = ioh.iohcpp.problem.CEC2013.create(1100 + number, 1, dimension)
        bounds = np.column_stack([function.bounds.lb, function.bounds.ub]).tolist()
        if number == _CAMEL_BACK:
            bounds[1] = [-1.1, 1.1]  # As in the competition; ioh has one range for all variables.
        least = -function.optimum.y
        yield Problem(number, _negated(function), bounds, least, function.n_optima, function.rho, budget)


def _negated(function: Callable[[np.ndarray], float]) -> Callable[[np.ndarray], float]:
    return lambda point: -function(point)


def from_file(path: Path) -> Iterator[Problem]:
    for number, entry in enumerate(json.loads(path.read_text("utf-8"))["problems"], 1):
        objective = {"dimension": entry["dimension"], "formula": entry["formula"]}
        yield Problem(
            number, objective, *(entry[key] for key in ("box", "optimum", "count", "radius", "budget"))
        )


def peaks(problem: Problem, minimizers: list[dict[str, Any]], accuracy: float) -> int:
    """The competition's count: points that are good enough, and no nearer to a better one than the radius."""
    seeds: list[np.ndarray] = []
    for minimizer in sorted(minimizers, key=lambda minimizer: minimizer["value"]):
        point = np.array(minimizer["point"])
        apart = all(np.linalg.norm(point - seed) > problem.radius for seed in seeds)
        if apart and abs(minimizer["value"] - problem.least) <= accuracy:
            seeds.append(point)
    return min(len(seeds), problem.minimizers)


def measure(problem: Problem, seed: int) -> list[float]:
    """The peak ratio over all accuracies and at the finest, the entries listed falsely, and CPU seconds."""
    job = {"kind": "minimizers", "objective": problem.objective, "bounds": problem.bounds}
    began = time.process_time()
    result = orbitswarm.solve(job | {"max_evaluations": problem.budget, "seed": seed}).to_dict()
    seconds = time.process_time() - began
    assert result["evaluations"] <= problem.budget
    ratios = [peaks(problem, result["minimizers"], accuracy) / problem.minimizers for accuracy in ACCURACIES]
    false = len(result["minimizers"]) - round(ratios[-1] * problem.minimizers)
    return [float(np.mean(ratios)), ratios[-1], false, seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--formulas", type=Path, metavar="FILE", help="problems as formulas, in place of ioh's"
    )
    parser.add_argument("--runs", type=int, default=1, help="runs of each problem")
    parser.add_argument("--seed", type=int, default=1, help="of the first run")
    parser.add_argument("--problems", type=int, nargs="+", metavar="N", help="only these, numbered from 1")
    arguments = parser.parse_args()
    print("|", " | ".join(_HEADINGS), "|")
    print("| --- " * len(_HEADINGS) + "|")
    tables = []
    for problem in from_file(arguments.formulas) if arguments.formulas else from_ioh():
        if arguments.problems and problem.number not in arguments.problems:
            continue
        tables.append(np.array([measure(problem, arguments.seed + run) for run in range(arguments.runs)]))
        print(
            f"| F{problem.number} | {len(problem.bounds)} | {problem.minimizers} |",
            _cells(tables[-1]),
            flush=True,
        )
    means = np.mean(tables, axis=0)
    means[:, 2] *= len(tables)
    print("| all | | |", _cells(means))


def _cells(runs: np.ndarray) -> str:
    overall, finest, false, seconds = runs.T
    ratios = f"{overall.mean():.3f} | {finest.mean():.3f} | {finest.min():.3f}"
    return f"{ratios} | {false.sum():.0f} | {seconds.mean():.1f} |"


if __name__ == "__main__":
    main()
