"""Starts for evolution strategies, which see the trend of a rugged function through its pits."""

import math

import numpy as np

from orbitswarm.search.minimizers.evolution import Evolution
from orbitswarm.search.minimizers.hunt import Hunt
from orbitswarm.search.minimizers.survey import sample

_AVOIDED = 16


def explore(hunt: Hunt) -> None:
    """Start anywhere, and at first keep away from known minimizers, as RS-CMSA does."""
    terrain, random = hunt.terrain, hunt.terrain.random
    points, _ = sample(terrain, 8)
    start = points[random.integers(4)]
    evolution = Evolution(terrain, start, terrain.log_uniform(0.03, 0.2), _crowd(hunt))
    known = hunt.global_points()
    if len(known):
        distances = terrain.distances(known, start)
        near = np.argsort(distances, kind="stable")[:_AVOIDED]
        radius = random.uniform(0.4, 1.0) * distances[near[0]]
        evolution.avoid(known[near], np.full(len(near), radius))
        for _ in range(6):
            evolution.advance()
            if evolution.extent < radius / 4 or evolution.ended:
                break
        evolution.avoid(known[:0], distances[:0])
    hunt.follow(evolution, wary=True)


def deepen(hunt: Hunt) -> None:
    """Start at a pit, widely enough to feel the funnel in which it may lie."""
    terrain, base = hunt.terrain, hunt.base()
    step = terrain.log_uniform(*hunt.radii(base)) / math.sqrt(terrain.dimension)
    hunt.follow(Evolution(terrain, base.point, step, 2 * _crowd(hunt)))


def _crowd(hunt: Hunt) -> float:
    """Each doubling of the population gets the same effort, and none more than the search has had so far."""
    terrain = hunt.terrain
    largest = min(max(hunt.evaluations / (1000 * terrain.dimension), 1), 64)
    return 1 / terrain.random.uniform(1 / largest, 1)
