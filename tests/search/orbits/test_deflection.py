import pytest

import orbitswarm
from tests.search.orbits.counts import nearest, search


def test_both_five_cycles_of_the_conservative_henon_map_are_found_by_swarms():
    job = {"kind": "orbits", "map": {"name": "henon-conservative"}, "periods": 5, "method": "deflection"}
    result = orbitswarm.solve(job | {"seed": 2})
    document = result.to_dict()
    assert [orbit["found_by"] for orbit in document["orbits"]] == ["swarm", "swarm"]
    assert nearest(document, [0.569632651353, 0.162240678744])[1] < 1e-9
    assert nearest(document, [0.567240547022, -0.122320213428])[1] < 1e-9
    assert document["periods"][0]["completeness"] == "likely"

    outcomes = [run["outcome"] for run in result.runs if run["algorithm"] == "constriction"]
    assert (outcomes.count("found"), outcomes.count("deflected"), outcomes.count("nothing new")) == (2, 1, 0)
    assert sum(run["evaluations"] for run in result.runs) == document["evaluations"]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"norm": "l1"},
        {"norm": "max"},
        {"algorithm": {"name": "inertia", "particles": 40, "start": "sobol"}},
    ],
)
def test_both_fixed_points_are_found(options):
    map = {"name": "henon-conservative", "parameters": {"cos_alpha": 0.8}}
    result = search(map, 1, method="deflection", **options)
    assert sorted(orbit["points"][0] for orbit in result["orbits"]) == [[0, 0], pytest.approx([2 / 3, 2 / 9])]


def test_swarms_that_give_up_early_do_not_claim_to_be_complete():
    (row,) = search("henon", 16, method="deflection", deflection={"patience": 3})["periods"]
    assert row["orbits"] < 102
    assert row["completeness"] == "incomplete"


def test_a_continuum_does_not_keep_the_chain_going():
    result = search("gingerbreadman", 6, method="deflection", deflection={"patience": 5})
    assert result["periods"][0]["continuum"]
    assert len(result["orbits"]) <= 5
