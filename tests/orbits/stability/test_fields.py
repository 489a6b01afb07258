import json
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import fsolve

from orbitswarm.native.kernel import evaluate
from orbitswarm.orbits.stability.fields import stabilities
from orbitswarm.problems.map_document import MapDocument

CIRCLE = {"x": [0, 1]}
TORUS = {"x": [0, 1], "y": [0, 1]}


def typed(*equations, **more):
    return {"variables": list("xyzw")[: len(equations)], "equations": list(equations), **more}


def python(function, n=1, **more):
    return {"function": function, "variables": list("xy")[:n], **more}


def describe(document, points, error=1e-15):
    map = MapDocument.parse(document).build()
    cycle = np.array([points], dtype=float)
    [entry] = stabilities(map, cycle, np.full((1, map.dimension), error))
    return json.loads(json.dumps(entry, allow_nan=False))


def followed(document, point, period):
    map, points = MapDocument.parse(document).build(), [np.array(point, dtype=float)]
    while len(points) < period:
        points.append(evaluate(map.step(), points[-1])[0])
    return points


# Parsopoulos and Vrahatis (2003), refined independently.
@pytest.mark.parametrize(
    ("name", "period", "point", "modulus"),
    [
        ("henon-conservative", 5, [0.569632651353, 0.162240678744], 1.515),
        ("henon-conservative", 5, [0.567240547022, -0.122320213428], 1.0),
        ("henon-conservative", 11, [-0.481710765162, 0.609167640836], 1.0),
        ("standard", 1, [-0.5, 0.0], 2.5),
        ("standard", 3, [-0.5, -0.286861765058], 2.4288),
        ("standard", 3, [0.0, -0.368454720832], 1.0),
        ("standard", 5, [0.32826515945, -0.343469681101], 2.2159),
        ("gingerbreadman", 5, [-1.0, 3.0], 1.0),
        ("gingerbreadman", 5, [3.0, 1.0], 2.618),
        ("predator-prey", 1, [0.309981401116, 1.521672969622], 1.1785),
        ("predator-prey", 2, [0.875617104377, 0.0], 3.627),
        ("lorenz", 1, [0.0, 0.0, 0.0], 22.828),
        ("rossler", 1, [-0.013240831235, -0.016551039044, 0.02979187028], 5.7082),
        ("henon-4d", 3, [-0.247225693029, -0.193548387097, 1.228551122575, 0.961809775218], 17.429),
        (
            "coupled-standard",
            3,
            [0.5, 0.385889081863, 0.885889081863, 0.385889081863, 0.114110918137, 0.228221836274],
            9.6434,
        ),
    ],
)
def test_the_orbits_of_the_paper(name, period, point, modulus):
    entry = describe({"name": name}, followed({"name": name}, point, period), 1e-11)
    assert math.hypot(*entry["multipliers"][0]) == pytest.approx(modulus, rel=1e-4)
    assert entry["stable"] == (modulus == 1)


def standard_orbit(turns, period, k, phase=0.0):
    """The orbit of a rotation number, from the second-order form of the map, in the lifted plane."""

    def kicks(x):
        ahead, behind = np.append(x[1:], x[0] + turns), np.append(x[-1] - turns, x[:-1])
        return ahead - 2 * x + behind + kick / (2 * np.pi) * np.sin(2 * np.pi * x)

    x = phase + np.arange(period) * turns / period
    for kick in np.linspace(0.5, k, 8):  # noqa: B007
        x = fsolve(kicks, x, xtol=1e-14, full_output=True)[0]
    return np.column_stack([x, x - np.append(x[-1] - turns, x[:-1])])


