"""The statistics that a search keeps while it works. A job stores each as a ``RunRecord``."""

from dataclasses import dataclass
from typing import Any

from orbitswarm.document import Json


@dataclass(slots=True)
class Batch:
    """One swarm run with its finish, or what another source did in one step."""

    algorithm: str
    seed: int
    iterations: int = 0
    evaluations: int = 0
    best: float | None = None
    cpu_seconds: float = 0.0
    outcome: str = "evaluations"
    details: Json | None = None

    def values(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in self.__slots__)
