"""The objective `guarantees`, the baseline `priority-first`, and `share_out` with priorities."""

from dataclasses import replace

import numpy as np
import pytest

import flada
from divisible_oracle import check_against_optimum, divisible_problem, optimum
from flada.allocators.common.objectives import aimed_network
from flada.allocators.exact.bonuses import attainable_sums_mbps
from flada.allocators.exact.scheduler import run_scheduler
from flada.allocators.plus import heuristic_for
from flada.allocators.plus.divisible_heuristic import DivisibleHeuristic
from flada.allocators.plus.whole_heuristic import WholeHeuristic
from helpers import ALGORITHMS, BASELINES, make
from oracle import brute_force, faults, random_problem, small_problem, with_minimums

SOLVERS = ("flada-plus", "exact", "ilp")
AIMED = {"objective": "guarantees", "gamma": 0}
BOTH_KINDS = pytest.mark.parametrize("divisible", [False, True])


def one_lamp(**settings):
    """It carries 100 Mbit/s: either the first minimum, or the other two."""
    priorities = {"weight": [3, 2, 2], "min_rate_mbps": [70, 40, 40]}
    return make([[10]] * 3, [100, 50, 80], [10], [200], "lifi", **AIMED | priorities | settings)


def loaded_room(drop, **settings):
    classes = [
        {"rate_mbps": 200, "min_rate_mbps": 140, "weight": 4},
        {"rate_mbps": 50, "min_rate_mbps": 35, "weight": 1.7},
        {"rate_mbps": 100},
    ]
    mix = {"demand": {"model": "mix", "classes": classes}, "room": {"users": 16}}
    return flada.Scenario(**AIMED | mix | settings).problem(drop)


@BOTH_KINDS
@pytest.mark.parametrize("algorithm", SOLVERS)
def test_two_lighter_minimums_beat_one_heavier(algorithm, divisible):
    allocation = flada.allocate(one_lamp(divisible=divisible), algorithm)
    assert allocation.rate_mbps == pytest.approx([10, 50, 40], abs=1e-3)
    value = (2 + 2 + (3 * 10 / 100 + 2 * 50 / 50 + 2 * 40 / 80) / 100) / 7
    assert allocation.objective_value == pytest.approx(value, rel=1e-4)
    assert allocation.objective_bound >= value * (1 - 1e-9)
    assert allocation.to_frame()["minimum_met"].tolist() == [False, True, True]


@BOTH_KINDS
@pytest.mark.parametrize("algorithm", [*SOLVERS, "priority-first"])
def test_a_minimum_that_only_aggregation_meets(algorithm, divisible):
    rules = AIMED | {"min_rate_mbps": [80], "divisible": divisible}
    problem = make([[10, 10]], [100], [5, 5], [99, 99], "wifi lifi", **rules)
    assert flada.allocate(problem, algorithm).objective_value == pytest.approx(1.008)
    alone = flada.allocate(replace(problem, aggregation=False), algorithm)
    assert alone.objective_value == pytest.approx(0.005)


@pytest.mark.parametrize("algorithm", SOLVERS)
@pytest.mark.parametrize(("excess_mbps", "is_met"), [(0, True), (5e-7, True), (1e-4, False)])
def test_a_minimum_is_met_within_a_millionth(algorithm, excess_mbps, is_met):
    rules = AIMED | {"min_rate_mbps": [30 + excess_mbps, 0]}
    problem = make([[10], [20]], [100, 60], [3], [99], "lifi", **rules)
    allocation = flada.allocate(problem, algorithm)
    assert allocation.rate_mbps == pytest.approx([30, 0] if is_met else [0, 60])


@pytest.mark.parametrize("algorithm", [*SOLVERS, "priority-first"])
def test_a_minimum_above_the_demand_counts_as_the_demand(algorithm):
    problem = make([[10]], [20], [9], [99], "lifi", min_rate_mbps=[500], **AIMED)
    assert flada.allocate(problem, algorithm).objective_value == pytest.approx(1.01)


@BOTH_KINDS
@pytest.mark.parametrize("algorithm", SOLVERS)
def test_fairness_still_applies(algorithm, divisible):
    """Rates of 70 would need 35 for each of the others, and two of 40 need 20 for the first."""
    allocation = flada.allocate(
        one_lamp(gamma=0.5, weight=[9, 2, 2], divisible=divisible), algorithm
    )
    assert allocation.rate_mbps == pytest.approx([20, 40, 40], abs=1e-3)


@pytest.mark.parametrize("seed", range(80))
@pytest.mark.slow
def test_against_brute_force(seed):
    problem = with_minimums((small_problem if seed % 4 == 3 else random_problem)(seed), seed)
    assert not list(faults(problem, SOLVERS if seed % 4 == 1 else SOLVERS[:2], 60))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_against_another_milp(seed):
    larger = random_problem(seed, users=(4, 7), aps=(2, 4), units=(2, 9))
    problem = with_minimums(divisible_problem(seed) if seed % 2 else larger, seed)
    check_against_optimum(problem)


@pytest.mark.parametrize("seed", range(100, 140))
@pytest.mark.slow
def test_the_bound_holds_without_help_from_the_search(seed, monkeypatch):
    """A search that finds the optimum at once would hide a bound that is too low."""
    for heuristic in (WholeHeuristic, DivisibleHeuristic):
        monkeypatch.setattr(heuristic, "improve", lambda *_: None)
    for module in ("exact.scheduler", "plus.steps"):
        monkeypatch.setattr(f"flada.allocators.{module}.pack_minimums", lambda *_: False)
    problem = with_minimums((divisible_problem if seed % 2 else random_problem)(seed), seed)
    best = optimum(problem) if problem.divisible else brute_force(problem)
    heuristic = heuristic_for(aimed_network(problem))
    if not heuristic.best.proven:
        heuristic.tighten(8, 40)
        run_scheduler(heuristic)
    allocation = heuristic.best.result(problem)
    assert allocation.objective_bound >= best * (1 - 1e-5)
    assert allocation.objective_value == pytest.approx(best, rel=2e-4)


