"""Measure the product and a peer in turns, so that both meet the same load, and report their ratio."""

import time
from collections.abc import Callable, Iterable
from statistics import median
from typing import NamedTuple

from orbitswarm.exchange.markup import markdown

Measurement = Callable[[int], float]
"""Does the work once, given the turn's number as a seed, and returns what it measured."""


class Comparison(NamedTuple):
    work: str
    peer: str
    unit: str
    ours: list[float]
    theirs: list[float]
    ratios: list[float]
    """For each turn, how many times better the product was."""


def compare(
    work: str,
    peer: str,
    ours: Measurement,
    theirs: Measurement,
    *,
    unit: str = "s",
    higher_is_better: bool = False,
    turns: int = 5,
    warm_up: bool = True,
) -> Comparison:
    """Who goes first alternates. The turn that warms up, in which code is compiled, is not counted."""
    figures: tuple[list[float], list[float]] = [], []
    for turn in range(0 if warm_up else 1, turns + 1):
        for side in (0, 1) if turn % 2 else (1, 0):
            figure = (ours, theirs)[side](turn)
            if turn:
                figures[side].append(figure)
    ratios = [a / b if higher_is_better else b / a for a, b in zip(*figures, strict=True)]
    return Comparison(work, peer, unit, *figures, ratios)


def timed(action: Callable[[int], object], clock: Callable[[], float] = time.process_time) -> Measurement:
    """The CPU-seconds of an action; for work in other processes pass ``time.perf_counter``."""

    def measure(turn: int) -> float:
        began = clock()
        action(turn)
        return clock() - began

    return measure


def table(comparisons: Iterable[Comparison]) -> str:
    """Medians over the turns, as Markdown."""
    rows = [
        [
            row.work,
            row.peer,
            f"{_figure(median(row.ours))} {row.unit}",
            f"{_figure(median(row.theirs))} {row.unit}",
            _figure(median(row.ratios)),
            f"{_figure(min(row.ratios))} to {_figure(max(row.ratios))}",
        ]
        for row in comparisons
    ]
    return markdown(["work", "peer", "orbitswarm", "the peer", "times better", "over the turns"], rows)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
