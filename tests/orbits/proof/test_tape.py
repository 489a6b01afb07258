"""The two interval arithmetics and the compiled kernels are written apart, and check each other."""

import numpy as np
import pytest
from flint import arb, ctx

from orbitswarm.formula.functions import FUNCTIONS
from orbitswarm.native.kernel import evaluate
from orbitswarm.orbits.proof.balls import BallMap
from orbitswarm.orbits.proof.exact_map import exact_map
from orbitswarm.orbits.proof.intervals import CONTINUOUS, UNDEFINED
from orbitswarm.orbits.proof.tape import HIGH, LOW, NARROWED, STATE, backward, forward, record
from orbitswarm.problems.map_document import MapDocument

CALLS = {1: "(x)", 2: "(x, y)", None: "(x, y)", 3: "(x, y, x*y)"}
DISTINCT = {function.build: name + CALLS[function.arity] for name, function in reversed(FUNCTIONS.items())}
FORMULAS = [
    *sorted(DISTINCT.values()),
    *("x + y/3", "-x*y", "x/y", "x^2 - y^3", "x^4*y^5", "x^1.5", "x^-2", "2^x", "x^70", "abs(x*y - 1)"),
    *("(x < y) + 2*(x >= 1) + 4*(x == y)", "where(x > 0, log(x), sqrt(-x)*y)", "max(sqrt(x), y)*sin(x*y)"),
]


def boxes(random):
    special = np.array([0, 0, 1, -1, 0.5, 2, np.pi / 2, 1e-200, 1e200, -1e200])
    for _ in range(60):
        centre, width = random.normal(size=2) * 2, 10.0 ** random.uniform(-12, 1, size=2)
        ends = centre + width * np.array([[-1], [1]])
        yield np.sort(np.where(random.random((2, 2)) < 0.15, random.choice(special, (2, 2)), ends), axis=0)


def run(tape, box):
    tape.registers[tape.variables : tape.variables + 2, :2] = box.T
    forward(tape.codes, tape.registers, tape.variables + 2, len(tape.codes))
    return tape.registers[[tape.images[0], *tape.derivatives[0]]]


@pytest.mark.parametrize("formula", FORMULAS)
def test_intervals_enclose_values_slopes_and_preimages(formula):
    map = MapDocument.parse({"variables": ["x", "y"], "equations": [formula, "y"]}).build()
    tape, random, compared = record(exact_map(map)), np.random.default_rng(0), 0
    with ctx.workprec(200), np.errstate(all="ignore"):
        balls = BallMap(exact_map(map))
        for box in boxes(random):
            points = np.clip(box[0] + (box[1] - box[0]) * random.uniform(-0.3, 1.3, (4, 2)), *box)
            for point, rounded in zip(points, evaluate(map.step(), points)[:, 0], strict=True):
                rows, values = run(tape, box), balls([arb(x) for x in point])
                assert not np.isnan(rows).any()
                assert rows[0, STATE] != UNDEFINED or not np.isfinite(rounded)
                if values is None:
                    continue
                exact = [values[0][0], *values[1][:2]]
                for row, value in list(zip(rows, exact, strict=True))[
                    : 3 if rows[0, STATE] == CONTINUOUS else 1
                ]:
                    assert not (value < row[LOW] or value > row[HIGH])
                if not (abs(point) < 1e100).all() or not np.isfinite(rounded):
                    continue
                assert float(exact[0]) == pytest.approx(rounded, rel=1e-9, abs=1e-12)
                compared += 1

                image = tape.registers[tape.images[0]]
                image[LOW] = max(image[LOW], np.nextafter(float(exact[0].lower()), -np.inf))
                image[HIGH], image[NARROWED] = (
                    min(image[HIGH], np.nextafter(float(exact[0].upper()), np.inf)),
                    1,
                )
                assert backward(
                    tape.codes, tape.registers, tape.variables, tape.variables + 2, tape.image_end
                )
                left = tape.registers[tape.variables : tape.variables + 2]
                assert ((left[:, LOW] <= point) & (point <= left[:, HIGH])).all()
    assert compared > 20
