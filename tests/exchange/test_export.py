import csv
import io
import json
import tracemalloc

import numpy as np
import pytest

from orbitswarm.exchange.export import FORMATS, export
from orbitswarm.exchange.files import ImportOptions, import_jobs

PLANE = {"variables": ["x", "y"], "equations": ["y", "x"]}
LINE = {"variables": ["period"], "equations": ["-period"]}
SYSTEMS = [
    {"id": 1, "kind": "map", "name": "swap", "document": PLANE, "bounds": [[-1, 1], [-1, 1]]},
    {"id": 2, "kind": "map", "name": None, "document": LINE, "bounds": None},
]


def orbit(id, system, points, **fields):
    multipliers = [[0.1 + 0.2, -1 / 3]] * len(points[0])
    known = {"residual": 1e-17, "stable": True, "isolated": True, "proved": False, "multipliers": multipliers}
    return {"id": id, "system": system, "period": len(points), "points": points, **known, **fields}


ORBITS = [
    orbit(7, 1, [[1 / 3, -5e-324], [-5e-324, 1 / 3]], name='=HYPERLINK("x"), é', tags=["a;b", "-c"]),
    orbit(8, 2, [[0.1], [-0.1]], stable=None, multipliers=None, notes=[{"author": "ada", "text": "1\n=2"}]),
    orbit(9, 1, [[2**0.5, 2**0.5]]),
]


def exported(format, items=ORBITS, systems=SYSTEMS, collection="orbits"):
    return b"".join(export(format, collection, iter(items), systems))


def csv_rows(*arguments):
    return list(csv.DictReader(io.StringIO(exported("csv", *arguments).decode(), newline="")))


def test_the_csv_has_a_row_for_each_point_and_a_column_for_each_coordinate():
    rows = csv_rows(ORBITS[::2], SYSTEMS[:1])
    assert [(row["id"], row["point"]) for row in rows] == [("7", "0"), ("7", "1"), ("9", "0")]
    assert [[float(row["x"]), float(row["y"])] for row in rows] == [*ORBITS[0]["points"], [2**0.5] * 2]
    assert float(rows[0]["multiplier_1_real"]) == 0.1 + 0.2
    assert rows[0]["name"].startswith("'=")


def test_coordinates_are_numbered_where_the_systems_name_them_differently():
    rows = csv_rows()
    assert (rows[2]["period"], rows[2]["coordinate_1"], rows[2]["coordinate_2"]) == ("2", "0.1", "")


def test_json_lines_hold_the_items_and_each_system_once():
    items = [json.loads(line) for line in exported("jsonl").splitlines()]
    definitions = [item.pop("definition", None) for item in items]
    assert items == ORBITS
    assert definitions == [
        {"map": {"name": "swap", **PLANE}, "bounds": [[-1, 1], [-1, 1]]},
        {"map": LINE},
        None,
    ]


def test_numpy_loads_the_archive_without_pickles():
    arrays = dict(np.load(io.BytesIO(exported("npz")), allow_pickle=False))
    assert arrays["start"].tolist() == [0, 2, 4]
    assert arrays["points"][:2].tolist() == ORBITS[0]["points"]
    np.testing.assert_array_equal(arrays["points"][2], [0.1, np.nan])
    np.testing.assert_array_equal(arrays["stable"], [1, np.nan, 1])
    assert arrays["multipliers"][0, 0] == complex(0.1 + 0.2, -1 / 3)


def test_equilibria_have_a_column_for_each_strategy_under_its_label():
    game = {"players": ["=Row", "Column"], "strategies": [["up", "down"], ["only"]]}
    item = {"id": 1, "system": 3, "strategies": [[0.25, 0.75], [1.0]], "payoffs": [-2.0, 1.0]}
    [row] = csv_rows([item], [{"id": 3, "kind": "game", "name": None, "document": game}], "equilibria")
    assert (row["'=Row: down"], row["Column: only"], row["payoff_1"]) == ("0.75", "1.0", "-2.0")


@pytest.mark.parametrize("format", FORMATS)
def test_an_export_is_read_back_with_every_digit_and_word(format):
    [job] = import_jobs(exported(format), ImportOptions())
    swap, line = job["parts"]
    assert (swap["map"], line["map"]) == ({"name": "swap", **PLANE}, LINE)
    for row, item in zip([*swap["rows"], *line["rows"]], [*ORBITS[::2], ORBITS[1]], strict=True):
        assert (row.get("points") or [row["point"]]) == item["points"]
        assert [row.get(key) for key in ("name", "tags", "notes")] == [
            item.get(key) for key in ("name", "tags", "notes")
        ]


@pytest.mark.parametrize("collection", ["orbits", "minimizers", "equilibria", "families", "systems"])
def test_a_query_without_matches_gives_a_valid_file(collection):
    assert exported("csv", [], [], collection).startswith(b"id,")
    assert np.load(io.BytesIO(exported("npz", [], [], collection)))["id"].shape == (0,)


@pytest.mark.parametrize("format", FORMATS)
def test_memory_does_not_grow_with_the_export(format):
    def peak(count):
        items = (orbit(id, 1, [[id / 7, 0.5]], text=f"{id:04}" * 1000) for id in range(count))
        tracemalloc.start()
        for _ in export(format, "orbits", items, SYSTEMS[:1]):
            pass
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(200) * 1.5 > peak(1000)
