"""How finds lie in a flat table. The columns follow from the systems alone, so a table can be streamed."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from orbitswarm.document import Json

_PLAIN_FIELDS = {
    "orbits": ("residual", "stable", "type", "residue", "isolated", "proved", "found_by", "name", "tags"),
    "minimizers": ("value", "global", "isolated", "found_by"),
    "equilibria": ("regret", "isolated", "index", "found_by"),
    "families": ("period", "parameter", "parent"),
    "systems": ("kind", "name", "finds"),
}
_TAKEN = {"id", "system", "period", "point", "details", "definition"}.union(
    _PLAIN_FIELDS["orbits"], _PLAIN_FIELDS["minimizers"]
)


class Column(NamedTuple):
    name: str
    read: Callable[[Json], Any]


def coordinate_names(variables: Sequence[Sequence[str]]) -> list[str]:
    """The variables' own names, where all systems agree on them and no other column is called so."""
    longest: list[str] = max(map(list, variables), key=len, default=[])
    if all(list(names) == longest[: len(names)] for names in variables) and not _TAKEN.intersection(longest):
        return longest
    return [f"coordinate_{index}" for index in range(1, len(longest) + 1)]


def coordinates(collection: str, systems: Sequence[Json]) -> list[str]:
    """``systems`` are the documents of maps, objectives or games."""
    if collection not in ("orbits", "minimizers"):
        return []
    return coordinate_names([system["variables"] for system in systems])


def columns(collection: str, systems: Sequence[Json]) -> list[Column]:
    """What describes a find, apart from its identity and its coordinates."""
    plain = [Column(name, _at(name)) for name in _PLAIN_FIELDS[collection]]
    if collection == "orbits":
        return [*plain, *_spectrum(len(coordinates(collection, systems)))]
    if collection == "equilibria":
        return [*_profile(systems), *plain]
    if collection == "families":
        return [*plain, Column("from", _at("range", 0)), Column("to", _at("range", 1))]
    return plain


def _spectrum(dimension: int) -> Iterator[Column]:
    for index in range(dimension):
        yield Column(f"multiplier_{index + 1}_real", _at("multipliers", index, 0))
        yield Column(f"multiplier_{index + 1}_imaginary", _at("multipliers", index, 1))
    for field in ("lyapunov", "winding"):
        for index in range(dimension):
            yield Column(f"{field}_{index + 1}", _at(field, index))


def _profile(games: Sequence[Json]) -> Iterator[Column]:
    players = max((len(game["strategies"]) for game in games), default=0)
    shape = [
        max(len(game["strategies"][player]) for game in games if player < len(game["strategies"]))
        for player in range(players)
    ]
    places = [(player, strategy) for player, count in enumerate(shape) for strategy in range(count)]
    names = [f"player_{player + 1}_strategy_{strategy + 1}" for player, strategy in places]
    if len(games) == 1:
        labels = [f"{games[0]['players'][i]}: {games[0]['strategies'][i][j]}" for i, j in places]
        names = labels if len(set(labels)) == len(labels) else names
    for name, place in zip(names, places, strict=True):
        yield Column(name, _at("strategies", *place))
    for player in range(players):
        yield Column(f"payoff_{player + 1}", _at("payoffs", player))


def _at(field: str, *indices: int) -> Callable[[Json], Any]:
    def read(entry: Json) -> Any:
        value = entry.get(field)
        for index in indices:
            value = value[index] if value is not None and index < len(value) else None
        return None if value == [] else value

    return read


def points_of(entry: Json) -> list[list[float]]:
    """An orbit's points, a minimizer's one point, or an equilibrium's probabilities in one row."""
    if "strategies" in entry:
        return [[share for strategy in entry["strategies"] for share in strategy]]
    points: list[list[float]] = [entry["point"]] if "point" in entry else entry.get("points", [])
    return points
