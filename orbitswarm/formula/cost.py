"""What formulas cost to evaluate. Work is cut by this, never by the clock."""

from collections.abc import Sequence

from orbitswarm.formula.graph import PIECEWISE, Graph, Op

PYTHON_CALL = 15_000.0

_COSTS = dict.fromkeys(Op, 12.0) | dict.fromkeys(PIECEWISE - {Op.ATAN2}, 0.1)
_COSTS |= dict.fromkeys((Op.VARIABLE, Op.ADD, Op.SUBTRACT, Op.NEGATE, Op.MULTIPLY, Op.WHOLE_POWER), 0.1)
_COSTS |= dict.fromkeys((Op.DIVIDE, Op.SQRT, Op.SIN, Op.COS, Op.EXP, Op.LOG), 1.5)


def nanoseconds(graph: Graph, outputs: Sequence[int]) -> float:
    """Roughly, for one point among many."""
    nodes = graph.needed(outputs, through_constants=False)
    return sum(_COSTS[graph.nodes[node].op] for node in nodes if graph.varying[node])
