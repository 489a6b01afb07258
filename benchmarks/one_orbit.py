"""Evaluations until `auto` has one orbit of the true prime period, on the problems of Petalas et al. (2007).

A Jacobian counts as n evaluations, and the refinement and the multipliers count too. The paper's figure is
the best mean in its table, although its runs also succeed on an orbit of a lower period.
"""

import argparse
from statistics import fmean, geometric_mean

import orbitswarm
from orbitswarm.exchange.markup import markdown

PROBLEMS = [
    ("III", "henon-conservative", 5, 4453.3),
    ("IV", "henon-conservative", 17, 117011.3),
    ("V", "standard", 5, 8111.3),
    ("VI", "standard", 17, 55071.3),
    ("VII", "henon-4d", 5, 15513.4),
    ("VIII", "henon-4d", 11, 93865.2),
    ("IX", "coupled-standard", 3, 158030.2),
    ("X", "coupled-standard", 7, 332503.9),
]


def evaluations(name: str, period: int, seed: int) -> int:
    job = {"kind": "orbits", "map": {"name": name}, "periods": period, "max_finds": 1, "seed": seed}
    result = orbitswarm.solve(job).to_dict()
    assert [len(orbit["points"]) for orbit in result["orbits"]] == [period]
    return result["evaluations"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    seeds = range(parser.parse_args().runs)
    rows, ratios = [], []
    for table, name, period, printed in PROBLEMS:
        spent = [evaluations(name, period, seed) for seed in seeds]
        ratios.append(printed / fmean(spent))
        figures = [f"{fmean(spent):,.0f}", f"{min(spent):,} to {max(spent):,}", f"{printed:,.0f}"]
        rows.append([table, name, str(period), *figures, f"{ratios[-1]:,.0f}"])
    rows.append(["geometric mean", "", "", "", "", "", f"{geometric_mean(ratios):,.0f}"])
    print(markdown(["table", "map", "period", "mean", "over the runs", "printed", "times fewer"], rows))


if __name__ == "__main__":
    main()
