import csv
import io
import json

import numpy as np
import pytest

from tests.service.examples import BATTLE, HENON, problem
from tests.support.draining import drain


@pytest.fixture
def filled(api):
    for job in (HENON, BATTLE):
        api.post("/jobs", json=job)
    drain(api.db)
    return api


def items(api, path):
    response = api.get(path)
    assert response.status_code == 200, response.text
    return response.json()["items"]


def test_filters_hold_from_page_to_page(filled):
    first = filled.get("/orbits?period=7&system=henon&stable=false&limit=3").json()
    second = filled.get(first["next"]).json()
    assert [orbit["period"] for orbit in first["items"] + second["items"]] == [7] * 4
    assert second["next"] is None
    orbit = second["items"][0]
    assert filled.get(f"/orbits/{orbit['id']}").json()["points"] == orbit["points"]
    assert items(filled, "/orbits?stable=true") == items(filled, "/minimizers") == []
    assert [system["name"] for system in items(filled, "/systems?kind=map")] == ["henon"]


def test_exports_hold_all_matches_with_every_digit(filled):
    points = [point for orbit in items(filled, "/orbits?period=6") for point in orbit["points"]]
    response = filled.get("/orbits?period=6&format=csv&limit=1")
    assert response.headers["Content-Type"].startswith("text/csv")
    rows = list(csv.DictReader(io.StringIO(response.text.lstrip("\ufeff"))))
    assert [[float(row["x"]), float(row["y"])] for row in rows] == points and len(points) == 12
    lines = filled.get("/equilibria?format=jsonl").text.splitlines()
    assert sum("regret" in json.loads(line) for line in lines) == 3
    assert np.load(io.BytesIO(filled.get("/orbits?format=npz").content)).files
    assert "henon" in filled.get("/systems?format=csv").text


def test_an_orbit_takes_a_name_tags_and_notes(filled):
    path = f"/orbits/{items(filled, '/orbits?period=2')[0]['id']}"
    filled.patch(path, json={"name": "the <b>pair</b>", "tags": ["a", "b"]})
    assert filled.patch(path, json={"tags": ["b", "c"]}).json()["tags"] == ["b", "c"]
    [orbit] = items(filled, "/orbits?tag=c")
    assert orbit["name"] == "the <b>pair</b>"
    [note] = filled.post(f"{path}/notes", json={"text": "see figure 2"}).json()["notes"]
    assert (note["author"], note["text"]) == ("local", "see figure 2")
    assert filled.delete(f"{path}/notes/{note['id']}").status_code == 204
    assert filled.get(path).json()["notes"] == []


def test_a_retracted_orbit_leaves_the_lists_and_keeps_its_link(filled):
    path = f"/orbits/{items(filled, '/orbits?period=2')[0]['id']}"
    filled.post(f"{path}/retract", json={"reason": "a typo"})
    assert items(filled, "/orbits?period=2") == []
    assert filled.get(path).json()["retracted"]["reason"] == "a typo"
    filled.post(f"{path}/reinstate")
    assert len(items(filled, "/orbits?period=2")) == 1


def test_pruning_takes_the_runs_and_deleting_a_system_its_finds(filled):
    assert filled.post("/runs/prune", json={"older_than_days": 1}).json() == {"runs": 0}
    assert filled.post("/runs/prune", json={"older_than_days": 0}).json()["runs"] > 0
    assert len(items(filled, "/orbits")) == 10
    path = f"/systems/{items(filled, '/systems?kind=map')[0]['id']}"
    assert filled.delete(path).status_code == 204
    problem(filled.get(path), 404)
    assert (len(items(filled, "/orbits")), len(items(filled, "/equilibria"))) == (0, 3)


def test_the_built_ins_come_with_formulas_defaults_and_sources(api):
    maps, objectives, algorithms = (
        {item["name"]: item for item in items(api, path)} for path in ("/maps", "/objectives", "/algorithms")
    )
    assert maps["henon"]["parameters"] == {"a": 1.4, "b": 0.3} and len(maps["henon"]["equations"]) == 2
    assert "cos" in objectives["rastrigin"]["formula"]
    assert algorithms["dissipative"]["defaults"]["position_chaos"] == 0
    assert all(item["source"] for table in (maps, objectives, algorithms) for item in table.values())
