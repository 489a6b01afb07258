"""A number that is the same for formulas that are equal by algebra, however they are spelled.

The graph is evaluated in a large prime field at a fixed pseudo-random point (Schwartz, 1980). Constants enter
exactly, and every function that is not a polynomial enters as a hash of its arguments. Different formulas
collide with a chance of about their degree in 2^255.
"""

import hashlib
from collections.abc import Sequence

from orbitswarm.formula.graph import Graph, Node, Op

_PRIME = 2**255 - 19
_PARTIAL = {Op.POWER, Op.SQRT, Op.LOG, Op.LOG1P, Op.TAN, Op.ASIN, Op.ACOS, Op.ACOSH, Op.ATANH}


def fingerprints(graph: Graph, outputs: Sequence[int]) -> list[str]:
    """One for each output, and then one for each condition under which they are defined."""
    values: dict[int, int] = {}
    conditions = set()
    for position in graph.needed(outputs):
        node = graph.nodes[position]
        operands = [values[operand] for operand in node.operands]
        constant = not (node.operands and graph.varying[node.operands[-1]])
        values[position] = _value(node, operands, constant) % _PRIME
        # 0*log(x) is 0 by algebra, but only where log(x) is defined.
        if node.op is Op.DIVIDE and not constant:
            conditions.add(_hash("reciprocal", operands[1]))
        elif node.op in _PARTIAL and graph.varying[position] and not _is_whole_power(node, operands):
            conditions.add(values[position])
    return [f"{value:x}" for value in (*(values[output] for output in outputs), *sorted(conditions))]


def _is_whole_power(node: Node, operands: list[int]) -> bool:
    return node.op is Op.POWER and 0 < operands[1] <= 64


def _value(node: Node, operands: list[int], last_is_constant: bool) -> int:
    match node.op, operands:
        case Op.NUMBER, _:
            return node.value.numerator * _inverse(node.value.denominator)
        case Op.PARAMETER, [definition]:
            return definition
        case Op.ADD, [a, b]:
            return a + b
        case Op.SUBTRACT, [a, b]:
            return a - b
        case Op.MULTIPLY, [a, b]:
            return a * b
        case Op.NEGATE, [a]:
            return -a
        case Op.DIVIDE, [a, b]:
            # A varying divisor does not cancel: x^2/x is undefined where x is not.
            return a * (_inverse(b) if last_is_constant else _hash("reciprocal", b))
        case Op.WHOLE_POWER, [a]:
            return pow(a, int(node.value), _PRIME)
        case Op.POWER, [a, b] if _is_whole_power(node, operands):
            return pow(a, b, _PRIME)
        case ((Op.MIN | Op.MAX | Op.EQUAL), _):
            return _hash(node.op.value, *sorted(operands))
        case ((Op.ABS | Op.COS), [a]):
            return _hash(node.op.value, min(a, -a % _PRIME))
    return _hash(node.op.value, int(node.value), *operands)


def _inverse(value: int) -> int:
    return pow(value, -1, _PRIME) if value % _PRIME else _hash("infinity")


def _hash(*parts: int | str) -> int:
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest(), "big")
