"""Tell which of several known curves passes through an orbit."""

from typing import NamedTuple

import numpy as np

from orbitswarm.arrays import Floats, Ints
from orbitswarm.orbits.continuation.arc import COINCIDENT, Arc
from orbitswarm.orbits.continuation.free_map import FreeMap
from orbitswarm.orbits.continuation.node import Node

_VAGUEST = 1e-4


class _Arcs(NamedTuple):
    """A row for each arc. The box round an arc holds the first point of the cycle and the parameter."""

    keys: Ints
    rows: Ints
    centres: Floats
    radii: Floats


class Atlas:
    """Curves of one period. Nearness only picks the arcs to try: the arc is then followed to the orbit."""

    def __init__(self, free: FreeMap, tables: dict[int, Floats]) -> None:
        self._free = free
        self._tables: dict[int, Floats] = {}
        self._parts: dict[int, _Arcs] = {}
        self._arcs: _Arcs | None = None
        for key, table in tables.items():
            self.add(key, table)

    def add(self, key: int, table: Floats) -> None:
        """``table`` is that of a ``Family``."""
        states = table[:, : table.shape[1] // 2]
        weights, chords = self._free.weights(states[:-1]), np.diff(states, axis=0)
        lengths = np.linalg.norm(chords * weights, axis=1, keepdims=True)
        columns = [*range(self._free.dimension), -1]
        centres = states[:-1] + chords / 2
        radii = abs(chords) / 2 + (0.05 * lengths + _VAGUEST) / weights
        rows = np.arange(len(chords))
        self._tables[key], self._arcs = table, None
        self._parts[key] = _Arcs(np.full(len(rows), key), rows, centres[:, columns], radii[:, columns])

    def find(self, cycle: Floats, parameter: float, error: Floats | float = 0.0) -> int | None:
        """The key of the curve through this cycle, in any rotation. ``error`` is a radius per variable."""
        if not self._parts:
            return None
        if self._arcs is None:
            self._arcs = _Arcs(*map(np.concatenate, zip(*self._parts.values(), strict=True)))
        free, arcs = self._free, self._arcs
        near = np.flatnonzero(abs(arcs.centres[:, -1] - parameter) <= arcs.radii[:, -1])
        offsets = free.space.difference(cycle[None], arcs.centres[near, None, :-1])
        vagueness = float((error / free.scales(np.append(cycle, parameter))[:-1]).max())
        with np.errstate(all="ignore"):
            for which, shift in np.argwhere(
                (abs(offsets) <= arcs.radii[near, None, :-1]).all(axis=2)
            ).tolist():
                key, row = int(arcs.keys[near[which]]), int(arcs.rows[near[which]])
                start, end = (
                    Node(free, *line.reshape(2, -1), sides=np.empty(0))
                    for line in self._tables[key][row : row + 2]
                )
                state = np.append(np.roll(cycle, -shift, axis=0), parameter)
                if Arc(start, end).place_of(state, min(COINCIDENT + 4 * vagueness, _VAGUEST)) is not None:
                    return key
        return None
