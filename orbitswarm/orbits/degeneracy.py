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
    size = sizes(equations.space, cycles)
    probes = _displaced(equations, cycles, drifts, size)
    flat = probes.reshape(-1, *cycles.shape[1:])
    equations.newton(flat, _CORRECT)
    fit = equations.fit(flat, roughly=True)
    closed = fit.closed.reshape(probes.shape[:3])
    distances = (abs(equations.map.gap(probes, cycles)) / size).max(axis=(3, 4))

    rungs = _RUNGS[:, None, None]
    # A copy that the equations hold firmly has reached another orbit close by, as on the far side of a kink.
    give = abs(equations.drifts(fit.jacobians, np.ones_like(flat) * equations.space.scale))
    loose = (give / equations.space.scale).max(axis=(0, 2, 3)).reshape(closed.shape) > 1e6
    stays = closed & loose & (distances >= rungs / 8) & (distances <= rungs * 4)
    # Where curves of orbits cross, the copies close only at some distance.
    far_reaching = stays[-4:].any(axis=1).all(axis=0)
    # Two rungs in a row with no solution end the plateau: what lies beyond is another orbit.
    empty = ~stays.any(axis=1)
    stays &= np.cumsum(empty & np.roll(empty, 1, axis=0) & (rungs[:, 0] > _RUNGS[0]), axis=0)[:, None] == 0
    reach = np.where(stays, distances, 0.0).max(axis=(0, 1))
    # Beyond a plateau the residual emerges gradually from the rounding. A continuum ends abruptly.
    barely_open = ~closed & (fit.misses <= 1e6 * fit.noise).all(axis=(1, 2)).reshape(closed.shape)
    gradual = (barely_open & (distances > reach / 2) & (distances < 20 * reach)).any(axis=(0, 1))
    return reach, far_reaching | (reach >= _RUNGS[-1] / 2) | (~gradual & (reach > 20 * _RUNGS[0]))


def _displaced(equations: Equations, cycles: Floats, drifts: Floats, size: Floats) -> Floats:
    """Copies of the cycles, shape (rungs, copies, m, p, n)."""
    count, p, n = cycles.shape
    random = np.random.default_rng(n)
    weights = random.normal(size=(len(_RUNGS), 1, len(drifts)))
    moves = np.einsum("rcd,dmkj->rcmkj", np.concatenate([weights, -weights], axis=1), drifts)
    if equations.map.piecewise:
        # On a kink the Jacobians belong to one side only, so the map itself must show the way.
        nudges = 1e-8 * size[:, 0] * random.normal(size=(8, 1, n))
        followed = equations.followed((cycles[:, 0] + nudges).reshape(-1, n), p).reshape(8, count, p, n)
        ways = np.broadcast_to(equations.map.gap(followed, cycles), (len(_RUNGS), *followed.shape))
        moves = np.concatenate([moves, ways], axis=1)
    lengths = (abs(moves) / size).max(axis=(3, 4), keepdims=True)
    moved = cycles + moves * (_RUNGS[:, None, None, None, None] / np.maximum(lengths, 1e-300))
    return np.ascontiguousarray(moved)
