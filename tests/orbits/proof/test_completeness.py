import json
from itertools import product

import numpy as np
import pytest

from orbitswarm.orbits.proof.completeness import advance
from orbitswarm.orbits.proof.location import Listed
from orbitswarm.orbits.proof.orbit import prove_orbit
from orbitswarm.problems.bounds import make_box
from orbitswarm.problems.map_document import MapDocument

CIRCLE = {"x": [0, 1]}


def typed(*equations, **more):
    return {"variables": list("xy")[: len(equations)], "equations": list(equations), **more}


def setting(document, bounds=None):
    map = MapDocument.parse({"name": document} if isinstance(document, str) else document).build()
    return map, make_box(bounds, map)


def finish(map, box, period, listed=(), *, adding=True, **options):
    """The last answer and the list, as a job would drive it."""
    listed, state = list(listed), None
    while True:
        piece = advance(map, box, period, listed, state, **options)
        if piece.state is None or (piece.unlisted and not adding):
            return piece, listed
        listed += piece.unlisted
        state = json.loads(json.dumps(piece.state, allow_nan=False))


def count(document, period, bounds=None):
    piece, listed = finish(*setting(document, bounds), period)
    assert piece.status == "proved", piece.reason
    return len(listed)


@pytest.mark.parametrize(
    ("document", "bounds", "counts"),
    [
        ("henon", None, [2, 1, 0, 1, 0, 2, 4, 7, 6, 10, 14, 19]),
        ("lozi", None, [2, 1, 0, 1, 0, 4, 4, 7, 10, 12]),
        ("logistic", None, [2, 1, 2, 3, 6, 9, 18, 30]),
        ("tent", None, [2, 1, 2, 3, 6, 9]),
        ("cat", None, [1, 2, 5, 10, 24]),
        ("ikeda", None, [2, 1, 2, 3]),
        ("standard", None, [2, 2, 4, 4, 8, 4]),
        ("henon-conservative", None, [1, 0, 0, 0, 2, 2, 2, 2]),
        ("predator-prey", None, [3, 1, 2, 1]),
        ("henon-4d", None, [2, 1, 2]),
        ("gingerbreadman", None, [1, 0, 0, 0, 2]),
        (typed("mod(3*x, 1)", wrap=CIRCLE), None, [2, 3, 8, 18]),
        (typed("2.5*x + 0.1", wrap=CIRCLE), None, [1]),
        (typed("where(x < 0.5, 2*x, 2 - 2*x)"), [0, 1], [2, 1, 2, 3]),
        (typed("1e-9 - 1.4e9*x^2 + 1e-21*y", "3e20*x"), [[-2e-9, 2e-9], [-1e12, 1e12]], [2, 1, 0, 1, 0, 2]),
        (typed("cos(3*acos(x))"), [-0.9, 0.9], [1]),
        (typed("x + x^2 + 1e-18"), [-1, 1], [0, 0]),
    ],
)
def test_from_an_empty_list_exactly_the_known_orbits_are_found_and_proved(document, bounds, counts):
    assert [count(document, period, bounds) for period in range(1, len(counts) + 1)] == counts


def lozi_cycles(period):
    """One linear system for each sequence of signs; a cycle appears once for each of its points."""
    for signs in product([-1, 1], repeat=period):
        shift = np.roll(np.eye(period), 1, axis=1)
        x = np.linalg.solve(shift + 1.7 * np.diag(signs) - 0.5 * shift.T, np.ones(period))
        if (np.sign(x) == signs).all():
            yield np.column_stack([x, 0.5 * np.roll(x, 1)])


def cat_cycles(period):
    order = round(np.trace(np.linalg.matrix_power([[2, 1], [1, 1]], period))) - 2
    for point in product(range(order), repeat=2):
        cycle = [point]
        for _ in range(period):
            x, y = cycle[-1]
            cycle.append(((2 * x + y) % order, (x + y) % order))
        if cycle.pop() == point:
            yield np.array(cycle) / order


