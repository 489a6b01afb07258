"""Which multipliers lie on the unit circle, as far as can be told, and the type that follows."""

import numpy as np

from orbitswarm.arrays import Bools, Floats
from orbitswarm.orbits.stability.multipliers import Spectrum, multipliers
from orbitswarm.orbits.stability.smoothness import Linearisation

TYPES = ("attracting", "repelling", "complex unstable", "mixed", "saddle", "parabolic", "elliptic")

# A multiplier whose modulus is farther than this from 1, as a logarithm, is taken at its word.
_DOUBTFUL = 1.5
_TRIALS = 3
_SAFETY = 4.0


def multiplier_errors(linearisation: Linearisation, spectrum: Spectrum) -> Floats:
    """How far the multipliers near the unit circle move when the Jacobians are disturbed by their errors.

    Unlike a first-order bound this also holds for a multiple multiplier, which moves by a root of the cause.
    """
    errors = np.zeros(spectrum.values.shape)
    doubtful = abs(spectrum.logarithms) < _DOUBTFUL
    chosen = doubtful.any(axis=1) & linearisation.exists
    if not chosen.any():
        return errors
    jacobians, uncertainty = linearisation.jacobians[chosen], linearisation.uncertainty(chosen)
    _, period, n, _ = jacobians.shape
    random = np.random.default_rng(0)
    shape = (_TRIALS, 1, period, n, n)
    weights = random.uniform(0.5, 1.5, shape) * random.choice([-1.0, 1.0], shape)
    disturbed = jacobians + np.concatenate([weights, -weights]) * uncertainty
    moved = multipliers(disturbed.reshape(-1, period, n, n)).values.reshape(2 * _TRIALS, -1, 1, n)
    distances = np.fmax.reduce(abs(moved - spectrum.values[chosen][:, :, None]).min(axis=3))
    errors[chosen] = _SAFETY * np.nan_to_num(distances) + 2.0**-51 * period * n
    return np.where(doubtful, errors, 0.0)


def is_reciprocal(spectrum: Spectrum, errors: Floats, tolerance: float) -> Bools:
    """Whether the multipliers pair off as m and 1/m, as those of a symplectic map do."""
    logarithms, angles = spectrum.logarithms, np.sort(np.angle(spectrum.values), axis=1)
    if logarithms.shape[1] % 2:
        return np.zeros(len(logarithms), dtype=bool)
    # In the plane the sum is the logarithm of the determinant, which is accurate even at a double multiplier.
    allowed = tolerance + (errors + errors[:, ::-1] if logarithms.shape[1] > 2 else 0)
    paired = (abs(logarithms + logarithms[:, ::-1]) <= allowed).all(axis=1)
    return np.asarray(paired & (np.cos(angles.sum(axis=1)) > 0))


def classify(spectrum: Spectrum, errors: Floats, reciprocal: Bools) -> tuple[list[bool], list[str]]:
    """Whether each orbit is stable, and its type."""
    moduli = abs(spectrum.values)
    outside, inside = moduli > 1 + errors, moduli < 1 - errors
    neutral, real = ~outside & ~inside, abs(spectrum.values.imag) <= errors
    unstable = np.asarray(outside.any(axis=1))
    conditions = [
        inside.all(axis=1),
        outside.all(axis=1),
        reciprocal & (outside & ~real).any(axis=1),
        reciprocal & unstable & neutral.any(axis=1),
        unstable,
        (neutral & real).any(axis=1),
        ~unstable,
    ]
    return (~unstable).tolist(), [TYPES[index] for index in np.argmax(conditions, axis=0).tolist()]
