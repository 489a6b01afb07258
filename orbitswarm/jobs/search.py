"""The fields that the three searches share."""

from typing import Literal

from pydantic import Field

from orbitswarm import limits
from orbitswarm.document import Integer
from orbitswarm.jobs.protocol import Job
from orbitswarm.swarm.algorithm import Algorithm


class SearchJob(Job):
    method: Literal["auto", "deflection"] = "auto"
    """`auto` is the best that orbitswarm can do; `deflection` is the published procedure."""
    algorithm: Algorithm | None = None
    """The swarm, where the method's own should not be used."""
    max_evaluations: Integer | None = Field(None, ge=1, le=limits.EVALUATIONS)
    """A hard cap on the whole job, refinement included."""
    max_finds: Integer | None = Field(None, ge=1, le=10**9)
    """Stop after this many finds."""
    reuse: bool = True
    """Start from what the catalog already knows."""
