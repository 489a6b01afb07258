import math

import numpy as np
import pytest

from orbitswarm.jobs.benchmark.statistics import Sample, adjust, compare, describe


def sample(values, succeeded=True):
    values = np.array(values, dtype=float)
    return Sample(values, values, values, np.broadcast_to(succeeded, len(values)))


@pytest.mark.parametrize("unit", [1, 1e-250, 1e250])
def test_the_tests_give_the_figures_of_their_formulas_in_any_unit(unit):
    comparison = compare(sample(unit * np.array([1, 2, 3])), sample(unit * np.array([4, 6, 8, 10])), False)
    variances = np.array([1 / 3, 20 / 3 / 4])
    assert comparison["welch"]["t"] == pytest.approx(-5 / math.sqrt(variances.sum()))
    assert comparison["welch"]["df"] == pytest.approx(variances.sum() ** 2 / (variances**2 / [2, 3]).sum())
    assert comparison["welch"]["p"] == pytest.approx(0.0233, abs=1e-3)
    assert comparison["rank"] == pytest.approx({"u": 0, "superiority": 1, "p": 2 / math.comb(7, 3)})


def test_failures_rank_behind_successes_however_early_they_came():
    hasty = sample([1, 2, 3, 4, 5, 6], succeeded=[True, True, False, False, False, False])
    comparison = compare(hasty, sample([7, 8, 9, 10, 11, 12]), True)
    assert comparison["welch"]["t"] < 0
    assert comparison["rank"]["superiority"] == pytest.approx(1 / 3)


def test_constant_samples_have_no_t_statistic_but_are_still_ranked():
    equal, unequal = (compare(sample([0] * 9), sample([value] * 9), False) for value in (0, 1))
    assert equal["welch"]["p"] is unequal["welch"]["p"] is None
    assert equal["rank"]["p"] == 1
    assert unequal["rank"]["p"] < 1e-3


def test_holms_correction():
    tests = [{"p": p} for p in (0.01, 0.04, None, 0.03, 0.005)]
    adjust(tests)
    assert [test["adjusted_p"] for test in tests] == pytest.approx([0.03, 0.06, None, 0.06, 0.02])


@pytest.mark.parametrize("unit", [1e-300, 5e307])
def test_statistics_neither_underflow_nor_overflow(unit):
    figures = describe(unit * np.array([1.0, 2.0, 3.0]))
    assert [value / unit for value in figures.values()] == pytest.approx([2, 1, 1, 2, 3])


def test_one_value_has_no_standard_deviation():
    assert describe(np.array([3.0])) == {"mean": 3, "std": None, "min": 3, "median": 3, "max": 3}
