"""Effort goes to the sources of starts that are yielding, and every source keeps a share."""

import math
from collections.abc import Collection

import numpy as np

from orbitswarm.arrays import Floats, Ints

Effort = dict[str, list[float]]
"""The recent work and gain of each source."""

_EVEN_SHARE = 0.3
_MEMORY = 0.5
"""What a source did fades over this part of all the work so far."""


def worth(before: Ints, after: Ints) -> Floats:
    """Of each hit on orbits whose hits rose so: most for a new one, then for one that is rarely reached."""
    rarity = np.exp(-0.7 * np.minimum([before, after], 40))
    return np.asarray((rarity[0] - rarity[1] + (before == 0)) / np.maximum(after - before, 1))


def dues(effort: Effort, sources: Collection[str], work: float) -> dict[str, float]:
    """Split ``work`` among the sources that are behind their share."""
    recent = np.array([effort.get(source, (0.0, 0.0)) for source in sources])
    yields = recent[:, 1] / np.maximum(recent[:, 0], 1e-300)
    # A source that is still untried is taken to be as good as the best.
    yields[recent[:, 0] == 0] = yields.max()
    earned = yields / yields.sum() if yields.any() else 1 / len(sources)
    shares = _EVEN_SHARE / len(sources) + (1 - _EVEN_SHARE) * earned
    behind = np.maximum(shares * (recent[:, 0].sum() + work) - recent[:, 0], 0)
    return {source: due for source, due in zip(sources, work * behind / behind.sum(), strict=True) if due > 0}


def record(effort: Effort, latest: Effort, all_work: float) -> None:
    fading = math.exp(-sum(work for work, _ in latest.values()) / (_MEMORY * all_work))
    for source in sorted({*effort, *latest}):
        pairs = zip(effort.get(source, (0.0, 0.0)), latest.get(source, (0.0, 0.0)), strict=True)
        effort[source] = [fading * earlier + float(new) for earlier, new in pairs]
