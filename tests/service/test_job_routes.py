import json

import pytest

from orbitswarm import limits
from tests.service.examples import BATTLE, HENON, HENON_COUNTS, benchmark, problem
from tests.support.draining import drain


def typed(*equations, **more):
    statement = {"variables": ["x"], "equations": list(equations), **more}
    return {"kind": "orbits", "map": statement, "periods": [1], "bounds": [0, 1]}


def test_a_job_is_accepted_with_its_location_and_a_recorded_seed(api):
    response = api.post("/jobs", json=BATTLE)
    job = response.json()
    assert response.status_code == 201
    assert response.headers["Location"] == f"/api/v1/jobs/{job['id']}"
    assert (job["kind"], job["status"], job["progress"], job["owner"]) == ("equilibria", "queued", 0, "local")
    assert job["document"] == BATTLE | {"seed": job["seed"]}
    assert "no worker" in api.get(f"/jobs/{job['id']}").json()["waiting"]


def test_a_repeated_idempotency_key_gives_the_first_job(api):
    key = {"Idempotency-Key": "one"}
    first, second = (api.post("/jobs", json=BATTLE, headers=key).json() for _ in range(2))
    assert (first["id"], first["seed"]) == (second["id"], second["seed"])
    assert "different job" in problem(api.post("/jobs", json=HENON, headers=key), 409)
    assert len(api.get("/jobs").json()["items"]) == 1


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (HENON | {"perods": [1]}, "did you mean 'periods'"),
        (HENON | {"kind": "orbit"}, "did you mean 'orbits'"),
        (HENON | {"map": {"name": "henon", "parameters": {"a": float("nan")}}}, "map.parameters.a"),
        (HENON | {"periods": [limits.PERIOD + 1]}, "periods"),
        (typed("x + alpah", parameters={"alpha": 1}), "equations[0], column 5"),
        (typed("x + 9^9^9^9"), "equations[0]"),
        (typed("(" * 5000 + "x" + ")" * 5000), "equations[0]"),
        (typed("x+" * limits.FORMULA_LENGTH + "x"), "equations[0]"),
        (typed("x", function="abs"), "a service takes formulas"),
        (benchmark(limits.BENCHMARK_RUNS + 1), "runs"),
        ([HENON], "a job is an object"),
    ],
)
def test_bad_input_is_refused_by_field_and_stores_nothing(api, job, words):
    assert words in problem(api.post("/jobs", content=json.dumps(job)), 422)
    assert api.get("/jobs").json() == api.get("/systems").json() == {"items": [], "next": None}


def test_definitions_that_double_at_each_level_are_not_written_out(api):
    define = {"d0": "x"} | {f"d{level}": f"d{level - 1} + sin(d{level - 1})" for level in range(1, 80)}
    assert api.post("/jobs", json=typed("d79", define=define)).status_code == 201


def test_a_body_that_is_not_json_or_too_large_is_refused(api):
    assert "line 1, column 2" in problem(api.post("/jobs", content="{'kind': 1}"), 400)
    assert "empty" in problem(api.post("/jobs"), 400)
    api.app.config["MAX_CONTENT_LENGTH"] = 10
    assert "limit" in problem(api.post("/jobs", json=HENON), 413)


def test_one_user_cannot_fill_the_queue(api, monkeypatch):
    monkeypatch.setattr(limits, "QUEUED_JOBS", 2)
    first, _ = (api.post("/jobs", json=BATTLE).json() for _ in range(2))
    assert "limit" in problem(api.post("/jobs", json=BATTLE), 429)
    api.post(f"/jobs/{first['id']}/cancel")
    assert api.post("/jobs", json=BATTLE).status_code == 201


def test_wrong_paths_methods_and_parameters_are_problems_too(api):
    for path in ("/nothing", "/jobs/99", "/jobs/x%00", "/orbits/1e9", "/orbits/" + "9" * 30):
        problem(api.get(path), 404)
    response = api.put("/jobs")
    assert "POST" in problem(response, 405) and "GET" in response.headers["Allow"]
    assert "did you mean 'status'" in problem(api.get("/jobs?staus=failed"), 422)
    assert "limit" in problem(api.get("/jobs?limit=0"), 422)
    assert "once" in problem(api.get("/orbits?period=1&period=2"), 422)
    assert "after" in problem(api.get("/orbits?after=somewhere"), 422)


def test_a_result_comes_in_pages_that_hold_each_orbit_once(api):
    id = api.post("/jobs", json=HENON).json()["id"]
    early = api.get(f"/jobs/{id}/result").json()
    assert (early["status"], early["orbits"]) == ("queued", [])
    drain(api.db)
    pages = [api.get(f"/jobs/{id}/result?limit=4").json()]
    while pages[-1]["next"]:
        pages.append(api.get(pages[-1]["next"]).json())
    assert [len(page["orbits"]) for page in pages] == [4, 4, 2]
    assert len({orbit["id"] for page in pages for orbit in page["orbits"]}) == 10
    assert all(entry["orbits"] == HENON_COUNTS[entry["period"]] for entry in pages[-1]["periods"])


def test_every_run_and_step_of_a_job_is_listed(api):
    id = api.post("/jobs", json=benchmark(7, 10)).json()["id"]
    drain(api.db)
    runs = api.get(f"/jobs/{id}/runs").json()["items"]
    assert len({run["seed"] for run in runs}) == 7
    assert all(run["iterations"] == 10 and run["worker"] and run["version"] for run in runs)
    assert sum(step["runs"] for step in api.get(f"/jobs/{id}/steps").json()["items"]) == 7


def test_a_cancelled_job_can_be_resumed_and_then_deleted(api):
    path = api.post("/jobs", json=BATTLE).headers["Location"].removeprefix("/api/v1")
    problem(api.delete(path), 409)
    assert api.post(f"{path}/cancel").json()["status"] == "cancelled"
    assert len(api.get("/jobs?status=cancelled").json()["items"]) == 1
    assert api.post(f"{path}/retry").json()["status"] in ("queued", "running")
    drain(api.db)
    assert api.post(f"{path}/cancel").json()["status"] == "succeeded"
    assert api.delete(path).status_code == 204
    problem(api.get(path), 404)
    assert len(api.get("/equilibria").json()["items"]) == 3
