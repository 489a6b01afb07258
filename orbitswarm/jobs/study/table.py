"""A point's row of the result: what was set, how its job ended, and the numbers of its summary."""

from collections.abc import Iterator
from typing import Any

from orbitswarm.document import Json

_COUNTED = ("orbits", "minimizers", "equilibria")
_NOT_MEASURES = {"title", "note", "reason", "significance", "period", "problem", "algorithm", "trace"}
# A benchmark of very many cells would make every row of the study too long to read.
_MEASURES = 2_000


def row(kind: str, index: int, values: Json, report: Json | None) -> Json:
    """``report`` is None until the point has ended."""
    ended = report or {"job": None, "status": "pending", "error": None, "summary": None}
    measures = {}
    if ended["summary"] is not None:
        measures = ({kind: ended["finds"]} if kind in _COUNTED else {}) | _measures(ended["summary"])
    shown = {name: ended[name] for name in ("job", "status", "error")}
    return {"index": index, "values": values, **shown, "measures": measures}


def periods_with_orbits(report: Json) -> list[int]:
    """Of a point of an orbit search."""
    return [entry["period"] for entry in (report["summary"] or {}).get("periods", ()) if entry["orbits"]]


def _measures(summary: Json) -> Json:
    measures = dict(_scalars("", summary))
    for entry in summary.get("periods", ()):
        measures.update(_scalars(f"period_{entry['period']}.", entry))
    cells = summary.get("cells", ())
    for cell in cells:
        if len(measures) < _MEASURES:
            prefix = f"problem_{cell['problem']}.algorithm_{cell['algorithm']}." if len(cells) > 1 else ""
            measures.update(_scalars(prefix, cell))
    return measures


def _scalars(prefix: str, entry: Json) -> Iterator[tuple[str, Any]]:
    for name, value in entry.items():
        if name in _NOT_MEASURES or value is None or isinstance(value, list):
            continue
        if isinstance(value, dict):
            yield from _scalars(f"{prefix}{name}.", value)
        else:
            yield prefix + name, value
