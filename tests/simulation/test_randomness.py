"""A drop gets the same answer whatever ran before it, or a warning says otherwise."""

import random
from pathlib import Path

import numpy as np
import pytest

import flada
from flada.allocation import UNREPEATABLE
from flada.scenario.scenario import config_of
from flada_pipeline.config.points import Point
from flada_pipeline.stages.allocate import ensure_outcomes, stored_outcomes
from flada_pipeline.store.blocks import StoreEntry
from flada_pipeline.store.keys import allocation_key
from helpers import command

SOURCE = """
import random
import numpy as np
import flada
{top}
def f(p, rng):
    {body}
    return flada.share_out(p, np.eye(5)[aps])
"""
BY_WEIGHTS = "aps = (p.rate_per_ru_mbps * {}).argmax(axis=1)"
KEYED = {
    "rng": ("", "aps = rng.integers(5, size=10)"),
    "NumPy's global": ("", "aps = np.random.randint(5, size=10)"),
    "Python's global": ("", "aps = random.choices(range(5), k=10)"),
    "seeded on import": ("np.random.seed(0)", "aps = np.random.randint(5, size=10)"),
    "drawn on import": ("W = np.random.rand(10, 5)", BY_WEIGHTS.format("W")),
    "drawn on first use": (
        "W = {}",
        BY_WEIGHTS.format("(W[0] if W else W.setdefault(0, rng.random((10, 5))))"),
    ),
}
STATEFUL = {
    "its own generator": ("OWN = np.random.default_rng(0)", "aps = OWN.integers(5, size=10)"),
    "a counter": ("N = []", "N.append(0); aps = (np.arange(10) + len(N)) % 5"),
    # The same problem twice in a row does not show this one.
    "a running mean": (
        "SEEN = []",
        "SEEN.append(p.rate_per_ru_mbps); aps = np.mean(SEEN, axis=0).argmax(axis=1)",
    ),
}


def plugged_in(top, body, **settings):
    Path("own.py").write_text(SOURCE.format(top=top, body=body))
    return flada.Scenario(allocator={"function": "own.py:f"}, drops=4, **settings)


def studied(scenario, first=range(0)):
    """Each drop's metrics, with the drops in `first` done by a job of their own."""
    point = Point(config_of(scenario), "main", {})
    entry = StoreEntry("allocations", allocation_key(point.setup))
    ensure_outcomes(point.setup, entry, first)
    return [outcome["metrics"] for block in stored_outcomes(point, entry) for outcome in block]


@pytest.mark.parametrize("movement", [{}, {"model": "waypoint", "duration_s": 0.3}])
@pytest.mark.parametrize("kind", KEYED)
def test_a_random_function_gives_the_same_in_any_job_and_in_simulate(
    folder, warned, kind, movement
):
    scenario = plugged_in(*KEYED[kind], movement=movement)
    stored = studied(scenario, first=range(2, 4))
    simulated = [flada.simulate(scenario, drop=drop).metrics for drop in range(4)]
    assert [m["sum_rate_mbps"] for m in stored] == [m["sum_rate_mbps"] for m in simulated]
    assert not warned
    assert not any(metrics["note"] for metrics in stored)


def test_each_seed_and_drop_has_numbers_of_its_own_and_the_callers_are_put_back():
    drawn = []

    def drawing(problem, rng):
        drawn.append((rng.random(), random.random(), np.random.rand()))  # noqa: NPY002
        if len(drawn) == 9:
            raise ZeroDivisionError
        return flada.allocate(problem, "greedy")

    before = random.getstate(), str(np.random.get_state())  # noqa: NPY002
    for seed, drop in ((1, 0), (1, 1), (2, 0), (1, 0)):
        flada.simulate(flada.Scenario(seed=seed), drawing, drop=drop)
    with pytest.raises(ZeroDivisionError):
        flada.simulate(flada.Scenario(), drawing)
    assert (random.getstate(), str(np.random.get_state())) == before  # noqa: NPY002
    *others, again = drawn[1::2]  # each follows a warm-up call
    assert (len(np.unique(others)), again) == (9, others[0])


@pytest.mark.parametrize("kind", STATEFUL)
def test_a_function_with_a_memory_is_noted(folder, kind):
    assert {metrics["note"] for metrics in studied(plugged_in(*STATEFUL[kind]))} == {UNREPEATABLE}


def test_simulate_warns_of_it(folder, warned):
    metrics = flada.simulate(plugged_in(*STATEFUL["its own generator"])).metrics
    assert metrics["note"] == UNREPEATABLE
    assert "allocator 'own.f' gave two answers to one problem" in warned.pop()


@pytest.mark.long
def test_a_study_warns_of_it_once_and_its_report_says_so(folder):
    plugged_in(*STATEFUL["a counter"])
    wall = "room.walls: [{from_m: [1.25, 0], to_m: [1.25, 2]}]"
    Path("s.yaml").write_text(f"set: {{drops: 2, allocator.function: 'own.py:f', {wall}}}")
    printed = command("study", "s", "--until", "report")
    assert (printed.count("gave two answers"), printed.count("sit on a wall")) == (1, 1)
    assert "own.f (not repeatable)" in Path("results/s/report.html").read_text()


def test_the_game_draws_other_numbers_in_each_drop_and_for_each_seed(folder):
    # Every drop is the same problem, so only the game's own numbers can differ.
    places_m = np.random.default_rng(0).uniform(0, 5, (30, 2))
    np.savetxt("users.csv", places_m, "%.2f", ",", header="x_m,y_m", comments="")
    scenario = flada.Scenario(
        room={"users_file": "users.csv"},
        ap={"wifi": {"grid": [0, 0]}},
        demand={"model": "fixed"},
        allocator={"name": "game-theory"},
        gamma=0,
        drops=6,
    )
    assert scenario.problem(0).to_dict() == scenario.problem(1).to_dict()

    def indices(**options):
        return [flada.simulate(scenario, drop=k, **options).metrics["jain_index"] for k in range(6)]

    assert [metrics["jain_index"] for metrics in studied(scenario)] == indices() != indices(seed=1)
    assert len(set(indices())) > 1
