"""Read a job from a JSON file or a Gambit .nfg file."""

import sys
from pathlib import Path
from typing import Any

from orbitswarm import limits
from orbitswarm.errors import InvalidInput
from orbitswarm.json_text import parse_json
from orbitswarm.text import decode


def read_job(path: str | Path) -> dict[str, Any]:
    """``-`` is standard input."""
    name = "standard input" if path == "-" else str(path)
    try:
        data = _read(path)
        text = decode(data)
        if text.lstrip()[:3].upper() in ("NFG", "EFG") or name.lower().endswith(".nfg"):
            return {"kind": "equilibria", "game": {"nfg": text}}
        job = parse_json(data)
    except OSError as error:
        raise InvalidInput(f"{name}: {error.strerror}") from None
    except InvalidInput as error:
        raise InvalidInput(f"{name}: {error}") from None
    if not isinstance(job, dict):
        raise InvalidInput(
            f'{name}: a job is one object with named fields, such as {{"kind": "orbits", ...}}'
        )
    return job


def _read(path: str | Path) -> bytes:
    with sys.stdin.buffer if path == "-" else Path(path).open("rb") as file:
        data = file.read(limits.BODY_BYTES + 1)
    if len(data) > limits.BODY_BYTES:
        raise InvalidInput(f"is larger than the limit of {limits.BODY_BYTES // 2**20} MiB")
    return data
