"""The lower bound on the cost, against real plans and worked values."""

import itertools
import math

import numpy as np
import pytest
import shapely

import flada
from flada.channel.walls import is_clear
from flada.floor.positions import positions_within_m
from flada.placement.bound.bounds import next_whole_cost, plan_bounds
from flada.placement.bound.patches import fine_model
from flada.placement.bound.visibility import visible_areas
from flada.placement.goal import checked_goal
from flada.placement.layout import NewAp, layout_of
from flada.placement.monitor import Monitor
from flada.placement.sample import draw_sample
from flada.placement.space import DesignSpace
from flada.scenario.scenario import setup_of
from helpers import lopsided_ies


def bounds_of(scenario, satisfaction, lamp_cost=1, wifi_cost=4, spots_file=None):
    """The least cost, and the most satisfaction."""
    goal = checked_goal(satisfaction, None, lamp_cost, wifi_cost)
    space = DesignSpace(scenario, list(goal.unit_costs), spots_file)
    sample = draw_sample(setup_of(scenario), effort=0.01)
    monitor = Monitor(1e9, progress=False)
    return plan_bounds(space, goal, sample, monitor, 0.05, satisfaction, is_missed=True)


def random_site(rng):
    walls = [
        {"from_m": start, "to_m": end, "opaque": bool(rng.random() < 0.8)}
        for start, end in rng.uniform(0, (10, 7), (4, 2, 2)).tolist()
    ]
    installed = {"technology": "lifi", "position_m": [0.1, 0.1, 2.5], "bandwidth_mhz": 80}
    return flada.Scenario(
        room={"size_m": [10, 7, 3], "users": 6, "walls": walls},
        ap={"listed": [installed][: rng.integers(2)], "lifi": {"backhaul_mbps": 500}},
        channel={
            "lifi": {
                "rate": str(rng.choice(["mcs", "mcs", "shannon"])),
                "fov_deg": float(rng.choice([50, 90])),
                "half_power_angle_deg": float(rng.choice([30, 60, 75])),
            }
        },
        tilt={"model": str(rng.choice(["flat", "random"]))},
        demand={"mean_mbps": 150},
        gamma=0,
        objective="satisfaction",
    )


def random_layout(space, rng, lamps, wifi_aps=0):
    """Anywhere, and not only at the spots that the search tries."""
    xy_m = positions_within_m(rng, lamps + wifi_aps, space.floor.clear_ceiling).tolist()
    kinds = ["lifi"] * lamps + ["wifi"] * wifi_aps
    return layout_of(NewAp(kinds[k], (*xy_m[k], 3.0), 1 + k) for k in range(len(kinds)))


def test_what_a_user_can_see_is_what_light_reaches():
    rng = np.random.default_rng(0)
    walls_m = rng.uniform(0, 10, (12, 2, 2))
    users_m, lamps_m = rng.uniform(0, 10, (40, 2)), rng.uniform(0, 10, (300, 2))
    areas = visible_areas(walls_m, users_m, radius_m=15)
    seen = shapely.intersects_xy(areas[:, None], *lamps_m.T)
    assert (seen == is_clear(walls_m, users_m, lamps_m)).all()
    assert 0.1 < seen.mean() < 0.9


