"""The part of a graph that depends on the point, with its constants taken out.

Two formulas that differ only in their parameters have equal programs, so a sweep compiles once.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbitswarm.arrays import Floats
from orbitswarm.formula.constants import constant_values
from orbitswarm.formula.graph import Graph, Node, Op


class Program(NamedTuple):
    nodes: tuple[Node, ...]
    """Here a parameter has no operand: its value is its place among the kernel's constants."""
    outputs: tuple[int, ...]


def extract(graph: Graph, outputs: Sequence[int]) -> tuple[Program, Floats]:
    # A constant is placed at its first use: its position in the graph can depend on a parameter's value.
    varying = (node for node in graph.needed(outputs, through_constants=False) if graph.varying[node])
    uses = (used for node in varying for used in (*graph.nodes[node].operands, node))
    order = list(dict.fromkeys([*uses, *outputs]))
    place = {position: index for index, position in enumerate(order)}
    constants: list[int] = []
    nodes = []
    for position in order:
        node = graph.nodes[position]
        if graph.varying[position]:
            nodes.append(node._replace(operands=tuple(place[operand] for operand in node.operands)))
        else:
            nodes.append(Node(Op.PARAMETER, (), len(constants)))
            constants.append(position)
    values = constant_values(graph, constants)
    program = Program(tuple(nodes), tuple(place[output] for output in outputs))
    return program, np.array([values[position] for position in constants], dtype=np.float64)
