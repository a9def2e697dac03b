"""Whether everyone's lowest rate fits, against HiGHS: at γ = 1 the optimum is the highest level."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import flada
from flada.allocators.common.network import network_of, user_rates_mbps
from flada.allocators.exact.levels import LevelSearch
from flada.allocators.kernels import levels
from flada.allocators.kernels.levels.branching import InfeasibilityTree
from flada.allocators.kernels.levels.check import LevelCheck
from flada.allocators.kernels.levels.params import CHECK
from flada.allocators.plus import heuristic_for, solve
from helpers import make
from oracle import random_problem

RUNNING = np.zeros(1, bool)


@cache
def cases():
    """Networks with their highest levels. Half of them have backhaul to spare."""
    levels.warm_up()
    found = []
    for seed in range(90):
        problem = replace(random_problem(seed, (2, 7), (2, 4), (2, 9)), gamma=1.0)
        if seed % 2:
            problem = replace(problem, backhaul_mbps=100 * problem.backhaul_mbps)
        if len((net := network_of(problem)).row):
            rates_mbps = flada.allocate(problem, "ilp").rate_mbps[net.row]
            found.append((net, (rates_mbps / net.fairness_factor).min()))
    return found


def is_proven(check, steps):
    check.prove_infeasible(steps)
    tree = InfeasibilityTree(check, np.ones(len(check.cover.users)))
    tree.run(20_000)
    return tree.is_done


def too_high(factor):
    for net, level in cases():
        if factor * level < (net.demand_mbps / net.fairness_factor).min():
            yield LevelCheck(net, factor * level, RUNNING)


@pytest.mark.long
def test_no_level_that_an_allocation_has_is_ruled_out():
    for net, level in cases():
        assert not is_proven(LevelCheck(net, level * (1 - 1e-7), RUNNING), 150)


@pytest.mark.slow
def test_multipliers_rule_out_most_levels_that_are_too_high_and_branching_does_more():
    by_multipliers = np.mean([check.prove_infeasible(150) for check in too_high(1.01)])
    by_branching = np.mean([is_proven(check, 1) for check in too_high(1.01)])
    assert by_multipliers > 0.7
    assert by_branching > 0.95


@pytest.mark.slow
def test_the_flows_found_give_the_lowest_rates_within_the_aps():
    is_found = []
    for net, level in cases():
        flow_mbps = LevelCheck(net, 0.99 * level, RUNNING).find_flows(300, 0)
        is_found.append(flow_mbps is not None)
        if is_found[-1]:
            units = np.ceil(flow_mbps / net.per_ru_mbps - 1e-9)
            assert (user_rates_mbps(net, flow_mbps) >= 0.98999 * level * net.fairness_factor).all()
            assert (np.bincount(net.ap, units, len(net.units)) <= net.units).all()
            assert (
                np.bincount(net.ap, flow_mbps, len(net.units)) <= net.backhaul_mbps + 1e-6
            ).all()
    assert np.mean(is_found) > 0.95
    assert all(check.find_flows(30, 0) is None for check in too_high(1.001))


def test_flows_that_just_meet_leave_nothing_open():
    # 0.8 · (3 · 0.1 + 7 · 0.1) is 0.8, which floating point misses.
    net = network_of(make([[0.1, 0.1]], [5], [3, 7], [9, 9], "wifi lifi", gamma=1.0, beta=0.8))
    assert not LevelCheck(net, 0.8, RUNNING).prove_infeasible(50)
    assert LevelCheck(net, 0.8001, RUNNING).prove_infeasible(50)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_highest_level_of_a_floor_is_found_and_proven(seed):
    settings = {"size_m": [20, 15, 3], "users": 120}
    problem = flada.Scenario(room=settings, gamma=0.9, seed=seed).problem(0)
    heuristic = solve(heuristic_for(network_of(problem)), 0.5)
    best, search = heuristic.best, LevelSearch(heuristic)
    search.run(5e9)
    assert best.levels[1] <= (1 + 3 * CHECK.resolution) * search.bracket.level
    assert best.level == pytest.approx(search.bracket.level, rel=1e-6)
    assert best.result(problem).gap < 0.02
    assert flada.allocate(problem, "flada-plus").sum_rate_mbps > 0.99 * best.value_mbps


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_branching_never_rules_out_a_level_that_is_feasible(seed):
    """Just under the highest level, where reduced costs forbid many options."""
    settings = {"size_m": [15, 10, 3], "users": 60}
    problem = flada.Scenario(room=settings, gamma=0.9, seed=seed).problem(0)
    net = network_of(problem)
    best = solve(heuristic_for(net), 1).best
    flada.check_allocation(best.result(problem))
    check = LevelCheck(net, (1 - 1e-7) * best.level, RUNNING)
    assert not is_proven(check, 300)
