"""What the solvers' maps and their single definitions promise."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest

from flada import allocators
from flada.allocators.common.network import network_of
from flada.allocators.common.rate_limits import highest_rate_mbps, lowest_rate_mbps
from flada.allocators.kernels.compiled import IMPORTS_JIT, SHAPING_FILES
from flada.allocators.kernels.jit import jit
from helpers import make

FOLDER = Path(allocators.__file__).parent
MAPPED = (
    "common",
    "paper",
    "plus",
    "exact",
    "kernels",
    "kernels/knapsack",
    "kernels/levels",
    "kernels/rates",
)


@pytest.mark.parametrize("package", MAPPED)
def test_a_packages_map_names_exactly_its_files(package):
    folder = FOLDER / package
    text = ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8")))
    table = " ".join(re.findall(r"(?m)^ *(\S.*?)  ", text))
    patterns = re.findall(r"[\w*]+\.py", table)
    assert all(any(folder.glob(pattern)) for pattern in patterns)
    named = {path for pattern in patterns for path in folder.glob(pattern)}
    assert named == set(folder.glob("[!_]*.py"))


def test_only_these_files_ask_whether_airtime_is_divisible():
    asking = {
        str(path.relative_to(FOLDER))
        for path in FOLDER.rglob("*.py")
        if re.search(r"\b(net|problem)\.divisible\b", path.read_text("utf-8"))
    }
    passing_it_on = {"common/network.py", "exact/__init__.py"}
    assert asking - passing_it_on == {"common/kinds.py", "paper/forms.py", "plus/quick_bound.py"}


def test_the_cache_of_compiled_code_follows_every_file_of_tuning_values():
    for path in FOLDER.rglob("*.py"):
        text = path.read_bytes()
        if re.search(rb"(?m)^class \w+Params\b", text):
            assert path.name in SHAPING_FILES or IMPORTS_JIT.search(text), path


def test_python_and_compiled_code_get_the_same_worked_rate_limits(monkeypatch):
    """The fairness factors are the demands over the highest: 1 and 0.25."""
    problem = make([[9], [9]], [80, 20], [9], [99], "lifi", gamma=0.5, fairness="satisfaction")
    net = network_of(problem)
    monkeypatch.setattr("flada.allocators.kernels.compiled.cache_folder", lambda: None)

    @jit("test")
    def compiled(net, level, user):
        return lowest_rate_mbps(net, level, user), highest_rate_mbps(net, level, user)

    worked = {40.0: [[20, 40], [5, 10]], 100.0: [[50, 80], [12.5, 20]], 200.0: [[80, 80], [20, 20]]}
    for level, limits in worked.items():
        plain = np.column_stack([lowest_rate_mbps(net, level), highest_rate_mbps(net, level)])
        assert plain.tolist() == limits
        assert [list(compiled(net, level, user)) for user in range(2)] == limits
