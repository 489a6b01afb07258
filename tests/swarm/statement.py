"""What the tests of the swarm share: its random numbers in plain Python, and swarms on typed formulas."""

import math

import numpy as np

from orbitswarm.problems.bounds import make_box
from orbitswarm.problems.objectives import ObjectiveDocument
from orbitswarm.swarm.algorithm import Algorithm
from orbitswarm.swarm.run import Swarm

BUMPY = "sum((x - 0.3)^2 - cos(3*x) + 1)"


def bumpy(points):
    """Of rows."""
    return ((points - 0.3) ** 2 - np.cos(3 * points) + 1).sum(axis=-1)


def splitmix(key, counter):
    z = (key + counter * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


class Draws:
    def __init__(self, seed):
        self.seed = seed

    def bits(self, stream, counter):
        return splitmix(splitmix(self.seed, int(stream)), counter)

    def uniform(self, stream, counter):
        return (self.bits(stream, counter) >> 11) / 2**53

    def normal(self, stream, counter):
        radius = math.sqrt(-2 * math.log(1 - self.uniform(stream, counter)))
        return radius * math.cos(math.tau * self.uniform(stream, counter + 1))

    def pairs(self, stream, iteration, shape):
        """Two uniform arrays with a row for each particle."""
        size, dimension = shape
        stride = 8 * math.ceil(size / 8)
        bits = [
            [self.bits(stream, (iteration * dimension + j) * stride + i) for j in range(dimension)]
            for i in range(size)
        ]
        high, low = np.divmod(np.array(bits, dtype=np.uint64), np.uint64(2**32))
        return high / 2**32, low / 2**32


def swarm_on(formula=BUMPY, bounds=(-4, 5), dimension=3, **options):
    """The swarm also holds its box, and the objective whose code it calls."""
    stated = {"function" if callable(formula) else "formula": formula, "dimension": dimension}
    objective = ObjectiveDocument.parse(stated).build()
    box = make_box(list(bounds), objective)
    swarm = Swarm(objective.value(), box, Algorithm.parse(options), objective.calling)
    swarm.box, swarm.objective = box, objective
    return swarm


def rows(swarm, name):
    """A copy of one of the flock's arrays, with a row for each particle."""
    return getattr(swarm.flock, name)[..., : swarm.particles].T.copy()
