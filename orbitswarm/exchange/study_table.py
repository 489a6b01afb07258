"""The points of a study as a tidy table: a row for each point, a column for each field and measure."""

from collections.abc import Iterable, Iterator
from typing import Any

_Json = dict[str, Any]


def tidy_row(point: _Json) -> _Json:
    """A measure that has the name of a swept field, such as ``runs``, is told apart by a prefix."""
    row = {
        "index": point["index"],
        **point["values"],
        **{name: point[name] for name in ("job", "status", "error")},
    }
    return row | {
        f"result.{name}" if name in row else name: value for name, value in point["measures"].items()
    }


def columns(points: Iterable[_Json]) -> list[str]:
    return list({name: None for point in points for name in tidy_row(point)})


def table(points: Iterable[_Json], names: list[str]) -> Iterator[list[Any]]:
    """The heading, and then the rows."""
    yield names
    for row in map(tidy_row, points):
        yield [row.get(name) for name in names]
