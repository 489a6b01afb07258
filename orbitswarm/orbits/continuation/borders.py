"""Where a point of the cycle passes from one piece of the map to another."""

from dataclasses import replace

import numpy as np

from orbitswarm.arrays import Bools, Floats
from orbitswarm.orbits.continuation.arc import Arc
from orbitswarm.orbits.continuation.node import Node, correct

TOUCHING = 1e-9
"""Points nearer than this to a border are on it."""
_ROUNDING = 1e-12


def margins(node: Node) -> tuple[Floats, Floats]:
    """The distance of each point to each border, and the rate at which it grows along the curve."""
    distances, normals = node.free.margins(node.local, node.sides, node.scales)
    velocities = node.free.cycle(node.heading)[:, None, :]
    return distances, (normals[..., :-1] * velocities).sum(axis=-1) + normals[..., -1] * node.heading[-1]


def hides_a_border(arc: Arc) -> bool:
    """Whether some point turns round between the ends, and may have been across a border meanwhile."""
    if not arc.start.sides.size:
        return False
    (before, leaving), (after, arriving) = margins(arc.start), margins(arc.end)
    lowest = before + leaving * arc.length * leaving / (leaving - arriving)
    dips = (leaving < 0) & (arriving > 0) & (after > -_ROUNDING) & (lowest < -_ROUNDING)
    returns = (before < TOUCHING) & (leaving > TOUCHING) & (after < -_ROUNDING)
    return bool((dips | returns).any())


def first_border(arc: Arc) -> Node | None:
    if not arc.start.sides.size or not (crossed := margins(arc.end)[0] < -_ROUNDING).any():
        return None
    node = arc.root(lambda node: float(margins(node)[0][crossed].min().clip(-1, 1)))[1]
    return replace(node)


def leaving(node: Node, tolerance: float) -> Bools:
    """The borders that the curve is about to cross."""
    distances, rates = margins(node)
    return np.asarray((distances < tolerance) & (rates < -TOUCHING * abs(rates).max(initial=0.0)))


def cross(node: Node, tolerance: float) -> Node | None:
    """The same state on the far side of its borders, heading away from them. None where the curve ends.

    Marks the node as a border collision, unless the pieces meet with the same value and derivative.
    """
    crossed = leaving(node, tolerance)
    other = _across(node, crossed, tolerance)
    if _differ(node, other, tolerance):
        node.bifurcation = "border-collision"
    if other.residual > 100 * tolerance or not crossed.any():
        return None
    # A border that was below is now above.
    entered = crossed[::-1]
    _, normals = node.free.margins(other.local, other.sides, node.scales)
    inward = (normals * entered[..., None]).sum(axis=(0, 2))
    direction = np.append(inward[:, :-1], inward[:, -1].sum()) / node.weights**2
    onward = correct(other, direction, node.weights)
    if onward is None or node.length(onward.state - node.state) > 100 * tolerance:
        return None
    if (margins(onward)[1][entered] < -TOUCHING).any():
        return None
    return replace(onward, state=node.state)


def is_on_a_kink(node: Node) -> bool:
    """Whether the map has no derivative at some point of the cycle."""
    if not node.sides.size or not (touched := margins(node)[0] < _ROUNDING).any():
        return False
    return _differ(node, _across(node, touched, TOUCHING), TOUCHING)


def _across(node: Node, crossed: Bools, tolerance: float) -> Node:
    sides = node.free.sides(node.state, node.sides - crossed[0] + crossed[1], 2 * tolerance)
    return Node(node.free, node.state, node.tangent, sides)


def _differ(node: Node, other: Node, tolerance: float) -> bool:
    return not (other.residual <= 100 * tolerance and node.change_of_jacobians(other) <= 100 * tolerance)
