"""What a chain carries from step to step, beside its orbits."""

import base64
import zlib
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from orbitswarm.arrays import Ints

Ending = Literal["dry", "doubtful", "flooded", "spent", "stuck"]
"""Nothing is left to find; nothing new comes but some orbits are too rare to trust that; far more orbits exist
than can be kept; the default effort is used up; or the published method fails while orbits may be left."""


@dataclass
class Ledger:
    steps: int = 0
    evaluations: int = 0
    work: float = 0.0
    """Nominal seconds, reckoned from counts alone, so that they are the same on every machine."""
    starts: int = 0
    last_find: float = 0.0
    """The work at which the latest isolated orbit was found."""
    finds: int = 0
    """Listed orbits that this chain found itself."""
    failures: int = 0
    """Swarms in a row without a find."""
    continuum: bool = False
    missing: float | None = None
    ending: Ending | None = None
    effort: dict[str, list[float]] = field(default_factory=dict)
    """The recent work and gain of each source of starts."""
    packed_hits: str = ""

    def hits(self) -> Ints:
        """How often each orbit was reached."""
        packed = zlib.decompress(base64.b64decode(self.packed_hits)) if self.packed_hits else b""
        return np.frombuffer(packed, np.uint8).astype(np.int64)

    def keep_hits(self, hits: Ints) -> None:
        packed = zlib.compress(np.minimum(hits, 40).astype(np.uint8).tobytes(), 1)
        self.packed_hits = base64.b64encode(packed).decode()
