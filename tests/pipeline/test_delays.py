"""Delays in the tables, the report and MLflow."""

import json
import math
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import flada
import flada_pipeline
from flada.estimate import mean_interval
from flada.metrics import DELAY_METRICS
from flada.scenario.scenario import config_of
from flada_pipeline.cli import main
from flada_pipeline.config.points import Point
from flada_pipeline.config.study import load_study
from flada_pipeline.report.cells import interval
from flada_pipeline.report.delays import delay_sections, zone_delay_sections
from flada_pipeline.report.figures import draw_figures
from flada_pipeline.report.figures.mobility import mobility_figures
from flada_pipeline.report.intervals import difference_interval
from flada_pipeline.report.mobility import mobility_sections
from flada_pipeline.report.page import write_report
from flada_pipeline.report.results import Results
from flada_pipeline.stages.tables import write_tables
from flada_pipeline.store.inputs import manifest_of
from flada_pipeline.tracking.groups import metrics_by_group
from helpers import EXAMPLES, command, logged_runs

WEST = {"name": "=west", "outline_m": [[0, 0], [2, 0], [2, 5], [0, 5]]}
CLASSES = [
    {"name": "<vr>", "rate_mbps": 60, "traffic": "video"},
    {"name": "download", "rate_mbps": 40, "traffic": "files"},
]
DEADLINES_MS = {"<vr>": 10, "download": 300}
MIXED = {
    "room": {"zones": [WEST]},
    "demand": {"model": "mix", "classes": CLASSES},
    "duration_s": 2,
    "drops": 3,
}


def stored(*scenarios):
    points = [Point(config_of(each), "main", {"case": k}) for k, each in enumerate(scenarios)]
    manifest = manifest_of("delays", "sweep", points)
    write_tables(manifest, Path("out"))
    return manifest


def all_frames(scenario):
    """Of its three drops, with their users' classes and zones. Lost frames are infinitely late."""
    results = [flada.simulate(scenario, drop=drop) for drop in range(3)]
    tables = [
        pd.DataFrame(each.frames).merge(pd.DataFrame(each.users)[["user", "class", "zone"]])
        for each in results
    ]
    frames = pd.concat(tables, keys=range(3), names=["drop"]).reset_index()
    return frames.fillna({"delay_ms": np.inf, "zone": ""})


def measured(frames):
    delay_ms = frames["delay_ms"]
    on_time = delay_ms <= frames["class"].map(DEADLINES_MS)
    percentiles_ms = np.percentile(delay_ms, [50, 95, 99], method="inverted_cdf")
    return [on_time.mean(), np.isinf(delay_ms).mean(), *percentiles_ms]


@pytest.mark.parametrize("movement", ["static", "waypoint"])
def test_every_table_agrees_with_the_frames(folder, movement):
    scenario = flada.Scenario(**MIXED, movement={"model": movement})
    manifest = stored(flada.Scenario(drops=3), scenario)
    frames = all_frames(scenario)
    files = {"drops": [], "users": ["user"], "class_delays": ["class"], "zone_delays": ["zone"]}
    for name, keys in files.items():
        table = pd.read_parquet(f"out/{name}.parquet").query("point == 1")
        found = table.set_index(["drop", *keys]).sort_index()[list(DELAY_METRICS)]
        expected = [measured(own) for _, own in frames.groupby(["drop", *keys])]
        np.testing.assert_allclose(found.to_numpy(float), expected)
    logged = metrics_by_group(manifest, Path("out"))[1]
    for key, file in (("class", "classes.csv"), ("zone", "zones.csv")):
        means = [
            np.mean([measured(own) for _, own in group.groupby("drop")], axis=0)
            for _, group in frames.groupby(key)
        ]
        np.testing.assert_allclose(pd.read_csv(f"out/{file}")[list(DELAY_METRICS)], means)
        in_mlflow = [v for k, v in logged.items() if k.startswith(key) and k.endswith("p50_ms")]
        assert in_mlflow == pytest.approx([mean[2] for mean in means])
    for name, bins in pd.read_parquet("out/delay_histogram.parquet").groupby("class"):
        delay_ms = frames.loc[frames["class"] == name, "delay_ms"].to_numpy()
        at_most = [(delay_ms <= end_ms * (1 + 1e-12)).sum() for end_ms in bins["delay_ms"]]
        assert bins["frame_count"].cumsum().tolist() == at_most and at_most[-1] == len(delay_ms)
    timeline = pd.read_parquet("out/frame_timeline.parquet")
    own = frames[(frames["drop"] == 0) & (frames["user"] == timeline["user"].iloc[0])]
    assert timeline["delay_ms"].fillna(np.inf).tolist() == own["delay_ms"].tolist()


def test_an_infinite_delay_stays_in_a_mean_and_is_counted():
    delays_ms = pd.Series([1.0, 2.0, math.inf] * 4)
    assert interval(mean_interval(delays_ms)) == "∞ (in 4 of 12 drops)"
    assert (
        interval(difference_interval(pd.Series(np.ones(12)), delays_ms)) == "−∞ (in 4 of 12 drops)"
    )
    assert interval(difference_interval(delays_ms, delays_ms)) == "–"


