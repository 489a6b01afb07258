"""From a point near an equilibrium to the equilibrium itself, and to whether it is isolated."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations, islice

import numpy as np

from orbitswarm.arrays import Bools, Floats
from orbitswarm.problems.games import expectation
from orbitswarm.search.equilibria.bimatrix import Bimatrix
from orbitswarm.search.equilibria.budget import Budget
from orbitswarm.search.equilibria.conditions import Conditions, conditions_on, dominated, linearise
from orbitswarm.search.equilibria.newton import SOLVED, Sphere, newton
from orbitswarm.search.equilibria.reduction import Equilibrium, Reduced

_PATIENCE = 8
_THRESHOLDS = (1e-2, 1e-1, 1e-3, 1e-5, 1e-8, 0.0)
_REGULAR = 1e-5
"""The least singular value at which a residual of ``SOLVED`` still pins down one root."""
_RADII = tuple(0.007 * 0.1**power for power in range(6))
_CLEAR = 1e5 * SOLVED
_TIED = 1e-4
_WIDER_SUPPORTS = 1024
_PROBES = 6
_RECOGNISED = 1e-6


class Finisher:
    def __init__(self, reduced: Reduced, budget: Budget, seed: int) -> None:
        self._reduced = reduced
        self._budget = budget
        self._random = np.random.default_rng(seed)
        self._offsets = np.empty(math.prod(reduced.shape), dtype=np.int64)

    @cached_property
    def bimatrix(self) -> Bimatrix:
        return Bimatrix(self._reduced, self._budget)

    def approach(self, guess: Floats) -> Iterator[tuple[Floats, Bools]]:
        """Roots, each with its support, from a guess whose support is unclear."""
        likeliest = np.repeat(np.maximum.reduceat(guess, self._reduced.first[:-1]), self._reduced.shape)
        supports = [guess > threshold * likeliest for threshold in _THRESHOLDS]
        for support in {support.tobytes(): support for support in supports}.values():
            if not self._dominated(support):
                root, residual = self._solve(self._conditions(support), guess)
                if residual <= SOLVED:
                    yield root, support

    def settle(self, root: Floats, support: Bools, regular_only: bool = False) -> Equilibrium | None:
        """The equilibrium at a root. For two players it is exact, and the extreme point of a continuum."""
        if len(self._reduced.shape) == 2:
            return self.bimatrix.confirm(root, support)
        regular = self._regular(root, support)
        if regular or regular_only:
            return regular
        # Newton's method creeps toward a singular root, and leaves dust on strategies that are not played.
        for dust in (1e-4, 1e-7, 1e-10, 1e-13):
            played = root > dust
            point, residual = self._solve(self._conditions(played), root)
            near = np.abs(point - root).max() <= 100 * dust + 1e-6
            if residual <= SOLVED and near and point[played].min() > SOLVED and not self._dominated(played):
                return self._regular(point, played) or self._singular(point, played)
        return None

    def recognise(self, profile: Floats) -> Equilibrium | None:
        """The equilibrium that a profile already is, to about six digits. Right digits are kept."""
        if len(self._reduced.shape) == 2:
            strategies, tables = self._reduced.split(profile), self._reduced.incentives
            payoffs = [expectation(table, strategies, player) for player, table in enumerate(tables)]
            replies = np.concatenate([row >= row.max() - 1e-12 for row in payoffs])
            settled = (self.bimatrix.confirm(profile, profile > 0, best) for best in (replies, None))
        else:
            settled = (self.settle(root, support) for root, support in self.approach(profile))
        for equilibrium in filter(None, settled):
            distance = np.abs(equilibrium.profile - profile).max()
            if distance < equilibrium.error and np.array_equal(profile > 0, equilibrium.profile > 0):
                return equilibrium._replace(profile=profile)
            if distance <= equilibrium.error + _RECOGNISED:
                return equilibrium
        return None

    def ends(self, point: Floats) -> Iterator[Equilibrium | None]:
        """From a point of a continuum, overshoot both ways along it and fall back to where it ends."""
        conditions = self._conditions(point > 0)
        if conditions.unknowns.size:
            direction = np.zeros(len(point))
            jacobian = self._linearise(conditions, point)[1][:, conditions.unknowns].T
            direction[conditions.unknowns] = np.linalg.svd(jacobian).Vh[-1]
            direction[conditions.reference] -= self._reduced.totals(direction)[conditions.reference]
            for way in (direction, -direction):
                reach = np.min(point[way < 0] / -way[way < 0])
                root, residual = self._solve(conditions, point + reach * way)
                if residual <= SOLVED:
                    yield self.settle(root, conditions.support)

    def _conditions(self, support: Bools) -> Conditions:
        return conditions_on(self._reduced.losses, support, self._offsets)

    def _dominated(self, support: Bools) -> bool:
        pruned, comparisons = dominated(self._reduced.losses, support, self._offsets)
        self._budget.spend(1, 10_000 + 3 * comparisons)
        return pruned

    def _solve(
        self, conditions: Conditions, start: Floats, sphere: Sphere | None = None
    ) -> tuple[Floats, float]:
        point = start * conditions.support
        point /= self._reduced.totals(point)
        self._budget.spend(0, 40_000)
        residual = newton(conditions, point, sphere or Sphere(point, 0.0), _PATIENCE, self._budget.tally)
        self._budget.check()
        return point, residual

    def _linearise(self, conditions: Conditions, point: Floats) -> tuple[Floats, Floats]:
        """The gains of all strategies, and their derivatives: a row for each unknown."""
        out = np.empty((len(conditions.unknowns) + 1, len(point)))
        self._budget.spend(len(out), 40_000)
        linearise(conditions, point, out, np.empty(len(conditions.reference)))
        return out[-1], out[:-1]

    def _regular(self, root: Floats, support: Bools) -> Equilibrium | None:
        """Regular in Harsanyi's sense: the Jacobian is invertible, and all best replies are played."""
        conditions = self._conditions(support)
        gains, slopes = self._linearise(conditions, root)
        jacobian = slopes[:, conditions.unknowns]
        smallest = np.linalg.svd(jacobian, compute_uv=False).min(initial=1.0)
        if smallest < _REGULAR:
            return None
        error = float(10 * SOLVED / smallest)
        if root[support].min() < 10 * error or gains[~support].max(initial=-1.0) > -10 * error:
            return None
        return Equilibrium(root, True, error, int(np.linalg.slogdet(-jacobian).sign))

    def _singular(self, point: Floats, support: Bools) -> Equilibrium:
        """Look for other equilibria on ever smaller spheres around the point.

        Around an isolated root of order k the residual is the radius to the k, and on a small enough sphere
        passes for zero. So the search ends at the first sphere that fails only narrowly.
        """
        conditions = self._conditions(support)
        tied = np.flatnonzero(~support & (self._linearise(conditions, point)[0] > -_TIED))
        wider: list[Conditions] = []
        unseen = self._wider(support, tied.tolist())
        reached = False
        for radius in _RADII:
            least = self._probe(point, radius, wider, unseen)
            if least <= SOLVED and reached:
                corner = self._is_corner(conditions, point)
                return Equilibrium(self._tidy(point, conditions, 1e-12), False, 1e-9, None, corner=corner)
            reached = least <= SOLVED
            if SOLVED < least < _CLEAR:
                break
        return Equilibrium(self._tidy(point, conditions, radius), True, radius, None)

    def _is_corner(self, conditions: Conditions, point: Floats) -> bool:
        """Whether the ties among the best replies leave no direction in which to move."""
        gains, slopes = self._linearise(conditions, point)
        return bool(np.linalg.svd(slopes[:, gains > -1e-12], compute_uv=False).min(initial=1.0) > _REGULAR)

    def _wider(self, support: Bools, tied: list[int]) -> Iterator[Conditions]:
        """The supports that an equilibrium nearby can have."""
        additions = chain.from_iterable(combinations(tied, size) for size in range(len(tied) + 1))
        for added in islice(additions, _WIDER_SUPPORTS):
            wider = support.copy()
            wider[list(added)] = True
            if wider.sum() > len(self._reduced.shape) and not self._dominated(wider):
                yield self._conditions(wider)

    def _probe(
        self, centre: Floats, radius: float, seen: list[Conditions], unseen: Iterator[Conditions]
    ) -> float:
        """The least residual on a sphere. The support that reached it goes to the front of ``seen``."""
        least, place = math.inf, 0
        while place < len(seen) or _extend(seen, unseen):
            conditions = seen[place]
            for _ in range(_PROBES):
                toward = self._random.exponential(size=len(centre)) * conditions.support
                direction = self._random.normal(size=len(centre)) * (centre > 0)
                direction += toward * (centre == 0)
                direction -= centre * self._reduced.totals(direction)
                start = centre + radius * direction / np.linalg.norm(direction)
                least = min(least, self._solve(conditions, start, Sphere(centre, radius))[1])
                if least <= SOLVED:
                    seen.insert(0, seen.pop(place))
                    return least
            place += 1
        return least

    def _tidy(self, point: Floats, conditions: Conditions, radius: float) -> Floats:
        """A singular root comes with half its digits or fewer, but is mostly made of simple fractions."""
        simple = np.array([float(Fraction(value).limit_denominator(100)) for value in point])
        near = np.abs(simple - point).max() <= radius and np.array_equal(simple > 0, conditions.support)
        if not near or np.abs(self._reduced.totals(simple) - 1).max() > SOLVED:
            return point
        gains = self._linearise(conditions, simple)[0]
        holds = gains.max() <= SOLVED and gains[conditions.support].min() >= -SOLVED
        return simple if holds else point


def _extend(seen: list[Conditions], unseen: Iterator[Conditions]) -> bool:
    following = next(unseen, None)
    if following is not None:
        seen.append(following)
    return following is not None
