"""Krawczyk's operator on a whole tube, in doubles with every rounding error bounded.

The linear model says that the offset d of an orbit from the tube's centre satisfies A d + e = 0. So for any
matrix C it has d = -C e + (I - C A) d. Nothing rests on C being the inverse of A, but the closer it is, the
more this says.
"""

import numpy as np

from orbitswarm.arrays import Floats
from orbitswarm.native.cache import in_place
from orbitswarm.orbits.proof import intervals as iv
from orbitswarm.orbits.proof.linear_model import FINITE, Model
from orbitswarm.orbits.proof.propagation import cut
from orbitswarm.orbits.proof.tape import HIGH, LOW

EXCLUDED, UNDECIDED, INTERIOR = range(3)


def empty_matrix(size: int) -> Floats:
    """Room for the transposes of A and C side by side, and for three vectors below them."""
    return np.zeros((size + 3, 2 * size))


@in_place
def _invert(slopes: Floats, scales: Floats, matrix: Floats) -> None:
    """Gaussian elimination, which is quick because nearly all multipliers are 0."""
    size, n = slopes.shape
    for row in range(size):
        for column in range(2 * size):
            matrix[row, column] = 0.0
        start = row - row % n
        matrix[row, size + row] = 1.0
        matrix[row, row - n if row >= n else size + row - n] = -1.0
        for i in range(n):
            matrix[row, start + i] += slopes[start + i, row - start]
        for column in range(2 * size):
            matrix[row, column] *= scales[row - start]
    for column in range(size):
        pivot = column
        for row in range(column + 1, size):
            if abs(matrix[row, column]) > abs(matrix[pivot, column]):
                pivot = row
        unit = 1 / matrix[pivot, column]
        if pivot != column:
            for j in range(2 * size):
                matrix[pivot, j], matrix[column, j] = matrix[column, j], matrix[pivot, j]
        for j in range(2 * size):
            matrix[column, j] *= unit
        for row in range(column + 1, size):
            factor = matrix[row, column]
            if factor != 0:
                for j in range(2 * size):
                    matrix[row, j] -= factor * matrix[column, j]
    for column in range(size - 1, 0, -1):
        for row in range(column):
            factor = matrix[row, column]
            if factor != 0:
                for j in range(size):
                    matrix[row, size + j] -= factor * matrix[column, size + j]


@in_place
def contract(model: Model, scales: Floats, tube: Floats, matrix: Floats) -> int:
    """Cut the tube to its image. INTERIOR, for a continuous model, shows exactly one solution."""
    centres, radii, slopes, residuals, spreads, _ = model
    size, n = slopes.shape
    steps, bounds, defect = matrix[size], matrix[size + 1], matrix[size + 2]
    _invert(slopes, scales, matrix)
    for row in range(size):
        steps[row] = bounds[row] = 0.0
    for column in range(size):
        start, previous = column - column % n, column - n if column >= n else size + column - n
        residual, spread, radius = residuals[column], spreads[column], radii[column]
        for row in range(size):
            defect[row] = -matrix[previous, size + row]
        for i in range(n):
            slope = slopes[start + i, column - start]
            for row in range(size):
                defect[row] += matrix[start + i, size + row] * slope
        defect[column] -= 1.0
        for row in range(size):
            entry = matrix[column, size + row]
            steps[row] -= entry * residual
            bounds[row] += abs(entry) * spread + abs(defect[row]) * radius

    outcome = INTERIOR
    for row in range(size):
        centre, step = centres[row], steps[row]
        bound = bounds[row] * (1 + (2 * size + 8) * iv.EPSILON) + iv.TINY
        low, high = -np.inf, np.inf
        if abs(step) + bound < FINITE:
            low, high = iv.add((centre, centre), iv.add((step, step), (-bound, bound)))
        if not (tube[row, LOW] < low and high < tube[row, HIGH]):
            outcome = UNDECIDED
        cut(tube, row, (low, high))
        if tube[row, LOW] > tube[row, HIGH]:
            return EXCLUDED
    return outcome
