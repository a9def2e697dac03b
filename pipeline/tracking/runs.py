"""Logging finished results to MLflow, each result once."""

import json
import math
import re
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import yaml

from ..config.nested import flatten
from ..config.plan import Plan
from ..config.points import Point, differing_labels, short_names, text_of
from ..store.identity import config_identity, digest
from ..store.tables import metric_columns, read_table, summarise, write_csv
from .client import connect
from .database import lost_artifacts, note_logged
from .experiment import Experiment

MOST_PARAM_CHARACTERS = 6000
REPORT_FILES = (
    "report.html", "allocators.tex", "summary.csv", "zones.csv", "config.yaml", "drops.parquet",
    "users.parquet",
)  # fmt: skip
ONE_RUN = "A run is one allocator in one configuration, and its metrics are means over drops."
# The C emitter is ten times as fast, but not part of every PyYAML.
DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def log_study(folder: Path, key: str) -> None:
    plan = Plan.load(folder)
    swept = [_param_name(label) for label in differing_labels(plan.points)]
    with connect() as client:
        experiment = Experiment(client, plan.name)
        _log_points(experiment, plan, folder)
        _log_report(experiment, plan, folder)
        experiment.supersede_the_rest()
        over = f" over {', '.join(f'`{name}`' for name in swept)}" if swept else ""
        text = (
            f"The flada study `{plan.name}`: {len(plan.points)} configurations{over}. {ONE_RUN} "
            "The run *figures and report* holds the report."
        )
        further = _further_metrics(plan.points) + ["cost"] * bool(plan.placement)
        note_logged(plan.name, key, experiment.describe(text, swept, further))


def log_runs(name: str, folders: Sequence[Path]) -> str:
    """Log the folders of single points. Returns how to see them."""
    plans = [Plan.load(folder) for folder in folders]
    points = [point for plan in plans for point in plan.points]
    with connect() as client:
        experiment = Experiment(client, name, {config_identity(point.config) for point in points})
        for plan, folder in zip(plans, folders, strict=True):
            _log_points(experiment, plan, folder)
        given = dict.fromkeys(_param_name(key) for point in points for key in point.axes)
        return experiment.describe(
            f"Results of `flada run`. {ONE_RUN}", list(given), _further_metrics(points)
        )


def _log_points(experiment: Experiment, plan: Plan, folder: Path) -> None:
    client, drops = experiment.client, metric_columns(plan, read_table(folder / "drops.parquet"))
    means, rows = summarise(drops).set_index("point"), drops.groupby("point")
    seen = set()
    for index, (point, name) in enumerate(zip(plan.points, short_names(plan.points), strict=True)):
        config, metrics = asdict(point.config), means.loc[index].copy()
        if placed := plan.placement:
            metrics["cost"] = placed.cost(placed.new_aps(point.setup.site))
        # Under a time limit, the same key may give other numbers.
        result = digest(plan.keys[index], metrics.drop("runtime_s").dropna().to_dict())
        if (identity := config_identity(point.config)) in seen:
            continue  # two sweeps of one study may hold the same configuration
        seen.add(identity)
        found = experiment.find(identity, result, name)
        if found and not lost_artifacts(found.info.artifact_uri):
            continue
        run = (found or experiment.start(identity, result, name)).info.run_id
        if not found:
            params = flatten(config) | point.labels
            params |= {"sweep": point.sweep, "code_version": plan.code_version}
            log_values(client, run, metrics, params)
        with tempfile.TemporaryDirectory() as scratch:
            text = yaml.dump(config, Dumper=DUMPER, sort_keys=False)
            Path(scratch, "config.yaml").write_text(text, "utf-8")
            write_csv(rows.get_group(index).drop(columns="point"), Path(scratch, "drops.csv"))
            client.log_artifacts(run, scratch)
        client.set_terminated(run)


def log_values(
    client: Any, run: str, metrics: Mapping[str, float], params: Mapping[str, Any]
) -> None:
    from mlflow.entities import Metric, Param

    now_ms = int(time.time() * 1000)
    client.log_batch(
        run,
        metrics=[Metric(k, v, now_ms, 0) for k, v in metrics.items() if math.isfinite(v)],
        params=[Param(_param_name(k), _param(v)) for k, v in params.items()],
    )


def _log_report(experiment: Experiment, plan: Plan, folder: Path) -> None:
    """One more run holds the figures, which span all configurations."""
    client, configs = experiment.client, [asdict(point.config) for point in plan.points]
    identity = "report", digest([configs, plan.keys]), "figures and report"
    run = (experiment.find(*identity) or experiment.start(*identity)).info.run_id
    for path in (folder / name for name in REPORT_FILES if (folder / name).exists()):
        client.log_artifact(run, str(path))
    for figure in sorted((folder / "figures").glob("*.p??")):
        client.log_artifact(run, str(figure), "figures")
    client.set_terminated(run)


def _further_metrics(points: Sequence[Point]) -> list[str]:
    return ["objective_value"] * any(point.config.objective != "sum-rate" for point in points)


def _param_name(key: str) -> str:
    return re.sub(r"[^\w. -]", "_", key)


def _param(value: Any) -> str:
    text = json.dumps(value) if isinstance(value, list | dict) else text_of(value)
    return text[:MOST_PARAM_CHARACTERS]
