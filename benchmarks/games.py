"""Time and count of the equilibria of every .nfg file in a folder, beside pygambit.

pygambit runs `enummixed` in rational arithmetic for two players and `enumpoly` for more. Both sides read the
file within their time. If the folder has an equilibria.json (file name -> {"equilibria": [profile, ...]}),
the table says how many of those each side found.
"""

import argparse
import json
import multiprocessing
import time
from pathlib import Path
from statistics import median

import numpy as np

import orbitswarm
from benchmarks.comparison import compare, timed
from orbitswarm.exchange.markup import markdown
from orbitswarm.text import decode

Profiles = list[list[float]]

_HEADINGS = (
    "game",
    "known",
    "orbitswarm finds",
    "pygambit finds",
    "orbitswarm ms",
    "pygambit ms",
    "times faster",
)
_SAME = 1e-5


def by_orbitswarm(file: Path, seed: int) -> Profiles:
    result = orbitswarm.solve(
        {"kind": "equilibria", "game": {"nfg": decode(file.read_bytes())}, "seed": seed}
    )
    return [np.concatenate(entry["strategies"]).tolist() for entry in result.to_dict()["equilibria"]]


def by_pygambit(file: Path) -> tuple[float, Profiles]:
    """With its CPU-seconds, for it runs in a process of its own, which can be stopped."""
    import pygambit

    began = time.process_time()
    game = pygambit.read_nfg(str(file))
    solver = pygambit.nash.enummixed_solve if len(game.players) == 2 else pygambit.nash.enumpoly_solve
    equilibria = solver(game).equilibria
    seconds = time.process_time() - began
    strategies = [strategy for player in game.players for strategy in player.strategies]
    return seconds, [[float(profile[strategy]) for strategy in strategies] for profile in equilibria]


def count(found: Profiles, known: Profiles) -> str:
    """The known equilibria that were found, and what was listed beyond them."""
    if not (found and known):
        return str(len(found))
    right = int((np.abs(np.array(found)[:, None] - known).max(axis=2).min(axis=0) < _SAME).sum())
    return f"{right} and {len(found) - right} more" if len(found) > right else str(right)


def measure(file: Path, known: Profiles, turns: int, patience: float) -> list[str]:
    ours = timed(lambda seed: by_orbitswarm(file, seed))
    row = [file.stem, str(len(known) or ""), count(by_orbitswarm(file, 0), known)]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            _, found = pool.apply_async(by_pygambit, [file]).get(patience)
        except multiprocessing.TimeoutError:
            return [*row, "", f"{1e3 * ours(1):,.1f}", f"stopped after {patience:g} s", ""]
        times = compare(
            file.stem,
            "pygambit",
            ours,
            lambda _: pool.apply(by_pygambit, [file])[0],
            turns=turns,
            warm_up=False,
        )
    ratio = f"{median(times.ratios):,.2f} ({min(times.ratios):,.2f} to {max(times.ratios):,.2f})"
    milliseconds = [f"{1e3 * median(side):,.1f}" for side in (times.ours, times.theirs)]
    return [*row, count(found, known), *milliseconds, ratio]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--patience", type=float, default=30, help="seconds to wait for pygambit on one game")
    arguments = parser.parse_args()
    files, answers = sorted(arguments.folder.glob("*.nfg")), arguments.folder / "equilibria.json"
    if not files:
        parser.error(f"{arguments.folder} holds no .nfg file")
    listed = json.loads(answers.read_text()) if answers.exists() else {}
    rows = []
    for file in files:
        known = [
            np.concatenate(profile).tolist() for profile in listed.get(file.name, {}).get("equilibria", [])
        ]
        rows.append(measure(file, known, arguments.turns, arguments.patience))
    print(markdown(_HEADINGS, rows))


if __name__ == "__main__":
    main()