@pytest.mark.parametrize(
    ("rotation", "residue"),
    {
        "1/2": 0.236019,
        "2/3": 0.260680,
        "3/5": 0.242015,
        "5/8": 0.255520,
        "8/13": 0.246608,
        "13/21": 0.252299,
        "21/34": 0.248720,
    }.items(),
)
def test_greenes_residues_at_the_breakup_of_the_golden_circle(rotation, residue):
    turns, period = Fraction(rotation).as_integer_ratio()
    k = 0.971635406
    entry = describe({"name": "standard", "parameters": {"k": k}}, standard_orbit(turns, period, k), 1e-12)
    assert entry["residue"] == pytest.approx(residue, abs=1e-6)
    assert (entry["type"], entry["winding"], entry["rotation"]) == (
        "elliptic",
        [turns, 0],
        [turns / period, 0],
    )


def kicked(point):
    y = point[1] - 0.9 / (2 * np.pi) * np.sin(2 * np.pi * point[0])
    return [(point[0] + y) % 1, y % 1]


KICK = {"u": "y - 0.9/(2*pi)*sin(2*pi*x)"}


@pytest.mark.parametrize(
    "document",
    [
        {"name": "standard"},
        typed("x + u", "u", define=KICK, wrap=TORUS),
        typed("mod(x + u, 1)", "mod(u, 1)", define=KICK, wrap=TORUS),
        python(kicked, 2, wrap=TORUS),
    ],
)
@pytest.mark.parametrize(("turns", "period", "phase"), [(1, 2, 0.25), (2, 5, 0), (3, 4, 0), (0, 1, 0.5)])
def test_winding_depends_on_no_seam_start_or_spelling(document, turns, period, phase):
    orbit = standard_orbit(turns, period, 0.9, phase)
    for start in range(period):
        assert describe(document, np.roll(orbit, start, axis=0))["winding"] == [turns, 0]


def test_on_a_cylinder_the_winding_is_not_reduced():
    entry = describe(typed("x + u", "u", define=KICK, wrap=CIRCLE), standard_orbit(-5, 3, 0.9))
    assert (entry["winding"], entry["rotation"]) == ([-5, None], [-5 / 3, None])


@pytest.mark.parametrize("equation", ["2*x", "mod(2*x, 1)"])
def test_the_doubling_map_winds_once_for_each_binary_one(equation):
    assert describe(typed(equation, wrap=CIRCLE), [[3 / 7], [6 / 7], [5 / 7]])["winding"] == [2]


@pytest.mark.parametrize(
    ("document", "points", "kind", "stable"),
    [
        (typed("x/2", "-y/3"), [[0, 0]], "attracting", True),
        (typed("2*x - y", "x + y"), [[0, 0]], "repelling", False),
        (typed("2*x", "y/2"), [[0, 0]], "saddle", False),
        (typed("(1 + 1e-12)*y", "-x"), [[0, 0]], "repelling", False),
        (typed("(1 - 1e-12)*y", "-x"), [[0, 0]], "attracting", True),
        (typed("1.3*x + 0.9*y", "-0.1*x + 0.7*y"), [[0, 0]], "parabolic", True),
        (typed("y", "z", "x - 3*y + 3*z"), [[0, 0, 0]], "parabolic", True),
        ({"name": "logistic", "parameters": {"r": 3}}, [[2 / 3]], "parabolic", True),
        ({"name": "henon-4d"}, [[0, 0, 0, 0]], "elliptic", True),
        (typed("y", "3*y - x + w/9", "w", "w - z + y/9"), [[0, 0, 0, 0]], "mixed", False),
        (typed("y", "y - x + w", "w", "w - z - y"), [[0, 0, 0, 0]], "complex unstable", False),
        (typed("y", "3*y - x + w/9", "w", "4*w - z + y/9"), [[0, 0, 0, 0]], "saddle", False),
        (python(lambda p: [p[1], 0.7 * p[1] - p[0] + p[1] ** 2], 2), [[0, 0]], "elliptic", True),
        (python(lambda p: 3 * p * (1 - p)), [[2 / 3]], "parabolic", True),
    ],
)
def test_types(document, points, kind, stable):
    entry = describe(document, points)
    assert (entry["type"], entry["stable"]) == (kind, stable)


