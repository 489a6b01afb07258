"""Where the subdivision starts."""

import numpy as np

from orbitswarm.arrays import Floats
from orbitswarm.orbits.proof.exact_map import ExactMap
from orbitswarm.orbits.proof.subdivision import Region
from orbitswarm.problems.box import Box
from orbitswarm.problems.maps import Map

# Far more than the rounding of the bounds and of the ends of a circle.
_MARGIN = 1e-13
# An orbit on the cut of a circle would be met at both ends, once for every choice of ends for its points.
_CUT = 0.1372583


def first_tube(map: Map, exact: ExactMap, box: Box, period: int) -> tuple[Region, Floats]:
    """A tube that holds every orbit with a point in the box, when started from that point."""
    lower, upper, length = box.lower, box.upper, map.circumference
    wrapped = length > 0
    torn = np.isin(np.arange(map.dimension), list(exact.torn))
    sizes = np.maximum(np.maximum(abs(lower), abs(upper)), length + abs(map.seam))
    sizes = np.where(sizes > 0, sizes, 1.0)
    whole = wrapped & (upper - lower >= length)
    # A circle may be cut anywhere outside the box, unless the map tears at its seam.
    cut = np.where(torn, map.seam, lower - _CUT * np.where(whole, length, length - (upper - lower)))
    domain = np.where(wrapped, [cut, cut + length], [[-np.inf], [np.inf]])
    whole |= torn & ((lower <= cut) | (upper >= cut + length))
    margins = np.array([[-_MARGIN], [_MARGIN]]) * sizes
    start = np.where(whole, domain, [lower, upper])
    widths = start[1] - start[0]
    region = Region(np.ascontiguousarray((start + margins).T), np.where(widths > 0, widths, sizes), sizes)
    return region, np.vstack([region.box, *[(domain + margins).T] * (period - 1)])
