"""What happens to a formula when one of its nodes moves by a constant, decided by exact algebra.

That shows formulas to be periodic in an angle, and a ``mod`` to change nothing on the circle. Every rule is
an identity, so the answer may be "unknown" for a periodic formula but is never wrong.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from enum import Enum
from fractions import Fraction

from orbitswarm.formula.graph import Graph, Node, Op

Monomial = frozenset[tuple[int, int]]
"""Constant nodes that are not rational, such as pi, each with its power."""
Constant = dict[Monomial, Fraction]
"""A sum of monomials. Empty for 0."""

_RATIONAL: Monomial = frozenset()
ONE: Constant = {_RATIONAL: Fraction(1)}
_MOST_TERMS = 16
_ODD = {Op.NEGATE, Op.SIN, Op.TAN, Op.SINH, Op.TANH, Op.ASIN, Op.ATAN, Op.CBRT, Op.SIGN}
_EVEN = {Op.ABS, Op.COS, Op.COSH}


class Change(Enum):
    NEGATED = "negated"
    UNKNOWN = "unknown"


def _sum(first: Constant, second: Constant, sign: int = 1) -> Constant:
    terms = {key: first.get(key, Fraction(0)) + sign * second.get(key, 0) for key in first | second}
    return {key: value for key, value in terms.items() if value}


def _product(first: Constant, second: Constant) -> Constant:
    total: Constant = {}
    for left, a in first.items():
        for right, b in second.items():
            powers = Counter(dict(left))
            powers.update(dict(right))
            total = _sum(total, {frozenset(item for item in powers.items() if item[1]): a * b})
    return total


def whole_multiple(amount: Constant | Change, unit: Constant) -> int | None:
    """The whole number by which ``unit`` must be multiplied to give ``amount``, if there is one."""
    if isinstance(amount, Change) or not unit:
        return None
    key = next(iter(unit))
    ratio = amount.get(key, Fraction(0)) / unit[key]
    return int(ratio) if ratio.denominator == 1 and not _sum(amount, unit, -int(ratio)) else None


class Shifts:
    def __init__(self, graph: Graph, outputs: Sequence[int], ends: Collection[int]) -> None:
        self._graph = graph
        self._order = [node for node in graph.needed(outputs) if graph.varying[node]]
        self._pi: Constant = {frozenset({(graph.pi(), 1)}): Fraction(1)}
        self._constants: dict[int, Constant] = {}
        for position in graph.needed([*outputs, *ends]):
            if not graph.varying[position]:
                value = self._constant(graph.nodes[position])
                opaque = value is None or len(value) > _MOST_TERMS
                self._constants[position] = (
                    {frozenset({(position, 1)}): Fraction(1)} if opaque else value or {}
                )

    def length(self, lower: int, upper: int) -> Constant:
        return _sum(self._constants[upper], self._constants[lower], -1)

    def changes(self, moved: int, amount: Constant, held: Collection[int]) -> dict[int, Constant | Change]:
        """What is added to other nodes when ``amount`` is added to one node. ``held`` nodes never move."""
        changes: dict[int, Constant | Change] = {moved: amount}
        for position in self._order:
            node = self._graph.nodes[position]
            operands = [changes.get(operand, {}) for operand in node.operands]
            if position != moved and position not in held and any(operands):
                changes[position] = self._change(node, operands)
        return changes

    def _constant(self, node: Node) -> Constant | None:
        if node.op is Op.NUMBER:
            return _sum({}, {_RATIONAL: Fraction(node.value)})
        operands = [self._constants[operand] for operand in node.operands]
        return _product(*operands) if node.op is Op.MULTIPLY else self._linear(node, operands)

    def _linear(self, node: Node, amounts: list[Constant]) -> Constant | None:
        """The node's operation, where it is linear, applied to these amounts."""
        factors = [self._constants.get(operand) for operand in node.operands]
        match node.op, factors:
            case Op.ADD | Op.SUBTRACT, _:
                return _sum(amounts[0], amounts[1], 1 if node.op is Op.ADD else -1)
            case Op.NEGATE, _:
                return _sum({}, amounts[0], -1)
            case Op.MULTIPLY, [dict(factor), _]:
                return _product(factor, amounts[1])
            case Op.MULTIPLY, [_, dict(factor)]:
                return _product(factor, amounts[0])
            case Op.DIVIDE, [_, dict(divisor)] if len(divisor) == 1:
                [(monomial, coefficient)] = divisor.items()
                inverse = frozenset((symbol, -power) for symbol, power in monomial)
                return _product(amounts[0], {inverse: 1 / coefficient})
        return None

    def _change(self, node: Node, operands: list[Constant | Change]) -> Constant | Change:
        amounts = [operand for operand in operands if not isinstance(operand, Change)]
        if len(amounts) < len(operands):
            return _under_negation(node, operands)
        if (linear := self._linear(node, amounts)) is not None:
            return linear if len(linear) <= _MOST_TERMS else Change.UNKNOWN
        half_turns, units = whole_multiple(amounts[0], self._pi), whole_multiple(amounts[0], ONE)
        if node.op in (Op.SIN, Op.COS, Op.TAN) and half_turns is not None:
            return Change.NEGATED if half_turns % 2 and node.op is not Op.TAN else {}
        # Halves round to the even neighbour, so rounding commutes only with even shifts.
        if units is not None and (node.op is Op.FLOOR or (node.op is Op.ROUND and units % 2 == 0)):
            return amounts[0]
        if node.op is Op.WHERE and not amounts[0] and amounts[1] == amounts[2]:
            return amounts[1]
        return Change.UNKNOWN


def _under_negation(node: Node, operands: list[Constant | Change]) -> Constant | Change:
    if any(operand and operand is not Change.NEGATED for operand in operands):
        return Change.UNKNOWN
    negated = operands.count(Change.NEGATED)
    if node.op in (Op.MULTIPLY, Op.DIVIDE, Op.WHOLE_POWER):
        return Change.NEGATED if (node.value or negated) % 2 else {}
    if node.op in _ODD or (node.op in (Op.ADD, Op.SUBTRACT) and negated == 2):
        return Change.NEGATED
    return {} if node.op in _EVEN else Change.UNKNOWN
