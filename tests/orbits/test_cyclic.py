import numpy as np
import pytest

from orbitswarm.orbits.cyclic import responses


def equations(jacobians, moves):
    return np.einsum("mkij,mkj->mki", jacobians, moves) - np.roll(moves, -1, axis=1)


@pytest.mark.parametrize(("period", "dimension"), [(1, 1), (1, 3), (2, 2), (7, 1), (9, 2), (5, 6)])
def test_the_solution_meets_the_equations(period, dimension):
    random = np.random.default_rng(period)
    jacobians = random.normal(size=(21, period, dimension, dimension))
    moves = random.normal(size=(21, period, dimension))
    assert responses(jacobians, equations(jacobians, moves)) == pytest.approx(moves, abs=1e-9)


def test_a_long_unstable_cycle_loses_no_accuracy():
    # The product of these Jacobians is beyond 1e400.
    jacobians = np.tile([[2.0, 1.0], [1.0, 1.0]], (1, 1000, 1, 1))
    moves = np.random.default_rng(0).normal(size=(1, 1000, 2))
    assert responses(jacobians, equations(jacobians, moves)) == pytest.approx(moves, abs=1e-13)


def test_a_singular_system_responds_without_bound():
    assert abs(responses(np.ones((1, 3, 1, 1)), np.full((1, 3, 1), 1e-16))).max() > 1
