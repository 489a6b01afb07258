import math

import numpy as np
import pytest

from tests.search.orbits.counts import (
    HENON,
    assert_counts,
    automorphism,
    full_shift,
    nearest,
    prime_counts,
    search,
    typed,
)

BUILT_IN = {
    "henon": HENON,
    "ikeda": [2, 1, 2, 3, 4, 7, 10, 14, 26, 46, 76, 110],
    "lozi": [2, 1, 0, 1, 0, 4, 4, 7, 10, 12, 18, 32, 56, 78],
    "logistic": full_shift(2, 12),
    "tent": full_shift(2, 10),
    "cat": automorphism([[2, 1], [1, 1]], 8),
    "henon-conservative": [1, 0, 0, 0, 2, 2, 2, 2, 2, 2, 4],
    "standard": [2, 2, 4, 4, 8, 4, 16],
    "predator-prey": [3, 1, 2, 1, 2, 4],
    "henon-4d": full_shift(2, 5),
    "gingerbreadman": [1, 0, 0, 0, 2],
}
GOLDEN = (1 + math.sqrt(5)) / 2
CIRCLE_DOUBLING = prime_counts(lambda p: 2**p - 1, 9)
DERIVED = {
    "doubling, by mod": (typed("mod(2x, 1)"), [0, 1], CIRCLE_DOUBLING),
    "doubling, with a jump": (typed("where(x < 0.5, 2x, 2x - 1)"), [0, 1], full_shift(2, 9)),
    "tripling an angle": (typed("3x", wrap={"x": [0, "2pi"]}), None, prime_counts(lambda p: 3**p - 1, 6)),
    # Lucas numbers, less the cycle of the symbols 10, which would pass through the excluded end x = 1.
    "a seam that is a jump": (
        typed("b*x", parameters={"b": "(1 + sqrt(5))/2"}, wrap={"x": [0, 1]}),
        None,
        prime_counts(lambda p: round(GOLDEN**p + (1 - GOLDEN) ** p) - (0 if p % 2 else 2), 12),
    ),
    "branches of very unequal weight": (typed("min(x/0.03, (1 - x)/0.97)"), [0, 1], full_shift(2, 8)),
    "Chebyshev": (typed("4x^3 - 3x"), [-1, 1], full_shift(3, 6)),
    "almost every point escapes": (typed("100x(1 - x)"), [0, 1], full_shift(2, 8)),
    "horseshoe": (typed("1 - 6x^2 + y", "0.3x"), [-2, 2], full_shift(2, 10)),
    "baker": (typed("mod(2x, 1)", "(y + floor(2x))/2"), [0, 1], CIRCLE_DOUBLING),
    "cat, by mod": (typed("mod(2x + y, 1)", "mod(x + y, 1)"), [0, 1], automorphism([[2, 1], [1, 1]], 6)),
    "a three-torus": (
        typed("y", "z", "x + y + z", wrap=dict.fromkeys("xyz", (0, 1))),
        None,
        automorphism([[0, 1, 0], [0, 0, 1], [1, 1, 1]], 8),
    ),
    "a delay of six": (typed("y", "z", "u", "v", "w", "4x(1 - x)"), [0, 1], full_shift(2, 4)),
    "a Julia set": (typed("x^2 - y^2 - 0.12", "2x*y + 0.74"), [-2, 2], full_shift(2, 9)),
    "a cusp and a neutral point": (typed("1 - 2sqrt(abs(x))"), [-1, 1], full_shift(2, 7)),
    "a pole": (typed("(x - 1/x)/2"), [-1000, 1000], prime_counts(lambda p: 2**p - 2, 7)),
    "more fixed points outside": (typed("x + sin(200x)"), [0.001, 10], [int(2000 / math.pi)]),
    "Ricker, with points down to 1e-30": (typed("x*exp(10(1 - x))"), [0, 1000], full_shift(2, 8)),
    "a very steep fixed point": (typed("x + 1e9x(1 - x)"), [0, 1], [2]),
    "other units": (
        typed("1e-9*(1 - 1.4(x/1e-9)^2 + y/1e7)", "0.3e7*x/1e-9"),
        [[-1.5e-9, 1.5e-9], [-5e6, 5e6]],
        HENON[:11],
    ),
    "another origin": (
        typed("1001 - 1.4(x - 1000)^2 + (y + 500)", "0.3(x - 1000) - 500"),
        [[998.5, 1001.5], [-500.5, -499.5]],
        HENON[:11],
    ),
    "far too large a box": ({"name": "henon"}, [-1e6, 1e6], HENON[:9]),
}


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_orbit_of_a_built_in_map_is_found_once(name):
    assert_counts(search(name, f"1-{len(BUILT_IN[name])}"), BUILT_IN[name])


@pytest.mark.parametrize("name", DERIVED)
def test_every_orbit_of_a_typed_map_is_found_once(name):
    map, bounds, counts = DERIVED[name]
    assert_counts(search(map, f"1-{len(counts)}", bounds), counts)


