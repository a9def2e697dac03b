import statistics
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

import flada
from flada.allocators.kernels import compiled
from helpers import make, reference, references
from oracle import random_problem


def test_share_of_the_best_known():
    groups = defaultdict(list)
    for name in references("mixed", "room", "hall", "tiny"):
        problem, best = reference(name)
        groups[name.split("_")[0]].append(
            flada.allocate(problem).sum_rate_mbps / best["sum_rate_mbps"]
        )
    for ratios in groups.values():
        assert statistics.median(ratios) >= 0.98
        assert min(ratios) >= 0.92


def test_never_worse_than_flada_and_deterministic():
    for seed in range(100):
        problem = random_problem(seed, (3, 20), (2, 7), (2, 18))
        first, second = (flada.allocate(problem, effort=0.01 if seed % 3 else 1) for _ in range(2))
        assert first.to_dict() == second.to_dict()
        assert first.sum_rate_mbps >= flada.allocate(problem, "flada").sum_rate_mbps - 1e-9


def floor(users, **settings):
    room = {"size_m": [users // 4, 10, 3], "users": users}
    return flada.Scenario(room=room, **settings).problem()


def test_more_effort_never_finds_less():
    problems = [reference(name)[0] for name in references("hall")[::3]] + [floor(90, gamma=0.5)]
    found = [
        [
            flada.allocate(problem, effort=effort).sum_rate_mbps
            for effort in (0.05, 0.3, 0.7, 1, 1.5, 4)
        ]
        for problem in problems
    ]
    assert (np.diff(found) >= -1e-6).all()
    assert np.diff(np.sum(found, axis=0)[[0, 1, 3, -1]]).min() > 0


@pytest.mark.parametrize("seed", range(3))
def test_a_floor_under_strict_fairness_gets_a_tight_bound(seed):
    allocation = flada.allocate(floor(200, gamma=0.9, seed=seed))
    flada.check_allocation(allocation)
    assert allocation.gap <= 0.075


@pytest.mark.parametrize(("other_per_ru", "ap"), [(11, 0), (20, 1)])
def test_a_handover_must_pay_for_its_delay(other_per_ru, ap):
    # Moving loses 0.2 s of 50 Mbit/s over a horizon of 1 s, so it needs a gain of over 10.
    before = make([[10, 1]], [200], [5, 5], [200, 200], "lifi lifi")
    now = replace(before, rate_per_ru_mbps=[[10, other_per_ru]])
    assert flada.allocate(now).resource_units.argmax() == 1
    assert flada.allocate(now, previous=flada.allocate(before)).resource_units.argmax() == ap


def test_previous_is_matched_by_name():
    before = make(
        [[10, 1]], [200], [5, 5], [200, 200], "lifi lifi", user_names=["old"], ap_names="ab"
    )
    now = make(
        [[0, 0], [11, 10]], [0, 200], [5, 5], [200, 200], "lifi lifi",
        user_names=["new", "old"], ap_names="ba",
    )  # fmt: skip
    assert flada.allocate(now, previous=flada.allocate(before)).resource_units[1].tolist() == [0, 5]


@pytest.mark.long
def test_feasible_and_bounded_after_any_previous_allocation():
    for seed in range(150):
        before, now = (random_problem(s, (3, 9), (2, 5), (1, 9)) for s in (seed, seed + 1))
        answer = flada.allocate(now, previous=flada.allocate(before))
        flada.check_allocation(answer)
        assert answer.upper_bound_mbps >= flada.allocate(now).sum_rate_mbps - 1e-6


def test_an_unchanged_problem_keeps_its_allocation():
    problem, _ = reference("hall-reuse-g0.9_01")
    first = flada.allocate(problem)
    free = flada.Handover(within_s=0, across_s=0)
    again = flada.allocate(problem, previous=first, handover=free)
    assert np.array_equal(again.link_rate_mbps, first.link_rate_mbps)


def test_the_cache_moves_on_from_folders_that_cannot_be_written(tmp_path, monkeypatch):
    # A file in the folder's place stops even root, which permissions do not.
    (tmp_path / "__pycache__").touch()
    monkeypatch.setattr(compiled, "__file__", str(tmp_path / "compiled.py"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    folder = compiled.cache_folder.__wrapped__()
    assert folder.parent == tmp_path / "home"
    (tmp_path / "kernel.py").write_text("from .jit import hot")
    assert compiled.cache_folder.__wrapped__() != folder
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "__pycache__"))
    assert compiled.cache_folder.__wrapped__() is None
