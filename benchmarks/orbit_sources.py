"""What each source of starts contributes to `auto`, and `auto` beside `deflection`. These are counts."""

from collections import Counter

import orbitswarm
from orbitswarm.exchange.markup import markdown

CENSUSES = [("henon", "20-24"), ("ikeda", "12-15"), ("henon-4d", "8-11"), ("coupled-standard", "3")]
DUELS = [("henon-conservative", 5), ("standard", 5), ("henon", 8), ("henon", 12), ("henon", 16)]
SOURCES = ["near-return", "scatter", "perturbation", "splice", "neighbour-period", "swarm"]


def solve(name: str, periods: int | str, **options: str) -> orbitswarm.Result:
    return orbitswarm.solve(
        {"kind": "orbits", "map": {"name": name}, "periods": periods, "seed": 1, **options}
    )


def contributions(name: str, periods: str) -> list[str]:
    """Each source's share of the orbits, and in brackets of the evaluations."""
    result = solve(name, periods)
    found = Counter(orbit["found_by"] for orbit in result.to_dict()["orbits"])
    spent = Counter()
    for run in result.runs:
        if run["algorithm"] != "refinement":
            spent[run["algorithm"] if run["algorithm"] in SOURCES else "swarm"] += run["evaluations"]
    shares = [f"{found[name] / found.total():.0%} ({spent[name] / spent.total():.0%})" for name in SOURCES]
    return [name, periods, f"{found.total():,}", *shares]


def duel(name: str, period: int) -> list[str]:
    row = [name, str(period)]
    for method in ("auto", "deflection"):
        result = solve(name, period, method=method).to_dict()
        (summary,) = result["periods"]
        row += [f"{summary['orbits']}, {summary['completeness']}", f"{result['evaluations']:,}"]
    return row


def main() -> None:
    print(markdown(["map", "periods", "orbits", *SOURCES], [contributions(*census) for census in CENSUSES]))
    headers = ["map", "period", "auto", "evaluations", "deflection", "evaluations"]
    print(markdown(headers, [duel(*problem) for problem in DUELS]))


if __name__ == "__main__":
    main()
