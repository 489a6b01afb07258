"""Read JSON that a person wrote, and say where it goes wrong."""

import json
import re
from collections import Counter
from typing import Any

from orbitswarm.errors import InvalidInput
from orbitswarm.text import decode

_ESCAPE_THAT_MAY_NOT_BE_TEXT = re.compile(r"\\u(0000|d[89a-f])", re.IGNORECASE)


def parse_json(data: bytes) -> Any:
    """JSON in any of the encodings of ``decode``. A field given twice is refused, not overwritten."""
    text = decode(data)
    if not text.strip():
        raise InvalidInput('is empty; it needs JSON, such as {"kind": "orbits", ...}')
    try:
        value = json.loads(text, object_pairs_hook=_fields)
        if _ESCAPE_THAT_MAY_NOT_BE_TEXT.search(text):
            _refuse_what_is_not_text(value)
    except json.JSONDecodeError as error:
        raise InvalidInput(
            f"is not JSON: line {error.lineno}, column {error.colno}: {_cause(error)}"
        ) from None
    except RecursionError:
        raise InvalidInput("is nested too deeply") from None
    except InvalidInput:
        raise
    except ValueError:
        raise InvalidInput("has a number of thousands of digits") from None
    return value


def _fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise InvalidInput(f"gives the field {name[:60]!r} twice; keep one")
    return fields


def _refuse_what_is_not_text(value: Any) -> None:
    """Databases store neither NUL nor half of a surrogate pair."""
    if isinstance(value, str) and (found := re.search("[\0\ud800-\udfff]", value)):
        raise InvalidInput(f"has the escape \\u{ord(found[0]):04x}, which is no character of text; remove it")
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list):
        for item in value:
            _refuse_what_is_not_text(item)


def _cause(error: json.JSONDecodeError) -> str:
    before, here = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if here.startswith(tuple("'“”‘’„")):
        return 'write text between straight double quotes, "like this"'
    if here.startswith(("//", "/*", "#")):
        return "JSON has no comments; remove this one"
    if (before.endswith(",") and here.startswith(("}", "]"))) or "trailing comma" in error.msg:
        return "remove the comma before the closing bracket"
    if here.startswith(("True", "False", "None")):
        return "JSON spells these true, false and null"
    if here.startswith(("−", "–", ".", "-.", "+")):
        return "write numbers like -0.5, with a plain hyphen and a digit on each side of the point"
    place = repr(here[:20].partition("\n")[0] or here[0]) if here else "the end of the text"
    return f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')} at {place}"