def test_the_sums_of_bonuses():
    sums_mbps = attainable_sums_mbps(np.array([2.0, 0, 2, 5]))
    assert sums_mbps.tolist() == [0, 2, 4, 5, 7, 9, np.inf]
    assert attainable_sums_mbps(np.random.default_rng(0).uniform(1, 2, 40)) is None


@BOTH_KINDS
@pytest.mark.parametrize("drop", range(3))
@pytest.mark.slow
def test_in_a_loaded_room_more_effort_and_threads_stay_within_the_bound(drop, divisible):
    problem = loaded_room(drop, divisible=divisible, gamma=0.1 * drop)
    usual, longer = (flada.allocate(problem, effort=effort) for effort in (1, 4))
    best = flada.allocate(problem, "exact", time_limit_s=2, threads=1 + drop % 2)
    values = [answer.objective_value for answer in (usual, longer, best)]
    assert values[0] <= min(values[1:]) + 1e-9
    assert max(values) <= min(each.objective_bound for each in (usual, longer, best)) + 1e-9
    assert values[0] > flada.allocate(problem, "priority-first").objective_value


@pytest.mark.parametrize("algorithm", [*ALGORITHMS, *BASELINES])
@pytest.mark.slow
def test_every_allocator_gives_a_feasible_answer(algorithm):
    for seed in range(60 if algorithm == "priority-first" else 6):
        problem = with_minimums((divisible_problem if seed % 2 else random_problem)(seed), seed)
        flada.check_allocation(flada.allocate(problem, algorithm))


@BOTH_KINDS
def test_priority_first_serves_the_highest_weight_first(divisible):
    """The others' minimums no longer fit, and they share what is left."""
    allocation = flada.allocate(one_lamp(divisible=divisible), "priority-first")
    assert allocation.rate_mbps[0] == pytest.approx(70)
    assert sorted(allocation.rate_mbps[1:]) == pytest.approx(
        [15, 15] if divisible else [10, 20], abs=1
    )


def test_priority_first_takes_the_lower_minimum_first_among_equal_weights():
    allocation = flada.allocate(one_lamp(weight=[1, 1, 1]), "priority-first")
    assert allocation.rate_mbps == pytest.approx([20, 40, 40])


@BOTH_KINDS
def test_priority_first_skips_a_minimum_that_fairness_would_take_back(divisible):
    allocation = flada.allocate(one_lamp(gamma=0.5, divisible=divisible), "priority-first")
    assert allocation.rate_mbps == pytest.approx([20, 40, 40])


@pytest.mark.parametrize(("gamma", "rates_mbps"), [(0, [75, 25]), (0.5, [200 / 3, 100 / 3])])
def test_share_out_follows_the_weights_as_far_as_fairness_allows(gamma, rates_mbps):
    problem = make([[1], [1]], [99, 99], [100], [200], "lifi", weight=[3, 1], gamma=gamma)
    assert flada.share_out(problem, [[1], [1]]).rate_mbps == pytest.approx(rates_mbps, abs=1.5)


@BOTH_KINDS
def test_share_out_meets_the_most_weight_of_minimums(divisible):
    allocation = flada.share_out(one_lamp(divisible=divisible), np.ones((3, 1)))
    assert allocation.rate_mbps == pytest.approx([10, 50, 40], abs=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_share_out_is_feasible_and_keeps_to_the_links(seed):
    problem = with_minimums((divisible_problem if seed % 2 else random_problem)(seed), seed)
    problem = replace(problem, objective="guarantees" if seed % 3 else "satisfaction")
    users, aps = problem.rate_per_ru_mbps.shape
    links = np.random.default_rng(seed).integers(-1, aps, (users, 1)) == np.arange(aps)
    allocation = flada.share_out(problem, links)
    flada.check_allocation(allocation)
    assert problem.gamma > 0 or not allocation.resource_units[~links].any()


def test_priority_first_leaves_no_user_on_a_full_ap_beside_an_idle_one():
    rules = AIMED | {"min_rate_mbps": [80, 0]}
    problem = make([[20, 0], [20, 10]], [80, 50], [9, 9], [100, 100], "wifi lifi", **rules)
    assert flada.allocate(problem, "priority-first").rate_mbps == pytest.approx([80, 50])


@pytest.mark.parametrize("gamma", [0, 0.1])
def test_priority_first_shares_the_last_of_a_backhaul(gamma):
    rules = AIMED | {"min_rate_mbps": [70, 0, 0, 0], "gamma": gamma}
    problem = make([[35]] * 4, [70, 50, 50, 50], [9], [100], "lifi", **rules)
    rate_mbps = flada.allocate(problem, "priority-first").rate_mbps
    assert rate_mbps == pytest.approx([70, 10, 10, 10], rel=0.01)


def test_the_last_unit_goes_to_a_user_with_a_minimum():
    rules = {"objective": "guarantees", "min_rate_mbps": [10, 0]}
    problem = make([[10], [12]], [150, 10], [1], [200], "wifi", **rules)
    assert flada.allocate(problem).rate_mbps == pytest.approx([10, 0])
