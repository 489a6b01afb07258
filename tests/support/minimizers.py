"""Searches for minimizers, and functions whose minimizers are known."""

from itertools import product
from math import pi

import numpy as np

import orbitswarm

WAVES = "cos(x)^2 + sin(y)^2"
WAVE_MINIMIZERS = list(product([-1.5 * pi, -0.5 * pi, 0.5 * pi, 1.5 * pi], [-pi, 0, pi]))
HIMMELBLAU = "(x^2 + y - 11)^2 + (x + y^2 - 7)^2"
HIMMELBLAU_MINIMIZERS = [(3, 2), (-2.805118, 3.131313), (-3.779310, -3.283186), (3.584428, -1.848127)]
CAMEL = "(4 - 2.1*x^2 + x^4/3)*x^2 + x*y + (4*y^2 - 4)*y^2"
CAMEL_MINIMIZERS = [(0.089842, -0.712656), (-0.089842, 0.712656)]
CAMEL_LOCAL_MINIMIZERS = [
    (1.703607, -0.796084),
    (-1.703607, 0.796084),
    (1.607105, 0.568651),
    (-1.607105, -0.568651),
]
LEVY_3_MINIMIZERS = [
    (-1.306708 + 2 * pi * i, -1.425128 + 2 * pi * j) for i, j in product([-1, 0, 1], repeat=2)
]
LEVY_5_MINIMIZERS = [(-1.306853, -1.424845)]


def job(objective, bounds=(-5, 5), **fields):
    """Text is a formula in x and y."""
    if isinstance(objective, str):
        objective = {"variables": ["x", "y"], "formula": objective}
    return {"kind": "minimizers", "objective": objective, "bounds": bounds, "seed": 1} | fields


def search(objective, bounds=(-5, 5), **fields):
    return orbitswarm.solve(job(objective, bounds, **fields)).to_dict()


def assert_lists(minimizers, expected, within=1e-6):
    """Each expected point once, and nothing else."""
    assert len(minimizers) == len(expected)
    gaps = np.abs(np.array([entry["point"] for entry in minimizers])[:, None] - expected).max(axis=2)
    assert gaps.min(axis=0).max() <= within
    assert len(set(gaps.argmin(axis=0))) == len(expected)
