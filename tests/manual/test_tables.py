"""The page of result tables lists exactly the columns that the tables have."""

import re

import pandas as pd
import pytest

from flada_pipeline.cli import main
from helpers import ROOT, command

# Its sweeps between them give every column that a table can have. In the last, some drops have
# no traffic, so that means leave values out.
STUDY = """
set: {drops: 2, room.users: 3}
axes: {room.device_height_m: [1]}
allocators: [flada]
reference: flada
timing: {sweep: standing, drops: 1}
sweeps:
  standing: {set: {demand: guaranteed, metrics.NAME: "own.py:count"}, allocators: [flada, greedy]}
  several lamps: {set: {divisible: true, lamps_per_user: 2}}
  walking:
    set: {demand: guaranteed, movement: waypoint, movement.duration_s: 0.2, handover.standby: true}
  traffic:
    set:
      demand: guaranteed
      traffic: video
      duration_s: 0.2
      room.zones: [{name: west, outline_m: [[0, 0], [2, 0], [2, 5], [0, 5]]}]
  sleeping: {set: {sleep.keep_share: 0.9}}
  zones:
    set:
      drops: 8
      demand: guaranteed
      ap: lifi-only
      channel.lifi.fov_deg: 22
      room.zones: [{name: west, outline_m: [[0, 0], [2, 0], [2, 5], [0, 5]]}]
"""
STUDY_TABLES = [
    "drops.parquet",
    "users.parquet",
    "summary.csv",
    "zones.csv",
    "classes.csv",
    "differences.csv",
    "timeline.parquet",
    "timings.parquet",
    "zone_delays.parquet",
    "class_delays.parquet",
    "delay_histogram.parquet",
    "frame_timeline.parquet",
]
# How the page writes a family of columns.
FAMILIES = {r"^lamp\d": "lampN", r".+_left_out": "METRIC_left_out", r"room\.device_height_m": "KEY"}


def listed(heading):
    """The names in the first column of the tables under this heading."""
    page = (ROOT / "docs/reference/tables.md").read_text("utf-8")
    section = re.search(rf"^## `?{heading}`?\n(.*?)(?=^## |\Z)", page, re.M | re.S)[1]
    return set(re.findall(r"`(\w+)`", "".join(re.findall(r"^\|[^|]+", section, re.M))))


def columns_of(path):
    columns = (pd.read_csv if path.suffix == ".csv" else pd.read_parquet)(path).columns
    for pattern, name in FAMILIES.items():
        columns = columns.str.replace(pattern, name, regex=True)
    return set(columns)


@pytest.mark.long
def test_the_tables_of_a_study(folder):
    (folder / "all.yaml").write_text(STUDY)
    (folder / "own.py").write_text("def count(users): return len(users)")
    command("study", "all", "--until", "report")
    results = folder / "results/all"
    written = {path.name for path in results.iterdir() if path.suffix in (".parquet", ".csv")}
    assert written == set(STUDY_TABLES)
    expected = {name: listed("Columns of every table") | listed(name) for name in STUDY_TABLES}
    delays = listed("Columns of delay")
    for name in ("drops.parquet", "users.parquet", "zone_delays.parquet", "class_delays.parquet"):
        expected[name] |= delays
    for name in ("summary.csv", "zones.csv", "classes.csv"):
        expected[name] |= delays - ({"frame_count"} if name != "summary.csv" else set())
    expected["summary.csv"] |= listed("drops.parquet") - {"drop", "note"}
    expected["classes.csv"] |= listed("zones.csv") - {"zone"}
    assert {name: columns_of(results / name) for name in STUDY_TABLES} == expected


def test_the_table_of_scores(folder):
    assert main(["export", "demand=guaranteed", "--drops", "2", "-o", "set.npz"]) == 0
    assert main(["score", "set.npz", "set.npz", "-o", "scores.csv"]) == 0
    assert columns_of(folder / "scores.csv") == listed("Scores")
