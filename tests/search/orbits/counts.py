"""Right answers that owe nothing to the code, and the check of a result against them."""

import numpy as np

import orbitswarm

HENON = [2, 1, 0, 1, 0, 2, 4, 7, 6, 10, 14, 19, 32, 44, 72, 102, 166, 233]


def prime_counts(solutions, longest):
    """The orbits of each prime period, from the number of solutions of F^p(x) = x."""
    counts = {}
    for p in range(1, longest + 1):
        counts[p] = (solutions(p) - sum(d * counts[d] for d in range(1, p) if p % d == 0)) // p
    return list(counts.values())


def full_shift(symbols, longest):
    return prime_counts(lambda p: symbols**p, longest)


def automorphism(matrix, longest):
    def solutions(p):
        return abs(round(np.linalg.det(np.linalg.matrix_power(matrix, p) - np.eye(len(matrix)))))

    return prime_counts(solutions, longest)


def typed(*equations, **more):
    return {"variables": list("xyzuvw")[: len(equations)], "equations": list(equations), **more}


def search(map, periods, bounds=None, seed=1, **options):
    map = {"name": map} if isinstance(map, str) else map
    job = {"kind": "orbits", "map": map, "periods": periods, "bounds": bounds, "seed": seed, **options}
    return orbitswarm.solve(job).to_dict()


def assert_counts(result, counts):
    summary = [(row["orbits"], row["completeness"], row["continuum"]) for row in result["periods"]]
    assert summary == [(count, "likely", False) for count in counts]
    listed = [len(orbit["points"]) for orbit in result["orbits"]]
    assert listed == [period for period, count in enumerate(counts, 1) for _ in range(count)]


def nearest(result, point, circumference=None):
    """The orbit that passes closest to a point, and how close."""

    def distance(orbit):
        gaps = np.array(orbit["points"]) - point
        if circumference:
            gaps -= circumference * np.rint(gaps / circumference)
        return abs(gaps).max(axis=1).min()

    orbit = min(result["orbits"], key=distance)
    return orbit, distance(orbit)
