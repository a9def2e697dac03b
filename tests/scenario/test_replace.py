"""`Scenario.replace`."""

import threading
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest

import flada


def test_branches_are_merged_and_the_original_stays():
    walls = [{"from_m": [2, 0], "to_m": [2, 3]}]
    first = flada.Scenario(room={"size_m": [8, 5, 3], "walls": walls}, beta=0.7)
    before = first.settings
    variant = first.replace(gamma=0.9, room={"users": 20, "walls": []})
    expected = flada.Scenario(room={"size_m": [8, 5, 3], "users": 20}, beta=0.7, gamma=0.9)
    assert variant.settings == expected.settings
    assert variant.problem(3).to_dict() == expected.problem(3).to_dict()
    assert first.settings == before == first.replace().settings


def test_only_newly_named_files_are_read(folder, monkeypatch):
    Path("map.csv").write_text("x,y,a,b\n2,2,30,7\n")
    Path("helper.py").write_text("RATE = 3")
    Path("own.py").write_text("import helper\ndef f(position_m): return [helper.RATE] * 10")
    first = flada.Scenario(
        sinr_map={"file": "map.csv", "lifi_columns": ["a"]}, demand={"function": "own.py:f"}
    )
    Path("map.csv").write_text("x,y,a,b\n2,2,1,1\n")
    Path("helper.py").write_text("RATE = 4")
    (folder / "elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    Path("new.csv").write_text("x,y,a\n2,2,11\n")
    other_column = first.replace(seed=2).replace(sinr_map={"lifi_columns": ["b"]})
    assert other_column.sinr_db()[0, -1] == 7
    assert other_column.problem().demand_mbps[0] == 3
    assert first.replace(sinr_map={"file": "new.csv"}).sinr_db()[0, -1] == 11


def test_mistakes_are_named_as_for_a_new_scenario(warned):
    scenario = flada.Scenario()
    with pytest.raises(flada.InputError, match=r"unknown key 'room\.user'"):
        scenario.replace(room={"user": 3})
    with pytest.raises(flada.InputError, match="gamma is 2"):
        scenario.replace(gamma=2)
    scenario.replace(movement={"pause_s": 1})
    assert warned == {"movement.pause_s has no effect, since movement is static"}


def own(problem, name="greedy"):
    return flada.allocate(problem, name)


ALLOCATORS = [
    {"name": "iterative"},
    {"algorithm": "strongest-signal"},
    {"name": "mine", "algorithm": "flada-plus", "handover_aware": True},
    {"function": own, "options": {"name": "lifi-first"}},
    {"function": lambda problem: own(problem)},
]


@pytest.mark.parametrize("old", ALLOCATORS)
@pytest.mark.parametrize("new", ALLOCATORS)
def test_a_newly_chosen_allocator_is_the_one_that_runs(old, new):
    replaced = flada.Scenario(allocator=old).replace(allocator=new)
    assert flada.simulate(replaced).users == flada.simulate(flada.Scenario(allocator=new)).users


def test_options_stay_with_their_function():
    first = flada.Scenario(
        demand={"function": lambda a, b: [a + b] * 10, "options": {"a": 1, "b": 2}}
    )
    assert first.replace(demand={"options": {"b": 5}}).problem().demand_mbps[0] == 6
    assert first.replace(demand={"function": lambda: [9] * 10}).problem().demand_mbps[0] == 9
    assert first.replace(demand={"function": None}).settings == flada.Scenario().settings


def test_an_object_that_cannot_be_copied_can_be_the_function():
    @dataclass
    class Model:
        lock: object = field(default_factory=threading.Lock)

        def __call__(self, gain):
            return 0 * gain

    scenario = flada.Scenario(channel={"lifi": {"function": Model()}}).replace(gamma=0)
    assert np.isinf(flada.Scenario(**scenario.settings).sinr_db()[:, 1:]).all()


@pytest.mark.parametrize("allocator", ALLOCATORS)
def test_a_value_that_an_allocator_has_already_changes_nothing(allocator):
    scenario = flada.Scenario(allocator=allocator)
    for key, value in scenario.settings["allocator"].items():
        assert scenario.replace(allocator={key: value}).settings == scenario.settings
