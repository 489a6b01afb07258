"""The map and its Jacobian in Arb's ball arithmetic (Johansson 2017), at the current precision.

None stands for a value that may be undefined somewhere on the ball, or may have a kink or a jump there.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from flint import arb, fmpq

from orbitswarm.formula.graph import Node, Op
from orbitswarm.orbits.proof.exact_map import ExactMap

Ball = Any


def _order(first: Ball, second: Ball) -> int | None:
    """The sign of the difference, if it is the same all over the balls."""
    return -1 if first < second else 1 if first > second else 0 if first == second else None


def _by_order(rule: Callable[[int, Ball, Ball], Ball]) -> Callable[..., Ball]:
    return lambda a, b=0: None if (order := _order(a, b)) is None else rule(order, a, b)


def _floor(x: Ball) -> Ball:
    whole = x.mid().floor()
    return whole if whole.is_exact() and whole <= x and x < whole + 1 else None


def _round(x: Ball) -> Ball:
    whole = _floor(x + 0.5)
    return None if whole is None or not x + 0.5 > whole else whole


def _whole_power(x: Ball, exponent: int) -> Ball:
    """Arb's own power is undefined on a ball that holds 0."""
    result = x
    for bit in f"{exponent:b}"[1:]:
        result = result * result * x if bit == "1" else result * result
    return result


def _power(base: Ball, exponent: Ball) -> Ball:
    if exponent.is_integer() and 0 < exponent < 2**20:
        return _whole_power(base, int(exponent.unique_fmpz()))
    return base**exponent if base > 0 or exponent.is_integer() else None


_RULES: dict[Op, Callable[..., Ball]] = {
    Op.PI: arb.pi,
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.DIVIDE: operator.truediv,
    Op.NEGATE: operator.neg,
    Op.POWER: _power,
    Op.ATAN2: lambda y, x: arb.atan2(y, x) if x > 0 or y != 0 else None,
    Op.FLOOR: _floor,
    Op.ROUND: _round,
    Op.CBRT: _by_order(lambda sign, x, _: sign * (sign * x).root(3)),
    Op.ABS: _by_order(lambda sign, x, _: sign * x),
    Op.SIGN: _by_order(lambda sign, *_: arb(sign)),
    Op.MIN: _by_order(lambda order, a, b: a if order <= 0 else b),
    Op.MAX: _by_order(lambda order, a, b: a if order >= 0 else b),
    Op.LESS: _by_order(lambda order, *_: arb(int(order < 0))),
    Op.LESS_EQUAL: _by_order(lambda order, *_: arb(int(order <= 0))),
    Op.EQUAL: _by_order(lambda order, *_: arb(int(order == 0))),
}


def _where(condition: Ball, then: Ball, otherwise: Ball) -> Ball:
    if condition is None:
        return None
    return then if condition != 0 else otherwise if condition == 0 else None


def _where_or_both(condition: Ball, then: Ball, otherwise: Ball) -> Ball:
    """For derivatives, which skip a term whose weight is 0: the weight may be about 0 on a smooth map."""
    if any(ball is None for ball in (condition, then, otherwise)) or condition != 0 or condition == 0:
        return _where(condition, then, otherwise)
    return then.union(otherwise)


def _rule(node: Node, in_image: bool) -> Callable[..., Ball]:
    if node.op is Op.WHERE:
        return _where if in_image else _where_or_both
    rule: Callable[..., Ball]
    if node.op is Op.NUMBER:
        return lambda: arb(fmpq(node.value.numerator, node.value.denominator))
    if node.op is Op.WHOLE_POWER:
        rule = partial(_whole_power, exponent=int(node.value))
    else:
        rule = _RULES.get(node.op) or getattr(arb, node.op.value)

    def guarded(*operands: Ball) -> Ball:
        for operand in operands:
            if operand is None:
                return None
        value = rule(*operands)
        return value if value is not None and value.is_finite() else None

    return guarded


class BallMap:
    def __init__(self, exact: ExactMap) -> None:
        self.exact = exact
        graph = exact.graph
        in_image = set(graph.needed([*exact.images, *exact.conditions]))
        self.constants: list[Ball] = [None] * len(graph.nodes)
        """By node."""
        self._variables: list[tuple[int, int]] = []
        self._steps: list[tuple[int, Callable[..., Ball], Sequence[int]]] = []
        for position in graph.needed([*in_image, *exact.derivatives, *exact.ends]):
            node = graph.nodes[position]
            if node.op is Op.VARIABLE:
                self._variables.append((position, int(node.value)))
            elif graph.varying[position]:
                self._steps.append((position, _rule(node, position in in_image), node.operands))
            else:
                self.constants[position] = _rule(node, True)(*(self.constants[i] for i in node.operands))
        self.intervals = {
            index: [arb("nan") if self.constants[end] is None else self.constants[end] for end in ends]
            for index, ends in exact.intervals.items()
        }
        self.lengths = {index: upper - lower for index, (lower, upper) in self.intervals.items()}

    def __call__(self, point: Sequence[Ball]) -> tuple[list[Ball], list[Ball]] | None:
        """The image, not wrapped, and the Jacobian row by row, if the map is smooth all over the ball."""
        exact = self.exact
        if not all(self.intervals[i][0] <= point[i] < self.intervals[i][1] for i in exact.torn):
            return None
        values = self.constants.copy()
        for position, index in self._variables:
            values[position] = point[index]
        for position, rule, operands in self._steps:
            values[position] = rule(*[values[operand] for operand in operands])
        if any(values[node] is None for node in (*exact.images, *exact.derivatives, *exact.conditions)):
            return None
        return [values[node] for node in exact.images], [values[node] for node in exact.derivatives]

    def gaps(self, first: Iterable[Ball], second: Iterable[Ball]) -> list[Ball]:
        """``first - second``, less the nearest whole number of turns on each circle."""
        gaps = [a - b for a, b in zip(first, second, strict=True)]
        for index, length in self.lengths.items():
            gaps[index] -= length * (gaps[index] / length + 0.5).mid().floor()
        return gaps
