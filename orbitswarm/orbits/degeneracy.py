"""Cycles on which Newton's linear model says too little: multiple roots, and continua.

Such a cycle is displaced by a ladder of distances, and each copy is corrected in the directions that the
equations do hold. Round a multiple root the copies close only on a small plateau, within which rounding hides
the residual. On a continuum they close wherever they were put.
"""

import numpy as np

from orbitswarm.arrays import Bools, Floats
from orbitswarm.orbits.equations import Equations, Fit
from orbitswarm.orbits.shooting import Tuning
from orbitswarm.orbits.space import sizes

_RUNGS = 1e-7 * 4.0 ** np.arange(10)
_CORRECT = Tuning(patience=3, small_residual=1e-17, small_step=0.0, least_damping=1e-7)
_PURSUE = _CORRECT._replace(least_damping=1e-11)


def on_a_kink(equations: Equations, cycles: Floats, fit: Fit) -> Bools:
    """Whether another piece of the map begins at a point of each cycle, which may then end a continuum."""
    nudge = 1e-7 * sizes(equations.space, cycles) / (np.arange(cycles.shape[2]) * 0.61 + 1)
    change = np.zeros(len(cycles))
    for sign in (1, -1):
        jacobians = equations.linearised(equations.wrapped(cycles + sign * nudge))[1]
        change = np.maximum(
            change, (abs(jacobians - fit.jacobians) / (1 + abs(jacobians))).max(axis=(1, 2, 3))
        )
    return change > 1e-3


def extent(equations: Equations, cycles: Floats, drifts: Floats) -> tuple[Floats, Bools]:
    """How far other solutions reach from each cycle, relative to its size, and whether they are a continuum.

    ``drifts`` (probes, m, p, n) show the directions in which the equations hold the cycles least.
    """
    weights = np.random.default_rng(0).normal(size=(1, len(drifts)))
    ways = np.einsum("cd,dmkj->cmkj", np.concatenate([weights, -weights]), drifts)
    if equations.map.piecewise:
        # On a kink the Jacobians belong to one side only.
        ways = np.concatenate([ways, _ways_of_the_map(equations, cycles)])
    probes = _displaced(equations, cycles, ways, _RUNGS)
    barely_open, distances, stays = _corrected(equations, cycles, probes, _CORRECT)
    rungs = _RUNGS[:, None, None]
    # Two rungs in a row with no solution end the plateau: what lies beyond is another orbit.
    empty = ~stays.any(axis=1)
    stays &= np.cumsum(empty & np.roll(empty, 1, axis=0) & (rungs[:, 0] > _RUNGS[0]), axis=0)[:, None] == 0
    reach = np.where(stays, distances, 0.0).max(axis=(0, 1))
    # Beyond a plateau the residual emerges gradually from the rounding. A continuum ends abruptly.
    gradual = (barely_open & (distances > reach / 2) & (distances < 20 * reach)).any(axis=(0, 1))
    continuum = (reach >= _RUNGS[-1] / 2) | (~gradual & (reach > 20 * _RUNGS[0]))
    if not continuum.all():
        # Where curves of orbits cross, the equations hold so weakly that only distant copies reach a curve.
        probes = _displaced(equations, cycles, _ways_of_the_map(equations, cycles), _RUNGS[-3:])
        continuum |= _corrected(equations, cycles, probes, _PURSUE)[2].any(axis=1).all(axis=0)
    return reach, continuum


def _corrected(
    equations: Equations, cycles: Floats, probes: Floats, tuning: Tuning
) -> tuple[Bools, Floats, Bools]:
    """Of each copy on the highest rungs: whether it nearly closes, its distance, and whether it stayed."""
    shape, scale = probes.shape[:3], equations.space.scale
    flat = probes.reshape(-1, *cycles.shape[1:])
    equations.newton(flat, tuning)
    fit = equations.fit(flat, roughly=True)
    distances = (abs(equations.map.gap(probes, cycles)) / sizes(equations.space, cycles)).max(axis=(3, 4))
    # A copy that the equations hold firmly has reached another orbit close by, as on the far side of a kink.
    give = abs(equations.drifts(fit.jacobians, np.ones_like(flat) * scale)) / scale
    loose = give.max(axis=(0, 2, 3)) > 1e6
    rungs = _RUNGS[-len(probes) :, None, None]
    stays = (fit.closed & loose).reshape(shape) & (distances >= rungs / 8) & (distances <= rungs * 4)
    barely_open = ~fit.closed & (fit.misses <= 1e6 * fit.noise).all(axis=(1, 2))
    return barely_open.reshape(shape), distances, stays


def _ways_of_the_map(equations: Equations, cycles: Floats) -> Floats:
    """How the cycles change when the map follows a nudged first point, shape (nudges, m, p, n)."""
    _, p, n = cycles.shape
    nudges = 1e-8 * sizes(equations.space, cycles)[:, 0] * np.random.default_rng(n).normal(size=(8, 1, n))
    followed = equations.followed((cycles[:, 0] + nudges).reshape(-1, n), p)
    return equations.map.gap(followed.reshape(-1, *cycles.shape), cycles)


def _displaced(equations: Equations, cycles: Floats, ways: Floats, rungs: Floats) -> Floats:
    """Copies of the cycles, shape (rungs, ways, m, p, n)."""
    lengths = (abs(ways) / sizes(equations.space, cycles)).max(axis=(2, 3), keepdims=True)
    return np.ascontiguousarray(cycles + np.multiply.outer(rungs, ways / np.maximum(lengths, 1e-300)))
