import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from orbitswarm.problems.box import Box
from orbitswarm.swarm.landscape import Filling, Landscape, Stretching
from tests.swarm.statement import rows, swarm_on

PLANE = Box(np.zeros(2), np.ones(2), np.zeros(2))


def distances(points, marked, circumference=0.0):
    gaps = np.abs(points[:, None] - marked[None])
    around = np.where(circumference, circumference, np.inf)
    return np.linalg.norm(np.minimum(gaps % around, around - gaps % around), axis=2)


@pytest.fixture
def sample():
    """Marked points, other points, and values at those."""
    random = np.random.default_rng(1)
    return random.random((30, 2)), random.random((200, 2)), random.random(200)


def test_deflection_is_equation_10(sample):
    marked, points, values = sample
    landscape = Landscape(PLANE, steepness=2, lift=0.5, floor=-1)
    landscape.deflect(marked)
    deflected = (values + 1 + 0.5) / np.tanh(2 * distances(points, marked)).prod(axis=1)
    assert_allclose(0.5 * np.exp(landscape.heights(points, values)), deflected)
    assert (landscape.heights(marked, np.zeros(30)) == math.inf).all()


def test_thousands_of_factors_do_not_underflow(sample):
    _, points, values = sample
    marked = np.random.default_rng(2).random((5000, 2))
    landscape = Landscape(PLANE)
    landscape.deflect(marked)
    expected = np.log(values) - np.log(np.tanh(distances(points, marked))).sum(axis=1)
    assert expected.min() > 1000
    assert_allclose(landscape.heights(points, values), expected)


def test_only_the_nearest_within_reach_deflect_in_scaled_units_on_a_torus(sample):
    marked, points, values = sample
    scale = np.array([1e-6, 1e4])
    landscape = Landscape(Box(0 * scale, scale, scale), steepness=5, reach=0.2, nearest=3, scale=scale)
    landscape.deflect(marked * scale)
    nearest = np.minimum(np.sort(distances(points, marked, 1.0))[:, :3], 0.2)
    expected = np.log(values / (np.tanh(5 * nearest) / np.tanh(1)).prod(axis=1))
    assert_allclose(landscape.heights(points * scale, values), expected, atol=1e-9)


def test_stretching_is_equations_13_and_14_at_the_lowest_point_given(sample):
    marked, points, values = sample
    landscape = Landscape(PLANE, stretching=Stretching(1.5, 0.5, 0.1))
    for point, value in zip(marked, (0.7, 0.4, 0.9), strict=False):
        landscape.stretch(point, value)
    side = np.sign(values - 0.4) + 1
    g = values + 1.5 * distances(points, marked[1:2])[:, 0] * side
    assert_allclose(landscape.heights(points, values), g + 0.5 * side / np.tanh(0.1 * (g - 0.4)))


def test_the_filled_function_is_equation_8(sample):
    marked, points, values = sample
    landscape = Landscape(PLANE, filling=Filling(alpha=3, r=0.5, p=0.2))
    landscape.fill(marked)
    hills = np.exp(-(distances(points, marked) ** 2) / 0.2**2).sum(axis=1)
    assert_allclose(landscape.heights(points, values), values + 3 / (0.5 + values) * hills)


def test_repulsion_is_table_1(sample):
    marked, points, _ = sample
    swarm = swarm_on(bounds=(-9, 9), dimension=2, particles=200)
    landscape = Landscape(swarm.box, repulsion_radius=0.1, repulsion_strength=0.8)
    landscape.repel(marked)
    swarm.run(1, starts=points, landscape=landscape, max_evaluations=200)
    apart = distances(points, marked)[..., None]
    pushes = np.where(apart <= 0.1, 0.8 * (points[:, None] - marked) / apart, 0).sum(axis=1)
    assert pushes.any()
    assert_allclose(rows(swarm, "positions"), points + pushes)


@pytest.mark.parametrize("dimension", [1, 2, 7])
@pytest.mark.parametrize("circumference", [0.0, 1.0])
def test_the_index_finds_the_nearest_point_however_it_grew(dimension, circumference):
    random = np.random.default_rng(dimension)
    box = Box(np.zeros(dimension), np.ones(dimension), np.full(dimension, circumference))
    landscape = Landscape(box, steepness=0.1, nearest=1)
    queries = random.uniform(-0.5, 1.5, (40, dimension))
    nearest = np.full(40, np.inf)
    for size in [1, 7, 1, 54, 1, 3, 500, *random.integers(1, 90, 25), 4000, 2, 70]:
        along_a_line = np.linspace(random.random(dimension), random.random(dimension), size)
        batch = [random.normal(0.5, 1, (size, dimension)), along_a_line, along_a_line[[0] * size]][size % 3]
        landscape.deflect(batch)
        nearest = np.minimum(nearest, distances(queries, batch, circumference).min(axis=1))
        assert_allclose(landscape.heights(queries, np.ones(40)), -np.log(np.tanh(0.1 * nearest)))


def test_a_deflected_chain_finds_each_of_the_twelve_minimizers_once():
    swarm = swarm_on("cos(x1)^2 + sin(x2)^2", (-5, 5), 2)
    landscape = Landscape(swarm.box, repulsion_radius=0.5, repulsion_strength=0.8)
    found = []
    for seed in range(60):
        run = swarm.run(seed, target=1e-4, landscape=landscape, max_evaluations=6000)
        if run.outcome == "target":
            assert run.value <= 1e-4
            landscape.deflect(run.point)
            found.append(tuple(np.rint(run.point / [math.pi / 2, math.pi])))
    assert sorted(found) == [(x, y) for x in (-3, -1, 1, 3) for y in (-1, 0, 1)]


def test_a_known_minimizer_in_a_corner_is_not_a_success_again():
    swarm = swarm_on("x1 + x2", (0, 1), 2, iterations=200)
    landscape = Landscape(swarm.box, lift=1, repulsion_radius=0.05, repulsion_strength=0.08)
    landscape.deflect(np.zeros(2))
    assert swarm.run(1, target=1e-4).outcome == "target"
    assert swarm.run(1, target=1e-4, landscape=landscape).outcome == "iterations"


@pytest.mark.parametrize("name", ["constriction", "entropy-memetic", "genetic"])
def test_a_runs_point_is_the_lowest_on_the_landscape_and_its_value_the_functions_own(name):
    swarm = swarm_on("sum(x^2)", dimension=2, name=name, iterations=300)
    landscape = Landscape(swarm.box, lift=1)
    landscape.deflect(np.zeros(2))
    run = swarm.run(1, landscape=landscape)
    radii = np.linspace(0.01, 3, 30_000)
    assert math.hypot(*run.point) == pytest.approx(
        radii[((radii**2 + 1) / np.tanh(radii)).argmin()], abs=2e-3
    )
    assert run.value == pytest.approx((run.point**2).sum())
