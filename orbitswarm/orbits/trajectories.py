"""Trajectories of many points at once."""

import numpy as np

from orbitswarm.arrays import Floats
from orbitswarm.native.cache import compiled
from orbitswarm.native.kernel import Kernel, call, padded
from orbitswarm.native.random import uniform
from orbitswarm.orbits.space import Space


@compiled
def follow(kernel: Kernel, space: Space, radius: float, key: int, paths: Floats, breaks: Floats) -> None:
    """Continue ``paths`` (m, length, n) from their first points.

    A path that gets farther from the box than ``radius`` times its scale, or to where the map is undefined,
    goes on from a random point of the box. ``breaks`` (m, length) counts these so far.
    """
    count, length, n = paths.shape
    points, images = np.zeros((n, padded(count))), np.zeros((n, padded(count)))
    for k in range(1, length):
        for c in range(count):
            for j in range(n):
                points[j, c] = paths[c, k - 1, j]
        call(kernel, points, images, count, 0)
        for c in range(count):
            held = True
            for j in range(n):
                reach = radius * space.scale[j] if space.circumference[j] == 0 else np.inf
                held = held and space.lower[j] - reach < images[j, c] < space.upper[j] + reach
                paths[c, k, j] = images[j, c]
            breaks[c, k] = breaks[c, k - 1] + (not held)
            for j in range(0 if held else n):
                share = uniform(key, (c * length + k) * n + j)
                paths[c, k, j] = space.lower[j] + share * (space.upper[j] - space.lower[j])
