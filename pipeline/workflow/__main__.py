"""The command that Snakemake's jobs run: `python -m flada_pipeline.workflow MARK`.

Each stage imports its own libraries, which take seconds to load.
"""

import json
import logging
import sys
from collections.abc import Iterator
from pathlib import Path

from flada import FladaError
from flada.allocators.kernels.compiled import COMPILING, compile_part
from flada.errors import count_as_given
from flada.scenario.settings import Config
from flada.scenario.setup import Setup, prepare
from flada.scenario.typed import build

from ..config.manifest import Manifest
from ..stages.allocate import copy_to_allocations, ensure_outcomes
from ..stages.channels import ensure_channels
from ..stages.cost import channel_cost
from ..stages.metrics import own_values
from ..store.blocks import StoreEntry, cut
from ..store.inputs import copy_in
from ..store.keys import CHANGED, channel_key
from ..store.output import write_text
from ..tracking.report_files import complete_run
from . import stamps
from .errors import exit_status
from .interpreter import collect_rarely
from .progress import DropCounter
from .schedule import Schedule

OWN_VALUES = "own-metrics.json"  # from the job metrics to the job tables


def run_job(mark: Path) -> None:
    counter, (stage, _, part) = DropCounter(mark), mark.stem.partition("-")
    schedule = Schedule.load(mark.parent.parent.name)
    count_as_given(schedule.warnings)
    # The study announces compiling once, for all of its jobs.
    logging.getLogger("flada").addFilter(lambda record: record.msg != COMPILING)
    if stage == "compile":
        for name in part.split("+"):
            compile_part(name)
    elif stage == "channels":
        for setup, entry, drops in _tasks(mark):
            model = setup.channel_model
            if entry.key != channel_key(model):
                raise FladaError(CHANGED)
            for block in cut(drops, channel_cost(model).block_drops):
                ensure_channels(model, block)
    elif stage in ("allocate", "timing"):
        for setup, entry, drops in _tasks(mark):
            ensure_outcomes(setup, entry, drops, counter.add_drop)
            if stage == "timing":
                copy_to_allocations(entry, drops)
    elif stage == "metrics":
        values = own_values(Manifest.load(schedule.folder))
        write_text(schedule.folder / OWN_VALUES, json.dumps(values))
    elif stage in ("runs", "track"):
        _track(stage, schedule)
    else:
        _publish(stage, schedule)
    counter.flush()
    mark.touch()


def _tasks(mark: Path) -> Iterator[tuple[Setup, StoreEntry, range]]:
    for settings, kind, key, start, stop in json.loads(mark.with_suffix(".json").read_bytes()):
        yield prepare(build(Config, settings)), StoreEntry(kind, key), range(start, stop)


def _track(stage: str, schedule: Schedule) -> None:
    folder, key, waiting = schedule.results, schedule.keys["track"], schedule.folder / "runs.json"
    if stage == "track" and waiting.exists():
        complete_run(waiting, folder, schedule.study, key)
        return
    from ..tracking.runs import log_study, log_study_early

    if stage == "runs":
        log_study_early(folder, waiting)
    else:
        log_study(folder, key)


def _publish(stage: str, schedule: Schedule) -> None:
    folder, key = schedule.results, schedule.keys[stage]
    stamps.begin(folder, stage)
    if stage == "tables":
        from ..stages.tables import write_tables

        manifest = Manifest.load(schedule.folder)
        saved = schedule.folder / OWN_VALUES
        write_tables(manifest, folder, json.loads(saved.read_bytes()) if saved.exists() else None)
        files = [*folder.glob("*.parquet"), folder / "summary.csv", folder / "config.yaml"]
        files += [*folder.glob("zones.csv"), *folder.glob("classes.csv")]
        files += [copy_in(folder, file) for file in manifest.inputs if file.is_copied]
    elif stage == "figures":
        from ..report.figures import draw_figures

        files = draw_figures(folder)
    else:
        from ..report.page import write_report

        files = write_report(folder)
    stamps.finish(folder, stage, key, files)


if __name__ == "__main__":
    collect_rarely()
    sys.exit(exit_status(lambda: run_job(Path(sys.argv[1]))))
