"""Compiling is announced, and a damaged cache is filled again."""

import gc
import logging
import os
import subprocess
import sys
from dataclasses import replace

import pytest

import flada
from flada.allocators.kernels import compiled
from flada.allocators.kernels.numba_internals import entry_point
from helpers import reference

# The smallest compiled part. The others are guarded by the same code.
SHARE_OUT = """
import flada
from flada.allocators.kernels import shares
problem = flada.Problem(
    rate_per_ru_mbps=[[10]], demand_mbps=[70], resource_units=[4], backhaul_mbps=[99],
    technology=["lifi"],
)
print(flada.share_out(problem, [[1]]).sum_rate_mbps, len(shares._fill.stats.cache_hits))
"""
DAMAGES = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "one bit": lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:],
}


def uncompiled_parts(algorithm, divisible=False):
    parts = compiled.parts_of(algorithm, divisible)
    return [part for part in parts if not compiled.is_compiled(part)]


@pytest.mark.long
def test_an_empty_file_is_compiled_again_and_then_loaded(tmp_path):
    def rate_and_loads():
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        command = [sys.executable, "-c", SHARE_OUT]
        done = subprocess.run(command, env=env, capture_output=True, text=True, check=True)
        return done.stdout.split(), done.stderr.splitlines()

    assert rate_and_loads() == (["40.0", "0"], [compiled.COMPILING])
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    assert rate_and_loads() == (["40.0", "0"], [compiled.COMPILING])
    assert rate_and_loads() == (["40.0", "1"], [])


def test_compiling_is_announced_once_through_the_logger_even_without_a_cache(monkeypatch):
    monkeypatch.setattr(compiled, "cache_folder", lambda: None)
    said = []
    monkeypatch.setattr(logging.getLogger("flada"), "warning", said.append)
    compiled._announce.cache_clear()
    for part in ("plus", "exact"):
        with compiled.compiling(part):
            assert entry_point(lambda: 1, None)() == 1
    assert said == [compiled.COMPILING]
    assert gc.isenabled()


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("name", ["plus/f/a.nbi", "plus/f/a.1.nbc", "plus.seal"])
def test_no_damaged_file_reaches_numba(tmp_path, monkeypatch, name, damage):
    monkeypatch.setattr(compiled, "cache_folder", lambda: tmp_path)
    for part in ("plus", "levels"):
        with compiled.compiling(part):
            (tmp_path / part / "f").mkdir(parents=True)
            for file in ("a.nbi", "a.1.nbc"):
                (tmp_path / part / "f" / file).write_bytes(bytes(range(99)))
    assert uncompiled_parts("flada-plus") == []
    (tmp_path / name).write_bytes(DAMAGES[damage]((tmp_path / name).read_bytes()))
    assert uncompiled_parts("flada-plus") == ["plus"]
    with compiled.compiling("plus"):
        assert [path.parent.parent.name for path in tmp_path.rglob("*.nb?")] == ["levels"] * 2


@pytest.mark.parametrize("divisible", [False, True])
def test_solving_compiles_nothing_that_the_warm_up_has_not_sealed(divisible):
    problem = replace(reference("hall-reuse-g0.9_01")[0], divisible=divisible)
    flada.allocate(problem, "exact", time_limit_s=0.5)
    assert uncompiled_parts("exact", divisible) == []


def test_an_edit_to_the_rule_for_minimums_compiles_again(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    before = compiled.cache_folder.__wrapped__()
    (tmp_path / "objective.py").write_text("MET_TOLERANCE_MBPS = 1")
    monkeypatch.setattr("flada.objective.__file__", str(tmp_path / "objective.py"))
    assert compiled.cache_folder.__wrapped__() != before
