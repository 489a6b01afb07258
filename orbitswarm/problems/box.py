"""The region that a search covers."""

from typing import NamedTuple

from orbitswarm.arrays import Floats


class Box(NamedTuple):
    """Bounds per variable, edges included. Equal bounds fix a variable."""

    lower: Floats
    upper: Floats
    circumference: Floats
    """The length of a wrapped variable's circle, along which distances are taken; 0 for the others."""
