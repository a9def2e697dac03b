"""Logging finished results to MLflow, each result once."""

import json
import math
import re
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from flada import InputError
from flada.metrics import DELAY_PERCENTILES, GUARANTEES_MET, ON_TIME
from flada.scenario.own_metrics import metric_names
from flada.scenario.typed import flatten

from ..config.manifest import Manifest
from ..config.points import Point, differing_labels, short_names, text_of
from ..store.identity import digest, point_identity
from ..store.tables import (
    LEFT_OUT,
    for_spreadsheets,
    metric_columns,
    read_table,
    summarise,
    yaml_text,
)
from .client import TrackingError, connect
from .database import is_own_database, lost_artifacts, note_logged, own_folder
from .experiment import Experiment, shortened
from .groups import metrics_by_group
from .report_files import copy_report_files, note_waiting_run

Refused = dict[str, str]  # the cause for each run that could not be logged
MOST_PARAM_CHARACTERS = 6000
ONE_RUN = "A run is one allocator in one configuration, and its metrics are means over drops."


def not_logged(refused: Refused) -> str:
    name, cause = next(iter(refused.items()))
    others = f", nor could {len(refused) - 1:,} more" if len(refused) > 1 else ""
    return (
        f"{name} could not be logged to MLflow ({cause}){others}. "
        "Any other runs are logged, and all results are kept"
    )


def log_study(folder: Path, key: str) -> None:
    manifest = Manifest.load(folder)
    with connect() as client:
        report_run, link, refused = _log_all_but_the_report(client, manifest, folder)
        with _artifact_folder(client, report_run) as target:
            copy_report_files(folder, target)
        if refused:
            raise TrackingError(not_logged(refused))
        note_logged(manifest.name, key, link)


def log_study_early(folder: Path, saved: Path) -> None:
    """From the tables alone. Whatever goes wrong is left to `log_study`, and stops no report."""
    with suppress(TrackingError), connect() as client:
        report_run, link, refused = _log_all_but_the_report(client, Manifest.load(folder), folder)
        if not refused and (artifacts := own_folder(report_run.artifact_uri)):
            note_waiting_run(saved, artifacts, link)


def _log_all_but_the_report(
    client: Any, manifest: Manifest, folder: Path
) -> tuple[Any, str, Refused]:
    """Returns the one more run that is to hold the figures, how to see the runs, and failures."""
    experiment = Experiment(client, manifest.name)
    refused: Refused = {}
    results = list(_results(manifest, folder))
    for result in results:
        with experiment.isolating(result.name, refused):
            _log_result(experiment, result)
    configs = [asdict(point.config) for point in manifest.points]
    identity = "report", digest([configs, manifest.keys]), "figures and report"
    report_run = (experiment.find(*identity) or experiment.start(*identity)).info
    # A tag, since a later commit may draw the same results again, and a parameter cannot change.
    client.set_tag(report_run.run_id, "code_version", manifest.code_version)
    client.set_terminated(report_run.run_id)
    experiment.supersede_the_rest()
    swept = [_param_name(label) for label in differing_labels(manifest.points)]
    over = f" over {', '.join(f'`{name}`' for name in swept)}" if swept else ""
    text = (
        f"The flada study `{manifest.name}`: {len(manifest.points)} configurations{over}. "
        f"{ONE_RUN} The run *figures and report* holds the report."
    )
    further = _further_metrics(results) + ["cost"] * bool(manifest.placement)
    return report_run, experiment.describe(text, swept, further), refused


def log_runs(name: str, folders: Sequence[Path]) -> tuple[str, Refused]:
    """Log the folders of single points. Returns how to see them, and failures by folder."""
    manifests: dict[Path, Manifest] = {}
    refused: Refused = {}
    for folder in folders:
        try:
            manifests[folder] = Manifest.load(folder)
        except InputError as error:
            refused[str(folder)] = str(error)
    points = [point for manifest in manifests.values() for point in manifest.points]
    with connect() as client:
        experiment = Experiment(client, name, {point_identity(point) for point in points})
        results = []
        for folder, manifest in manifests.items():
            with experiment.isolating(str(folder), refused):
                for result in _results(manifest, folder):
                    _log_result(experiment, result)
                    results.append(result)
        given = dict.fromkeys(_param_name(key) for point in points for key in point.axes)
        text = f"Results of `flada run`. {ONE_RUN}"
        return experiment.describe(text, list(given), _further_metrics(results)), refused


class _Result(NamedTuple):
    """What one run holds."""

    name: str
    point: Point
    key: str  # in the store
    code_version: str
    metrics: dict[str, float]
    drops: pd.DataFrame