def test_a_fold_is_parabolic_within_the_error_of_its_point():
    assert describe(typed("x + x^2"), [[1e-8]], error=3e-8)["type"] == "parabolic"
    assert describe(typed("x + x^2 - 1e-16"), [[1e-8]], error=1e-15)["type"] == "repelling"


def test_only_an_orbit_that_preserves_area_and_orientation_has_a_residue():
    assert describe({"name": "cat"}, [[0, 0]])["residue"] == pytest.approx(-0.25)
    assert describe(typed("x + y", "x"), [[0, 0]])["residue"] is None
    assert describe(typed("2*x", "0.4*y"), [[0, 0]])["residue"] is None


def test_superstable_and_overflowing_orbits_are_strict_json():
    assert describe({"name": "logistic", "parameters": {"r": 2}}, [[0.5]])["lyapunov"] == [None]
    entry = describe({"name": "cat"}, [[0, 0]] * 2000)
    exponent = math.log((3 + math.sqrt(5)) / 2)
    assert entry["lyapunov"] == pytest.approx([exponent, -exponent])
    assert entry["type"] == "saddle"


@pytest.mark.parametrize(
    ("document", "point"),
    [
        (typed("abs(x)/2"), [0]),
        (typed("abs(x)/2"), [5e-16]),
        (typed("x/2 + 1e-6*abs(x)"), [0]),
        (typed("sqrt(x)"), [0]),
        (typed("cbrt(x)"), [1e-20]),
        (typed("hypot(x, y)/2", "y/2"), [0, 0]),
        (typed("max(x, y)/2 + 0.5", "y/2 + 0.5"), [1, 1]),
        (typed("where(x < 1, x/2, x/2 + 0.5)"), [1]),
        (typed("mod(2*x, 1)"), [0]),
        (typed("1.7*x", wrap=CIRCLE), [0]),
        (typed("x + x*(1 - x)/2", wrap=CIRCLE), [0]),
        (python(lambda p: abs(p) / 2), [0]),
        (python(lambda p: p / 2 + (p >= 1) / 2), [1]),
        (python(np.sqrt), [0]),
    ],
)
def test_no_multipliers_without_a_derivative(document, point):
    entry = describe(document, [point])
    assert [entry[name] for name in ("multipliers", "stable", "type", "lyapunov")] == [None] * 4


@pytest.mark.parametrize(
    ("document", "point", "largest"),
    [
        (typed("abs(x)^2"), [0], 0),
        (typed("x*abs(x) + x/2"), [0], 0.5),
        (typed("x/2 + abs(x)^1.5"), [0], 0.5),
        (typed("x/2 + x*hypot(x, y)", "y/3"), [0, 0], 0.5),
        (typed("abs(x - 1e-12)/2"), [1e-12 / 3], -0.5),
        (typed("where(x < 1, x/2 + 0.5, sqrt(x))"), [1], 0.5),
        (typed("mod(2*x, 1)", wrap=CIRCLE), [0], 2),
        (typed("x + sin(x)/2", wrap={"x": [0, "2*pi"]}), [0], 1.5),
        (python(lambda p: 2 * p % 1, wrap=CIRCLE), [0], 2),
        (python(lambda p: p**2), [0], 0),
    ],
)
def test_multipliers_wherever_there_is_a_derivative(document, point, largest):
    assert describe(document, [point])["multipliers"][0] == pytest.approx([largest, 0], abs=1e-6)


def test_a_python_map_is_called_a_few_times_for_each_point():
    calls = []

    def henon(point):
        calls.append(point)
        return [1 - 1.4 * point[0] ** 2 + point[1], 0.3 * point[0]]

    entry = describe(python(henon, 2), [[-0.4758000512, 0.2927400154], [0.9758000512, -0.1427400154]])
    assert entry["multipliers"][0][0] * entry["multipliers"][1][0] == pytest.approx(0.09, rel=1e-6)
    assert len(calls) == 2 * 9
