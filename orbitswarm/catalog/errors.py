"""What can go wrong in the catalog, apart from bad input."""

from orbitswarm.errors import OrbitswarmError


class NotFound(OrbitswarmError):
    pass


class Forbidden(OrbitswarmError):
    pass


class Conflict(OrbitswarmError):
    """The request is sound, but not in the present state of things."""


class TooManyJobs(OrbitswarmError):
    pass


class Unavailable(OrbitswarmError):
    """The database is down, busy or full. The same request may work later."""


class SchemaMismatch(OrbitswarmError):
    pass


class LeaseLost(OrbitswarmError):
    """The task was cancelled or given to another worker; what this one made of it does not count."""