@pytest.mark.long
def test_a_report_shows_delays_beside_points_that_lose_everything_or_have_no_traffic(folder):
    mixed = flada.Scenario(**MIXED)
    dark = mixed.replace(ap={"wifi": {"resource_units": 0}, "lifi": {"resource_units": 0}})
    unclassed = flada.Scenario(traffic="video", duration_s=2, drops=3)
    stored(mixed, dark, unclassed, flada.Scenario(drops=3))
    with warnings.catch_warnings(action="error"):
        draw_figures(Path("out"))
        write_report(Path("out"))
    captions = json.loads(Path("out/figures/index.json").read_text())
    assert {"delay-cdf-1", "delay-cdf-2", "delay-cdf-3", "delay-timeline"} <= captions.keys()
    assert captions["class-1-on_time_share-by-case"].count("Frames of ") == 1
    assert "pools the frames of all classes" in captions["on_time_share-by-case"]
    results = Results(Path("out"))
    by_class, section = delay_sections(results)
    assert len(section.rows) == 3 and section.rows[1][3:] == ["∞ (in 3 of 3 drops)"] * 3
    (by_zone,) = zone_delay_sections(results)
    assert [row[0] for row in by_class.rows] == ["<vr>", "<vr>", "download", "download"]
    assert [row[0] for row in by_zone.rows] == ["(in no zone)", "=west"]
    assert "<vr>" not in Path("out/report.html").read_text("utf-8")


@pytest.mark.long
def test_a_run_prints_and_logs_its_delays_and_can_be_run_again(folder):
    Path("stream.csv").write_text("400000,0.0166\n410000,0.0167\n")
    words = ["traffic=trace", "traffic.file=stream.csv", "duration_s=5", "drops=2"]
    printed = command("run", *words)
    (run,) = logged_runs("runs")
    metrics = run.data.metrics
    assert f"lost {metrics['lost_share']:.1%}" in printed and metrics["lost_share"] > 0.1
    assert metrics["delay_p99_ms"] > 1e300 and metrics["on_time_share"] == 0
    Path("stream.csv").unlink()
    (results,) = Path("results/runs").iterdir()
    command("rerun", results)


@pytest.mark.long
def test_the_study_of_virtual_reality_opens_with_the_late_frames_that_standby_saves(folder):
    study = load_study("virtual-reality", ["drops=2", "duration_s=2", "allocator=hysteresis"])
    write_tables(manifest_of(study.name, study.report, study.points), Path("out"))
    results = Results(Path("out"))
    standby = next(mobility_sections(results))
    assert standby.title == "What standby links buy"
    drops = results.drops.query("`demand.mean_mbps` == 30 and not aggregation")
    late = 100 - 100 * drops.groupby("handover.standby")["on_time_share"].mean()
    cell = standby.rows[0][standby.header.index("Late frames (%)")]
    shown = [float(figure) for figure in cell.split(" against ")]
    assert shown == pytest.approx([late[True], late[False]], rel=0.01) and shown[0] < shown[1]
    assert next(mobility_figures(results)).name == "on_time_share-by-demand.mean_mbps"


def test_the_example_that_always_aggregates_uses_both_links():
    allocator = {"function": f"{EXAMPLES}/both_links.py:both_links"}
    result = flada.simulate(flada.Scenario(room={"users": 6}, gamma=0, allocator=allocator))
    assert min(result.users["wifi_mbps"]) > 0 and min(result.users["lifi_mbps"]) > 0


def test_a_key_of_traffic_without_traffic_is_refused():
    with pytest.raises(flada.InputError, match=r"traffic\.file has no effect"):
        flada_pipeline.load_scenario("traffic.file=frames.csv")


def test_a_set_has_the_demands_of_a_trace_and_its_score_says_that_it_has_no_delays(folder, warned):
    Path("stream.csv").write_text("12500,0.01\n")
    words = ["traffic=trace", "traffic.file=stream.csv", "--drops", "2"]
    assert main(["export", *words, "-o", "set.npz"]) == 0
    np.testing.assert_allclose(np.load("set.npz")["demand_mbps"], 10)
    Path("stream.csv").unlink()
    assert main(["score", "set.npz", "set.npz", "-o", "scores.csv"]) == 0
    assert any("gives no delays" in message for message in warned)


@pytest.mark.long
def test_placement_serves_the_demands_of_a_trace_and_says_that_it_ignores_delays(folder, warned):
    Path("stream.csv").write_text("12500,0.01\n")
    scenario = flada.Scenario(traffic={"model": "trace", "file": "stream.csv"}, duration_s=1)
    found = flada.place(scenario, satisfaction=0.95, lamp_cost=1, wifi_cost=1)
    assert found.cost <= 2  # 100 Mbit/s for each user would need five
    assert flada.simulate(found.scenario).metrics["frame_count"] == 1000
    assert any("not for the delays" in message for message in warned)
