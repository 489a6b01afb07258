"""A benchmark's result beside a paper's table of it."""

import math
from collections import Counter
from collections.abc import Iterator
from statistics import geometric_mean
from typing import Any, NamedTuple

from orbitswarm.exchange.benchmark_tables import rounded
from orbitswarm.reproduce.experiments import Experiment, Json

_SHARE = 0.3
_STANDARD_ERRORS = 3
_CLAIMED_BEST = "Lorenz AIW"


class Report(NamedTuple):
    headers: list[str]
    rows: list[list[str]]
    notes: list[str]


def _pairs(experiment: Experiment, result: Json) -> Iterator[tuple[Json, Any]]:
    return ((cell, experiment.figures[cell["problem"]][cell["algorithm"]]) for cell in result["cells"])


def _grid(result: Json, texts: list[str], notes: list[str]) -> Report:
    labels = [algorithm["label"] for algorithm in result["algorithms"]]
    rows = [
        [problem["label"], *texts[index * len(labels) : (index + 1) * len(labels)]]
        for index, problem in enumerate(result["problems"])
    ]
    return Report(["problem", *labels], rows, notes)


def agrees(cell: Json, printed: float) -> bool:
    best = cell["best"]
    error = (best["std"] or 0.0) / math.sqrt(cell["runs"])
    return bool(abs(best["mean"] - printed) <= max(_SHARE * abs(printed), _STANDARD_ERRORS * error))


def means(experiment: Experiment, result: Json) -> Report:
    pairs = list(_pairs(experiment, result))
    texts = [
        f"{rounded(cell['best']['mean'])} ({rounded(printed)}){'' if agrees(cell, printed) else ' !'}"
        for cell, printed in pairs
    ]
    notes = [
        f"The mean best value of {pairs[0][0]['runs']} runs, and in brackets the printed one.",
        f"{sum(agrees(*pair) for pair in pairs)} of {len(pairs)} cells agree within {_SHARE:.0%} or "
        f"{_STANDARD_ERRORS} standard errors; ! marks the others.",
    ]
    return _grid(result, texts, notes)


def successes(experiment: Experiment, result: Json) -> Report:
    headers = ["swarm", "algorithm", "runs", "successes", "printed (of 100)", "of prime period"]
    rows, ratios = [], []
    for cell, (count, evaluations) in _pairs(experiment, result):
        mean = cell["evaluations"]["mean"]
        ratios += [mean / evaluations] if mean else []
        labels = (
            result["problems"][cell["problem"]]["label"],
            result["algorithms"][cell["algorithm"]]["label"],
        )
        figures = cell["runs"], cell["successes"], count, cell["prime_successes"], mean, evaluations
        rows.append([*labels, *map(rounded, figures), f"{ratios[-1]:.2f}" if mean else "-"])
    notes = (
        [f"In geometric mean, {geometric_mean(ratios):.2f} times the printed evaluations."] if ratios else []
    )
    plain = len(result["algorithms"]) - 1
    verdicts = [test["better"] for test in result["comparisons"] if plain in test["algorithms"]]
    worse, equal = verdicts.count(plain), verdicts.count(None)
    better = len(verdicts) - worse - equal
    notes.append(
        f"By the rank test E-MPSO beats PSO in {better} of {len(verdicts)} pairs, and loses in {worse}."
    )
    return Report([*headers, "mean evaluations", "printed", "ratio"], rows, notes)


def ranking(experiment: Experiment, result: Json) -> Report:
    """The printed figures are no target, so what is checked is the paper's claim of a best algorithm."""
    pairs = list(_pairs(experiment, result))
    texts = [f"{rounded(cell['best']['mean'])} ({rounded(printed)})" for cell, printed in pairs]
    labels = [algorithm["label"] for algorithm in result["algorithms"]]
    claimed = labels.index(_CLAIMED_BEST)
    verdicts = Counter(
        (sum(comparison["algorithms"]) - claimed, comparison["better"])
        for comparison in result["comparisons"]
        if claimed in comparison["algorithms"]
    )
    notes = [
        f"The mean best value of {pairs[0][0]['runs']} runs, and in brackets the printed one.",
        "The printed ones are no target: some lie below the function's minimum.",
        f"The paper finds {_CLAIMED_BEST} best. By the rank test, of {len(result['problems'])} functions:",
        *(
            f"  against {label}: better on {verdicts[other, claimed]}, worse on {verdicts[other, other]}"
            for other, label in enumerate(labels)
            if other != claimed
        ),
    ]
    return _grid(result, texts, notes)


LAYOUTS = {"means": means, "successes": successes, "ranking": ranking}
