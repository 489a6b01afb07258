"""The statistics of a cell, and the tests between two."""

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbitswarm.arrays import Bools, Floats
from orbitswarm.document import Json
from orbitswarm.jobs.benchmark.traces import finite


class Sample(NamedTuple):
    """A cell's runs, in their order. A run that saw no finite value has an infinite ``best``."""

    best: Floats
    evaluations: Floats
    iterations: Floats
    succeeded: Bools


def describe(values: Floats) -> Json:
    """Null where there are too few values. The standard deviation is that of a sample."""
    if not len(values):
        return dict.fromkeys(("mean", "std", "min", "median", "max"))
    unit = _unit(values)
    scaled = values / unit
    least, greatest = float(values.min()), float(values.max())
    spread = 0.0 if least == greatest else finite(float(scaled.std(ddof=1)) * unit)
    return {
        "mean": min(max(float(scaled.mean()) * unit, least), greatest),
        "std": spread if len(values) > 1 else None,
        "min": least,
        "median": float(np.median(values / 2)) * 2 if unit > 1 else float(np.median(values)),
        "max": greatest,
    }


def _unit(values: Floats) -> float:
    """A power of two, in units of which squares of 1e-200 or 1e200 stay in range."""
    return math.ldexp(1.0, math.frexp(np.abs(values).max())[1] - 1)


def compare(first: Sample, second: Sample, has_target: bool) -> Json:
    """Welch's t-test and the Mann-Whitney test: of the best values, or with a target of the evaluations.

    With a target Welch's test covers the successes. The rank test puts every failure behind every success,
    and ties the failures, so an algorithm gains nothing by failing on the hard runs.
    """
    from scipy import stats

    one, other = (
        np.where(sample.succeeded, sample.evaluations, np.inf) if has_target else sample.best
        for sample in (first, second)
    )
    ranks = stats.rankdata(np.concatenate([one, other]))
    u, p = len(one) * len(other) / 2, 1.0
    if ranks.min() < ranks.max():
        u, p = map(float, stats.mannwhitneyu(ranks[: len(one)], ranks[len(one) :]))
    return {
        "measure": "evaluations" if has_target else "best",
        "welch": _welch(one[np.isfinite(one)], other[np.isfinite(other)]),
        "rank": {"u": u, "superiority": 1 - u / (len(one) * len(other)), "p": p},
    }


def _welch(one: Floats, other: Floats) -> Json:
    from scipy import stats

    if min(len(one), len(other)) < 2 or (one.min() == one.max() and other.min() == other.max()):
        return dict.fromkeys(("t", "df", "p"))
    unit = max(_unit(values) for values in (one, other) if values.any())
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        test = stats.ttest_ind(one / unit, other / unit, equal_var=False)
    return {"t": finite(float(test.statistic)), "df": finite(float(test.df)), "p": finite(float(test.pvalue))}


def adjust(tests: Sequence[Json]) -> None:
    """Add ``adjusted_p`` by Holm's method, which bounds the chance of any false finding among the tests."""
    for test in tests:
        test["adjusted_p"] = None
    made = sorted((test for test in tests if test["p"] is not None), key=lambda test: test["p"])
    adjusted = 0.0
    for place, test in enumerate(made):
        test["adjusted_p"] = adjusted = min(1.0, max(adjusted, (len(made) - place) * test["p"]))
