"""Finite games in strategic form."""

import hashlib
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from orbitswarm import limits
from orbitswarm.arrays import Floats
from orbitswarm.document import Document, FieldError, Json
from orbitswarm.errors import InvalidInput
from orbitswarm.problems.nfg import Table, check_label, check_size, read_nfg
from orbitswarm.problems.payoffs import Payoff, Wholes, read_payoff, whole_losses


class Game:
    """``payoffs[i][s1, s2, ...]`` is player i's payoff. A profile is all players' probabilities in a row."""

    def __init__(self, table: Table) -> None:
        self.title = table.title or None
        self.players = [name or f"Player {number}" for number, name in enumerate(table.players, 1)]
        self.strategies = [
            [label or str(number) for number, label in enumerate(labels, 1)] for labels in table.strategies
        ]
        self.shape = tuple(len(labels) for labels in self.strategies)
        # Adding zero turns -0.0 into 0.0, which has other bytes.
        self.payoffs: Floats = np.array(table.payoffs, dtype=float).reshape(-1, *self.shape) + 0.0
        self._fractions: list[dict[int, Fraction]] = [{} for _ in self.shape]
        profiles = math.prod(self.shape)
        for index, payoff in enumerate(table.payoffs):
            if not isinstance(payoff, float):
                self._fractions[index // profiles][index % profiles] = payoff
        for fractions in self._fractions:
            _check_denominators(fractions, self.payoffs.size)

    @cached_property
    def identity(self) -> str:
        """Follows the payoffs alone, not the names or the way in which they were written."""
        exact = repr((self.shape, self._fractions)).encode()
        return hashlib.sha256(exact + self.payoffs.astype("<f8").tobytes()).hexdigest()

    @cached_property
    def _losses(self) -> list[tuple[Wholes, bool]]:
        return [whole_losses(self.payoffs[i], self._fractions[i], i) for i in range(len(self.shape))]

    @property
    def losses(self) -> list[Wholes]:
        """What each player forgoes against a best reply, exactly. They alone decide the equilibria."""
        return [losses for losses, _ in self._losses]

    @property
    def snapped(self) -> bool:
        """Whether ``losses`` took rounding errors out of the payoffs."""
        return any(snapped for _, snapped in self._losses)

    def document(self) -> Json:
        tables = self.payoffs.astype(object)
        for table, fractions in zip(tables, self._fractions, strict=True):
            for index, fraction in fractions.items():
                table.flat[index] = str(fraction)
        title = {"title": self.title} if self.title else {}
        return {**title, "players": self.players, "strategies": self.strategies, "payoffs": tables.tolist()}

    def outcome(self, strategies: Sequence[Floats]) -> tuple[list[float], float]:
        """The expected payoffs, and the most that one player could gain by deviating."""
        payoffs, regret = [], 0.0
        for player, (table, own) in enumerate(zip(self.payoffs, strategies, strict=True)):
            payoffs.append(float(expectation(table, strategies, player) @ own))
            # Taken from differences, the regret does not drown in the rounding of a large offset.
            replies = expectation(table - table.max(axis=player, keepdims=True), strategies, player)
            regret = max(regret, float((replies.max() - replies) @ own))
        return payoffs, regret


def expectation(table: Floats, strategies: Sequence[Floats], *spared: int) -> Floats:
    """Average a table over the mixed strategies of all players but the spared ones."""
    for player in reversed(range(len(strategies))):
        if player not in spared:
            table = (
                table.transpose(*range(player), *range(player + 1, table.ndim), player) @ strategies[player]
            )
    return table


def _check_denominators(fractions: dict[int, Fraction], payoffs: int) -> None:
    common, most_bits = 1, min(40_000, 10**9 // payoffs)
    for denominator in {fraction.denominator for fraction in fractions.values()}:
        common = math.lcm(common, denominator)
        if common.bit_length() > most_bits:
            raise InvalidInput(
                f"one player's fractions have a common denominator of over {most_bits * 3 // 10:,} digits; "
                "write them as decimals"
            )


class GameDocument(Document):
    """A game, as payoff arrays or as the text of a Gambit .nfg file."""

    payoffs: list[Any] | None = None
    """One array per player: `payoffs[i][s1][s2]...` is player i's payoff, a number or text like "1/3"."""
    nfg: str | None = None
    """The text of a .nfg file, with payoffs or with outcomes."""
    title: str | None = None
    """The game's name in the catalog."""
    players: list[str] | None = None
    """The players' names."""
    strategies: list[list[str]] | None = None
    """For each player, the labels of the strategies."""

    @model_validator(mode="after")
    def _is_a_game(self) -> Self:
        self.build()
        return self

    def build(self) -> Game:
        return self._game

    @cached_property
    def _game(self) -> Game:
        if (self.payoffs is None) == (self.nfg is None):
            raise InvalidInput("give either `payoffs`, one array per player, or `nfg`, the text of a file")
        if self.payoffs is not None:
            return Game(self._named(_read_arrays(self.payoffs)))
        try:
            table = read_nfg(self.nfg or "")
        except InvalidInput as error:
            raise FieldError("nfg", str(error)) from None
        return Game(self._named(table))

    def _named(self, table: Table) -> Table:
        shape = [len(labels) for labels in table.strategies]
        if self.players is not None and len(self.players) != len(shape):
            raise FieldError("players", f"needs {len(shape)} names, one per player, not {len(self.players)}")
        if self.strategies is not None and [len(labels) for labels in self.strategies] != shape:
            raise FieldError("strategies", f"needs one list of labels per player, of the lengths {shape}")
        for labels in ([self.title or ""], self.players or [], *(self.strategies or [])):
            check_label("".join(labels))
        return Table(
            self.title or table.title,
            self.players or table.players,
            self.strategies or table.strategies,
            table.payoffs,
        )


def _read_arrays(arrays: list[Any]) -> Table:
    if not 1 <= len(arrays) <= limits.GAME_PLAYERS:
        raise FieldError("payoffs", f"needs one array for each of 1 to {limits.GAME_PLAYERS} players")
    shape: list[int] = []
    corner = arrays[0]
    while isinstance(corner, list) and len(shape) <= len(arrays):
        if not corner:
            raise FieldError("payoffs" + "[0]" * (len(shape) + 1), "is empty; every player needs a strategy")
        shape.append(len(corner))
        corner = corner[0]
    if len(shape) != len(arrays):
        depth = len(shape) if len(shape) < len(arrays) else "more"
        raise FieldError(
            "payoffs",
            f"needs one array per player, each with one level of lists per player; the number of arrays is "
            f"{len(arrays)}, and the number of levels is {depth}. "
            "Two players: [[[2, 0], [0, 1]], [[1, 0], [0, 2]]]",
        )
    check_size(shape)
    payoffs: list[Payoff] = []
    for player, array in enumerate(arrays):
        _collect(array, shape, 0, f"payoffs[{player}]", payoffs)
    return Table("", [""] * len(shape), [[""] * count for count in shape], payoffs)


def _collect(array: object, shape: Sequence[int], level: int, path: str, payoffs: list[Payoff]) -> None:
    if not isinstance(array, list) or len(array) != shape[level]:
        found = f"has {len(array)}" if isinstance(array, list) else "is no list"
        raise FieldError(
            path, f"needs {shape[level]} entries, one for each strategy of player {level + 1}, but {found}"
        )
    for index, entry in enumerate(array):
        if level + 1 < len(shape):
            _collect(entry, shape, level + 1, f"{path}[{index}]", payoffs)
            continue
        try:
            payoffs.append(read_payoff(entry))
        except ValueError as error:
            raise FieldError(f"{path}[{index}]", str(error)) from None
