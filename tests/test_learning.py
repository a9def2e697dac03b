"""`share_out`, the Gymnasium environment, training sets, and the example that learns."""

import runpy
import warnings
from dataclasses import replace

import gymnasium
import numpy as np
import pandas as pd
import pytest
from gymnasium.utils.env_checker import check_env

import flada
from flada_pipeline import load_scenario
from flada_pipeline.cli import main
from flada_pipeline.store.keys import allocation_key
from helpers import EXAMPLES, make, setup_of
from oracle import random_problem, small_problem

NAME = "flada.gym:flada/Association-v0"
WALK = {"model": "waypoint", "duration_s": 2}


def test_share_out_by_hand():
    problem = make([[0, 10], [10, 5]], [100, 100], [4, 9], [100, 200], "wifi lifi", gamma=0)
    assert flada.share_out(problem, [[0, 1], [0, 1]]).rate_mbps == pytest.approx([30, 30])
    assert flada.share_out(problem, [[0, 1], [1, 0]]).rate_mbps == pytest.approx([90, 40])
    assert flada.share_out(problem, [[0, 0], [1, 1]]).rate_mbps == pytest.approx([0, 0.8 * 85])
    # Under fairness the first user must be served, whatever was chosen for it.
    assert flada.share_out(
        replace(problem, gamma=0.5), [[1, 0], [1, 0]]
    ).rate_mbps == pytest.approx([80, 40])


def test_any_choice_of_links_gives_a_feasible_allocation():
    for seed in range(600):
        rng = np.random.default_rng(seed)
        problem = (
            random_problem(seed, (2, 30), (2, 7), (0, 12)) if seed % 3 else small_problem(seed)
        )
        draws = rng.random(problem.rate_per_ru_mbps.shape)
        links = sum(
            (draws * k == (draws * k).max(axis=1, keepdims=True)) & (draws * k > 0.3)
            for k in (problem.is_wifi, ~problem.is_wifi)
        )
        flada.check_allocation(flada.share_out(problem, links))


@pytest.mark.parametrize(
    "settings",
    [{}, {"movement": WALK, "objective": "satisfaction"}, {"ap": {"wifi": {"grid": [0, 0]}}}],
)
def test_gymnasiums_checker_has_nothing_to_say(settings):
    with warnings.catch_warnings(action="error"):
        check_env(gymnasium.make(NAME, scenario=flada.Scenario(**settings)).unwrapped)


@pytest.mark.parametrize("objective", ["sum-rate", "satisfaction", "proportional"])
def test_the_reward_is_the_objective_and_under_the_bound(objective):
    scenario = flada.Scenario(objective=objective)
    env = gymnasium.make(NAME, scenario=scenario, bound=True)
    seen, _ = env.reset(options={"drop": 7})
    lamps = seen["rate_per_ru_mbps"][:, 1:].argmax(axis=1)
    _, reward, over, _, info = env.step(np.stack([0 * lamps, lamps + 1], axis=1).ravel())
    expected = flada.share_out(scenario.problem(7), np.eye(5)[lamps + 1])
    assert (reward, over) == (pytest.approx(expected.objective_value), True)
    assert reward < info["objective_bound"] == flada.allocate(scenario.problem(7)).objective_bound


def test_a_walk_delivers_what_the_simulator_does():
    scenario = flada.Scenario(movement=WALK)
    env, rewards = gymnasium.make(NAME, scenario=scenario), []
    seen, over = env.reset(options={"drop": 1})[0], False
    while not over:
        lamps = seen["rate_per_ru_mbps"][:, 1:].argmax(axis=1)
        seen, reward, _, over, _ = env.step(np.stack([0 * lamps, lamps + 1], axis=1).ravel())
        rewards.append(reward)

    def best_lamp(problem):
        return flada.share_out(
            problem, np.eye(5)[problem.rate_per_ru_mbps[:, 1:].argmax(axis=1) + 1]
        )

    metrics = flada.simulate(scenario, best_lamp, drop=1).metrics
    assert metrics["handovers_per_user_min"] > 0
    assert (len(rewards), np.mean(rewards)) == (20, pytest.approx(metrics["sum_rate_mbps"]))


