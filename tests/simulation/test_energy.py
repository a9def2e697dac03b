import itertools
from dataclasses import replace

import numpy as np
import pytest

import flada
from helpers import make, reference, references

POWER = flada.PowerModel(idle_w=[6.7, 4, 4, 4, 4], asleep_w=[0.67, 0.4, 0.4, 0.4, 0.4])


def test_the_draw():
    problem = make([[10, 10]], [30], [9, 18], [100, 200], "wifi lifi")
    allocation = flada.Allocation(problem, [[0, 3]], [[0, 30]])
    power = flada.PowerModel(idle_w=[6, 4], asleep_w=1, per_ru_w=0.5)
    assert (power.draw_w(allocation), power.draw_w(allocation, sleep=True)) == (11.5, 6.5)
    with pytest.raises(flada.InputError, match="one for each of 2 APs"):
        POWER.draw_w(allocation)


def share_of_the_best_subset(problem, power, keep_share, algorithm):
    full_mbps, best = flada.allocate(problem).sum_rate_mbps, 0.0
    for awake in itertools.product([0, 1], repeat=len(problem.ap_names)):
        watts = np.where(awake, power.idle_w, power.asleep_w).sum()
        most_mbps = min(problem.backhaul_mbps @ awake, problem.demand_mbps.sum())
        if most_mbps >= max(keep_share * full_mbps, best * watts):
            reduced = replace(problem, resource_units=problem.resource_units * np.array(awake))
            optimum = flada.allocate(reduced, algorithm)
            if optimum.rate_mbps.min() > 0 and optimum.sum_rate_mbps >= keep_share * full_mbps:
                best = max(best, optimum.sum_rate_mbps / watts)
    frugal = flada.save_energy(problem, power, keep_share)
    flada.check_allocation(frugal)
    assert frugal.sum_rate_mbps >= keep_share * full_mbps - 1e-6
    return frugal.sum_rate_mbps / power.draw_w(frugal, sleep=True) / best


@pytest.mark.parametrize("name", references("room")[::4])
@pytest.mark.parametrize(("load", "keep_share"), [(0.2, 0.9), (0.5, 0.7), (1, 0.5)])
@pytest.mark.slow
def test_close_to_the_optimum_of_every_subset(name, load, keep_share):
    problem, _ = reference(name)
    problem = replace(problem, demand_mbps=load * problem.demand_mbps)
    assert share_of_the_best_subset(problem, POWER, keep_share, "exact") >= 0.98


def irregular_site(drop, lamps):
    scenario = flada.Scenario(
        room={"size_m": [10, 5, 3], "users": 8},
        ap={"lifi": {"grid": [lamps // 2, 2]}},
        demand={"mean_mbps": 40},
        tilt={"model": "random"},
    )
    watts = np.random.default_rng(drop).uniform(2, 8, lamps + 2)
    return scenario.problem(drop), flada.PowerModel(idle_w=watts, asleep_w=watts / 10)


@pytest.mark.parametrize(("lamps", "drops"), [(6, 10), (8, 4)])
@pytest.mark.slow
def test_eight_and_ten_access_points(lamps, drops):
    for drop in range(drops):
        assert share_of_the_best_subset(*irregular_site(drop, lamps), 0.7, "flada-plus") >= 0.98


@pytest.mark.slow
def test_the_beam_for_more_access_points_is_close_but_can_miss(monkeypatch):
    monkeypatch.setattr("flada.simulation.energy.MOST_APS_FOR_ALL_SETS", 0)
    monkeypatch.setattr("flada.simulation.energy.BEAM_BUDGET", 16)
    shares = [share_of_the_best_subset(*irregular_site(k, 6), 0.7, "flada-plus") for k in range(10)]
    assert 0.7 < min(shares) < 0.98 < np.median(shares)


@pytest.mark.parametrize("gamma", [0, 0.01])
def test_an_access_point_stays_awake_for_its_only_user(gamma):
    problem = make([[10, 0], [0, 1]], [90, 1], [9, 9], [100, 100], "lifi lifi", gamma=gamma)
    assert flada.save_energy(problem, flada.PowerModel(idle_w=4), 0).rate_mbps.tolist() == [90, 1]


def walked(allocator, keep_share, drop, speed_m_per_s=2, **settings):
    scenario = flada.Scenario(
        room={"users": 5},
        movement={"model": "waypoint", "duration_s": 1.5, "speed_m_per_s": speed_m_per_s},
        demand={"mean_mbps": 30},
        sleep={"keep_share": keep_share},
        **settings,
    )
    return flada.simulate(scenario, allocator, drop=drop).metrics


@pytest.mark.parametrize("standby", [False, True])
@pytest.mark.parametrize("allocator", ["handover-aware", "hysteresis", "game-theory"])
@pytest.mark.slow
def test_on_a_walk_the_share_holds_for_what_is_delivered(allocator, standby):
    for drop, keep_share in enumerate((1, 0.9)):
        awake, asleep = (
            walked(allocator, share, drop, handover={"standby": standby})
            for share in (None, keep_share)
        )
        assert asleep["sum_rate_mbps"] >= keep_share * awake["sum_rate_mbps"] - 1e-6
        assert 1 - asleep["outage_share"] >= keep_share * (1 - awake["outage_share"]) - 1e-9
        assert asleep["power_w"] < awake["power_w"]


def test_at_speed_0_as_much_is_saved_as_standing():
    keys = {"blockage": {"model": "none"}, "demand": {"mean_mbps": 30}, "room": {"users": 5}}
    standing = flada.simulate(flada.Scenario(sleep={"keep_share": 0.9}, **keys), "flada-plus")
    walking = walked("flada-plus", 0.9, 0, speed_m_per_s=0, blockage=keys["blockage"])
    efficiency = "energy_efficiency_mbit_per_j"
    assert walking[efficiency] == pytest.approx(standing.metrics[efficiency])
