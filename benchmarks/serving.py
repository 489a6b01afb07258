"""A service in a home of its own, for the benchmarks that go through one."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from orbitswarm import Client
from orbitswarm.home import home as usual_home

COMMAND = str(Path(sys.executable).with_name("orbitswarm"))


def environment(home: Path) -> dict[str, str]:
    """Nothing in it points to the user's own catalog or service."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("ORBITSWARM_")}
    return kept | {"ORBITSWARM_HOME": str(home)}


def share_compiled_code(home: Path) -> None:
    """With the usual home, so that nothing is compiled anew."""
    compiled = usual_home() / "compiled"
    compiled.mkdir(parents=True, exist_ok=True)
    (home / "compiled").symlink_to(compiled)


@contextmanager
def serving(home: Path, workers: int) -> Iterator[Client]:
    command = [COMMAND, "serve", "--port", "0", "--workers", str(workers)]
    with (
        (home / "serve.log").open("w") as log,
        subprocess.Popen(
            command, env=environment(home), stdout=subprocess.PIPE, stderr=log, text=True
        ) as service,
    ):
        try:
            address = re.search(r"http://[\d.:]+", service.stdout.readline())
            if address is None:
                sys.exit((home / "serve.log").read_text())
            with Client(address[0], token="") as client:
                yield client
        finally:
            service.terminate()
