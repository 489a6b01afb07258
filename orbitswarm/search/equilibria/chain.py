"""Which stages a game goes through, how long each may take, and what can then be said of completeness."""

import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from orbitswarm.document import Json
from orbitswarm.search.equilibria.budget import SECOND
from orbitswarm.search.equilibria.reduction import Reduced
from orbitswarm.search.equilibria.search import Request, Search
from orbitswarm.search.equilibria.stages import enumerate_vertices, follow_paths, search_supports
from orbitswarm.search.equilibria.supports import count_supports

Completeness = Literal["proved", "likely", "incomplete"]

_SMALL_BIMATRIX = 12
_LARGE_BIMATRIX = 24
_FEW_SUPPORTS = 20_000
_TOO_MANY_SUPPORTS = 20_000_000
_PATH_STRATEGIES = 2_000


class Stage(NamedTuple):
    advance: Callable[[Search, Json], bool]
    seconds: float
    """Of work, after which it gives up; unless ``max_evaluations`` says how far to go."""
    exhaustive: bool = False
    """Whether its running dry speaks for all equilibria."""


def run_swarms(search: Search, position: Json) -> bool:
    from orbitswarm.search.equilibria import swarms

    return swarms.run_swarms(search, position)


def itinerary(request: Request, reduced: Reduced) -> list[Stage]:
    if request.published:
        return [Stage(run_swarms, 60, exhaustive=True)]
    shape = reduced.shape
    if len(shape) == 2:
        quick = min(shape) <= _SMALL_BIMATRIX
        hopeful = min(shape) <= _LARGE_BIMATRIX
        thorough = [Stage(enumerate_vertices, 60, exhaustive=True)] * hopeful
        thorough.insert(0 if not quick else 1, Stage(search_supports, 1 if hopeful else 10))
    else:
        supports = _supports(shape)
        quick, hopeful = supports <= _FEW_SUPPORTS, supports <= _TOO_MANY_SUPPORTS
        thorough = [Stage(search_supports, 90 if hopeful else 15, exhaustive=True)]
    paths = [Stage(follow_paths, 1 if hopeful else 15)] * (reduced.size <= _PATH_STRATEGIES)
    swarms = Stage(run_swarms, 2)
    return [*thorough, swarms, *paths] if quick else [swarms, *paths, *thorough]


def _supports(shape: Sequence[int]) -> float:
    return count_supports(shape) if sum(shape) <= _PATH_STRATEGIES else math.inf


def advance(search: Search, place: Json) -> Completeness | None:
    """Work for one step from ``place``, which is moved on. At the end, say how complete the list is."""
    stages = itinerary(search.request, search.reduced)
    if search.reduced.size == len(search.reduced.shape):
        enumerate_vertices(search, {})
        return "proved"
    while place["stage"] < len(stages):
        if search.budget.step_is_over:
            return None
        stage, position, work = stages[place["stage"]], place["position"], search.budget.work
        done = stage.advance(search, position)
        place["work"] += search.budget.work - work
        if position.get("proved"):
            return "proved"
        if done and stage.exhaustive and position.get("ran_dry") and not search.roster.lacks_some():
            return "likely"
        if done or _is_overdue(search, stage, place, last=place["stage"] == len(stages) - 1):
            place.update(stage=place["stage"] + 1, position={}, work=0)
    return "incomplete"


def _is_overdue(search: Search, stage: Stage, place: Json, last: bool) -> bool:
    if search.request.max_evaluations and (stage.exhaustive or last):
        return False
    # A path is worth waiting for while there is no equilibrium to show.
    patience = 8 if stage.advance is follow_paths and not search.roster else 1
    return bool(place["work"] >= patience * stage.seconds * SECOND)


def share_done(request: Request, reduced: Reduced, place: Json) -> float:
    """Of the work that the stages may take at most."""
    allowed = [stage.seconds * SECOND for stage in itinerary(request, reduced)]
    done = sum(allowed[: place["stage"]]) + min(place["work"], sum(allowed[place["stage"] :][:1]))
    return float(done / sum(allowed))
