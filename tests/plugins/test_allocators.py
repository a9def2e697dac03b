"""Users' own allocators, from files."""

import sys
import time
from pathlib import Path

import pytest

import flada
from flada_pipeline.config.points import short_names
from flada_pipeline.config.study import load_study
from flada_pipeline.store.keys import allocation_key
from helpers import config_of, setup_of

IMPORTS = {
    "at the top": "from helper import NAME\ndef f(p):\n  return flada.allocate(p, NAME)",
    "in the call": "def f(p):\n  import helper\n  return flada.allocate(p, helper.NAME)",
    "a package": "from pack.helper import NAME\ndef f(p):\n  return flada.allocate(p, NAME)",
    "by name": "import importlib\nNAME = importlib.import_module('other').NAME\n"
    "def f(p):\n  return flada.allocate(p, NAME)",
    "its own path": "import os, sys\nsys.path.insert(0, os.path.dirname(__file__) + '/pack')\n"
    "def f(p):\n  import inner\n  return flada.allocate(p, inner.NAME)",
}


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def rate_mbps(allocator):
    return flada.simulate(flada.Scenario(allocator=allocator)).metrics["sum_rate_mbps"]


@pytest.mark.parametrize("how", IMPORTS)
def test_each_file_gets_the_modules_beside_it(folder, monkeypatch, how):
    monkeypatch.syspath_prepend(folder)
    for place, name in ((".", "strongest-signal"), ("a", "greedy"), ("b", "flada")):
        for module in ("helper", "other", "pack/helper", "pack/inner"):
            write(f"{place}/{module}.py", f"NAME = {name!r}")
        write(f"{place}/alg.py", f"import flada\n{IMPORTS[how]}")
    path = sys.path[:]
    for place, name in [("a", "greedy"), ("b", "flada")] * 2:
        assert rate_mbps({"function": f"{place}/alg.py:f"}) == rate_mbps({"name": name})
    assert sys.path == path
    assert not {"helper", "other", "pack", "inner"} & set(sys.modules)


def test_a_module_from_the_working_folder_is_found_and_watched(folder):
    write("a/alg.py", f"import flada\n{IMPORTS['at the top']}")
    keys = set()
    for name in ("greedy", "flada"):
        write("helper.py", f"NAME = {name!r}")
        assert rate_mbps({"function": "a/alg.py:f"}) == rate_mbps({"name": name})
        keys.add(allocation_key(setup_of("allocator.function=a/alg.py:f")))
    assert len(keys) == 2


def test_a_file_in_the_working_folder_leaves_pythons_own_modules_alone(folder):
    write("helper.py", "NAME = 'greedy'")
    write("alg.py", f"import flada\n{IMPORTS['at the top']}")
    rate_mbps({"function": "alg.py:f"})
    assert {"sys", "builtins", "os"} <= set(sys.modules)


def test_functions_of_the_same_name_are_told_apart(folder):
    for place in "ab":
        write(f"{place}/alg.py", "def f(p): ...")
    write("s.yaml", "axes: {allocator.function: ['a/alg.py:f', 'b/alg.py:f']}")
    assert short_names(load_study("s").points) == ["a/alg.f", "b/alg.f"]


def test_an_algorithm_does_not_run_under_anothers_name():
    assert config_of("allocator.algorithm=greedy").allocator.name == "greedy"


def test_run_time_counts_waiting_and_not_the_first_calls_setting_up(monkeypatch):
    clock_s = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: clock_s[0])

    def waits(problem):
        clock_s[0] += 0.3 if clock_s[0] else 20.0
        return flada.allocate(problem, "greedy")

    assert flada.simulate(flada.Scenario(), waits).metrics["runtime_s"] == pytest.approx(0.3)


def test_mistakes_in_naming_a_function_or_its_parameters_get_a_hint():
    scenario = flada.Scenario()
    with pytest.raises(flada.InputError, match="did you mean 'position_m'"):
        flada.simulate(scenario, lambda problem, positions_m: ...)
    with pytest.raises(flada.InputError, match="goes into the scenario"):
        flada.simulate(scenario, "alg.py:f")
    with pytest.raises(flada.InputError, match="one level deeper"):
        scenario.replace(**{"allocator.function": "alg.py:f"})
