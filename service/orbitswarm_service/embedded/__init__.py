"""The service on one machine: a broker, workers and the API under one supervisor."""

import sys

from orbitswarm.errors import OrbitswarmError

if sys.platform == "win32":
    raise OrbitswarmError(
        "the service does not run on Windows; run it under WSL or docker compose and set ORBITSWARM_URL, "
        "or call orbitswarm.solve from Python"
    )