@pytest.mark.parametrize(("name", "period", "cycles"), [("lozi", 11, lozi_cycles), ("cat", 5, cat_cycles)])
def test_orbits_that_leave_a_small_box_are_counted_once(name, period, cycles):
    prime = np.array([cycle for cycle in cycles(period) if np.ptp(cycle, axis=0).max() > 1e-9])
    random, total = np.random.default_rng(0), 0
    for _ in range(8):
        lower, width = random.uniform(-0.6, 0.5, 2), random.uniform(0.1, 0.7, 2)
        heights = (prime - lower) % 1 if name == "cat" else prime - lower
        expected = ((heights >= 0) & (heights <= width)).all(axis=2).any(axis=1).sum() // period
        assert count(name, period, np.column_stack([lower, lower + width]).tolist()) == expected
        total += expected
    assert total > 20


@pytest.mark.parametrize(
    ("name", "period", "bounds", "orbits"),
    [
        ("logistic", 1, [0, 0.75], 2),
        ("logistic", 1, [1e-12, 0.75 - 1e-12], 0),
        ("logistic", 1, [0.75, 0.75], 1),
        ("predator-prey", 1, [0, 1], 2),
        ("predator-prey", 2, [0, 1], 1),
        ("cat", 1, [0.5, 1], 1),
        ("henon-conservative", 1, [[0, 1], [-1, 1]], 1),
    ],
)
def test_orbits_on_an_edge_count_and_those_just_beyond_do_not(name, period, bounds, orbits):
    assert count(name, period, bounds) == orbits


@pytest.mark.parametrize(("name", "period"), [("henon", 8), ("logistic", 1), ("cat", 1), ("standard", 3)])
def test_a_list_that_lacks_any_one_orbit_is_not_complete(name, period):
    map, box = setting(name)
    whole = finish(map, box, period)[1]
    for index, orbit in enumerate(whole):
        short = whole[:index] + whole[index + 1 :]
        piece = finish(map, box, period, short, adding=False)[0]
        assert [new.points.tolist() for new in piece.unlisted] == [orbit.points.tolist()]
        assert advance(map, box, period, short, piece.state).status == "unlisted"


def test_an_orbit_taken_off_the_list_midway_is_missed():
    map, box = setting("henon")
    whole = finish(map, box, 8)[1]
    state = advance(map, box, 8, whole[:-1], None).state
    assert advance(map, box, 8, whole, state).status == "proved"
    assert advance(map, box, 8, whole[1:], state).status == "unlisted"


def test_a_list_with_too_much_is_not_complete():
    map, box = setting("henon")
    whole = finish(map, box, 7)[1]
    turned = np.roll(whole[0].points, 2, axis=0)
    assert "told apart" in finish(map, box, 7, [*whole, Listed(turned, prove_orbit(map, turned))])[0].reason
    assert "not every orbit" in finish(map, box, 7, [*whole, Listed(turned + 0.1, None)])[0].reason
    assert "outside" in finish(map, make_box([5, 6], map), 7, whole)[0].reason


@pytest.mark.parametrize(
    ("document", "bounds", "period", "reason"),
    [
        ("gingerbreadman", None, 6, "degenerate"),
        (typed("x + x^2"), [-1, 1], 1, "degenerate"),
        (typed("abs(x)/2"), [-1, 1], 1, "could not be proved"),
        (typed("1.7*x", wrap=CIRCLE), None, 1, "seam"),
        (typed("x/2 + 0.05"), [0.1, 1], 1, "edge"),
        ("ikeda", None, 14, "budget"),
        ({"function": lambda p: p / 2, "variables": ["x"]}, [-1, 1], 1, "formulas"),
    ],
)
def test_it_gives_up_and_says_why(document, bounds, period, reason):
    piece = finish(*setting(document, bounds), period)[0]
    assert piece.status == "gave up"
    assert reason in piece.reason


def test_the_work_resumes_over_pieces_and_keeps_to_its_budget():
    assert count("ikeda", 5) == 4
    assert finish(*setting("ikeda"), 5, budget=1e7)[0].status == "gave up"
