import math
import sys

import mpmath
import numpy as np
import pytest

from orbitswarm.orbits.stability.multipliers import multipliers


def assert_matches_the_exact_product(factors, tolerance=1e-9, digits=400):
    spectrum = multipliers(factors[None])
    with mpmath.workdps(digits):
        product = mpmath.eye(factors.shape[1])
        for factor in factors:
            product = mpmath.matrix(factor.tolist()) * product
        exact = list(mpmath.eig(product, right=False)) if len(product) > 1 else [product[0, 0]]
    for value in spectrum.values[0]:
        nearest = min(exact, key=lambda candidate: abs(candidate - value) / abs(candidate))
        assert abs(nearest - value) <= tolerance * abs(nearest)
        exact.remove(nearest)
    assert (np.diff(spectrum.logarithms[0]) <= 0).all()


def disguised(blocks, seed=0):
    """Factors with the same multipliers as ``blocks``, each in coordinates of its own."""
    period, n, _ = blocks.shape
    bases = np.linalg.qr(np.random.default_rng(seed).normal(size=(period, n, n)))[0]
    return np.roll(bases, -1, axis=0) @ blocks @ bases.transpose(0, 2, 1)


def turn(angle, size=1.0):
    return size * np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


@pytest.mark.parametrize(
    ("n", "period"), [(1, 50), (2, 1), (2, 60), (3, 1), (3, 40), (4, 3), (6, 30), (9, 8)]
)
def test_every_multiplier_of_a_random_product_is_accurate(n, period):
    for seed in range(3):
        assert_matches_the_exact_product(np.random.default_rng(seed).normal(size=(period, n, n)), digits=120)


@pytest.mark.parametrize("n", [2, 5])
def test_units_do_not_matter(n):
    units = 10.0 ** np.linspace(-40, 40, n)
    factors = np.random.default_rng(1).normal(size=(12, n, n))
    scaled = multipliers((factors * units[:, None] / units)[None])
    assert scaled.values == pytest.approx(multipliers(factors[None]).values, rel=1e-10, abs=0)


def test_complex_pairs_of_equal_and_of_tiny_modulus():
    block = np.zeros((7, 7))
    block[:2, :2], block[2:4, 2:4], block[4:6, 4:6], block[6, 6] = turn(0.3), turn(1.1), turn(2, 0.01), 40
    assert_matches_the_exact_product(disguised(np.array([block] * 15)), digits=120)


def test_thirty_two_moduli_in_a_close_chain():
    rates = np.linspace(1.0, -1.0, 32)
    found = multipliers(disguised(np.array([np.diag(np.exp(rates))] * 12))[None])
    assert found.logarithms[0] == pytest.approx(12 * rates, abs=1e-9)


@pytest.mark.parametrize("rates", [[3.0], [3.0, -2.0], [3.0, 0.0, -0.5, -2.0]])
def test_moduli_beyond_the_range_of_doubles_keep_their_logarithms(rates):
    found = multipliers(disguised(np.array([np.diag(np.exp(rates))] * 2000))[None])
    assert found.logarithms[0] == pytest.approx(2000 * np.array(rates), abs=1e-8)
    assert found.values[0, 0] == sys.float_info.max


def test_a_singular_factor_gives_a_multiplier_of_zero():
    blocks = np.array([np.diag([2.0, 0.5, 1.5])] * 6)
    blocks[3, 2, 2] = 0
    found = multipliers(disguised(blocks)[None])
    assert found.values[0] == pytest.approx([64, 1 / 64, 0], rel=1e-12, abs=0)
    assert found.logarithms[0, 2] == -np.inf


def test_a_jordan_block_beside_a_tiny_multiplier():
    block = np.array([[1, 1, 0], [0, 1, 0], [0, 0, 1e-3]])
    found = multipliers(disguised(np.array([block] * 10))[None]).values[0]
    assert found[:2] == pytest.approx([1, 1], abs=1e-6)
    assert found[2] == pytest.approx(1e-30, rel=1e-10, abs=0)


def test_a_driven_variable_keeps_a_rate_below_the_rounding_of_the_others():
    factor = np.array([[2, 1, 0], [1, 1, 0], [5, 7, 1e-30]])
    assert multipliers(factor[None, None]).values[0, 2] == 1e-30


@pytest.mark.parametrize("n", [2, 3])
def test_an_infinite_jacobian_spoils_only_its_own_orbit(n):
    jacobians = np.ones((2, 3, n, n))
    jacobians[0, 1, 0, 0] = np.inf
    found = multipliers(jacobians).values
    assert np.isnan(found[0]).all()
    assert found[1, 0] == pytest.approx(n**3)
