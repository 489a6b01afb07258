"""The options of the published procedure (Parsopoulos and Vrahatis, 2003 and 2004)."""

from pydantic import Field

from orbitswarm.document import Document, Integer, Number


class Deflection(Document):
    """How a chain of swarms is kept from what it has found. An absent option takes the search's default."""

    relaxation: Number | None = Field(None, gt=0)
    """The papers' lambda: each find x* divides the function by tanh(lambda |x - x*|)."""
    lift: Number | None = Field(None, ge=0)
    """How far above zero the least value is put before the division, which needs a positive function."""
    repulsion_radius: Number | None = Field(None, ge=0)
    """A particle within this distance of a find is pushed away from it; 0 turns repulsion off."""
    repulsion_strength: Number | None = Field(None, ge=0)
    """The length of that push."""
    accuracy: Number | None = Field(None, gt=0)
    """A swarm succeeds when the untransformed value is within this of the least value."""
    patience: Integer | None = Field(None, ge=1, le=1_000_000)
    """The chain ends after this many swarms in a row that found nothing new."""
