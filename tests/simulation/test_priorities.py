"""Weights and minimums in metrics, on walks, in Gymnasium, with sleep and in placement."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import flada
from flada.gym import AssociationEnv
from flada.handover import Handover
from flada.metrics import drop_metrics
from flada.problem import OBJECTIVES
from flada.simulation.score import WalkScore
from helpers import make

CLASSES = [
    {"name": "vr", "rate_mbps": 200, "weight": 4, "min_rate_mbps": 120},
    {"name": "video", "rate_mbps": 40, "weight": 0.5, "min_rate_mbps": 30},
    {"name": "rest", "rate_mbps": 100},
]
LOADED = {"demand": {"model": "mix", "classes": CLASSES}, "gamma": 0, "objective": "guarantees"}
WALK = {"model": "waypoint", "duration_s": 1, "speed_m_per_s": 2}


def test_the_share_counts_active_users_with_a_minimum_alike():
    users = {
        "demand_mbps": [50, 50, 50, 0, 20],
        "min_rate_mbps": [30, 30, 0, 30, 99],
        "rate_mbps": [30 - 5e-7, 29.9, 0, 0, 20],
        "weight": [1, 100, 1, 1, 1],
    }
    assert drop_metrics(users, 1)["guarantees_met_share"] == pytest.approx(2 / 3)
    assert math.isnan(drop_metrics(users | {"min_rate_mbps": [0] * 5}, 1)["guarantees_met_share"])


def test_without_weights_and_minimums_there_are_no_new_columns():
    result = flada.simulate(flada.Scenario(movement=WALK), "iterative")
    assert not {"weight", "min_rate_mbps", "minimum_met_s"} & set(result.users)
    assert "guarantees_met_share" not in result.metrics


def test_the_objective_of_a_drop_follows_from_its_table():
    result = flada.simulate(flada.Scenario(**LOADED, room={"users": 20}), "flada-plus")
    users = pd.DataFrame(result.users)
    is_met = users["rate_mbps"] >= users["min_rate_mbps"] - 1e-6
    values = is_met + users["rate_mbps"] / users["demand_mbps"] / 100
    assert result.metrics["objective_value"] == pytest.approx(
        np.average(values, weights=users.weight)
    )
    assert result.metrics["guarantees_met_share"] == is_met[users["class"] != "rest"].mean() < 1


def test_on_a_walk_a_minimum_is_judged_at_each_step():
    """The first user's mean is above its minimum, but half of its steps are not."""
    priorities = {"weight": [3, 1], "min_rate_mbps": [40, 0], "objective": "guarantees"}
    problem = make([[10], [10]], [100, 50], [9], [999], "lifi", **priorities)
    score = WalkScore(problem, Handover(), 0.05)
    score.add(problem, np.array([[100, 0], [0, 50], [39, 50], [41, 0]]), np.ones((4, 2), bool))
    assert score.value == pytest.approx((3 * (0.5 + 0.0045) + (1 + 0.005)) / 4)


def test_the_share_of_a_walk_equals_a_replay_by_hand():
    """With an update at each step and no delays, each step is a problem of its own."""
    clock = WALK | {"step_s": 0.1}
    scenario = flada.Scenario(**LOADED, movement=clock, handover={"within_s": 0, "across_s": 0})
    frames = [flada.allocate(scenario.problem(0, step), "flada").to_frame() for step in range(10)]
    by_hand = pd.concat(frames).query("min_rate_mbps > 0")["minimum_met"].mean()
    assert 0 < by_hand < 1
    assert flada.simulate(scenario).metrics["guarantees_met_share"] == pytest.approx(by_hand)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_no_controller_beats_the_bound_of_a_walk(objective, seed):
    rules = {"objective": objective, "gamma": 0.2 * (seed % 2), "aggregation": seed < 3}
    movement = WALK | {"bound": True, "step_s": 0.1, "duration_s": 0.5}
    free = {"within_s": 0, "across_s": 0}
    scenario = flada.Scenario(**LOADED | rules, seed=seed, movement=movement, handover=free)
    metrics = flada.simulate(scenario, "flada-plus").metrics
    assert 0.6 * metrics["objective_bound"] < metrics["objective_value"]
    assert metrics["objective_value"] <= metrics["objective_bound"] * (1 + 1e-9)


