"""A map with one parameter left free, and the lengths by which its states are compared."""

import copy
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbitswarm.arrays import Bools, Floats
from orbitswarm.document import digest
from orbitswarm.formula.derivatives import gradient
from orbitswarm.formula.fingerprint import fingerprints
from orbitswarm.formula.graph import Graph, Op, Term
from orbitswarm.formula.kernels import KernelSet
from orbitswarm.native.kernel import Kernel, evaluate
from orbitswarm.orbits.continuation.rewriting import substituted, with_sides_given
from orbitswarm.problems.box import Box
from orbitswarm.problems.circles import implied_circle
from orbitswarm.problems.maps import FormulaMap

# Lengths are relative to the size of the orbit, down to this share of the bounds.
_FINEST = 1 / 64
_FAR = 1e6
_EXTREME = 1e100
_PROBES = 48


class Local(NamedTuple):
    """The map at the p points of a state. Gradients are by the n variables and then the parameter."""

    gaps: Floats
    """From each next point to the image, shape (p, n)."""
    gradients: Floats
    arguments: Floats
    """Of the switches, shape (p, k)."""
    argument_gradients: Floats


class _Compiled(NamedTuple):
    kernel: Kernel
    staircases: Bools


class FreeMap:
    """Compiles on first use, so that its identity is cheap."""

    def __init__(self, map: FormulaMap, parameter: str, box: Box, interval: tuple[float, float]) -> None:
        self.map, self.parameter, self.box, self.interval = map, parameter, box, interval
        self.dimension = n = map.dimension
        self._graph = graph = Graph(map.graph.nodes)
        freed = {map.parameters[parameter]: graph.variable(n)}
        self._images = substituted(graph, map.images, freed)
        self._kernels = KernelSet(graph, n + 1)
        ends = {index: substituted(graph, pair, freed) for index, pair in sorted(map.intervals.items())}
        self._moves_a_seam = any(graph.varying[end] for pair in ends.values() for end in pair)
        wraps = [[index, fingerprints(graph, pair)] for index, pair in ends.items()]
        self.identity = digest(["free map", fingerprints(graph, self._images), wraps])

        self._origin = np.clip(0.0, box.lower, box.upper)
        reach = np.maximum(abs(box.lower), abs(box.upper))
        self._reach = np.where(reach > 0, reach, 1.0)
        self._least = np.where(box.upper > box.lower, box.upper - box.lower, self._reach) * _FINEST

    def obstacle(self) -> str | None:
        """Why no orbit can be followed."""
        if self._moves_a_seam:
            return "it sets the length of a wrapped variable; rescale that variable"
        if not _EXTREME**-1 < self.interval[1] - self.interval[0] < _EXTREME:
            return f"the ends of its range must lie between {1 / _EXTREME} and {_EXTREME} apart; rescale it"
        return None

    def within(self, interval: tuple[float, float]) -> "FreeMap":
        return FreeMap(self.map, self.parameter, self.box, interval)

    @cached_property
    def space(self) -> FormulaMap:
        """Wraps and subtracts points. A formula that ends in ``mod`` makes an angle too."""
        space = copy.copy(self.map)
        space.seam, space.circumference = space.seam.copy(), space.circumference.copy()
        for index, image in enumerate(self._images):
            if not space.circumference[index] and (circle := implied_circle(self._graph, image)):
                space.seam[index], space.circumference[index] = circle
        return space

    def cycle(self, state: Floats) -> Floats:
        return state[:-1].reshape(-1, self.dimension)

    def scales(self, states: Floats) -> Floats:
        """What counts as 1 in each variable and in the parameter, near each state."""
        points = states[..., :-1].reshape(*states.shape[:-1], -1, self.dimension)
        sizes = np.maximum(abs(points - self._origin).max(axis=-2), self._least)
        circles = self.space.circumference
        low, high = self.interval
        width, size = high - low, abs(states[..., -1:])
        least = (
            max(min(width * _FINEST, max(low, -high)), width * 1e-9) if low * high > 0 else width * _FINEST
        )
        parameter = np.maximum(least, np.minimum(size, np.maximum(width, size / 100)))
        return np.concatenate([np.where(circles > 0, circles / 2, sizes), parameter], axis=-1)

    def weights(self, states: Floats) -> Floats:
        """Multiplied by these, states have Euclidean lengths that depend on neither units nor period."""
        period = states.shape[-1] // self.dimension - (self.dimension == 1)
        scales = self.scales(states)
        points = np.tile(scales[..., :-1] * math.sqrt(period), period)
        return np.asarray(1 / np.concatenate([points, scales[..., -1:]], axis=-1))

    def beyond(self, state: Floats) -> float:
        """How far the parameter lies outside the interval; 0 when that is too little to tell."""
        excess = max(self.interval[0] - state[-1], state[-1] - self.interval[1])
        return float(excess) if excess > 0 and excess > 1e-9 * self.scales(state)[-1] else 0.0

    def escapes(self, state: Floats) -> bool:
        return bool(((abs(self.cycle(state)) > _FAR * self._reach) & (self.space.circumference == 0)).any())

    def at(self, state: Floats, sides: Floats) -> Local:
        points, n = self.cycle(state), self.dimension
        inputs = np.empty((len(points), n + 1 + sides.shape[1]))
        inputs[:, :n], inputs[:, n], inputs[:, n + 1 :] = points, state[-1], sides
        table = evaluate(self._compiled.kernel, inputs).reshape(len(points), -1, n + 2)
        gaps = self.space.difference(table[:, :n, 0], np.concatenate([points[1:], points[:1]]))
        return Local(gaps, table[:, :n, 1:], table[:, n:, 0], table[:, n:, 1:])

    def margins(self, local: Local, sides: Floats, scales: Floats) -> tuple[Floats, Floats]:
        """The distance of each point to the border below and above, shape (2, p, k), and its gradient."""
        staircases = self._compiled.staircases
        lower = np.where(staircases, sides, np.where(sides > 0, 0.0, -np.inf))
        upper = np.where(staircases, sides + 1, np.where(sides > 0, np.inf, 0.0))
        slopes = np.linalg.norm(local.argument_gradients * scales, axis=-1)
        margins = np.array([local.arguments - lower, upper - local.arguments]) / slopes
        # An argument that only other switches move has no border of its own; an undefined one is unused.
        settled = (self._natural(local) == sides) | np.isnan(local.arguments)
        margins = np.where((slopes > 0) & (slopes < np.inf), margins, np.where(settled, np.inf, -np.inf))
        normals = np.nan_to_num(local.argument_gradients / slopes[..., None], posinf=0.0, neginf=0.0)
        return margins, np.array([normals, -normals])

    def sides(self, state: Floats, given: Floats | None = None, tolerance: float = 0.0) -> Floats:
        """The sides on which the points lie. Within ``tolerance`` of a border the given side stays."""
        switches = len(self._compiled.staircases)
        sides = np.zeros((len(self.cycle(state)), switches)) if given is None else given
        for _ in range(switches):
            local = self.at(state, sides)
            chosen = self._natural(local)
            if given is not None:
                margins, _ = self.margins(local, sides, self.scales(state))
                chosen = np.where(margins.min(axis=0) < -tolerance, chosen, sides)
            if np.array_equal(chosen, sides):
                break
            sides = chosen
        return sides

    def _natural(self, local: Local) -> Floats:
        arguments = np.nan_to_num(local.arguments)
        return np.where(self._compiled.staircases, np.floor(arguments), arguments >= 0)

    @cached_property
    def _compiled(self) -> _Compiled:
        """Angles run on past their seam. Where the formulas are not periodic, the seam becomes a switch."""
        graph, space, n = self._graph, self.space, self.dimension
        turned = {}
        for index in np.flatnonzero(space.circumference).tolist():
            if not self._is_periodic(index):
                angle, length = Term(graph, graph.variable(index)), float(space.circumference[index])
                turns = ((angle - float(space.seam[index])) / length).apply(Op.FLOOR)
                turned[angle.position] = (angle - turns * length).position
        images, switches = with_sides_given(graph, substituted(graph, self._images, turned), n + 1)
        values = [*images, *(switch.argument for switch in switches)]
        outputs = [node for value in values for node in (value, *gradient(graph, value, n + 1))]
        self._sided_kernels = KernelSet(graph, n + 1 + len(switches))
        staircases = np.array([switch.staircase for switch in switches], dtype=bool)
        return _Compiled(self._sided_kernels.outputs(outputs), staircases)

    def _is_periodic(self, index: int) -> bool:
        """Whether a whole turn of this angle leaves the image where it is, by trial at scattered states."""
        space = self.space
        angles = space.circumference > 0
        lower = np.append(np.where(angles, space.seam, self.box.lower), self.interval[0])
        upper = np.append(
            np.where(angles, space.seam + space.circumference, self.box.upper), self.interval[1]
        )
        probes = np.random.default_rng(0).uniform(lower, upper, (_PROBES, len(lower)))
        kernel = self._kernels.outputs(self._images)
        before = evaluate(kernel, probes)
        probes[:, index] += space.circumference[index]
        after = evaluate(kernel, probes)
        same = abs(space.difference(after, before)) <= 1e-10 * (abs(before) + self._reach)
        return bool((same | (np.isnan(before) & np.isnan(after))).all())
