"""Weights under the sum rate, satisfaction and proportional fairness."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import flada
from divisible_oracle import OBJECTIVES, check_against_optimum, divisible_problem
from helpers import make
from oracle import brute_force, faults, random_problem, with_weights

SOLVERS = ("flada-plus", "exact", "ilp")


def two_users(**settings):
    return make([[20], [10]], [100, 40], [4], [200], "lifi", **{"gamma": 0} | settings)


@pytest.mark.parametrize("algorithm", SOLVERS)
@pytest.mark.parametrize("divisible", [False, True])
@pytest.mark.parametrize(
    ("objective", "rates_mbps", "value"),
    [
        ("sum-rate", [0, 40], 3 * 40),
        ("satisfaction", [0, 40], 3 / 4),
        ("proportional", [20, 30], (20 * 30**3) ** (1 / 4)),
    ],
)
def test_by_hand(algorithm, divisible, objective, rates_mbps, value):
    problem = two_users(weight=[1, 3], objective=objective, divisible=divisible)
    allocation = flada.allocate(problem, algorithm)
    assert allocation.rate_mbps == pytest.approx(rates_mbps, rel=0.02, abs=1e-6)
    assert allocation.objective_value == pytest.approx(value, rel=1e-4)
    assert allocation.objective_bound >= value * (1 - 1e-9)
    assert allocation.upper_bound_mbps >= 80 - 1e-6


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.slow
def test_against_brute_force(objective, seed):
    problem = with_weights(replace(random_problem(seed), objective=objective), seed)
    assert not list(faults(problem, SOLVERS if seed % 4 == 1 else SOLVERS[:2], 60))
    assert flada.allocate(problem, effort=4).objective_value >= 0.9 * brute_force(problem)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_divisible_airtime_against_another_milp(seed):
    problem = with_weights(divisible_problem(seed), seed)
    check_against_optimum(problem)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_equal_weights_change_only_the_scale_of_the_sum_rate(objective):
    plain = flada.Scenario(objective=objective).problem()
    one, four = (flada.allocate(p) for p in (plain, replace(plain, weight=[4] * 10)))
    factor = 4 if objective == "sum-rate" else 1
    assert np.array_equal(one.link_rate_mbps, four.link_rate_mbps)
    assert four.objective_value == pytest.approx(factor * one.objective_value)
    assert four.objective_bound == pytest.approx(factor * one.objective_bound)


def test_a_bound_on_the_sum_rate_proves_nothing_about_a_weighted_one():
    allocation = flada.allocate(two_users(weight=[1, 3]), "flada")
    assert allocation.upper_bound_mbps == pytest.approx(80, rel=1e-4)  # the LP has a tie-break
    assert (allocation.objective_bound, allocation.proven_optimal) == (None, False)


def test_scarce_units_admit_the_higher_weights_and_then_the_faster_links():
    problem = make([[1], [9], [5], [7]], [50] * 4, [2], [99], "lifi", weight=[1.1, 1, 1, 1])
    assert flada.admit(problem).tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"weight": [1, 0]}, "weight of 'user-1' is 0; allowed: from 0.001"),
        ({"weight": [np.nan, 1]}, "weight of 'user-0' is nan"),
        ({"weight": np.ones(3)}, r"weight has shape \(3,\); expected \(2,\)"),
        ({"min_rate_mbps": [-1, 0]}, "min_rate_mbps of 'user-0' is -1"),
        ({"min_rate_mbps": ["much", 0]}, "min_rate_mbps is not an array of numbers"),
    ],
)
def test_bad_values_are_named(settings, message):
    with pytest.raises(flada.InputError, match=message):
        two_users(**settings)


def test_labelled_values_follow_their_labels():
    values = pd.Series({"b": 3, "a": 2})
    problem = two_users(user_names=["a", "b"], weight=values, min_rate_mbps=values)
    assert problem.weight.tolist() == problem.min_rate_mbps.tolist() == [2, 3]


def test_replace_still_changes_the_users_of_a_problem_without_weights():
    fewer = {"rate_per_ru_mbps": [[20]], "demand_mbps": [5], "user_names": None}
    assert replace(two_users(), **fewer).weight.tolist() == [1]
    with pytest.raises(flada.InputError, match="weight has shape"):
        replace(two_users(weight=[1, 3]), **fewer)


def test_a_pickle_from_before_weights_opens():
    old = two_users()
    del vars(old)["weight"], vars(old)["min_rate_mbps"]
    assert flada.allocate(pickle.loads(pickle.dumps(old))).sum_rate_mbps == pytest.approx(80)