@pytest.mark.slow
def test_a_handover_aware_controller_meets_more_minimums_on_a_walk():
    scenario = flada.Scenario(**LOADED, movement=WALK | {"duration_s": 5, "speed_m_per_s": 1})
    aware, blind = (flada.simulate(scenario, name) for name in ("handover-aware", "flada-plus"))
    assert aware.metrics["guarantees_met_share"] > blind.metrics["guarantees_met_share"]


@pytest.mark.parametrize("movement", [{}, WALK])
@pytest.mark.parametrize("objective", ["sum-rate", "guarantees"])
def test_an_agent_sees_them_and_is_rewarded_as_simulate_scores(movement, objective):
    scenario = flada.Scenario(**LOADED | {"objective": objective}, movement=movement)
    env = AssociationEnv(scenario)
    observation, _ = env.reset(options={"drop": 2})
    assert observation in env.observation_space
    assert observation["weight"].tolist() == scenario.problem(2).weight.tolist()
    assert observation["min_rate_mbps"].tolist() == scenario.problem(2).min_rate_mbps.tolist()
    lamps = 1 + np.arange(10) % 4
    rewards, is_over = [], False
    while not is_over:
        _, reward, *ends, _ = env.step(np.column_stack([0 * lamps, lamps]).ravel())
        rewards.append(reward)
        is_over = any(ends)

    def same_links(problem):
        return flada.share_out(problem, lamps[:, None] == np.arange(5))

    metrics = flada.simulate(scenario, same_links, drop=2).metrics
    assert np.mean(rewards) == pytest.approx(metrics["objective_value"])


def test_an_observation_without_them_keeps_its_keys():
    assert set(AssociationEnv().reset()[0]) == {"rate_per_ru_mbps", "demand_mbps", "held", "ready"}


def test_a_bound_for_other_weights_is_not_kept():
    def without_weights(problem):
        return flada.allocate(replace(problem, weight=None))

    scenario = flada.Scenario(**LOADED | {"objective": "satisfaction"})
    assert flada.simulate(scenario, without_weights).metrics["objective_bound"] is None


@pytest.mark.parametrize("priorities", [{"min_rate_mbps": [0, 8]}, {"weight": [1, 20]}])
def test_an_ap_stays_awake_for_a_minimum_or_a_high_weight(priorities):
    plain = make([[10, 0], [1, 10]], [90, 10], [10, 9], [999, 999], "lifi lifi", gamma=0)
    power = flada.PowerModel(idle_w=[4, 4], asleep_w=[0, 0], per_ru_w=[0, 0])

    def both_served(problem):
        return flada.allocate(replace(problem, gamma=0.01, weight=None))

    assert flada.save_energy(plain, power, 0.9, both_served).rate_mbps.tolist() == [90, 1]
    kept = flada.save_energy(replace(plain, **priorities), power, 0.9, both_served)
    assert kept.rate_mbps.tolist() == [90, 10]


@pytest.mark.slow
def test_on_a_walk_sleep_costs_no_minimums():
    one_class = {"model": "mix", "classes": [{"rate_mbps": 100, "min_rate_mbps": 80}]}
    settings = LOADED | {"demand": one_class, "room": {"users": 3}, "movement": WALK}
    scenario = flada.Scenario(**settings, allocator={"name": "priority-first"})
    awake = flada.simulate(scenario).metrics
    asleep = flada.simulate(scenario.replace(sleep={"keep_share": 0.1})).metrics
    assert asleep["guarantees_met_share"] >= awake["guarantees_met_share"]
    one_class["classes"][0]["min_rate_mbps"] = 0
    careless = scenario.replace(sleep={"keep_share": 0.1}, demand=one_class, objective="sum-rate")
    assert flada.simulate(careless).metrics["power_w"] < asleep["power_w"]


@pytest.mark.slow
def test_a_plan_says_how_many_minimums_it_meets():
    scenario = flada.Scenario(**LOADED, room={"users": 4})
    found = flada.place(
        scenario, budget=2, lamp_cost=1, wifi_cost=math.inf, effort=0.02, progress=False
    )
    results = (flada.simulate(found.scenario, drop=drop) for drop in range(found.drops))
    share = np.nanmean([result.metrics["guarantees_met_share"] for result in results])
    assert f"{math.floor(1000 * share + 1e-6) / 10:g} % of the users' minimums are met" in str(
        found
    )
    assert "counts all users alike" in str(found)
