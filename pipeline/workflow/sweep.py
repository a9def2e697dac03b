"""A sweep: each point writes its files, here or in a job of Hydra's, and this process logs them."""

import json
import math
import re
import shutil
import uuid
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.hydra_config import HydraConfig
from tqdm import tqdm

from flada import FladaError
from flada.errors import warn_once
from flada.metrics import GUARANTEES_MET, LOST, ON_TIME
from flada.scenario.own_metrics import metric_names

from ..config.manifest import MANIFEST_FILE, Manifest
from ..config.overrides import parse_overrides
from ..config.points import Point, differing_labels
from ..stages.allocate import ensure_outcomes
from ..stages.tables import write_tables
from ..store.blocks import RESULTS, STORE, StoreEntry
from ..store.identity import digest, point_identity
from ..store.inputs import manifest_of
from ..store.output import printable, write_text
from ..store.tables import LEFT_OUT
from ..tracking.client import TrackingError
from ..tracking.runs import Refused, log_runs, not_logged
from .errors import print_error, status_of

RUNS, UNLOGGED = RESULTS / "runs", STORE / "unlogged"
Cases = list[tuple[list[str], Point]]  # each point with its overrides
ENDING_FILE = "ended.json"
# Each metric's text, and the format of its number.
SUMMARY = {
    "sum_rate_mbps": ("{} Mbit/s", ".1f"),
    "jain_index": ("Jain {}", ".3f"),
    "satisfaction": ("satisfaction {}", ".3f"),
    "energy_efficiency_mbit_per_j": ("{} Mbit/J", ".2f"),
}
AIM = {"objective_value": ("objective {}", ".4g")}
MINIMUMS = {GUARANTEES_MET: ("minimums met {}", ".1%")}
FRAMES = {
    ON_TIME: ("frames on time {}", ".1%"),
    LOST: ("lost {}", ".1%"),
    "delay_p50_ms": ("median delay {} ms", ".4g"),
}
WALK_BOUND = {"objective_bound": ("bound {} without the cost of handovers", ".4g")}


class Ending(NamedTuple):
    """A named failure is kept, so that the sweep's other points still run."""

    message: str = ""
    status: int = 0


def run_here(cases: Cases) -> int:
    """One after the other. Hydra's own launcher would take longer than a small point does."""
    points = list(_by_case(cases).values())
    return _finish(points, [_ending_of(each, is_alone=True) for each in _manifests(points)])


class Launch:
    """The points are resolved once, as for a study. A job finds its own by its overrides."""

    def __init__(self, cases: Cases) -> None:
        self.folder = STORE / "sweeps" / uuid.uuid4().hex
        self.points = _by_case(cases)

    def save(self) -> None:
        for case, manifest in zip(self.points, _manifests(self.points.values()), strict=True):
            write_text(self.folder / case / MANIFEST_FILE, manifest.to_json())

    def finish(self) -> int:
        paths = [self.folder / case / ENDING_FILE for case in self.points]
        endings = [Ending(*json.loads(p.read_bytes())) if p.exists() else None for p in paths]
        shutil.rmtree(self.folder, ignore_errors=True)
        return _finish(list(self.points.values()), endings)


def run_job(launch_folder: Path, _composed: Any) -> None:
    job = HydraConfig.get()
    folder = launch_folder / _case(list(job.overrides.task))
    is_alone = (job.mode is not None and job.mode.name == "RUN") or "Basic" in job.launcher._target_
    ending = _ending_of(Manifest.load(folder), is_alone=is_alone)
    write_text(folder / ENDING_FILE, json.dumps(ending))


def _finish(points: list[Point], endings: Sequence[Ending | None]) -> int:
    """Name the points that failed, gather the others, and log. Returns the exit status."""
    status, finished = 0, []
    for point, ending in zip(points, endings, strict=True):
        if ending is None:
            continue
        if ending.status:
            status = max(status, ending.status)
            print_error(f"{point.name}: {ending.message}")
        else:
            finished.append(point)
    if len(points) > 1 and finished:
        print(printable(f"The sweep's combined tables are in {_combine(finished)}/."))
    _log_finished(finished)
    return status


