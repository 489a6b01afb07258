"""The equations of a cycle on a tube, as a linear part and a bounded rest.

With d the offset from the tube's centre, every orbit in the tube satisfies S_k d_k - d_(k+1) + e_k = 0, where
S_k is a fixed matrix of slopes and e_k lies within a spread of a residual. The spread includes the rounding
errors of every sum that is later taken over these terms (Higham 2002, section 3.1).
"""

from typing import NamedTuple

import numpy as np

from orbitswarm.arrays import Floats
from orbitswarm.native.cache import in_place, part
from orbitswarm.orbits.proof import intervals as iv
from orbitswarm.orbits.proof.intervals import Interval
from orbitswarm.orbits.proof.propagation import cut, turns
from orbitswarm.orbits.proof.tape import HIGH, LOW, STATE, Tape, forward, read

EMPTY, UNBOUNDED, ROUGH, CONTINUOUS = range(4)
FINITE = 1e100


class Model(NamedTuple):
    """Each has a row for each coordinate of each point."""

    centres: Floats
    radii: Floats
    slopes: Floats
    residuals: Floats
    spreads: Floats
    forms: Floats
    """Each coordinate as an affine function of the first point: n slopes, a constant and its radius."""


def empty_model(period: int, dimension: int) -> Model:
    size = period * dimension
    centres, radii, residuals, spreads = np.zeros((4, size))
    return Model(
        centres, radii, np.zeros((size, dimension)), residuals, spreads, np.zeros((size, dimension + 2))
    )


@part
def _middle_and_radius(a: Interval) -> Interval:
    middle = a[0] / 2 + a[1] / 2
    return middle, iv.most(a[1] - middle, middle - a[0]) * (1 + 2 * iv.EPSILON)


@in_place
def _follow(model: Model, row: int, image: Interval, spread: float) -> Interval:
    """Carry the affine forms over one equation, whose value at the centre is ``image``. Gives their range.

    Boxes grow at each step that turns or shears them; these forms do not.
    """
    centres, radii, slopes, _, _, forms = model
    n = slopes.shape[1]
    start, after = row - row % n, row + n
    middle, radius = _middle_and_radius(image)
    terms, extent = abs(middle), 0.0
    for j in range(n):
        slope, offset = slopes[row, j], forms[start + j, n] - centres[start + j]
        middle += slope * offset
        radius += abs(slope) * forms[start + j, n + 1]
        terms += abs(slope * offset)
        total = 0.0
        for inner in range(n):
            total += slopes[row, inner] * forms[start + inner, j]
            terms += abs(slopes[row, inner] * forms[start + inner, j]) * radii[j]
        forms[after, j] = total
        extent += abs(total) * radii[j]
    radius += spread
    radius += (2 * n + 8) * iv.EPSILON * (terms + radius) + iv.TINY
    forms[after, n], forms[after, n + 1] = middle, radius
    if not abs(middle) + extent + radius < FINITE:
        forms[after, n + 1] = np.inf
        return -np.inf, np.inf
    return iv.add((middle, middle), iv.outward(-extent - radius, extent + radius, 2 * iv.EPSILON, 0.0))


@in_place
def linearise(tape: Tape, tube: Floats, model: Model, shrink: bool) -> int:
    """Fill in the model, and if ``shrink`` cut each box to the image of those before it on the way.

    ROUGH says that some equation may not be continuous. It then stands in the model as one that always holds.
    """
    codes, registers, images, first = tape.codes, tape.registers, tape.images, tape.variables
    centres, radii, slopes, residuals, spreads, forms = model
    size, n = slopes.shape
    outcome = CONTINUOUS
    for j in range(n):
        centres[j], radii[j] = _middle_and_radius(read(tube, j))
        for column in range(n + 2):
            forms[j, column] = 0.0
        forms[j, j], forms[j, n] = 1.0, centres[j]
    for start in range(0, size, n):
        after = start + n if start + n < size else 0
        for j in range(n):
            registers[first + j, LOW], registers[first + j, HIGH] = read(tube, start + j)
        forward(codes, registers, first + n, len(codes))
        for i in range(n):
            image, length = read(registers, images[i]), read(tape.lengths, i)
            count = turns(image, read(tube, after + i), length)
            if count[0] > count[1]:
                return EMPTY
            if shrink and after:
                cut(tube, after + i, iv.subtract(image, iv.multiply(count, length)))
            spread = 0.0 if count[0] == count[1] and registers[images[i], STATE] == iv.CONTINUOUS else np.inf
            for j in range(n):
                entry = tape.derivatives[i, j]
                slopes[start + i, j], radius = _middle_and_radius(read(registers, entry))
                spread += np.inf if registers[entry, STATE] == iv.UNDEFINED else radius * radii[start + j]
            residuals[start + i], spreads[start + i] = count[0], spread

        for j in range(n):
            registers[first + j, LOW] = registers[first + j, HIGH] = centres[start + j]
        forward(codes, registers, first + n, tape.image_end)
        for i in range(n):
            row, target, whole = start + i, after + i, residuals[start + i]
            image = iv.subtract(
                read(registers, images[i]), iv.multiply((whole, whole), read(tape.lengths, i))
            )
            if after:
                if shrink:
                    cut(tube, target, _follow(model, row, image, spreads[row]))
                if tube[target, LOW] > tube[target, HIGH]:
                    return EMPTY
                centres[target], radii[target] = _middle_and_radius(read(tube, target))
                if not abs(centres[target]) + radii[target] < FINITE:
                    return UNBOUNDED
                if not forms[target, n + 1] < radii[target]:
                    for j in range(n):
                        forms[target, j] = 0.0
                    forms[target, n], forms[target, n + 1] = centres[target], radii[target]
            residual, spread = _middle_and_radius(iv.subtract(image, (centres[target], centres[target])))
            spread += spreads[row]
            if not spread < FINITE:
                outcome, residual, spread = ROUGH, 0.0, radii[target]
                for j in range(n):
                    slopes[row, j] = 0.0
            terms = abs(residual) + spread + radii[target]
            for j in range(n):
                terms += abs(slopes[row, j]) * radii[start + j]
            residuals[row], spreads[row] = (
                residual,
                spread + (size + 2 * n + 8) * iv.EPSILON * terms + iv.TINY,
            )
    return outcome
