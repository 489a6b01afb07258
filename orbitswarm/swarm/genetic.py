"""The genetic baseline of Mobaraki, Boostani and Sabeti (2020), who do not name their operators.

These are the usual ones for real numbers: tournaments of two, arithmetic crossover, non-uniform mutation, and
the best individual survives. The flock's best positions are the parents and its positions the children.
"""

import math

from orbitswarm.arrays import Floats
from orbitswarm.native.cache import part
from orbitswarm.native.random import uniform
from orbitswarm.swarm.state import Flock, Record, Stream, elapsed, key

MUTATION_DECAY = 5.0


@part
def _tournament(heights: Floats, size: int, stream: int, counter: int) -> int:
    one, other = int(size * uniform(stream, counter)), int(size * uniform(stream, counter + 1))
    return other if heights[other] < heights[one] else one


@part
def breed(rules: Record, tally: Record, axes: Record, flock: Flock) -> None:
    dimension, size = flock.positions.shape[0], rules.particles
    mating, mutation = key(tally, Stream.MATING), key(tally, Stream.MUTATION)
    exponent = math.pow(1.0 - elapsed(rules, tally), MUTATION_DECAY)
    for i in range(size):
        child = tally.iterations * size + i
        mother = _tournament(flock.best_heights, size, mating, 6 * child)
        father = _tournament(flock.best_heights, size, mating, 6 * child + 2)
        crossed = uniform(mating, 6 * child + 4) < rules.crossover_rate
        share = uniform(mating, 6 * child + 5) if crossed else 0.0
        for j in range(dimension):
            x = flock.bests[j, mother] + share * (flock.bests[j, father] - flock.bests[j, mother])
            counter = 3 * (child * dimension + j)
            if uniform(mutation, counter) < rules.mutation_rate:
                bound = axes[j].upper if uniform(mutation, counter + 1) < 0.5 else axes[j].lower
                x += (bound - x) * (1.0 - math.pow(uniform(mutation, counter + 2), exponent))
            flock.positions[j, i] = x
    for i in range(size):
        if i != tally.leader:
            flock.best_heights[i] = flock.best_values[i] = math.inf
