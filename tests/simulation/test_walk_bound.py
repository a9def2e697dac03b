"""No controller delivers more than the bound of a walk."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import flada
from flada.simulation.score import WalkScore
from flada.simulation.walk_bound import walk_bounds
from helpers import make

FREE = {"within_s": 0, "across_s": 0}
TRACKS = (
    "id,time,x,y\na,0,1,1\na,1,3,2\nb,0.3,4,4\nb,0.6,4,3\nc,0,2,4\nc,0.4,1,4\nd,0.9,1,2\nd,1,1,1\n"
)


def unfair(problem, rng):
    """It keeps the rules, with as uneven a choice of links as it can find."""
    links = np.zeros(problem.rate_per_ru_mbps.shape, bool)
    links[:, 0] = rng.random(len(links)) < 0.7
    links[np.arange(len(links)), 1 + problem.rate_per_ru_mbps[:, 1:].argmax(axis=1)] = True
    links[:, 0] &= problem.aggregation
    return flada.share_out(problem, links)


@pytest.mark.parametrize("seed", range(24))
def test_on_seeded_walks(folder, seed):
    rng = np.random.default_rng(seed)
    Path("t.csv").write_text(TRACKS)
    waypoint = {"model": "waypoint", "duration_s": 0.5, "speed_m_per_s": 3}
    tracks = {"model": "tracks", "tracks": {"file": "t.csv"}}
    scenario = flada.Scenario(
        seed=seed,
        room={"users": 3},
        movement=(tracks if seed % 2 else waypoint) | {"bound": True, "update_s": 0.15},
        handover=(FREE if rng.random() < 0.7 else {}) | {"standby": rng.random() < 0.3},
        demand={"model": "gamma", "mean_mbps": 250},
        tilt={"model": "random"},
        objective=("sum-rate", "satisfaction", "proportional")[seed % 3],
        gamma=rng.choice([0, 0.5, 1]),
        beta=rng.choice([0.6, 1]),
        aggregation=rng.random() < 0.8,
        fairness=rng.choice(["rate", "satisfaction"]),
        divisible=rng.random() < 0.3,
        sleep={"keep_share": 0.7 if rng.random() < 0.2 else None},
    )
    found = [
        flada.simulate(scenario, each).metrics for each in ("flada-plus", "hysteresis", unfair)
    ]
    for metrics in found:
        assert metrics["objective_value"] <= metrics["objective_bound"] * (1 + 1e-9)
        assert metrics["sum_rate_mbps"] <= metrics["upper_bound_mbps"] * (1 + 1e-9)
    assert len({metrics["objective_bound"] for metrics in found}) == 1


@pytest.mark.parametrize("objective", ["sum-rate", "satisfaction"])
def test_where_nothing_changes_it_is_the_bound_of_one_instant(objective):
    movement = {"model": "waypoint", "duration_s": 0.3, "speed_m_per_s": 0, "bound": True}
    scenario = flada.Scenario(movement=movement, aggregation=False, objective=objective)
    metrics = flada.simulate(scenario, "greedy").metrics
    instant = flada.allocate(scenario.problem())
    assert metrics["objective_bound"] == pytest.approx(instant.objective_bound)
    assert metrics["upper_bound_mbps"] == pytest.approx(instant.upper_bound_mbps)
    unasked = scenario.replace(movement={"bound": False})
    assert "objective_bound" not in flada.simulate(unasked).metrics


def bound_of(problems, rates_mbps):
    """The objective and its bound, for one step of each problem at which all are present."""
    present = np.ones((1, len(rates_mbps[0])), bool)
    score = WalkScore(problems[0], flada.Handover(**FREE), 0.1)
    for problem, delivered_mbps in zip(problems, rates_mbps, strict=True):
        score.add(problem, np.array([delivered_mbps]), present)
    spans = [(problem, present) for problem in problems]
    return score.value, walk_bounds(spans, score, may_sleep=False)["objective_bound"]


def test_a_link_that_is_left_alone_can_beat_the_optimum_of_its_update():
    """Both get 10 at most. With a pair at β = 0.5, the first carries 20 on its lamp to get that."""
    per_ru_mbps = [[1, 100, 0], [0, 0, 10]]
    problem = make(per_ru_mbps, [100, 100], [1] * 3, [100] * 3, "wifi lifi lifi", gamma=1, beta=0.5)
    paired = flada.Allocation(problem, [[1, 1, 0], [0, 0, 1]], [[0, 20, 0], [0, 0, 10]])
    flada.check_allocation(paired)
    assert flada.allocate(problem, "exact").objective_bound == pytest.approx(20, rel=1e-3)
    delivered_mbps, bound_mbps = bound_of([problem], [[20, 10]])
    assert delivered_mbps == 30
    assert bound_mbps == pytest.approx(40, rel=1e-3)


def test_users_who_take_turns_beat_the_geometric_mean_of_every_update():
    first = make([[100, 0], [0, 1]], [100] * 2, [1, 1], [100] * 2, "lifi lifi", gamma=0)
    first = replace(first, objective="proportional")
    second = replace(first, rate_per_ru_mbps=[[1, 0], [0, 100]])
    assert flada.allocate(first, "exact").objective_bound == pytest.approx(10, rel=1e-3)
    assert bound_of([first, second], [[100, 1], [1, 100]]) == pytest.approx((50.5, 50.5), rel=1e-3)
