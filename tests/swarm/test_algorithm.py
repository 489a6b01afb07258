import numpy as np
import pytest

from orbitswarm import InvalidInput
from orbitswarm.problems.box import Box
from orbitswarm.swarm.algorithm import Algorithm


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "constriction", "inertia": 0.5}, "inertia: does not apply to 'constriction'"),
        ({"name": "memetic", "entropy_threshold": 1}, "entropy_threshold: does not apply.*entropy-memetic"),
        ({"name": "genetic", "c1": 1}, "c1: does not apply to 'genetic'"),
        ({"name": "disipative"}, "did you mean 'dissipative'"),
        ({"particle": 5}, "did you mean 'particles'"),
        ({"c1": 1, "c2": 1}, "constriction: follows from c1 and c2 only when"),
        ({"topology": "global", "radius": 2}, "radius: applies only to a ring"),
        ({"name": "inertia", "inertia": [1, 2, 3]}, r"inertia: needs a number .* \[start, end\]"),
        ({"name": "adaptive-inertia", "inertia": 0.5}, "inertia: adaptive inertia moves within a range"),
        ({"start": "chaotic"}, "start: 'constriction' has no chaotic generator"),
        ({"particles": True}, "particles: needs a number"),
        ({"v_max": float("nan")}, "v_max: needs a positive number"),
    ],
)
def test_a_bad_option_is_refused_by_name(options, message):
    with pytest.raises(InvalidInput, match=message):
        Algorithm.parse(options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"v_max": [1, 2]}, "v_max: has 2 entries for 500 variables"),
        ({"start_range": [0.5, 2]}, "start_range: reaches outside the bounds"),
        ({"particles": 5000}, "particles: the limit for 500 variables is 2,000"),
    ],
)
def test_an_option_must_fit_the_box(options, message):
    with pytest.raises(InvalidInput, match=message):
        Algorithm.parse(options).check(Box(np.zeros(500), np.ones(500), np.zeros(500)))


def test_entropy_memetic_has_the_settings_of_its_paper():
    table = {"constriction": 0.729, "c1": 2.05, "c2": 2.05, "topology": "ring", "radius": 1, "interval": 10}
    table |= {
        "local_evaluations": 100,
        "entropy_threshold": 1e-3,
        "warm_up": 20,
        "selection_probability": 0.1,
    }
    assert Algorithm(name="entropy-memetic").options().items() >= table.items()


def test_a_searchs_defaults_fill_in_only_what_applies_and_was_left_out():
    options = Algorithm(name="inertia", max_evaluations=500).with_defaults(
        particles=7, iterations=9, interval=3
    )
    assert options.to_json() == {"name": "inertia", "label": None, "particles": 7, "max_evaluations": 500}
