"""From the Jacobians along a cycle to its multipliers, the smallest as accurate as the largest."""

import math
import sys
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbitswarm.arrays import Bools, Floats, Ints
from orbitswarm.orbits.stability.periodic_qr import qr_eigenvalues
from orbitswarm.orbits.stability.planar import planar_eigenvalues


class Spectrum(NamedTuple):
    """A row for each orbit, largest modulus first. NaN for an orbit whose Jacobians are not finite."""

    values: NDArray[np.complex128]
    """Parts beyond the range of doubles are the largest double, or 0."""
    logarithms: Floats
    """Of the moduli, whatever their size; minus infinity for a multiplier that is 0."""


def multipliers(jacobians: Floats) -> Spectrum:
    """``jacobians`` has shape (orbits, period, n, n), in the order of the map."""
    count, _, dimension, _ = jacobians.shape
    finite = np.asarray(np.isfinite(jacobians).all(axis=(1, 2, 3)))
    if not finite.all():
        jacobians = np.where(finite[:, None, None, None], jacobians, 0.0)
    if dimension <= 2:
        real, imaginary, exponents = _eigenvalues(jacobians)
    else:
        groups = _coupled_groups((jacobians != 0).any(axis=(0, 1)))
        parts = [_eigenvalues(jacobians[:, :, group[:, None], group]) for group in groups]
        real, imaginary, exponents = (np.hstack(part) for part in zip(*parts, strict=True))
    values = np.empty((count, dimension), dtype=np.complex128)
    largest = sys.float_info.max
    with np.errstate(all="ignore"):
        logarithms = np.log(np.hypot(real, imaginary)) + exponents * math.log(2)
        values.real = np.clip(np.ldexp(real, exponents), -largest, largest) + 0.0
        values.imag = np.clip(np.ldexp(imaginary, exponents), -largest, largest) + 0.0
    undefined = ~finite | ~(logarithms < np.inf).all(axis=1)
    values[undefined], logarithms[undefined] = np.nan, np.nan
    order = np.arange(count)[:, None], np.lexsort((-values.imag, -values.real, -logarithms))
    return Spectrum(values[order], logarithms[order])


def _eigenvalues(factors: Floats) -> tuple[Floats, Floats, Ints]:
    shape = len(factors), factors.shape[-1]
    parts = np.zeros(shape), np.zeros(shape), np.zeros(shape, dtype=np.int64)
    method = planar_eigenvalues if shape[1] <= 2 else qr_eigenvalues
    if len(factors):
        method(np.array(factors, dtype=np.float64, order="C"), *parts)
    return parts


def _coupled_groups(depends: Bools) -> list[Ints]:
    """Variables that all act on each other. Ordered by such groups the Jacobians are block triangular."""
    reaches = depends | np.eye(len(depends), dtype=bool)
    for _ in range(len(depends).bit_length()):
        reaches = reaches @ reaches
    leaders = (reaches & reaches.T).argmax(axis=1)
    return [np.flatnonzero(leaders == leader) for leader in sorted(set(leaders.tolist()))]
