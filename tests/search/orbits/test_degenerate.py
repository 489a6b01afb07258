"""Ghosts, multiple roots, continua and near-continua."""

import numpy as np
import pytest

from tests.search.orbits.counts import assert_counts, nearest, search, typed


@pytest.mark.parametrize(
    ("equation", "bounds", "fixed_points"),
    [
        ("x + x^2 + 1e-18", [-1, 1], []),
        ("x + x^2", [-1, 1], [0]),
        ("x + x^3", [-1, 1], [0]),
        ("1 + 0.5(x - 1)^2/(x - 1)", [0, 2], []),
        ("x*log(x)", [0, 3], [np.e]),
        ("x - floor(x) + 0.5x*floor(x) + 0.5(1 - x)(1 - floor(x))", [0, 1.5], []),
        ("sqrt(x)", [0, 2], [0, 1]),
        ("0.317 + cbrt(x - 0.317)", [-2, 2.5], [-0.683, 0.317, 1.317]),
        ("sqrt(-1 - x^2)", [0, 1], []),
        ("floor(x/2) + 1", [-5, 5], [1, 2]),
        ("x + exp(-x)", [0, 100], []),
    ],
)
def test_a_small_residual_alone_makes_no_fixed_point(equation, bounds, fixed_points):
    result = search(typed(equation), 1, bounds)
    assert sorted(orbit["points"][0][0] for orbit in result["orbits"]) == pytest.approx(fixed_points)
    assert not result["periods"][0]["continuum"]


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_a_multiple_root_is_one_isolated_orbit_within_its_error(order):
    (orbit,) = search(typed(f"x + (x - 0.4321234)^{order}"), 1, [-1, 1])["orbits"]
    assert orbit["isolated"]
    assert abs(orbit["points"][0][0] - 0.4321234) <= orbit["error"][0] < 0.01


@pytest.mark.parametrize(("r", "two_cycles"), [(2.999999, 0), (3, 0), (3.000001, 1)])
def test_the_two_cycle_is_born_after_the_flip(r, two_cycles):
    assert_counts(search({"name": "logistic", "parameters": {"r": r}}, "1-2"), [2, two_cycles])


def test_the_double_three_cycle_at_the_fold_is_listed_once():
    result = search({"name": "logistic", "parameters": {"r": "1 + sqrt(8)"}}, 3)
    (orbit,) = result["orbits"]
    assert np.ravel(orbit["points"]) == pytest.approx([0.1599288, 0.5143553, 0.9563178], abs=2e-7)


@pytest.mark.parametrize(
    ("map", "period", "bounds"),
    [
        ("gingerbreadman", 6, None),
        (typed("y", "(1 + y)/x"), 5, [0.5, 3]),
        (typed("min(max(x, 0.29), 0.3)"), 1, [0, 1]),
        (typed("x + a", parameters={"a": 2 * np.pi / 7}, wrap={"x": [0, "2pi"]}), 7, None),
    ],
)
def test_a_continuum_is_shown_by_a_few_of_its_orbits(map, period, bounds):
    result = search(map, period, bounds)
    assert result["periods"][0]["continuum"]
    assert 1 <= len(result["orbits"]) <= 5
    assert not any(orbit["isolated"] for orbit in result["orbits"])


def test_a_continuum_of_a_lower_period_is_not_reported():
    assert_counts(search(typed("-x", "y/2"), 1, [-1, 1]), [1])
    (row,) = search(typed("-x", "y/2"), 4, [-1, 1])["periods"]
    assert (row["orbits"], row["continuum"]) == (0, False)


def test_isolated_orbits_beside_a_continuum_are_still_found():
    result = search(typed("where(x < 0, x, 4x(1 - x))"), 1, [-1, 1])
    assert [orbit["points"] for orbit in result["orbits"] if orbit["isolated"]] == [[[0.75]]]

    result = search("coupled-standard", 3)
    point = [0.5, 0.385889081863, 0.885889081863, 0.385889081863, 0.114110918137, 0.228221836274]
    orbit, distance = nearest(result, point, circumference=1)
    assert result["periods"][0]["continuum"]
    assert orbit["isolated"]
    assert distance < 1e-9


def test_a_point_where_curves_of_orbits_cross_is_not_isolated():
    result = search(typed("x + x*y*(x + y)", "y + 2x*y*(x + y)"), 1, [-1, 1], starts=[[0, 0]])
    assert result["orbits"][0]["points"] == [[0, 0]]
    assert (result["periods"][0]["isolated"], result["periods"][0]["continuum"]) == (0, True)


def test_a_resonance_too_weak_for_doubles_is_no_continuum():
    # By the Poincaré-Birkhoff theorem two orbits survive of the circle, on the lines of symmetry.
    result = search({"name": "standard", "parameters": {"k": 0.01}}, None, rotation="5/13")
    (row,) = result["periods"]
    assert (row["orbits"], row["continuum"], row["completeness"]) == (2, False, "incomplete")
    for orbit in result["orbits"]:
        x = np.array(orbit["points"])[:, 0]
        assert abs(2 * x - np.rint(2 * x)).min() < 1e-12


def test_a_long_orbit_near_an_invariant_circle_is_found():
    bounds = [[0.22, 0.226], [0.255, 0.262]]
    (orbit,) = search("henon-conservative", 149, bounds, max_finds=1)["orbits"]
    assert (len(orbit["points"]), orbit["isolated"]) == (149, True)
    assert orbit["residual"] < 1e-15
