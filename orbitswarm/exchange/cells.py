"""The cells of every CSV file that orbitswarm writes."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator

# A spreadsheet that splits at semicolons or tabs begins a new cell after one, quoted or not.
_CELL_START = r"(^|[;\t])"
_RUNNABLE = r"(?=[\t\r]|\s*[-=+@'＝＋－＠])"
_UNGUARDED = re.compile(_CELL_START + _RUNNABLE)
_GUARDED = re.compile(_CELL_START + "'" + _RUNNABLE)


def compact_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def cell(value: object) -> str:
    """Numbers keep every digit. Text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, float):
        return float.__repr__(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return str(value)
    text = compact_json(value) if isinstance(value, list | tuple | dict) else str(value)
    return _UNGUARDED.sub(r"\1'", text)


def original_text(written: str) -> str:
    """The text that ``cell`` was given."""
    return _GUARDED.sub(r"\1", written) if "'" in written else written


def csv_lines(rows: Iterable[Iterable[object]]) -> Iterator[str]:
    line = io.StringIO()
    writer = csv.writer(line)
    for row in rows:
        writer.writerow(map(cell, row))
        yield line.getvalue()
        line.seek(0)
        line.truncate()