@pytest.mark.parametrize("is_aimed", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_no_lamp_anywhere_gives_more_than_its_patch_allows(seed, is_aimed, tmp_path):
    rng = np.random.default_rng(seed)
    scenario = random_site(rng)
    if is_aimed:
        (file := tmp_path / "a.ies").write_text(lopsided_ies(rng))
        lamp = {"luminaire_file": file if seed % 3 else None, "tilt_deg": 15 * seed, "power_w": 1}
        scenario = scenario.replace(ap={"lifi": lamp | {"azimuth_deg": rng.uniform(0, 360)}})
    space = DesignSpace(scenario, ["lifi"], None)
    sample = draw_sample(setup_of(scenario), effort=0.01)
    patches, links = fine_model(space, sample, 3000)
    limit_mbps = np.zeros((sample.demand_mbps.size, len(patches)))
    limit_mbps[links.user, links.patch] = links.rate_mbps
    planned = space.scenario_with(random_layout(space, rng, 60))
    problems = [planned.problem(drop) for drop in sample.drops]
    true_mbps = np.vstack([p.rate_per_ru_mbps * p.resource_units for p in problems])
    areas = [patch.area for patch in patches]
    for lamp, position_m in enumerate(planned.ap_positions_m):
        patch = shapely.distance(shapely.Point(position_m[:2]), areas).argmin()
        assert (true_mbps[:, lamp] <= limit_mbps[:, patch] + 1e-9).all()
    assert true_mbps.any()
    assert len(patches) > 10


@pytest.mark.parametrize("seed", range(4))
def test_no_plan_costs_less_than_the_bound_for_its_satisfaction(seed):
    rng = np.random.default_rng(seed)
    scenario = random_site(rng)
    space = DesignSpace(scenario, ["lifi", "wifi"], None)
    lamps, wifi_aps = int(rng.integers(1, 4)), seed % 2
    planned = space.scenario_with(random_layout(space, rng, lamps, wifi_aps))
    drops = draw_sample(setup_of(scenario), effort=0.01).drops
    reached = np.mean([flada.simulate(planned, drop=d).metrics["satisfaction"] for d in drops])
    least_cost, most_satisfaction = bounds_of(scenario, reached, wifi_cost=0.7)
    assert least_cost <= lamps + 0.7 * wifi_aps
    assert most_satisfaction >= reached


def test_backhaul_bounds_the_cost():
    """Ten users of 100 Mbit/s need 900 for 0.9, and a lamp carries 200."""
    assert bounds_of(flada.Scenario(demand={"model": "fixed"}), 0.9)[0] == 5


def three_closed_rooms():
    walls = [{"from_m": [x_m, 0], "to_m": [x_m, 3]} for x_m in (3, 6)]
    zones = [
        {"name": str(x), "users": 1, "outline_m": [[x, 0], [x + 3, 0], [x + 3, 3], [x, 3]]}
        for x in (0, 3, 6)
    ]
    room = {"size_m": [9, 3, 3], "walls": walls, "zones": zones}
    return flada.Scenario(room=room, demand={"model": "fixed", "mean_mbps": 10})


def test_each_closed_room_needs_its_own_lamp():
    assert bounds_of(three_closed_rooms(), 0.9, wifi_cost=math.inf)[0] == 3


def test_a_room_without_a_spot_caps_the_satisfaction(tmp_path):
    (spots := tmp_path / "spots.csv").write_text("x_m,y_m\n1.5,1.5\n4.5,1.5\n")
    least_cost, most_satisfaction = bounds_of(
        three_closed_rooms(), 0.6, wifi_cost=math.inf, spots_file=spots
    )
    assert most_satisfaction == pytest.approx(2 / 3, abs=1e-3)
    assert least_cost == 2


@pytest.mark.parametrize("costs_of_one", [(1, 4), (3, 5), (0.1, 0.25), (2.5, math.inf)])
def test_a_bound_is_raised_to_the_next_cost_that_whole_aps_can_have(costs_of_one):
    goal = checked_goal(0.9, None, *costs_of_one)
    counts = itertools.product(range(130), repeat=2)
    costs = np.array([goal.cost({"lifi": lamps, "wifi": aps}) for lamps, aps in counts])
    for bound in (0.01, 0.3, 3.2, 7, 11.9):
        assert next_whole_cost(goal, bound) == pytest.approx(costs[costs > bound - 1e-9].min())


def test_with_a_users_light_the_bound_holds_for_any_channel_and_says_so():
    """This light passes walls, so one lamp serves the three rooms that need three of ours."""
    scenario = three_closed_rooms().replace(
        channel={"lifi": {"function": lambda gain: gain + 1e-5}}
    )
    goal = {"satisfaction": 0.9, "lamp_cost": 1, "wifi_cost": math.inf}
    found = flada.place(scenario, **goal, effort=0.05, progress=False)
    assert (found.cost, found.cost_bound, found.reached) == (1, 1, True)
    assert "holds for any channel" in found.answer


def test_the_search_follows_a_users_channels():
    def only_from_the_east(loss_db, ap_m):
        return np.where(ap_m[:, 0] > 8, loss_db, np.inf)

    def only_from_the_north(gain, lamp_m, device_m, clear):
        return (lamp_m[:, 1] > 2.4) * 1e-5 * clear(lamp_m, device_m[:, None])

    channel = {"wifi": {"function": only_from_the_east}, "lifi": {"function": only_from_the_north}}
    scenario = three_closed_rooms().replace(channel=channel, gamma=0)
    goal = {"budget": 1, "effort": 0.05, "progress": False}
    assert flada.place(scenario, lamp_cost=math.inf, wifi_cost=1, **goal).parts["x_m"][0] > 8
    assert flada.place(scenario, lamp_cost=1, wifi_cost=math.inf, **goal).parts["y_m"][0] > 2.4
