"""Stage 3: gather the blocks into tidy tables, a summary and the resolved config."""

from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from flada.allocation import UNREPEATABLE
from flada.scenario.typed import flatten
from flada.simulation.controller import warn_unrepeatable
from flada.simulation.delays import Columns
from flada.simulation.outcome import Outcome, name_classes

from ..config.manifest import MANIFEST_FILE, MANIFEST_FORMAT, Manifest
from ..store.blocks import StoreEntry
from ..store.groups import GROUP_FILES, group_summary, grouped_users
from ..store.inputs import copy_inputs
from ..store.keys import allocation_key
from ..store.output import write_text
from ..store.rates import with_pooled_p5
from ..store.tables import label_table, summarise, write_csv, write_parquet, yaml_text
from .allocate import stored_outcomes
from .histograms import Histograms
from .metrics import OwnValues, own_values

TIMED = ("runtime_s", "sum_rate_mbps", "objective_value", "proven_optimal", "note")
BY_DROP = ("zone_delays", "class_delays", "frame_timeline")  # among the tables of delay
SHOWN = ("path", "sha256", "size_bytes", "is_copied")  # of each input


def write_tables(manifest: Manifest, folder: Path, own: OwnValues | None = None) -> pd.DataFrame:
    """Returns the summary. The user's metrics are computed now, unless they are given."""
    own = own or own_values(manifest)
    drops, timings = [], []
    parts: dict[str, list[pa.Table]] = defaultdict(list)
    histograms = Histograms()
    for index, (point, key) in enumerate(zip(manifest.points, manifest.keys, strict=True)):
        for block in stored_outcomes(point, StoreEntry("allocations", key)):
            for outcome in block:
                name_classes(outcome, point.config.demand)
                outcome["metrics"] |= own[index][outcome["drop"]] if own[index] else {}
                histograms.add(index, outcome)
            drops += [{"point": index, "drop": o["drop"]} | o["metrics"] for o in block]
            parts["users"].append(_rows(index, block, [o["users"] for o in block]))
            parts["timeline"].append(_rows(index, block, [o["timeline"] for o in block]))
            for name in BY_DROP:
                parts[name].append(_rows(index, block, [o["delays"].get(name, {}) for o in block]))
            # Here, so that results from the store or from a cluster's jobs are warned of too.
            if any(UNREPEATABLE in outcome["metrics"]["note"] for outcome in block):
                warn_unrepeatable(point.config.allocator.name)
    for index, point in manifest.timed().items():
        for block in stored_outcomes(point, StoreEntry("timings", allocation_key(point.setup))):
            timings += [
                {"point": index, "drop": o["drop"]} | {k: o["metrics"].get(k) for k in TIMED}
                for o in block
            ]
    tables = {"drops": pd.DataFrame(drops), "timings": pd.DataFrame(timings)}
    tables["delay_histogram"] = histograms.table()
    for name, blocks in parts.items():
        tables[name] = pa.concat_tables(blocks, promote_options="permissive").to_pandas()
    labels = label_table(manifest)
    copy_inputs(manifest, folder)
    for name, table in tables.items():
        if len(table):
            write_parquet(labels.merge(table, on="point"), folder / f"{name}.parquet")
        else:
            (folder / f"{name}.parquet").unlink(missing_ok=True)
    summary = with_pooled_p5(labels.merge(summarise(tables["drops"]), on="point"), tables["users"])
    write_csv(summary, folder / "summary.csv")
    for key, name in GROUP_FILES.items():
        if len(grouped := grouped_users(tables["users"], manifest.points, key)):
            by_group = group_summary(grouped, key, tables[f"{key}_delays"])
            write_csv(labels.merge(by_group, on="point"), folder / name)
        else:
            (folder / name).unlink(missing_ok=True)
    write_text(folder / "config.yaml", yaml_text(_resolved(manifest)))
    write_text(folder / MANIFEST_FILE, manifest.to_json())
    return summary


def _rows(point: int, block: list[Outcome], batches: list[Columns]) -> pa.Table:
    """Each drop's columns, end to end. Arrow holds them in a fraction of the memory."""
    stacked: Columns = defaultdict(list)
    for outcome, columns in zip(block, batches, strict=True):
        if count := len(next(iter(columns.values()), ())):
            ids = {"point": [point] * count, "drop": [outcome["drop"]] * count}
            for name, values in (ids | columns).items():
                stacked[name] += values
    return pa.table(dict(stacked))


def _resolved(manifest: Manifest) -> dict[str, Any]:
    """What ran, the first point's whole config, and where each point differs from it."""
    first = flatten(asdict(manifest.points[0].config))
    changes = (flatten(asdict(point.config)).items() for point in manifest.points)
    return {
        "format": MANIFEST_FORMAT,
        "code_version": manifest.code_version,
        "libraries": manifest.libraries,
        "inputs": [{key: getattr(file, key) for key in SHOWN} for file in manifest.inputs],
        "overrides": manifest.overrides,
        "config": asdict(manifest.points[0].config),
        "points": [{k: v for k, v in items if first.get(k) != v} for items in changes],
    }
