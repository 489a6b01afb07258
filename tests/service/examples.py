"""Jobs whose answers are known, and the check that an answer is a problem document."""

HENON = {"kind": "orbits", "map": {"name": "henon"}, "periods": "1-7", "seed": 1}
# Orbits of the Hénon map by prime period.
HENON_COUNTS = {1: 2, 2: 1, 3: 0, 4: 1, 5: 0, 6: 2, 7: 4, 8: 7}
# Its equilibria: both at the opera, both at the match, and (2/3, 1/3) against (1/3, 2/3).
BATTLE = {"kind": "equilibria", "game": {"payoffs": [[[2, 0], [0, 1]], [[1, 0], [0, 2]]]}}
WELLS = {"kind": "minimizers", "objective": {"variables": ["x"], "formula": "(x^2 - 2)^2"}, "bounds": [-3, 3]}
# The fixed point of the logistic map flips at r = 3.
STUDY = {
    "kind": "study",
    "job": {"kind": "orbits", "map": {"name": "logistic"}, "periods": [1]},
    "sweep": {"map.parameters.r": [2.8, 3.2]},
}


def benchmark(runs, iterations=1000):
    return {
        "kind": "benchmark",
        "runs": runs,
        "seed": 5,
        "problems": [{"objective": {"name": "rastrigin", "dimension": 10}}],
        "algorithms": [{"name": "inertia", "iterations": iterations}],
    }


ENDLESS = benchmark(100_000, 5000)


def problem(response, status):
    """The detail of a refusal."""
    assert response.status_code == status, response.text
    assert response.headers["Content-Type"] == "application/problem+json"
    body = response.json()
    assert body["status"] == status and body["title"]
    return body["detail"]
