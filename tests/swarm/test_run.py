import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from orbitswarm.problems.bounds import make_box
from orbitswarm.problems.map_document import MapDocument
from orbitswarm.swarm.algorithm import Algorithm
from orbitswarm.swarm.run import Swarm
from orbitswarm.swarm.variants import VARIANTS
from tests.swarm.statement import bumpy, rows, swarm_on

every_variant = pytest.mark.parametrize("name", VARIANTS)


def recording(function):
    def recorded(point):
        recorded.points.append(point)
        return function(point)

    recorded.points = []
    return recorded


def assert_same(one, other):
    for name in set(one._fields) - {"cpu_seconds"}:
        assert_array_equal(getattr(one, name), getattr(other, name))


@every_variant
def test_every_variant_reaches_the_bottom_of_a_bowl(name):
    run = swarm_on("sum((x - 1)^2)", dimension=2, name=name).run(1, target=1e-3)
    assert run.outcome == "target"
    assert run.value == pytest.approx(((run.point - 1) ** 2).sum())
    assert run.value <= 1e-3


@every_variant
@pytest.mark.parametrize("cap", [1, 7, 777])
def test_the_cap_counts_every_call_of_a_python_function(name, cap):
    function = recording(bumpy)
    local = {"warm_up": 0, "interval": 2} if "memetic" in name else {}
    run = swarm_on(function, name=name, particles=10, **local).run(1, max_evaluations=cap)
    assert (len(function.points), run.evaluations, run.outcome) == (cap, cap, "evaluations")
    assert run.value == bumpy(np.array(function.points)).min()


@every_variant
def test_a_run_that_is_saved_and_resumed_elsewhere_is_the_same_run(name):
    options = {"formula": "sum(x^2) + 0.01*noise()", "name": name, "max_evaluations": 4000}
    saved, swarm = None, None
    for pause in range(317, 4400, 317):
        swarm = swarm_on(**options)
        swarm.begin(5)
        if saved:
            swarm.resume(saved, 0.0)
        swarm.advance(evaluations=pause)
        saved = swarm.save()
    assert_same(swarm.result(), swarm_on(**options).run(5))


@every_variant
def test_a_run_depends_on_its_seed_and_not_on_earlier_runs(name):
    swarm = swarm_on(name=name, max_evaluations=1500)
    first, other = swarm.run(1), swarm.run(2, max_evaluations=611)
    assert_same(swarm.run(1), first)
    assert (other.point != first.point).all()


@every_variant
@pytest.mark.parametrize("undefined", ["sqrt(-1 - x1^2)", "1/(0*x1)", "-exp(1000 + x1)"])
def test_what_is_not_finite_is_never_best(name, undefined):
    formula = f"where(x1 > 1, sum(x^2), {undefined})"
    run = swarm_on(formula, dimension=2, name=name, iterations=50).run(1, target=0)
    assert run.point[0] > 1
    assert run.value == pytest.approx((run.point**2).sum())


def test_a_function_that_is_nowhere_defined_has_no_best_value():
    run = swarm_on("sqrt(-1 - x1^2)", name="entropy-memetic", iterations=50).run(1, target=0)
    assert (run.value, run.outcome) == (math.inf, "iterations")


def test_a_small_region_in_which_the_function_is_defined_is_found():
    swarm = swarm_on("1 - sqrt(0.01 - (x1 - 3)^2 - (x2 + 2)^2)", dimension=2)
    for seed in range(10):
        assert_allclose(swarm.run(seed).point, [3, -2], atol=1e-6)


@pytest.mark.parametrize("boundary", ["auto", "clip", "reflect", "wrap", "random"])
@pytest.mark.parametrize("name", ["original", "memetic", "genetic", "chaotic"])
def test_no_point_outside_the_bounds_is_evaluated(name, boundary):
    function, bounds = recording(np.sum), [[0, 1], [2.5, 2.5], [-3, -1]]
    swarm_on(function, bounds, name=name, boundary=boundary, particles=5, iterations=35).run(1)
    points, (lower, upper) = np.array(function.points), np.transpose(bounds)
    assert ((lower <= points) & (points <= upper)).all()


@pytest.mark.parametrize(
    ("boundary", "back"),
    [
        ("clip", lambda x: np.clip(x, 0, 1)),
        ("reflect", lambda x: 1 - abs(1 - abs(x))),
        ("wrap", lambda x: x % 1),
    ],
)
def test_a_boundary_does_what_its_name_says(boundary, back):
    swarm = swarm_on(bounds=(0, 1), name="original", c1=0, c2=0, boundary=boundary, iterations=1)
    swarm.begin(1)
    swarm.advance(evaluations=1)
    velocities = rows(swarm, "velocities")
    flown = rows(swarm, "positions") + velocities
    swarm.advance()
    assert_allclose(rows(swarm, "positions"), back(flown), atol=1e-15)
    turned = (abs(flown - 0.5) > 0.5) & (boundary == "reflect")
    assert_array_equal(rows(swarm, "velocities"), np.where(turned, -velocities, velocities))


def test_free_particles_leave_the_bounds_but_a_fixed_variable_stays():
    run = swarm_on("sum((x - 7)^2)", [[0, 1], [2, 2]], 2, boundary="free").run(1)
    assert_allclose(run.point, [7, 2], atol=1e-7)


def test_a_swarm_converges_across_the_seam_of_a_torus():
    stated = {"variables": ["x", "y"], "equations": ["2*x + y", "x + y"], "wrap": {"x": [0, 1], "y": [0, 1]}}
    cat = MapDocument.parse(stated).build()
    run = Swarm(cat.residual(1), make_box(None, cat), Algorithm(iterations=150)).run(1)
    assert np.minimum(run.best_positions, 1 - run.best_positions).max() < 1e-4
    assert run.best_positions.min() < 0.5 < run.best_positions.max()


def test_a_wrapped_variable_moves_at_most_half_a_turn():
    swarm = swarm_on(bounds=(0, 1), boundary="wrap", v_max_fraction=3)
    swarm.run(1, max_evaluations=20)
    assert 0.4 < np.abs(rows(swarm, "velocities")).max() <= 0.5


def test_a_run_stalls_after_that_many_iterations_without_progress():
    run = swarm_on("floor(x1/100)", bounds=(1, 2), stall=17).run(1)
    assert (run.outcome, run.iterations) == ("stall", 17)
    strict, lax = (swarm_on("1 + sum(x^2)", stall=10, stall_tolerance=share).run(1) for share in (0, 0.01))
    assert lax.outcome == strict.outcome == "stall"
    assert lax.iterations < strict.iterations


def test_given_starts_come_first_and_the_others_start_in_their_range():
    function, starts = recording(bumpy), np.array([[4.0, 4.0, 4.0], [-3.0, 0.0, 1.0]])
    swarm_on(function, start_range=[1, 1.5]).run(1, max_evaluations=20, starts=starts)
    assert_array_equal(function.points[:2], starts)
    assert np.abs(np.array(function.points[2:]) - 1.25).max() <= 0.25


def test_sobol_starts_have_one_particle_in_each_cell_and_differ_between_runs():
    swarm = swarm_on(bounds=(0, 4), dimension=2, start="sobol", particles=16)
    first, second = (swarm.run(seed, max_evaluations=16).best_positions for seed in (1, 2))
    assert len(np.unique(np.floor(first), axis=0)) == len(np.unique(np.floor(second), axis=0)) == 16
    assert (first != second).all()


def test_an_exception_in_a_python_function_ends_an_endless_run():
    def failing(point):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        swarm_on(failing, iterations=10**15).run(1)