def test_one_high_period_needs_no_lower_ones():
    result = search("henon", 20)
    assert [row["orbits"] for row in result["periods"]] == [535]
    points = np.array([orbit["points"] for orbit in result["orbits"]])
    x, y = points[..., 0], points[..., 1]
    assert abs(np.stack([1 - 1.4 * x**2 + y, 0.3 * x], axis=2) - np.roll(points, -1, axis=1)).max() < 1e-14
    assert len(np.unique(points.reshape(-1, 2), axis=0)) == 20 * 535
    assert {"near-return", "splice", "perturbation"} <= {orbit["found_by"] for orbit in result["orbits"]}


def test_a_map_has_the_orbits_of_its_conjugate():
    shares = search(typed("x*exp(40(0.4 - x))/(x*exp(40(0.4 - x)) + 1 - x)"), "2-7", [0, 1])
    logits = search(typed("x + 40(0.4 - 1/(1 + exp(-x)))"), "2-7", [-100, 100])
    these, those = ([orbit["lyapunov"][0] for orbit in result["orbits"]] for result in (shares, logits))
    assert len(these) > 30
    assert sorted(these) == pytest.approx(sorted(those), abs=1e-4)


def test_a_small_box_lists_just_the_orbits_that_visit_it():
    lower, upper = np.array([0.6, 0.15]), np.array([0.66, 0.2])
    everywhere = np.array([orbit["points"] for orbit in search("henon", 14)["orbits"]])
    visitors = ((everywhere >= lower) & (everywhere <= upper)).all(axis=2).any(axis=1).sum()
    assert 0 < visitors < 44
    assert len(search("henon", 14, np.transpose([lower, upper]))["orbits"]) == visitors


def test_the_other_points_of_an_orbit_may_lie_far_outside_the_box():
    assert max(abs(np.array(orbit["points"])).max() for orbit in search("predator-prey", 5)["orbits"]) > 70


def test_bounds_of_an_angle_may_cross_its_seam():
    result = search("standard", 1, [[0.4, 0.6], [0.9, 1.1]])
    assert [orbit["points"] for orbit in result["orbits"]] == [[[-0.5, 0.0]]]


def test_equal_bounds_ask_for_the_orbits_through_a_line():
    result = search("predator-prey", "1-2", [[-2, 2], [0, 0]])
    assert [row["orbits"] for row in result["periods"]] == [2, 1]


@pytest.mark.parametrize(
    ("name", "period", "point", "modulus"),
    [
        ("henon-conservative", 5, [0.569632651353, 0.162240678744], 1.515),
        ("henon-conservative", 11, [-0.481710765162, 0.609167640836], 1.0),
        ("standard", 5, [0.32826515945, -0.343469681101], 2.2159),
        ("gingerbreadman", 5, [3, 1], 2.618),
        ("lorenz", 1, [0, 0, 0], 22.828),
        ("rossler", 1, [-0.013240831235, -0.016551039044, 0.02979187028], 5.7082),
        ("henon-4d", 3, [-0.247225693029, -0.193548387097, 1.228551122575, 0.961809775218], 17.429),
    ],
)
def test_the_orbits_of_parsopoulos_and_vrahatis_are_among_those_found(name, period, point, modulus):
    orbit, distance = nearest(search(name, period), point)
    assert distance < 1e-9
    assert math.hypot(*orbit["multipliers"][0]) == pytest.approx(modulus, rel=1e-4)


def test_the_entropy_follows_from_all_periods_that_divide():
    (row,) = search("logistic", 10)["periods"]
    assert row["points"] == 990
    assert row["entropy"] == pytest.approx(math.log(2))


@pytest.mark.parametrize(
    ("rotation", "residue"), [("2/3", 0.260680), ("8/13", 0.246608), ("21/34", 0.248720)]
)
def test_a_rotation_number_gives_greenes_residue(rotation, residue):
    map = {"name": "standard", "parameters": {"k": 0.971635406}}
    orbits = search(map, None, rotation=rotation, max_evaluations=100_000)["orbits"]
    asked = tuple(int(part) for part in rotation.split("/"))
    assert {(orbit["winding"][0], orbit["period"]) for orbit in orbits} == {asked}
    assert min(abs(orbit["residue"] - residue) for orbit in orbits) < 1e-6


def test_a_python_function_serves_as_a_map_and_its_calls_are_capped():
    calls = []

    def henon(point):
        calls.append(1)
        return 1 - 1.4 * point[0] ** 2 + point[1], 0.3 * point[0]

    result = search({"function": henon}, 2, [[-1.5, 1.5], [-0.5, 0.5]], max_evaluations=3000)
    assert nearest(result, [-0.475800051175, 0.292740015353])[1] < 1e-9
    assert len(calls) <= 2 * result["evaluations"] <= 2 * 3000
