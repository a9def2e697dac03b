"""Blocks in the store, and the jobs that fill them."""

import json
import os
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

from flada_pipeline.cli.run import cores_asked_for
from flada_pipeline.config.study import load_study
from flada_pipeline.stages.allocate import copy_to_allocations
from flada_pipeline.stages.cost import Cost
from flada_pipeline.store.blocks import StoreEntry
from flada_pipeline.store.output import write_text
from flada_pipeline.workflow.builder import ScheduleBuilder
from flada_pipeline.workflow.packing import Task, pack, usable_cpus
from helpers import command, setup_of


@pytest.mark.parametrize("seed", range(30))
def test_pieces_cover_each_drop_once_from_any_blocks(folder, seed):
    rng, entry, kept = np.random.default_rng(seed), StoreEntry("allocations", "key"), set()
    for start, length in rng.integers(1, 12, (rng.integers(5), 2)).tolist():
        write_text(entry.path(range(start, start + length)), "")
        kept |= set(range(start, start + length))
    wanted = range(rng.integers(6), rng.integers(6, 25))
    pieces = list(entry.pieces(wanted))
    assert [drop for piece, _ in pieces for drop in piece] == list(wanted)
    assert all(set(piece) <= set(block) for piece, block in pieces if block)
    assert {drop for piece in entry.missing(wanted) for drop in piece} == set(wanted) - kept


@pytest.mark.parametrize("seed", range(30))
def test_packing_keeps_every_drop_and_balances_the_jobs(seed):
    rng = np.random.default_rng(seed)
    tasks = [
        Task(
            None, StoreEntry("allocations", str(k)), range(rng.integers(1, 300)), Cost(cost_s, 1, 1)
        )
        for k, cost_s in enumerate(10 ** rng.uniform(-3, 0, rng.integers(1, 40)))
    ]
    jobs = pack(tasks, int(rng.integers(1, 50)))

    def drops(some):
        return Counter((task.entry, drop) for task in some for drop in task.drops)

    assert drops(task for job in jobs for task in job) == drops(tasks)
    costs_s = [sum(len(task.drops) * task.cost.expected_s for task in job) for job in jobs]
    assert max(costs_s) <= np.mean(costs_s) + 2 * max(task.cost.expected_s for task in tasks)


@pytest.mark.long
@pytest.mark.parametrize(
    ("study", "cpus", "fewest", "most"), [("quick", 2, 2, 8), ("paper", 100, 100, 400)]
)
def test_a_laptop_gets_few_jobs_and_a_cluster_enough(folder, study, cpus, fewest, most):
    schedule = ScheduleBuilder(load_study(study), cpus).schedule
    assert fewest <= len(schedule.marks("allocate")) <= most
    assert not list(folder.iterdir())


def test_no_work_waits_for_a_compiler_that_it_does_not_need(folder, monkeypatch):
    monkeypatch.setattr("flada_pipeline.workflow.builder.is_compiled", lambda part: False)
    (folder / "s.yaml").write_text("set: {drops: 2}\nallocators: [flada, flada-plus, greedy]")
    builder = ScheduleBuilder(load_study("s"), 2)
    waits = {
        task.point.config.allocator.name: "compile-plus" in builder.schedule.jobs[name].after
        for name, tasks in builder.tasks.items()
        for task in tasks
        if name.startswith("allocate")
    }
    assert waits == {"flada": False, "flada-plus": True, "greedy": False}


def test_each_part_is_compiled_by_one_job_that_the_work_waits_for(folder, monkeypatch):
    monkeypatch.setattr("flada_pipeline.workflow.builder.is_compiled", lambda part: False)
    (folder / "s.yaml").write_text("set: {drops: 1}\nallocators: [exact]")
    jobs = ScheduleBuilder(load_study("s"), 2).schedule.jobs
    compiling = {name for name in jobs if name.startswith("compile")}
    assert compiling == {"compile-plus", "compile-exact+levels"}
    assert compiling < set(jobs["allocate-0"].after)


@pytest.mark.parametrize(("limit_s", "drops"), [(1, [2, 3, 4]), (3, [0, 1, 2, 3, 4])])
def test_timed_drops_are_allocated_again_only_under_another_limit(folder, limit_s, drops):
    (folder / "s.yaml").write_text(
        "set: {drops: 5, allocator.time_limit_s: 1}\nallocators: [ilp]\n"
        f"timing: {{drops: 2, time_limit_s: {limit_s}}}"
    )
    scheduled = {"allocations": [], "timings": [], "channels": []}
    for tasks in ScheduleBuilder(load_study("s"), 2).tasks.values():
        for task in tasks:
            scheduled[task.entry.kind] += task.drops
    assert (scheduled["allocations"], scheduled["timings"]) == (drops, [0, 1])


def test_timed_drops_fill_only_the_gaps_among_the_allocations(folder):
    timed, allocations = StoreEntry("timings", "key"), StoreEntry("allocations", "key")
    write_text(timed.path(range(3)), "[0, 1, 2]")
    write_text(timed.path(range(3, 5)), "[3, 4]")
    write_text(allocations.path(range(1, 2)), '["kept"]')
    copy_to_allocations(timed, range(4))
    stored = {path.stem: json.loads(path.read_text()) for path in allocations.folder.iterdir()}
    assert stored == {"0-1": [0], "1-2": ["kept"], "2-3": [2], "3-4": [3]}


def test_requests_follow_from_the_work(folder):
    def job(settings):
        (folder / "s.yaml").write_text(f"set: {{drops: 1, movement: waypoint, {settings}}}")
        return ScheduleBuilder(load_study("s"), 1).schedule.jobs["allocate-0"]

    assert job("allocator: ilp, allocator.time_limit_s: 5").minutes > 600 * 5 / 60
    large = job("room.users: 300, room.size_m: [30, 25, 3], movement.duration_s: 30")
    assert large.memory_mb > 3 * job("room.users: 3").memory_mb


def test_jobs_ask_for_the_threads_that_they_use(folder):
    (folder / "s.yaml").write_text(
        "set: {drops: 2, allocator.threads: 3}\nsweeps: {main: {allocators: [flada, exact]}}"
    )
    builder = ScheduleBuilder(load_study("s"), 8)
    asked = {
        task.point.config.allocator.name: builder.schedule.jobs[name].threads
        for name, tasks in builder.tasks.items()
        for task in tasks
        if name.startswith("allocate")
    }
    assert asked == {"flada": 1, "exact": 3}
    listed = command("study", "s", "-n", "--verbose", "--cores", "8")
    assert "threads: 3" in listed


@pytest.mark.parametrize(
    ("words", "asked"),
    [
        ("hydra/launcher=submitit_slurm", ["hydra.launcher.cpus_per_task=3"]),
        ("hydra/launcher=submitit_slurm hydra.launcher.cpus_per_task=8", []),
        ("hydra/launcher=joblib", [f"hydra.launcher.n_jobs={max(1, usable_cpus() // 3)}"]),
        ("gamma=0.1", []),
    ],
)
def test_hydras_launchers_leave_room_for_threads(words, asked):
    point = SimpleNamespace(setup=setup_of("allocator=exact allocator.threads=3"))
    assert cores_asked_for(words.split(), [point]) == asked


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="Linux only")
def test_only_cpus_that_may_be_used_count():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert usable_cpus() == 1
    finally:
        os.sched_setaffinity(0, allowed)
