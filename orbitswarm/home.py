"""Where embedded state and caches live."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    """``ORBITSWARM_HOME``, or the platform's folder for user data. It may not exist yet."""
    chosen = os.environ.get("ORBITSWARM_HOME")
    return Path(chosen).expanduser().absolute() if chosen else user_data_path("orbitswarm")
