"""A spatial index that grows: which of up to millions of points lie near a given one, on a torus too.

The points stand in one row, in k-d order. Each ``LANES`` neighbours have a bounding box on the level above,
and so on up, so one vector operation measures all children of a node. New points go to the end, and the tail
is sorted again: a longer tail, more rarely, like the carries of a counter.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from orbitswarm.arrays import Floats, Ints
from orbitswarm.native.cache import in_place, part
from orbitswarm.native.kernel import LANES
from orbitswarm.native.vectors import floor, magnitude
from orbitswarm.swarm.lanes import clip, how_many, load, spread, store
from orbitswarm.swarm.state import Record, aligned, record

_HIT = record("level slot", "square")
_FRAME = record("", "turn turns_per_unit query")
_DEEPEST = 16
_UNSORTED = LANES * LANES


class Tree(NamedTuple):
    centres: Floats
    """A column for each point and then for each box; NaN where unused. The last row holds a point's tag."""
    halves: Floats
    """Half the size of each box."""
    levels: Ints
    """The column at which each level begins, the points first and the root's children last."""
    frame: Record
    """Per variable: its circumference or 0, the inverse of that or 0, and the point to search around."""
    hits: Record
    """What a search found. Its stack is at the far end."""
    squares: Floats


class Index:
    def __init__(self, circumference: Floats) -> None:
        self.count = 0
        self._frame = np.zeros(len(circumference), _FRAME)
        self._frame["turn"] = circumference
        self._frame["turns_per_unit"] = 1 / np.where(circumference > 0, circumference, np.inf)
        self.tree = self._empty(LANES)

    def add(self, points: Floats, tags: Floats) -> None:
        old, new = self.count, self.count + len(points)
        points = points - self._frame["turn"] * np.floor(points * self._frame["turns_per_unit"])
        block = _UNSORTED
        while old // block != new // block:
            block *= LANES
        start = changed = old // block * block
        if new > self._capacity:
            kept, changed = self.tree.centres[:, :old], 0
            self.tree = self._empty(1 << (new - 1).bit_length())
            self.tree.centres[:, :old] = kept
        self.tree.centres[:-1, old:new], self.tree.centres[-1, old:new] = points.T, tags
        self.count = new
        if block > _UNSORTED:
            _sort(self.tree.centres, start, new, block)
        self._enclose(changed)

    def _empty(self, capacity: int) -> Tree:
        self._capacity, sizes = capacity, [capacity]
        while sizes[-1] > LANES:
            sizes.append(max(LANES, sizes[-1] // LANES))
        centres = aligned(len(self._frame) + 1, sum(sizes))
        centres[:] = np.nan
        levels = np.cumsum([0, *sizes[:-1]], dtype=np.int64)
        hits = np.zeros(capacity + _DEEPEST * LANES, _HIT)
        return Tree(centres, aligned(len(self._frame), sum(sizes)), levels, self._frame, hits, aligned(LANES))

    def _enclose(self, start: int) -> None:
        """Measure again the boxes above the points from ``start`` on."""
        centres, halves, levels = self.tree.centres[:-1], self.tree.halves, self.tree.levels.tolist()
        stop = self.count
        for below, above in pairwise(levels):
            start, stop = start // LANES, -(-stop // LANES)
            children = slice(below + start * LANES, below + stop * LANES)
            groups = np.arange(0, (stop - start) * LANES, LANES)
            low = np.fmin.reduceat(centres[:, children] - halves[:, children], groups, axis=1)
            high = np.fmax.reduceat(centres[:, children] + halves[:, children], groups, axis=1)
            centres[:, above + start : above + stop] = low / 2 + high / 2
            halves[:, above + start : above + stop] = high / 2 - low / 2


@in_place
def _sort(points: Floats, start: int, stop: int, block: int) -> None:
    """Split each block at its middle column along its widest variable, then its halves, and so on."""
    while block > LANES:
        for left in range(start, stop - block // 2, block):
            right, middle = min(left + block, stop) - 1, left + block // 2
            axis, widest = 0, 0.0
            for j in range(points.shape[0] - 1):
                low, high = math.inf, -math.inf
                for i in range(left, right + 1):
                    low, high = min(low, points[j, i]), max(high, points[j, i])
                if high - low > widest:
                    axis, widest = j, high - low
            while left < right:
                pivot, i, k = points[axis, middle], left, right
                while i <= k:
                    while points[axis, i] < pivot:
                        i += 1
                    while points[axis, k] > pivot:
                        k -= 1
                    if i <= k:
                        for j in range(points.shape[0]):
                            points[j, i], points[j, k] = points[j, k], points[j, i]
                        i, k = i + 1, k - 1
                left, right = (i if k < middle else left), (k if middle < i else right)
        block //= 2


@part
def _insert(hits: Record, begin: int, end: int, level: int, slot: int, square: float, sign: float) -> None:
    """Put a hit among those from ``begin`` to ``end``, which ``sign`` times their squares keeps rising."""
    while end > begin and sign * hits[end - 1].square > sign * square:
        hits[end] = hits[end - 1]
        end -= 1
    hits[end].level, hits[end].slot, hits[end].square = level, slot, square


@part
def search(tree: Tree, radius: float, wanted: int) -> int:
    """Fill ``hits`` with the ``wanted`` nearest points within ``radius`` of the query; 0 wants all."""
    hits, bound, found = tree.hits, radius * radius, 0
    bottom = len(hits) - (_DEEPEST - 1) * LANES
    _insert(hits, bottom, bottom, len(tree.levels) - 1, 0, 0.0, -1.0)
    top = bottom + 1
    while top > bottom:
        top -= 1
        if not hits[top].square < bound:
            continue
        level, child, siblings = hits[top].level, hits[top].slot * LANES, top
        column, squares = tree.levels[level] + child, spread(0.0)
        for j in range(len(tree.frame)):
            axis = tree.frame[j]
            gap = axis.query - load(tree.centres, j, column)
            gap = gap - axis.turn * floor(gap * axis.turns_per_unit + 0.5)
            gap = clip(magnitude(gap) - load(tree.halves, j, column), 0.0, math.inf)
            squares = squares + gap * gap
        store(tree.squares, 0, squares)
        for lane in range(LANES if how_many(squares < bound) else 0):
            square = tree.squares[lane]
            if square < bound and level > 0:
                _insert(hits, siblings, top, level - 1, child + lane, square, -1.0)
                top += 1
            elif square < bound:
                _insert(hits, 0 if wanted else found, found, level, child + lane, square, 1.0)
                found = min(found + 1, wanted) if wanted else found + 1
                bound = hits[found - 1].square if found == wanted else bound
    return found
