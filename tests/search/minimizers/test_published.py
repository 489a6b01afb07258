import pytest

import orbitswarm
from tests.support.minimizers import (
    CAMEL,
    CAMEL_LOCAL_MINIMIZERS,
    CAMEL_MINIMIZERS,
    LEVY_3_MINIMIZERS,
    LEVY_5_MINIMIZERS,
    WAVE_MINIMIZERS,
    WAVES,
    assert_lists,
    job,
    search,
)


def deflect(objective=WAVES, bounds=(-5, 5), minimum=0, **fields):
    return search(objective, bounds, method="deflection", minimum=minimum, **fields)


@pytest.mark.parametrize("algorithm", ["constriction", "inertia"])
@pytest.mark.parametrize(
    ("name", "minimum", "expected"),
    [
        ("cosine-sine", 0, WAVE_MINIMIZERS),
        ("levy-3", -176.5418, LEVY_3_MINIMIZERS),
        ("levy-5", -176.137578, LEVY_5_MINIMIZERS),
    ],
)
def test_the_minimizers_of_the_2004_paper_are_found(name, minimum, expected, algorithm):
    result = deflect({"name": name}, None, minimum, algorithm={"name": algorithm})
    assert_lists(result["minimizers"], expected)


def test_the_summary_totals_the_swarms_up_to_the_last_find():
    result = orbitswarm.solve(job(WAVES, method="deflection", minimum=0, max_finds=12))
    swarms = [run for run in result.runs if run["algorithm"] == "swarm"]
    summary = result.to_dict()
    assert (summary["swarms"], summary["iterations"]) == (
        len(swarms),
        sum(run["iterations"] for run in swarms),
    )
    assert [run["outcome"] for run in swarms].count("target") == 12
    assert swarms[-1]["outcome"] == "target"


def test_too_wide_a_repulsion_hides_minimizers_as_the_paper_reports():
    options = {"repulsion_radius": 4, "patience": 5}
    result = deflect(deflection=options)
    assert 0 < len(result["minimizers"]) < 12
    assert result["completeness"] == "incomplete"
    assert "cannot tell whether these are all" in result["note"]


def test_the_filled_function_finds_fewer_than_deflection():
    def total(**options):
        results = (deflect(seed=seed, deflection=options | {"patience": 3}) for seed in range(5))
        return sum(len(result["minimizers"]) for result in results)

    assert 5 <= total(transformation="filled") < total()


def test_stretching_can_be_turned_off():
    assert deflect(deflection={"patience": 4})["stretched"] > 0
    assert deflect(deflection={"patience": 4, "stretching": False})["stretched"] == 0


def test_local_minimizers_are_deflected_and_listed_on_request():
    found = deflect(CAMEL, [[-1.9, 1.9], [-1.1, 1.1]], -1.0316, local=True)["minimizers"]
    assert_lists(found, CAMEL_MINIMIZERS + CAMEL_LOCAL_MINIMIZERS)
    assert sum(entry["global"] for entry in found) == 2


def test_a_chain_ends_on_a_continuum():
    result = deflect("(x^2 + y^2 - 4)^2", deflection={"patience": 10})
    assert result["continuum"]
    assert 0 < len(result["minimizers"]) <= 10


def test_a_minimum_that_is_never_reached_gives_no_minimizer_and_a_note():
    result = deflect(minimum=-1, deflection={"patience": 2})
    assert (result["minimizers"], result["completeness"]) == ([], "incomplete")
    assert "-1 was not reached" in result["note"]
