"""Follow a curve in one direction, through folds, branch points and borders, until it ends."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from orbitswarm.arrays import Floats
from orbitswarm.orbits.continuation import borders
from orbitswarm.orbits.continuation.arc import COINCIDENT, Arc
from orbitswarm.orbits.continuation.free_map import FreeMap
from orbitswarm.orbits.continuation.node import Node, correct

End = Literal["interval", "parent", "border", "infinity", "closed", "continuum", "lost", "limit"]

# No round numbers: a straight curve would step exactly onto a branch point at a round parameter.
_FIRST_STEP = 0.00731
_LONGEST_STEP = 0.0937
_SHORTEST_STEP = 1e-11
_GROWTH = 1.73
_STEPS_ACROSS = 41.3
_SHARPEST_TURN = 0.2
_NODES = 5_000
_LEVEL = 1e-10
# A piece whose derivative is infinite at its border can only be approached.
_NEAR_A_BORDER = 1e-6


def first_node(free: FreeMap, state: Floats) -> Node | None:
    """A node a short way from an orbit, which may lie on a fold or a border. None if it is singular."""
    weights = free.weights(state)
    seed = Node(free, state, np.zeros(len(state)), free.sides(state))
    along_parameter = np.append(np.zeros(len(state) - 1), 1.0)
    for direction in (along_parameter, np.sin(np.arange(1, len(state) + 1) ** 2) / weights):
        node = correct(seed, direction, weights)
        if node is None or node.length(node.state - state) > 1e-4:
            continue
        for length in _FIRST_STEP * 0.1 ** np.arange(6):
            for start in (node, node.reversed()):
                arc = _step(start, min(length, _longest_step(start)))
                plain = arc and not borders.hides_a_border(arc) and borders.first_border(arc) is None
                if arc and plain and abs(arc.end.climb) > _LEVEL:
                    return arc.end if arc.end.climb > 0 else arc.end.reversed()
    return None


def trace(first: Node) -> tuple[list[Node], End]:
    """A border appears as two nodes with one state, each with the tangent and the sides of its own piece."""
    nodes, length = [first], _FIRST_STEP
    while len(nodes) < _NODES:
        length = min(length, _longest_step(nodes[-1]))
        if length < _SHORTEST_STEP:
            stuck = nodes[-1].bifurcation is None and borders.leaving(nodes[-1], _NEAR_A_BORDER).any()
            end = _pass_border(nodes, _NEAR_A_BORDER) if stuck and not _on_a_corner(nodes) else "lost"
            length = _FIRST_STEP
        elif (arc := _step(nodes[-1], length)) and (passage := _passage(arc, first, len(nodes))):
            end = _extend(nodes, *passage)
            length *= _GROWTH if _turn(arc) < _SHARPEST_TURN / 2 else 1.0
        else:
            end, length = None, length / 2
        if end:
            return nodes, end
    return nodes, "limit"


def prime_period(node: Node, tolerance: float = 10 * COINCIDENT) -> int:
    period = len(node.free.cycle(node.state))
    divisors = (shift for shift in range(1, period) if period % shift == 0)
    return next((shift for shift in divisors if abs(_splitting(node, shift)).max() < tolerance), period)


def _splitting(node: Node, shift: int) -> Floats:
    """How far the cycle is from one whose period is ``shift``."""
    points = node.free.cycle(node.state)
    return np.asarray(node.free.space.difference(np.roll(points, shift, axis=0), points) / node.scales[:-1])


def _longest_step(node: Node) -> float:
    low, high = node.free.interval
    # Even from a very short interval the last step must reach far enough to see a multiplier move.
    change = max((high - low) / _STEPS_ACROSS, 1e-5 * abs(node.parameter))
    return float(min(_LONGEST_STEP, change / abs(node.heading[-1])))


def _turn(arc: Arc) -> float:
    start, end = arc.start, arc.end
    return start.length(end.tangent / start.length(end.tangent) - start.heading)


def _step(start: Node, length: float) -> Arc | None:
    """None unless the new node is plainly on the same curve."""
    guess = Node(start.free, start.state + length * start.heading, start.heading, start.sides)
    end = correct(guess, start.heading, start.weights)
    if end is None or start.length(end.state - guess.state) > _SHARPEST_TURN / 2 * length:
        return None
    arc = Arc(start, end)
    return arc if _turn(arc) <= _SHARPEST_TURN and start.change_of_jacobians(end) <= 0.25 else None


def _passage(arc: Arc, first: Node, count: int) -> tuple[list[Node], End | None] | None:
    """The nodes that a step adds, and what stops it at the last one. None asks for a shorter step."""
    start = arc.start
    # Right beside a branch point the tangent is mostly rounding error.
    if arc.end.determinant.logarithm < start.determinant.logarithm - math.log(50):
        return None
    if arc.length > COINCIDENT and (arc.hides_two_folds() or borders.hides_a_border(arc)):
        return None
    stop: End | None = None
    if border := borders.first_border(arc):
        arc, stop = Arc(start, border), "border"
    if count > 2 and (home := _homecoming(arc, first)):
        arc, stop = Arc(start, home), "closed"

    turns = start.climb * arc.end.climb < 0 and max(abs(start.climb), abs(arc.end.climb)) > _LEVEL
    if start.determinant.sign * arc.end.determinant.sign < 0:
        if (special := arc.branch_point()) is None:
            return None
        special = replace(special, bifurcation="branch")
    elif turns:
        special = replace(arc.root(lambda node: node.climb)[1], bifurcation="fold")
    else:
        return [arc.end], stop
    if turns and _collapses(arc, special):
        return [replace(special, bifurcation=None)], "parent"
    return [special, arc.end], stop


def _collapses(arc: Arc, turn: Node) -> bool:
    """Whether the curve turns on a cycle of lower period, beyond which it would only repeat itself."""
    period = prime_period(turn, max(10 * COINCIDENT, 0.01 * arc.length))
    return float((_splitting(arc.start, period) * _splitting(arc.end, period)).sum()) < 0


def _homecoming(arc: Arc, first: Node) -> Node | None:
    """Where the arc passes through the first node again, in any rotation of the cycle."""
    free, start = first.free, arc.start
    if arc.length == 0 or abs(first.parameter - start.parameter) * start.weights[-1] > arc.length:
        return None
    points = free.cycle(first.state)
    offsets = free.space.difference(points, free.cycle(start.state)[0]) * start.weights[: free.dimension]
    for shift in np.flatnonzero(np.linalg.norm(offsets, axis=1) <= 1.1 * arc.length).tolist():
        state = np.append(np.roll(points, -shift, axis=0), first.parameter)
        if (place := arc.place_of(state, COINCIDENT)) and start.length(state - start.state) > COINCIDENT:
            return arc.at(place)
    return None


def _extend(nodes: list[Node], added: list[Node], stop: End | None) -> End | None:
    free = nodes[-1].free
    for node in added:
        nodes.append(node)
        if free.beyond(node.state) > free.beyond(nodes[-2].state):
            return "interval"
    if free.escapes(nodes[-1].state):
        return "infinity"
    if len(nodes) > 3 and all(abs(node.climb) < _LEVEL for node in nodes[-3:]):
        del nodes[-2:]
        return "continuum"
    return _pass_border(nodes, borders.TOUCHING) if stop == "border" else stop


def _on_a_corner(nodes: list[Node]) -> bool:
    return len(nodes) > 1 and np.array_equal(nodes[-1].state, nodes[-2].state)


def _pass_border(nodes: list[Node], tolerance: float) -> End | None:
    last = nodes[-1]
    # Sent back across a border that it has just crossed, the curve has no side left to go on.
    onward = None if _on_a_corner(nodes) else borders.cross(last, tolerance)
    if prime_period(last) < len(last.free.cycle(last.state)):
        return "parent"
    if onward is None or abs(onward.climb) < _LEVEL:
        return "border"
    nodes.append(onward)
    return None