DARK_CORNERS = {"ap": {"wifi": {"grid": [0, 0]}}, "channel": {"lifi": {"fov_deg": 30}}}
# One stays, one comes late, and one leaves and returns.
TRACKS = "id,time,x,y\na,0,1,1\na,2,4,1\nb,0.55,4,4\nb,2,1,4\nc,0,2,2\nc,1,2,6\nc,2,2,3\n"
WALKS = {
    "tilting": {"movement": WALK, "tilt": {"model": "random"}},
    "a short last update": {"movement": WALK | {"duration_s": 1.05, "update_s": 0.2}},
    "one step": {"movement": WALK | {"duration_s": 0.05}},
    "standby": {"movement": WALK, "handover": {"standby": True}},
    "dark corners": {"movement": WALK, **DARK_CORNERS},
    "tracks": {"movement": {"model": "tracks", "tracks": {"file": "tracks.csv"}}},
}


def played(scenario, drop):
    """The rewards and allocations of an agent that mostly keeps to the best lamp."""
    env, rng = gymnasium.make(NAME, scenario=scenario).unwrapped, np.random.default_rng(drop)
    env.reset(options={"drop": drop})
    rewards, allocations, over = [], [], False
    while not over:
        lamps = env.problem.rate_per_ru_mbps[:, ~env.problem.is_wifi].argmax(axis=1)
        choices = env.action_space.nvec.reshape(len(lamps), -1)
        action = rng.integers(choices) * (rng.random(choices.shape) < 0.1)
        action[:, 1] = lamps + 1
        _, reward, _, over, _ = env.step(action.ravel())
        rewards.append(reward)
        allocations.append(env.allocation)
    return rewards, allocations


@pytest.mark.parametrize("objective", ["sum-rate", "satisfaction", "proportional"])
@pytest.mark.parametrize("walk", WALKS)
def test_the_mean_reward_is_what_simulate_gives_for_the_same_decisions(folder, walk, objective):
    (folder / "tracks.csv").write_text(TRACKS)
    scenario = flada.Scenario(objective=objective, **WALKS[walk])
    rewards, allocations = played(scenario, 3)

    def replaying(problem, previous):
        update = previous.state + 1 if previous else 0
        same = allocations[update]
        units, rates = same.resource_units, same.link_rate_mbps
        return flada.Allocation(problem, units, rates, associated=same.associated, state=update)

    value = flada.simulate(scenario, replaying, drop=3).metrics["objective_value"]
    assert np.mean(rewards) == pytest.approx(value)
    assert np.mean(np.array(rewards) > 0) > 0.7


@pytest.mark.parametrize(("stay_s", "mean_mbps"), [(0.4, 10), (1, (10 * 10 * 0.5) ** 0.5)])
def test_a_visitor_counts_once_it_could_have_been_served(folder, stay_s, mean_mbps):
    # The longer stay has 20 steps, of which the first link takes 10.
    rows = f"a,0,1,1\na,2,1,1\nb,0.5,4,4\nb,{0.45 + stay_s},4,4\n"
    (folder / "tracks.csv").write_text(f"id,time,x,y\n{rows}")
    scenario = flada.Scenario(
        objective="proportional", demand={"model": "fixed", "mean_mbps": 10}, **WALKS["tracks"]
    )
    metrics = flada.simulate(scenario, "hysteresis").metrics
    assert metrics["objective_value"] == pytest.approx(mean_mbps)


def test_under_the_sum_rate_a_reward_is_its_steps_rate():
    env = gymnasium.make(NAME, scenario=flada.Scenario(movement=WALK), render_mode=None)
    env.reset(seed=0)
    for _ in range(5):
        _, reward, _, _, info = env.step(env.action_space.sample())
        assert reward == pytest.approx(info["sum_rate_mbps"])


@pytest.mark.parametrize("objective", ["satisfaction", "proportional"])
@pytest.mark.parametrize("crowd", [DARK_CORNERS, {"room": {"users": 90}}], ids=["dark", "full"])
def test_at_speed_0_the_objective_counts_the_users_that_it_counts_standing(objective, crowd):
    settings = {"objective": objective, "blockage": {"model": "none"}, **crowd}
    standing, walking = (
        flada.simulate(flada.Scenario(movement=movement, **settings), "flada")
        for movement in ({}, WALK | {"speed_m_per_s": 0, "duration_s": 0.2})
    )
    assert set(standing.users["status"]) > {"admitted"}
    assert walking.metrics["objective_value"] == pytest.approx(standing.metrics["objective_value"])