def _results(manifest: Manifest, folder: Path) -> Iterator[_Result]:
    drops = metric_columns(manifest, read_table(folder / "drops.parquet"))
    means = summarise(drops).set_index("point").astype(float).to_dict("index")
    rows = for_spreadsheets(drops).drop(columns="point")
    rows_of = drops.groupby("point").indices
    by_group = metrics_by_group(manifest, folder)
    seen = set()
    names = short_names(manifest.points)
    for index, (point, name) in enumerate(zip(manifest.points, names, strict=True)):
        if (identity := point_identity(point)) in seen:
            continue  # two sweeps of one study may hold the same configuration
        seen.add(identity)
        # A count of 0 is there only because another point leaves values out.
        metrics = {k: v for k, v in means[index].items() if v or not k.endswith(LEFT_OUT)}
        metrics |= by_group[index]
        if placed := manifest.placement:
            metrics["cost"] = placed.cost(placed.new_aps(point.setup.site))
        own_rows = rows.iloc[rows_of[index]]
        yield _Result(name, point, manifest.keys[index], manifest.code_version, metrics, own_rows)


def _log_result(experiment: Experiment, result: _Result) -> None:
    client = experiment.client
    point = result.point
    # Under a time limit, the same key may give other numbers.
    numbers = {k: v for k, v in result.metrics.items() if k != "runtime_s" and not math.isnan(v)}
    identity = point_identity(point), digest(result.key, numbers), result.name
    found = experiment.find(*identity)
    if found and not lost_artifacts(found.info.artifact_uri):
        return
    run = (found or experiment.start(*identity)).info
    config = asdict(point.config)
    if not found:
        params = flatten(config) | point.labels
        params |= {"sweep": point.sweep, "code_version": result.code_version}
        log_values(client, run.run_id, result.metrics, params)
    with _artifact_folder(client, run) as target:
        result.drops.to_csv(target / "drops.csv", index=False)
        # Last, since `lost_artifacts` looks for it.
        (target / "config.yaml").write_text(yaml_text(config), "utf-8")
    client.set_terminated(run.run_id)


@contextmanager
def _artifact_folder(client: Any, run: Any) -> Iterator[Path]:
    """What is written here becomes the run's. To copy it, MLflow would first read the whole run."""
    if is_own_database() and (folder := own_folder(run.artifact_uri)):
        folder.mkdir(parents=True, exist_ok=True)
        yield folder
        return
    with tempfile.TemporaryDirectory() as scratch:
        yield Path(scratch)
        client.log_artifacts(run.run_id, scratch)


def log_values(
    client: Any, run: str, metrics: Mapping[str, float], params: Mapping[str, Any]
) -> None:
    from mlflow.entities import Metric, Param

    now_ms = int(time.time() * 1000)
    client.log_batch(
        run,
        metrics=[Metric(k, v, now_ms, 0) for k, v in metrics.items() if _is_logged(k, v)],
        params=[Param(_param_name(k), _param(v)) for k, v in params.items()],
    )


def _is_logged(name: str, value: float) -> bool:
    """MLflow stores infinity as the largest number, which still sorts a delay as the worst."""
    is_delay = name.rpartition(".")[2] in DELAY_PERCENTILES
    return math.isfinite(value) or (is_delay and value == math.inf)


def _further_metrics(results: Sequence[_Result]) -> list[str]:
    own = dict.fromkeys(name for each in results for name in metric_names(each.point.config))
    aimed = ["objective_value"] * any(map(_has_own_aim, results))
    met = any(math.isfinite(each.metrics.get(GUARANTEES_MET, math.nan)) for each in results)
    has_frames = any(each.metrics.get("frame_count", 0) > 0 for each in results)
    return [*aimed, *[GUARANTEES_MET] * met, *[ON_TIME, *DELAY_PERCENTILES] * has_frames, *own]


def _has_own_aim(result: _Result) -> bool:
    """Another objective, or weights."""
    sum_rate_mbps = result.metrics["sum_rate_mbps"]
    is_alike = math.isclose(result.metrics.get("objective_value", sum_rate_mbps), sum_rate_mbps)
    return result.point.config.objective != "sum-rate" or not is_alike


def _param_name(key: str) -> str:
    return shortened(re.sub(r"[^\w. -]", "_", key))


def _param(value: Any) -> str:
    text = json.dumps(value) if isinstance(value, list | dict) else text_of(value)
    return text[:MOST_PARAM_CHARACTERS]