def _manifests(points: Collection[Point]) -> Iterator[Manifest]:
    """Of several points, only the combined folder copies the data files."""
    for point in points:
        yield manifest_of(RUNS.name, "sweep", [point], copies_data=len(points) == 1)


def _ending_of(manifest: Manifest, *, is_alone: bool) -> Ending:
    try:
        _run(manifest, is_alone=is_alone)
    except FladaError as error:
        return Ending(str(error), status_of(error))
    return Ending()


def _by_case(cases: Cases) -> dict[str, Point]:
    return {_case(overrides): point for overrides, point in cases}


def _case(overrides: list[str]) -> str:
    """The same for any way in which Hydra spells these values."""
    return digest(parse_overrides(overrides))


def _run(manifest: Manifest, *, is_alone: bool) -> None:
    (point,) = manifest.points
    config, entry = point.config, StoreEntry("allocations", manifest.keys[0])
    missing = sum(map(len, entry.missing(range(config.drops))))
    is_hidden = None if is_alone else True  # with None, only a terminal shows it
    with tqdm(total=missing, unit="drop", delay=1, leave=False, disable=is_hidden) as bar:
        ensure_outcomes(point.setup, entry, range(config.drops), bar.update)
    folder = _folder(point)
    means = write_tables(manifest, folder).iloc[0]
    write_text(UNLOGGED / folder.name, "")
    priorities = point.setup.rules.priorities.names
    is_sum_rate = config.objective == "sum-rate" and "weight" not in priorities
    shown = SUMMARY if is_sum_rate else SUMMARY | AIM
    if "min_rate_mbps" in priorities:
        shown = shown | MINIMUMS
    if point.setup.traffic:
        shown = shown | FRAMES
    if point.setup.bounds_walks:
        shown = shown | WALK_BOUND
    shown = shown | {name: (f"{name} {{}}", ".4g") for name in metric_names(config)}
    texts = (_in_words(means, metric, *form) for metric, form in shown.items())
    print(printable(f"{point.name}: {', '.join(texts)}"), flush=True)


def _in_words(means: Mapping[str, float], metric: str, text: str, number_format: str) -> str:
    mean = means[metric]
    text = text.format("undefined" if math.isnan(mean) else format(mean, number_format))
    if left_out := means.get(metric + LEFT_OUT):
        return f"{text} (undefined in {left_out:.0f} of {means['drop_count']:.0f} drops)"
    return text


def _folder(point: Point) -> Path:
    return RUNS / f"{_file_name(point.name)}-{point_identity(point)[:8]}"


def _combine(points: list[Point]) -> Path:
    swept = _file_name("-".join(["sweep", *differing_labels(points)]))
    folder = RESULTS / f"{swept}-{digest([point_identity(point) for point in points])[:8]}"
    write_tables(manifest_of(folder.name, "sweep", points), folder)
    return folder


def _file_name(text: str) -> str:
    return re.sub(r"[^\w.=-]+", "_", text).lstrip(".-")[:80]


def _log_finished(finished: list[Point]) -> None:
    """Log this sweep's runs, and any that an earlier one could not."""
    waiting = [RUNS / mark.name for mark in sorted(UNLOGGED.glob("[!.]*"))]
    refused: Refused = {}
    if folders := [folder for folder in waiting if (folder / MANIFEST_FILE).is_file()]:
        link, refused = log_runs(RUNS.name, folders)
        print(f"Each configuration's tables are in {RUNS}/.", link, sep="\n")
    for folder in waiting:
        if str(folder) not in refused:
            (UNLOGGED / folder.name).unlink(missing_ok=True)
    if refused.keys() & {str(_folder(point)) for point in finished}:
        raise TrackingError(not_logged(refused))
    if refused:
        warn_once(f"{not_logged(refused)}. It is tried again as long as its folder is there")
