"""Finding the jobs that a study still needs. Nothing is written until Snakemake starts them."""

import json
import shutil
import uuid
from collections.abc import Collection, Iterable
from dataclasses import asdict
from itertools import filterfalse
from typing import Any

from flada.allocators.kernels.compiled import SEARCH_PARTS, is_compiled, parts_of
from flada.errors import warnings_given
from flada.scenario.method import algorithm_of
from flada.scenario.setup import Setup
from flada.simulation.walk_bound import BOUNDING_ALLOCATOR

from ..config.manifest import MANIFEST_FILE, Manifest
from ..config.points import Point
from ..config.study import Study
from ..stages.cost import BASE_MB, Cost, allocation_cost, channel_cost
from ..store.blocks import StoreEntry
from ..store.inputs import manifest_of
from ..store.keys import allocation_key, channel_key
from ..store.output import write_text
from ..store.planned import placement_of
from ..tracking.database import is_logged, is_own_database
from .packing import START_UP_MINUTES, Task, expected_s, memory_mb, minutes, pack
from .schedule import Job, Schedule
from .stamps import STAGES, stage_keys, stale_stages

# What the tables and the stages after them need, for each user of each drop and for each point.
BYTES_A_ROW, SECONDS_A_ROW, SECONDS_A_POINT = 1500, 1e-4, 1.0
STORED_AS = {"channels": "channels", "allocate": "allocations", "timing": "timings"}


