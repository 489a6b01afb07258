"""Games whose equilibria are known without orbitswarm, and the means to compare."""

from fractions import Fraction
from itertools import combinations, permutations, product

import numpy as np

import orbitswarm

BATTLE = [[[2, 0], [0, 1]], [[1, 0], [0, 2]]]
BATTLE_EQUILIBRIA = [[1, 0, 1, 0], [0, 1, 0, 1], [2 / 3, 1 / 3, 1 / 3, 2 / 3]]
# Parsopoulos and Vrahatis, 2004: one pure equilibrium and one segment.
THREE_PLAYERS = [
    [[[1, 5], [0.5, 0]], [[3, 4], [1, 2]]],
    [[[0, 0], [0.5, 1]], [[1, 0], [1, 1]]],
    [[[1, 0], [0.3, 1]], [[5, 3], [1, 4]]],
]


def solve(payoffs, **options):
    job = {"kind": "equilibria", "game": {"payoffs": payoffs}, "seed": 1, **options}
    return orbitswarm.solve(job).to_dict()


def profiles(result, isolated=(True, False)):
    return [np.concatenate(e["strategies"]) for e in result["equilibria"] if e["isolated"] in isolated]


def assert_same(found, expected, tolerance=1e-9):
    assert len(found) == len(expected)
    distances = np.abs(np.array(found)[:, None] - np.array(expected, dtype=float)).max(axis=2)
    assert distances.min(axis=0).max() <= tolerance


def regret(payoffs, strategies):
    gains = []
    for player, table in enumerate(np.array(payoffs, dtype=float)):
        replies = np.moveaxis(table, player, 0)
        for strategy in reversed([*strategies[:player], *strategies[player + 1 :]]):
            replies = replies @ strategy
        gains.append(replies.max() - replies @ strategies[player])
    return max(gains)


def coordination(players, strategies):
    """Everyone gets 1 if all choose alike."""
    table = np.zeros((strategies,) * players)
    table[np.diag_indices(strategies, players)] = 1
    return np.array([table] * players)


def uniform_on_subsets(players, strategies):
    masks = [np.array(mask) for mask in product((0, 1), repeat=strategies) if any(mask)]
    return [np.tile(mask / mask.sum(), players) for mask in masks]


def factored_game(players, seed):
    """Player i's second strategy gains the product of x[j] - roots[i, j], so the equilibria can be listed."""
    random = np.random.default_rng(seed)
    roots = np.array(
        [random.permutation(players) + random.uniform(0.2, 0.8, players) for _ in range(players)]
    )
    roots = roots.T / players

    def gain(i, x):
        return np.prod([x[j] - roots[i, j] for j in range(players) if j != i], axis=0)

    equilibria = []
    for choice in product((0, 1, None), repeat=players):
        mixing = [i for i in range(players) if choice[i] is None]
        for served in permutations(mixing):
            x = list(choice)
            for i, j in zip(mixing, served, strict=True):
                x[j] = roots[i, j]
            if all(gain(i, x) == 0 if c is None else (gain(i, x) > 0) == c for i, c in enumerate(choice)):
                equilibria.append([p for share in x for p in (1 - share, share)])
    pure = np.indices((2,) * players)
    return np.array([pure[i] * gain(i, pure) for i in range(players)]), equilibria


def extreme_equilibria(first, second):
    """Of a small game in whole numbers, from every choice of tight constraints, as strings of fractions."""
    rows, columns = first.shape
    ours, theirs = _vertices(second.T), _vertices(first)
    return {
        (x, y)
        for x, (unused_rows, best_columns) in ours.items()
        for y, (unused_columns, best_rows) in theirs.items()
        if len(unused_rows | best_rows) == rows and len(unused_columns | best_columns) == columns
    }


def _vertices(payoffs):
    count = payoffs.shape[1]
    constraints = np.vstack([-np.eye(count), payoffs - payoffs.min() + 1])
    limits = np.repeat([0, 1], [count, len(payoffs)])
    vertices = {}
    for tight in map(list, combinations(range(len(limits)), count)):
        if scale := round(abs(np.linalg.det(constraints[tight]))):
            weights = np.rint(np.linalg.solve(constraints[tight], limits[tight]) * scale).astype(int)
            slack = limits * scale - constraints @ weights
            if slack.min() >= 0 and weights.any():
                strategy = tuple(str(Fraction(int(weight), int(weights.sum()))) for weight in weights)
                vertices[strategy] = [set(np.flatnonzero(part == 0)) for part in np.split(slack, [count])]
    return vertices
