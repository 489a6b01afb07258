"""The exceptions that users can catch."""

from collections.abc import Iterable
from difflib import get_close_matches


class OrbitswarmError(Exception):
    """Base of everything that orbitswarm raises on purpose."""


class InvalidInput(OrbitswarmError, ValueError):
    """A job, formula or file that cannot be used. The message names the field, the cause and the remedy."""


class JobFailed(OrbitswarmError):
    """A valid job that could not be brought to its end."""


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """Say that ``name`` is not one of ``known``, and offer the nearest one or else the choices."""
    choices = sorted(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    shown = name if len(name) <= 60 else name[:60] + "..."
    nearest = get_close_matches(shown.lower(), by_lower_case, n=1)
    if nearest:
        return f"unknown {what} {shown!r}; did you mean {by_lower_case[nearest[0]]!r}?"
    if not choices:
        return f"unknown {what} {shown!r}; there are none to choose from"
    return f"unknown {what} {shown!r}; choose from {', '.join(choices[:40])}"
