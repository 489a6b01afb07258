"""How far completeness is proved for the built-in maps, with default settings.

Each map is asked for one period after another, until one is not proved or its last period is reached.
"""

import argparse
import time

import orbitswarm

_LAST_PERIODS = {
    "henon": 24,
    "lozi": 20,
    "logistic": 15,
    "tent": 15,
    "cat": 10,
    "ikeda": 15,
    "standard": 15,
    "henon-conservative": 24,
    "predator-prey": 10,
    "gingerbreadman": 10,
    "henon-4d": 10,
    "henon-4d-two-frequency": 10,
    "lorenz": 10,
    "rossler": 10,
    "coupled-standard": 3,
}


def row(name: str) -> str:
    reached, stopped = "none | | ", "not tried"
    for period in range(1, _LAST_PERIODS[name] + 1):
        start = time.process_time()
        job = {"kind": "orbits", "map": {"name": name}, "periods": [period], "prove": True, "seed": 1}
        [summary] = orbitswarm.solve(job).to_dict()["periods"]
        seconds = time.process_time() - start
        if summary["completeness"] != "proved":
            stopped = f"{'a continuum' if summary['continuum'] else summary['note']} ({seconds:.1f} s)"
            break
        reached = f"{period} | {summary['orbits']} | {seconds:.1f}"
    return f"| {name} | {reached} | {stopped} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", nargs="*", metavar="MAP", default=list(_LAST_PERIODS), help="all by default")
    names = parser.parse_args().maps
    if unknown := set(names) - set(_LAST_PERIODS):
        parser.error(f"unknown map {min(unknown)!r}; choose from {', '.join(_LAST_PERIODS)}")
    print("| map | proved to period | orbits of that period | its CPU seconds | the next period |")
    print("| --- " * 5 + "|")
    for name in names:
        print(row(name), flush=True)


if __name__ == "__main__":
    main()
