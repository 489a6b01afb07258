"""The floating-point values of the nodes that do not depend on the point."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from orbitswarm.formula.graph import Graph, Node, Op


def _comparison(holds: Callable[[float, float], Any]) -> Callable[[float, float], float]:
    return lambda a, b: math.nan if math.isnan(a) or math.isnan(b) else float(holds(a, b))


# The other operations have numpy's names.
_RULES: dict[Op, Callable[..., Any]] = {
    Op.PI: lambda: math.pi,
    Op.PARAMETER: float,
    Op.NEGATE: np.negative,
    Op.ERF: math.erf,
    Op.ROUND: np.rint,
    Op.MIN: np.minimum,
    Op.MAX: np.maximum,
    Op.LESS: _comparison(np.less),
    Op.LESS_EQUAL: _comparison(np.less_equal),
    Op.EQUAL: _comparison(np.equal),
    Op.WHERE: lambda condition, a, b: condition if math.isnan(condition) else a if condition else b,
}


def constant_values(graph: Graph, positions: Iterable[int]) -> dict[int, float]:
    """The values of these nodes and of all below them. Overflow gives inf, and the undefined NaN."""
    values: dict[int, float] = {}
    with np.errstate(all="ignore"):
        for position in graph.needed(positions):
            node = graph.nodes[position]
            values[position] = float(_value(node, [values[operand] for operand in node.operands]))
    return values


def _value(node: Node, operands: list[float]) -> Any:
    if node.op is Op.NUMBER:
        try:
            return float(node.value)
        except OverflowError:
            return math.inf if node.value > 0 else -math.inf
    if node.op is Op.WHOLE_POWER:
        return np.power(operands[0], float(node.value))
    return (_RULES.get(node.op) or getattr(np, node.op.value))(*operands)
