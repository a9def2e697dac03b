"""`Scenario` and `simulate`, as a notebook uses them."""

import json
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest

import flada
import flada_pipeline
from flada.scenario.typed import flatten
from flada_pipeline.cli import main
from helpers import EXAMPLES, make


def test_a_scenario_gives_the_problem_that_export_writes(capsys):
    assert main(["export", "room.users=20", "gamma=0.9", "seed=4", "--drop", "7"]) == 0
    scenario = flada.Scenario(room={"users": 20}, gamma=0.9, seed=4)
    assert scenario.problem(drop=7).to_dict() == json.loads(capsys.readouterr().out)


def test_groups_and_keys_describe_the_same_scenario():
    grouped = flada_pipeline.load_scenario("room=large", "gamma=0.9")
    spelt = flada.Scenario(room={"size_m": (15, 5, 3), "users": np.int64(30)}, gamma=0.9)
    for other in (spelt, flada.Scenario(**grouped.settings), pickle.loads(pickle.dumps(grouped))):
        assert other.problem(3).to_dict() == grouped.problem(3).to_dict()


def test_a_key_that_is_set_alone_leaves_every_other_at_its_default():
    defaults = flada.Scenario().settings
    assert flada_pipeline.load_scenario().settings == defaults
    for key, value in flatten(defaults).items():
        for part in reversed(key.split(".")):
            value = {part: value}
        assert flada.Scenario(**value).settings == defaults, key


def test_sinr_follows_from_the_positions():
    scenario = flada.Scenario()
    distance_m = np.linalg.norm(
        scenario.positions_m(2)[:, None] - scenario.ap_positions_m[1:], axis=-1
    )
    # A first-order Lambertian lamp over a flat detector: the gain is h² / d⁴ times a constant.
    current_a = 0.53 * 1e-4 / np.pi * 2.15**2 / distance_m**4 * 1.5**2
    expected_db = 10 * np.log10(current_a**2 / (1e-21 * 40e6))
    np.testing.assert_allclose(scenario.sinr_db(2)[:, 1:], expected_db)


def test_changing_what_a_scenario_returns_does_not_change_it():
    scenario = flada.Scenario()
    before = scenario.problem().to_dict()
    scenario.sinr_db()[:] = 0
    scenario.settings["room"]["size_m"][0] = 50
    assert scenario.problem().to_dict() == before


def test_a_function_is_simulated_like_the_allocator_that_it_calls():
    scenario = flada.Scenario(movement={"model": "waypoint", "duration_s": 1})

    def own(problem, solver):
        return flada.allocate(problem, "flada", solver=solver)

    mine, named = (flada.simulate(scenario, a, drop=2, solver="ecos") for a in (own, "flada"))
    assert mine.users == named.users
    assert mine.metrics["handovers_per_user_min"] > 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: flada.Scenario(gama=1), "unknown key 'gama' (did you mean 'gamma'?)"),
        (lambda: flada.Scenario(room={"device_height_m": 3}), "below the ceiling"),
        (lambda: flada.Scenario(room="large"), "allowed: the keys name, size_m"),
        (lambda: flada.Scenario().problem(-1), "drop is -1"),
        (lambda: flada.Scenario().problem(step=1), "step is 1"),
        (lambda: flada.simulate(flada.Scenario(), "best"), "unknown allocator 'best'"),
        (lambda: flada.simulate(flada.Scenario(), "greedy", effort=2), "option of greedy"),
        (lambda: flada.simulate(flada.Scenario().problem()), "not Problem"),
        (lambda: flada_pipeline.load_scenario("gamma=0.1,0.2"), "gamma has 2 values"),
    ],
)
def test_wrong_calls_are_named(call, message):
    with pytest.raises(flada.InputError, match=re.escape(message)):
        call()


def test_summaries_are_one_short_line():
    scenario = flada.Scenario(demand={"model": "fixed", "mean_mbps": 10})
    problem = scenario.problem()
    assert [repr(thing) for thing in (scenario, problem, flada.allocate(problem))] == [
        "<Scenario: 5 x 5 x 3 m, 10 users standing, 1 WiFi and 4 LiFi APs, gamma 0.5, seed 1>",
        "<Problem: 10 users wanting 100.0 Mbit/s, 1 WiFi and 4 LiFi APs, gamma 0.5 on rate, "
        "beta 0.8>",
        "<Allocation: 100.0 Mbit/s to 10 of 10 users, proven optimal>",
    ]


def test_an_allocations_users_as_a_table():
    per_ru = [[10, 20, 5], [0, 0, 0], [1, 1, 1]]
    problem = make(per_ru, [90, 5, 0], [9, 9, 9], [99] * 3, "wifi lifi lifi")
    nothing = [[0, 0, 0]] * 2
    table = flada.Allocation(problem, [[2, 0, 4], *nothing], [[15, 0, 20], *nothing]).to_frame()
    assert table.loc["user-0"].to_dict() == {
        "demand_mbps": 90,
        "rate_mbps": 0.8 * 35,
        "status": "admitted",
        **{"wifi_ap": "wifi-0", "wifi_units": 2, "wifi_mbps": 15},
        **{"lifi_ap": "lifi-1", "lifi_units": 4, "lifi_mbps": 20},
    }
    assert table["status"].tolist() == ["admitted", "outage", "idle"]
    assert table["lifi_ap"].isna().tolist() == [False, True, True]
    two_lamps = flada.Allocation(problem, [[0, 1, 1], *nothing], [[0, 1, 1], *nothing])
    assert two_lamps.to_frame().loc["user-0", "lifi_ap"] == "lifi-0, lifi-1"


@pytest.mark.slow
def test_the_example_runs_without_the_pipeline_and_writes_nothing(folder):
    code = (
        f"import runpy, sys; runpy.run_path({str(EXAMPLES / 'compare.py')!r}); "
        "print(sorted({'hydra', 'snakemake', 'mlflow', 'flada_pipeline'} & set(sys.modules)))"
    )
    lines = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert float(re.search(r"interval ([\d.]+)", lines[-2])[1]) > 0
    assert (lines[-1], list(folder.iterdir())) == ("[]", [])