class ScheduleBuilder:
    def __init__(self, study: Study, cpus: int, forced: Collection[str] = ()) -> None:
        """`forced` names the stages whose results count as missing."""
        self.manifest, self.cpus, self.forced = _manifest(study), cpus, set(forced)
        self.schedule = Schedule(study.name, uuid.uuid4().hex[:8], stage_keys(self.manifest))
        self.tasks: dict[str, list[Task]] = {}
        self.discarded: list[StoreEntry] = []
        if "channels" in self.forced:
            self.forced.add("allocate")
        stale = stale_stages(self.schedule.results, self.manifest, self.schedule.keys)
        if self.forced & {"allocate", "timing"}:
            stale = list(STAGES)
        if "tables" in stale:
            self._add_drops()
        self._add_publishing(stale)
        self.schedule.warnings = warnings_given()

    def _add_drops(self) -> None:
        wanted = zip(self.manifest.keys, self.manifest.points, strict=True)
        allocating = self._missing("allocate", wanted)
        timed = ((allocation_key(point.setup), point) for point in self.manifest.timed().values())
        timing = self._missing("timing", timed)
        allocating = _not_timed(allocating, timing)
        points = {task.entry: task.point for task in [*allocating, *timing]}
        channels_of = {entry: channel_key(p.setup.channel_model) for entry, p in points.items()}
        needed = ((channels_of[entry], point) for entry, point in points.items())
        drawing = self._missing("channels", needed)
        uncompiled = sorted(filterfalse(is_compiled, _parts([*allocating, *timing])))
        compiled_by = _compile_jobs(uncompiled)
        for name in compiled_by.values():
            self.schedule.jobs[name] = Job([], START_UP_MINUTES, BASE_MB)
        drawn_by: dict[str, list[str]] = {}
        for number, tasks in enumerate(pack(drawing, self.cpus)):
            self._add(f"channels-{number}", tasks, [])
            for task in tasks:
                drawn_by.setdefault(task.entry.key, []).append(f"channels-{number}")
        for number, tasks in enumerate(self._packed(allocating, uncompiled)):
            after = {job for task in tasks for job in drawn_by.get(channels_of[task.entry], ())}
            after |= {compiled_by[part] for part in _parts(tasks).intersection(uncompiled)}
            self._add(f"allocate-{number}", tasks, sorted(after))
        if timing:
            # It waits for every job so far and every later one waits for it, so it runs alone.
            self._add("timing-0", timing, list(self.schedule.jobs))

    def _packed(self, tasks: list[Task], uncompiled: list[str]) -> list[list[Task]]:
        """Work that waits for the compiler has its own jobs, so that the rest can start."""
        waiting: list[Task] = []
        ready: list[Task] = []
        for task in sorted(tasks, key=_algorithm):  # so that few jobs load each solver
            (ready if _parts([task]).isdisjoint(uncompiled) else waiting).append(task)
        return pack(ready, self.cpus) + pack(waiting, self.cpus)

    def _missing(self, stage: str, wanted: Iterable[tuple[str, Point]]) -> list[Task]:
        longest = dict(sorted(wanted, key=lambda pair: pair[1].config.drops))
        tasks = []
        for key, point in longest.items():
            entry, drops = StoreEntry(STORED_AS[stage], key), range(point.config.drops)
            if stage in self.forced:
                self.discarded.append(entry)
            for piece in [drops] if stage in self.forced else entry.missing(drops):
                tasks.append(Task(point, entry, piece, _cost(stage, point.setup)))
        return tasks

    def _add(self, name: str, tasks: list[Task], after: list[str]) -> None:
        drops = sum(len(task.drops) for task in tasks if task.entry.kind != "channels")
        threads = max(task.cost.threads for task in tasks)
        job = Job(after, minutes(tasks), memory_mb(tasks), drops, threads, expected_s(tasks))
        self.schedule.jobs[name] = job
        self.tasks[name] = tasks

    def _add_publishing(self, stale: list[str]) -> None:
        jobs, points = self.schedule.jobs, self.manifest.points
        rows = sum(point.config.drops * len(point.setup.crowd.names) for point in points)
        time = START_UP_MINUTES + int((rows * SECONDS_A_ROW + len(points) * SECONDS_A_POINT) / 60)
        if "tables" in stale and any(point.setup.metrics for point in points):
            stale = ["metrics", *stale]
        if "figures" in stale and self.cpus > 1 and is_own_database():
            stale = [*stale, "runs"]  # logged while the figures are drawn
        if stale or not is_logged(self.manifest.name, self.schedule.keys["track"]):
            stale = [*stale, "track"]
        for stage in stale:
            jobs[stage] = Job(list(jobs), time, BASE_MB + rows * BYTES_A_ROW // 10**6)

    def save(self) -> None:
        """Hand the jobs their work, and clear away what the last run of this study left."""
        schedule = self.schedule
        for folder in (schedule.folder.parent, *(entry.folder for entry in self.discarded)):
            shutil.rmtree(folder, ignore_errors=True)
        write_text(schedule.folder / MANIFEST_FILE, self.manifest.to_json())
        for name, tasks in self.tasks.items():
            write_text(schedule.folder / f"{name}.json", json.dumps([_saved(t) for t in tasks]))
        write_text(schedule.folder.parent / "schedule.json", json.dumps(asdict(schedule)))


def _manifest(study: Study) -> Manifest:
    manifest = manifest_of(study.name, study.report, study.points)
    manifest.placement = placement_of(study)
    manifest.reference = study.reference
    manifest.overrides = list(study.overrides)
    if timing := study.timing:
        manifest.timed_sweep = timing.sweep
        manifest.timed_drops = timing.drops
        manifest.timed_limit_s = timing.time_limit_s
    return manifest


def _cost(stage: str, setup: Setup) -> Cost:
    return channel_cost(setup.channel_model) if stage == "channels" else allocation_cost(setup)


def _not_timed(allocating: list[Task], timing: list[Task]) -> list[Task]:
    """The timing job copies its outcomes, so a drop with the same settings is allocated once."""
    for timed in timing:
        left = []
        for task in allocating:
            start, stop = task.drops.start, task.drops.stop
            if task.entry.key != timed.entry.key:
                left.append(task)
                continue
            before = range(start, min(stop, timed.drops.start))
            after = range(max(start, timed.drops.stop), stop)
            left += [task._replace(drops=drops) for drops in (before, after) if drops]
        allocating = left
    return allocating


def _parts(tasks: list[Task]) -> set[str]:
    """The compiled code that these tasks run."""
    rules = ((task, task.point.setup.rules) for task in tasks)
    kinds = {(_algorithm(task), own.divisible, own.objective) for task, own in rules}
    bounded = (task.point.config for task in tasks if task.point.setup.bounds_walks)
    kinds |= {(BOUNDING_ALLOCATOR, config.divisible, config.objective) for config in bounded}
    return {part for kind in kinds for part in parts_of(*kind)}


def _compile_jobs(parts: list[str]) -> dict[str, str]:
    """The job for each part. A search takes longest; the others share code, and so a process."""
    shared = "+".join(part for part in parts if part not in SEARCH_PARTS)
    return {part: f"compile-{part if part in SEARCH_PARTS else shared}" for part in parts}


def _algorithm(task: Task) -> str:
    allocator = task.point.config.allocator
    return allocator.function or algorithm_of(allocator)


def _saved(task: Task) -> list[Any]:
    settings = asdict(task.point.config)
    return [settings, task.entry.kind, task.entry.key, task.drops.start, task.drops.stop]
