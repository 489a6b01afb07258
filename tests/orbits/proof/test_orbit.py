import mpmath
import numpy as np
import pytest

from orbitswarm.orbits.proof.exact_map import exact_map
from orbitswarm.orbits.proof.orbit import polished, prove_orbit
from orbitswarm.problems.map_document import MapDocument

CIRCLE = {"x": [0, 1]}


def typed(*equations, **more):
    variables = list("xyz")[: len(equations)]
    return MapDocument.parse({"variables": variables, "equations": list(equations), **more}).build()


def named(name, **parameters):
    return MapDocument.parse({"name": name, "parameters": parameters}).build()


def prove(map, points):
    return prove_orbit(map, np.array(points, dtype=float))


@pytest.mark.parametrize("error", [0, 1e-12, 1e-4])
def test_the_radius_holds_the_orbit_of_the_parameters_as_typed(error):
    with mpmath.workdps(60):
        a, b = mpmath.mpf("1.4"), mpmath.mpf("0.3")
        x = (b - 1 + mpmath.sqrt((1 - b) ** 2 + 4 * a)) / (2 * a)
        point = [float(x) + error, float(b * x) - error]
        proof = prove(named("henon"), [point])
        for exact, stored, radius in zip((x, b * x), point, proof["radius"], strict=True):
            assert abs(exact - stored) <= radius <= 3 * error + 1e-15


@pytest.mark.parametrize("guess", [0, 1e-9, -1e-9, 1e-18, 1e-5, 0.3])
@pytest.mark.parametrize("equation", ["x + x^2 + 1e-18", "x + x^2 + 1e-60", "x + x^2", "x", "x + 1e-30"])
def test_no_proof_without_a_simple_fixed_point(equation, guess):
    assert prove(typed(equation), [[guess]]) is None


def test_precision_rises_for_fixed_points_that_doubles_cannot_see():
    proof = prove(typed("x + x^2 - 1e-100"), [[1e-50]])
    assert proof["precision"] > 128
    assert proof["radius"][0] < 1e-60


def test_a_repeated_orbit_is_not_proved_to_have_the_longer_period():
    logistic = named("logistic")
    two = [[(5 - 5**0.5) / 8], [(5 + 5**0.5) / 8]]
    assert prove(logistic, two)
    assert prove(logistic, two * 2) is None
    assert prove(logistic, [[0.75 + 1e-9], [0.75 - 1e-9]]) is None
    assert prove(named("logistic", r=3), [[2 / 3 + 1e-6], [2 / 3 - 1e-6]]) is None
    assert prove(typed("2*x", wrap=CIRCLE), [[1e-17], [1 - 1e-16]]) is None


def test_a_long_unstable_orbit():
    period = 200
    numerator = 0xB7E151628AED2A6ABF7158809CF4F3C762E7160F38B4DA56A7
    with mpmath.workdps(40):
        angles = [mpmath.mpf((numerator << k) % (2**period - 1)) / (2**period - 1) for k in range(period)]
        points = [[float(mpmath.sinpi(angle) ** 2)] for angle in angles]
    assert prove(named("logistic"), points)["radius"][0] < 1e-15


def test_an_orbit_in_six_dimensions_on_a_torus():
    map = named("coupled-standard")
    a, b = 0.385889081863, 0.114110918137
    first = np.array([0.5, a, 0.5 + a, a, b, 2 * b])
    cycle = [first, np.roll(first, 2), np.roll(first, 4)]
    proofs = [prove(map, cycle), prove(map, cycle[::-1])]
    assert [max(proof["radius"]) < 1e-10 for proof in proofs if proof] == [True]


def test_each_variable_has_a_radius_in_its_own_units():
    radius = prove(typed("1e-20 - 1e20*x^2 + 1e-50*y", "1e50*x/3"), [[0.72075922e-20, 0.24025307e30]])[
        "radius"
    ]
    assert radius[0] < 1e-27 and radius[1] < 1e23


def test_polishing_lets_a_nearly_degenerate_orbit_be_proved():
    map, rough = typed("x + (x - 1)^3 + 1e-13*(x - 1)"), np.array([[1.00001]])
    assert prove(map, rough) is None
    assert polished(map, rough).tolist() == [[1.0]]
    assert prove(map, [[1.0]])


@pytest.mark.parametrize(
    ("equation", "wrap", "point", "proved"),
    [
        ("abs(x)/2", {}, 0, False),
        ("abs(x - 1e-9)/2", {}, 1e-9 / 3, True),
        ("where(x > 0, x/2, 1)", {}, 0, False),
        ("where(x > 0, x/2, 1)", {}, 1e-200, False),
        ("where(x < 0, sqrt(-x), x^2/2 + 0.25)", {}, 0.2928932188, True),
        ("x/2 + 0*log(x)", {}, 1e-30, False),
        ("x^100 + x/2", {}, 0, True),
        ("mod(2*x, 1)", {}, 0, False),
        ("mod(2*x, 1)", CIRCLE, 0, True),
        ("2*x + floor(log(x - 0.5))", CIRCLE, 0, False),
        ("1.7*x", CIRCLE, 0, False),
        ("2.5*x", CIRCLE, 2 / 3, True),
        ("x + sin(x)", {"x": [0, "2*pi"]}, 0, True),
        ("x + sin(x)", {"x": [0, 6.283185307179586]}, 0, False),
    ],
)
def test_a_proof_needs_the_map_smooth_near_the_orbit(equation, wrap, point, proved):
    assert (prove(typed(equation, wrap=wrap), [[point]]) is not None) == proved


@pytest.mark.parametrize(
    ("equation", "periodic"),
    [
        ("3*x + 0.1", True),
        ("x + k/(2*pi)*sin(2*pi*x)", True),
        ("x + exp(cos(4*pi*(x - 0.2)))", True),
        ("x + sin(pi*x)^2 - abs(cos(pi*x)) + sin(pi*x)*cos(3*pi*x)", True),
        ("x + frac(x)^2", True),
        ("k*x", True),
        ("x/k", False),
        ("x + sin(pi*x)", False),
        ("x + sin(pi*x)^3", False),
        ("x + sin(2*3.141592653589793*x)", False),
        ("x*sin(2*pi*x)", False),
        ("x^2", False),
        ("where(x < 0.5, x, 2*x)", False),
    ],
)
def test_periodicity_is_shown_exactly(equation, periodic):
    assert (not exact_map(typed(equation, wrap=CIRCLE, parameters={"k": 2})).torn) == periodic


def test_a_python_map_gets_no_proof():
    assert prove(MapDocument.parse({"function": lambda p: p / 2, "variables": ["x"]}).build(), [[0]]) is None
