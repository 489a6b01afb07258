"""The prime period of an orbit of which only a rough point is known."""

import numpy as np

from orbitswarm.arrays import Floats
from orbitswarm.orbits.refinement import Refiner
from orbitswarm.problems.bounds import make_box
from orbitswarm.problems.box import Box
from orbitswarm.problems.maps import Map


def prime_period_near(map: Map, point: Floats, period: int, box: Box | None = None) -> int:
    """That of the orbit to which the point refines, or 0 if there is none. ``box`` gives the scale."""
    if box is None:
        reach = float(np.abs(point).max()) or 1.0
        box = make_box(map.bounds or [-reach, reach], map)
    cycle = Refiner(map, box).refine_point(point, period)
    return 0 if cycle is None else len(cycle.points)