@pytest.mark.parametrize("mode", ["sync", "async"])
@pytest.mark.slow
def test_vector_environments(mode):
    extra = {"context": "spawn"} if mode == "async" else {}
    envs = gymnasium.make_vec(NAME, 2, mode, extra, scenario=flada.Scenario())
    drops = envs.reset(seed=1)[1]["drop"]
    assert drops.min() >= 2**32
    assert drops[0] != drops[1]
    assert (envs.step(envs.action_space.sample())[1] > 0).all()
    envs.close()


def test_training_and_test_sets_share_no_drop(folder):
    words = ["export", "allocator=greedy", "--drops", "4"]
    assert (
        main([*words, "-o", "a.npz"]) == main([*words, "--split", "test", "-o", "b.parquet"]) == 0
    )
    train, test = np.load("a.npz"), pd.read_parquet("b.parquet")
    assert not set(train["drop"]) & set(range(100_000))
    answer = flada.simulate(flada.Scenario(), "greedy", drop=3).allocation
    assert (
        test[test["drop"] == 3]["link_rate_mbps.lifi-2"].tolist()
        == answer.link_rate_mbps[:, 3].tolist()
    )
    problem = flada.Scenario().problem(train["drop"][2])
    assert np.array_equal(train["rate_per_ru_mbps"][2], problem.rate_per_ru_mbps)
    assert main([*words, "-o", "c.json"]) == 2


@pytest.mark.parametrize(
    "overrides", ["movement=tracks movement.tracks.file=tracks.csv", "room.users_file=users.csv"]
)
@pytest.mark.slow
def test_training_on_positions_that_tests_share_is_warned_of(folder, warned, overrides):
    def warnings_of(action):
        warned.clear()
        action()
        return sum("train and test on different files" in message for message in warned)

    (folder / "tracks.csv").write_text(TRACKS)
    (folder / "users.csv").write_text("x_m,y_m\n1,1\n")
    export = ["export", "--drops", "1", "-o", "set.npz"]
    env = gymnasium.make(NAME, scenario=load_scenario(*overrides.split()))
    assert warnings_of(lambda: main([*export, *overrides.split()])) == warnings_of(env.reset) == 1
    assert warnings_of(lambda: main([*export, *overrides.split(), "--split", "test"])) == 0
    assert warnings_of(lambda: main(export)) == 0


def test_the_example_learns_and_new_weights_are_noticed(folder):
    assert main(["export", "allocator=flada-plus", "--drops", "150", "-o", "train.npz"]) == 0
    example = runpy.run_path(EXAMPLES / "learn.py")
    setup = setup_of(
        f"allocator.function='{EXAMPLES}/learn.py:policy' allocator.options.weights_file=w.npy"
    )
    keys, means = set(), []
    for weights in (np.zeros(14), example["train"](dict(np.load("train.npz")))):
        np.save("w.npy", weights)
        keys.add(allocation_key(setup))
        problems = map(flada.Scenario().problem, range(20))
        means.append(np.mean([example["policy"](p, "w.npy").sum_rate_mbps for p in problems]))
    assert len(keys) == 2
    assert means[1] > 700 > 2 * means[0]


def test_on_standby_the_agent_moves_traffic_between_its_links_without_delay():
    scenario = flada.Scenario(
        room={"users": 8}, movement=WALK | {"speed_m_per_s": 0}, handover={"standby": True}
    )
    env = gymnasium.make(NAME, scenario=scenario).unwrapped
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        check_env(env)
    env.reset(options={"drop": 0})
    rewards = []
    for use in (1, 2, 1):
        action = np.tile([0, 0, use], (8, 1)).reshape(env.action_space.shape)
        rewards.append(env.step(action)[1])
    assert 0 < rewards[0] <= 100 + 1e-6 < rewards[1]  # WiFi's backhaul is 100 Mbit/s
    assert rewards[2] > 0


@pytest.mark.filterwarnings("ignore:.*render_mode")
@pytest.mark.parametrize("caught", [TypeError, flada.InputError])
def test_a_render_mode_is_refused_with_the_error_that_stable_baselines3_expects(caught):
    with pytest.raises(caught, match="draws nothing"):
        gymnasium.make(NAME, render_mode="rgb_array")
