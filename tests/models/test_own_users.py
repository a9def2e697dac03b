"""A user's own movement and demand."""

from pathlib import Path

import numpy as np
import pytest

import flada
from flada.scenario.scenario import setup_of

WEST = {"name": "west", "outline_m": [[0, 0], [2, 0], [2, 5], [0, 5]]}


def eastwards(users, times_s, size_m, speed_m_per_s=1.0):
    x_m, y_m = np.meshgrid(0.5 + speed_m_per_s * times_s, np.linspace(1, size_m[1] - 1, users))
    return np.stack([x_m.T, y_m.T], axis=-1)


def walking(function=eastwards, duration_s=1, **settings):
    return flada.Scenario(movement={"function": function, "duration_s": duration_s}, **settings)


def test_handing_back_the_built_in_users_gives_the_built_in_drop():
    plain = flada.Scenario(
        movement={"model": "waypoint", "duration_s": 0.5}, tilt={"model": "random"}
    )
    built_in = setup_of(plain).channel_model.draw([4])
    own = plain.replace(
        movement={"function": lambda: built_in.position_m[0, ..., :2]},
        demand={"function": lambda: built_in.demand_mbps[0]},
    )
    assert all(map(np.array_equal, setup_of(own).channel_model.draw([4]), built_in))


def test_a_function_makes_a_walk_with_zones_sleep_and_standby(warned):
    scenario = walking(
        room={"users": 3, "zones": [WEST]}, sleep={"keep_share": 0.8}, handover={"standby": True}
    )
    assert scenario.positions_m(step=10).tolist() == [[1, y_m, 0.85] for y_m in (1, 2.5, 4)]
    result = flada.simulate(scenario, "hysteresis")
    assert (result.users["zone"], result.users["present_s"]) == (["west"] * 3, [1.0] * 3)
    assert flada.Scenario(movement={"function": eastwards}).steps == 1200
    assert not warned


def test_without_a_duration_users_stand_and_aps_can_be_placed():
    scenario = walking(duration_s=0, room={"size_m": [20, 5, 3], "users": 2}, gamma=0)
    assert flada.simulate(scenario).users["x_m"] == [0.5, 0.5]
    goal = {"budget": 1, "lamp_cost": 1, "wifi_cost": np.inf, "effort": 0.05, "progress": False}
    assert flada.place(scenario, **goal).parts["x_m"][0] < 2
    with pytest.raises(flada.InputError, match=r"set movement\.duration_s=0"):
        flada.place(walking(), **goal)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda users: np.ones((users, 2)), r"shape \(10, 2\); allowed: .*\(20, 10, 2\)"),
        (lambda: np.full((20, 10, 2), np.nan), r"NaN at \[0, 0, 0\]"),
        (lambda: np.full((20, 10, 2), 5.1), r"user 0 at \[5.1, 5.1\] at step 0; allowed: within"),
    ],
)
def test_wrong_positions_are_refused(function, cause):
    with pytest.raises(flada.InputError, match=rf"movement.function .*drop 3: .*{cause}"):
        walking(function).problem(3)


def test_passing_through_a_wall_is_warned_of(warned):
    walking(room={"walls": [{"from_m": [1.02, 0], "to_m": [1.02, 5]}]}).problem()
    assert any("pass through walls" in message for message in warned)


def test_two_sources_of_positions_are_refused(folder):
    Path("users.csv").write_text("x_m,y_m\n1,1\n")
    with pytest.raises(flada.InputError, match="both place the users"):
        walking(room={"users_file": "users.csv"})
    with pytest.raises(flada.InputError, match="both move the users"):
        walking().replace(movement={"model": "tracks"})
    with pytest.raises(flada.InputError, match="duration_s is 0"):
        flada.Scenario(movement={"model": "waypoint", "duration_s": 0})


def test_demand_follows_where_users_are_first_seen(folder):
    Path("t.csv").write_text("id,time,x,y\na,0,1,1\na,0.2,2,1\nb,0.1,4,4\nb,0.2,3,3\n")
    scenario = flada.Scenario(
        movement={"model": "tracks", "tracks": {"file": "t.csv"}},
        demand={"function": lambda position_m: 10 * position_m[:, 0]},
    )
    assert flada.simulate(scenario).users["demand_mbps"] == [10, 40]


def test_a_tiny_demand_is_raised_and_none_is_idle():
    scenario = flada.Scenario(room={"users": 3}, demand={"function": lambda: [0, 1e-9, 5]})
    assert scenario.problem().demand_mbps.tolist() == [0, 0.001, 5]


@pytest.mark.parametrize("demands", [[-1, 1], [np.nan, 1], [1e7, 1], [1], 5])
def test_wrong_demands_are_refused(demands):
    with pytest.raises(flada.InputError, match=r"demand.function .*drop 0: it returned"):
        flada.Scenario(room={"users": 2}, demand={"function": lambda: demands}).problem()


def test_what_a_function_replaces_is_warned_of(warned):
    zone = WEST | {"users": 2, "demand_mbps": 9}
    scenario = walking(room={"zones": [zone]}, demand={"function": lambda: [1, 2], "shape": 3})
    assert scenario.problem().demand_mbps.tolist() == [1, 2]
    assert len(warned) == 3


def test_users_have_the_names_of_their_classes():
    classes = [{"name": "video", "rate_mbps": 7}, {"rate_mbps": 7.5}]
    users = flada.simulate(flada.Scenario(demand={"model": "mix", "classes": classes})).users
    pairs = set(zip(users["class"], users["demand_mbps"], strict=True))
    assert pairs == {("video", 7), ("class-1", 7.5)}
    assert "class" not in flada.simulate(flada.Scenario()).users
