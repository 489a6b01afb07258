"""Effort goes to the sources of starts that are yielding, and every source keeps a share."""

import math
from collections.abc import Collection

import numpy as np

from orbitswarm.arrays import Ints

_EVEN_SHARE = 0.3
_MEMORY = 0.5
"""What a source did fades over this part of all the work so far."""


def rarity(hits: Ints) -> float:
    """It falls by most when a rarely reached orbit is reached again, which is what ends a search."""
    return float(np.exp(-0.7 * np.minimum(hits, 40)).sum())


def choose(effort: dict[str, list[float]], sources: Collection[str]) -> str:
    """The source that is furthest behind its share. ``effort`` has the recent work and gain of each."""
    for source in sources:
        if source not in effort:
            return source
    yields = {source: effort[source][1] / effort[source][0] for source in sources}
    total = sum(yields.values())

    def served(source: str) -> float:
        earned = yields[source] / total if total > 0 else 1 / len(sources)
        return effort[source][0] / (_EVEN_SHARE / len(sources) + (1 - _EVEN_SHARE) * earned)

    return min(sources, key=served)


def record(effort: dict[str, list[float]], source: str, work: float, gain: float, all_work: float) -> None:
    fading = math.exp(-work / (_MEMORY * all_work))
    for name, (earlier_work, earlier_gain) in effort.items():
        effort[name] = [earlier_work * fading, earlier_gain * fading]
    recent = effort.setdefault(source, [0.0, 0.0])
    recent[0] += work
    recent[1] += gain
