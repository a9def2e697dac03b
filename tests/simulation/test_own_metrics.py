"""Metrics of a user's own, the 5th percentile, and positions for an allocator."""

import math

import numpy as np
import pytest

import flada

WALK = {"model": "waypoint", "duration_s": 0.25}
SCENARIOS = {
    "standing": {"objective": "satisfaction"},
    "divisible": {"divisible": True, "lamps_per_user": 2},
    "asleep": {"sleep": {"keep_share": 0.8}, "room": {"users": 3}},
    "walking": {"movement": WALK, "handover": {"standby": True}},
}


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_metric_gets_the_drops_users_and_its_allocation(name):
    seen = {}

    def look(users, allocation):
        seen.update(users=users, allocation=allocation)
        return len(users)

    scenario = flada.Scenario(**SCENARIOS[name], metrics={"count": look})
    result = flada.simulate(scenario, "handover-aware", drop=2)
    assert result.metrics["count"] == len(result.users["user"])
    assert seen["users"]["rate_mbps"].tolist() == result.users["rate_mbps"]
    assert seen["allocation"].to_dict() == result.allocation.to_dict()
    assert seen["allocation"].problem.to_dict() == result.allocation.problem.to_dict()
    assert np.array_equal(seen["allocation"].associated, result.allocation.associated)


def test_metrics_take_options_and_do_not_disturb_each_other():
    def spoiling(users):
        users["rate_mbps"] = 0
        return True

    def percentile(users, q):
        return np.percentile(users["rate_mbps"], q)

    low = {"function": percentile, "options": {"q": 5}}
    scenario = flada.Scenario(metrics={"first": spoiling, "low": low, "none": lambda: math.nan})
    metrics = flada.simulate(scenario).metrics
    assert (metrics["first"], math.isnan(metrics["none"])) == (1, True)
    assert metrics["low"] == pytest.approx(metrics["p5_rate_mbps"])
    assert "low" not in flada.simulate(scenario.replace(metrics={"low": None})).metrics


@pytest.mark.parametrize("result", [None, "1", [1, 2], math.inf])
def test_anything_but_one_number_is_refused(result):
    with pytest.raises(flada.InputError, match=r"metrics\.m .*drop 4: it returned"):
        flada.simulate(flada.Scenario(metrics={"m": lambda: result}), drop=4)


@pytest.mark.parametrize("name", ["jain_index", "gamma", "best", "a_left_out", "=a", "a b", "../a"])
def test_a_name_that_is_taken_or_no_column_is_refused(name):
    with pytest.raises(flada.InputError, match="metrics: "):
        flada.Scenario(metrics={name: lambda: 1})


@pytest.mark.parametrize("users", [1, 2, 21, 40])
def test_the_5th_percentile_leaves_out_idle_users_and_counts_unserved_ones(users):
    demand = {"function": lambda rng: [0, *rng.uniform(20, 200, users)]}
    result = flada.simulate(flada.Scenario(room={"users": 1 + users}, demand=demand, gamma=0))
    assert result.metrics["p5_rate_mbps"] == pytest.approx(
        np.percentile(result.users["rate_mbps"][1:], 5)
    )


@pytest.mark.parametrize("name", SCENARIOS)
def test_an_allocator_gets_the_positions_of_each_update(name):
    scenario = flada.Scenario(**SCENARIOS[name])
    seen = set()

    def look(problem, position_m):
        seen.add(position_m.tobytes())
        position_m[:] = 0
        return flada.allocate(problem, "greedy")

    flada.simulate(scenario, look, drop=3)
    fresh = scenario.replace()
    assert seen == {fresh.positions_m(3, step).tobytes() for step in range(0, scenario.steps, 2)}
    assert np.array_equal(scenario.positions_m(3), fresh.positions_m(3))
