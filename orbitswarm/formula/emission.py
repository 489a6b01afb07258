"""A program as vector instructions. Each operation rounds as IEEE 754 says: nothing is fused or reordered."""

import math
from collections.abc import Sequence

from orbitswarm.formula import elementary
from orbitswarm.formula.assembly import REALS, WHOLES, Assembly, real, whole
from orbitswarm.formula.graph import Node, Op
from orbitswarm.formula.program import Program
from orbitswarm.native.kernel import LANES
from orbitswarm.native.random import GOLDEN, MIXERS

_ARITHMETIC = {
    Op.ADD: "fadd",
    Op.SUBTRACT: "fsub",
    Op.MULTIPLY: "fmul",
    Op.DIVIDE: "fdiv",
    Op.NEGATE: "fneg",
}
_INTRINSICS = {Op.SQRT: "sqrt", Op.ABS: "fabs", Op.FLOOR: "floor", Op.ROUND: "roundeven"}
_RELATIONS = {Op.LESS: "olt", Op.LESS_EQUAL: "ole", Op.EQUAL: "oeq"}
# Beyond this size, copying the elementary functions into the kernel costs more to compile than it gains.
_INLINED_UP_TO = 600


class Emitter(Assembly):
    """The body of a kernel, whose arguments are named as in ``native.kernel``."""

    def __init__(self) -> None:
        super().__init__()
        self._elementary: dict[str, int] = {}
        self._size = 0

    def module(self) -> str:
        head = "ptr noalias readonly %points, ptr noalias %out, i64 %count, i64 %stride, "
        head += "ptr noalias readonly %constants, i64 %period, i64 %noise"
        self.do("ret void")
        parts = [self.function(f'void @kernel({head}) nounwind "probe-stack"="inline-asm"')]
        for name, arity in sorted(self._elementary.items()):
            definition, declarations = elementary.define(name, arity, inline=self._size <= _INLINED_UP_TO)
            parts.append(definition)
            self.declarations |= declarations
        return "\n".join([*sorted(self.declarations), *parts])

    def run(self, program: Program, inputs: Sequence[str], column: str, first_constant: int = 0) -> list[str]:
        """The program's outputs for the vector of points that begins at ``column``."""
        self._size += len(program.nodes)
        values: list[str] = []
        for node in program.nodes:
            if node.op is Op.VARIABLE:
                values.append(inputs[int(node.value)])
            elif node.op is Op.PARAMETER:
                address = self.let(f"getelementptr double, ptr %constants, i64 {first_constant + node.value}")
                values.append(self.broadcast(self.let(f"load double, ptr {address}")))
            elif node.op is Op.NOISE:
                values.append(self._noise(int(node.value), column))
            else:
                values.append(self._operation(node, [values[operand] for operand in node.operands]))
        return [values[output] for output in program.outputs]

    def _operation(self, node: Node, operands: list[str]) -> str:
        op = node.op
        if op in _ARITHMETIC:
            return self.arithmetic(_ARITHMETIC[op], *operands)
        if op in _INTRINSICS:
            return self.intrinsic(_INTRINSICS[op], *operands)
        if op is Op.WHOLE_POWER:
            return self._whole_power(operands[0], int(node.value))
        if op in _RELATIONS:
            truth = self.select(self.compare(_RELATIONS[op], *operands), real(1.0), real(0.0))
            return self._undefined_with(truth, *operands)
        if op in (Op.MIN, Op.MAX):
            first = self.compare("ole" if op is Op.MIN else "oge", *operands)
            return self._undefined_with(self.select(first, *operands), *operands)
        if op is Op.WHERE:
            condition, then, otherwise = operands
            chosen = self.select(self.compare("one", condition, real(0.0)), then, otherwise)
            return self._undefined_with(chosen, condition, condition)
        if op is Op.SIGN:
            unit = self.intrinsic("copysign", real(1.0), operands[0])
            return self.select(self.compare("one", operands[0], real(0.0)), unit, operands[0])
        self._elementary[op.value] = len(operands)
        return self.call(f"vector.{op.value}", *operands)

    def _undefined_with(self, value: str, first: str, second: str) -> str:
        """NaN where an operand is: comparing must not make the undefined look defined."""
        return self.select(self.compare("uno", first, second), real(math.nan), value)

    def _whole_power(self, base: str, exponent: int) -> str:
        result = base
        for bit in f"{exponent:b}"[1:]:
            result = self.arithmetic("fmul", result, result)
            if bit == "1":
                result = self.arithmetic("fmul", result, base)
        return result

    def _noise(self, term: int, column: str) -> str:
        """Uniform on [0, 1), fixed by the call's key, the term and the column."""
        lanes = "<" + ", ".join(f"i64 {(term << 32) + lane}" for lane in range(LANES)) + ">"
        counter = self.integer("add", self.broadcast(column, "i64"), lanes)
        key = self._mix(self.broadcast("%noise", "i64"))
        z = self._mix(self.integer("add", key, self.integer("mul", counter, whole(GOLDEN))))
        fraction = self.let(f"sitofp {WHOLES} {self.integer('lshr', z, whole(11))} to {REALS}")
        return self.arithmetic("fmul", fraction, real(2.0**-53))

    def _mix(self, z: str) -> str:
        z = self.integer("add", z, whole(GOLDEN))
        for shift, mixer in zip((30, 27), MIXERS, strict=True):
            z = self.integer(
                "mul", self.integer("xor", z, self.integer("lshr", z, whole(shift))), whole(mixer)
            )
        return self.integer("xor", z, self.integer("lshr", z, whole(31)))
