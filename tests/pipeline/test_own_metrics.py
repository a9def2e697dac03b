"""A user's metrics, the 5th percentile and a reference allocator, from a study to its report."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import flada
from flada.scenario.own_metrics import TAKEN
from flada_pipeline import load_results
from flada_pipeline.config.study import load_study
from flada_pipeline.report.answer import answers
from flada_pipeline.report.figures.rates import rate_figures
from flada_pipeline.report.figures.sweep import own_metric_figures
from flada_pipeline.report.intervals import pooled_quantile_interval
from flada_pipeline.report.results import Results
from flada_pipeline.report.sections import means_section, own_metric_sections
from flada_pipeline.stages.tables import write_tables
from flada_pipeline.store.identity import point_identity
from flada_pipeline.store.inputs import manifest_of
from helpers import command, logged_runs

OWN = """\
import flada
def mine(problem, name="greedy"):
    with open("calls", "a") as file:
        file.write(".")
    return flada.allocate(problem, name)
def plain(problem): return flada.allocate(problem, "greedy")
def flexible(problem, **options): return flada.allocate(problem, "greedy")
def tiny(users): return -1e-12 * users["rate_mbps"].mean()
def units(allocation, ap=0): return allocation.link_rate_mbps[:, ap].sum()
"""
STUDY = """
set: {drops: 10, room.users: 12, demand: mix, metrics.tiny: "own.py:tiny"}
axes: {allocator.options.name: [greedy, lifi-first]}
allocators: [strongest-signal, {name: mine, function: "own.py:mine"}]
reference: strongest-signal
"""


def tables_of(study):
    Path("own.py").write_text(OWN)
    Path("s.yaml").write_text(study)
    write_tables(manifest_of("s", "sweep", load_study("s").points), Path("out"))
    return Results(Path("out"))


@pytest.mark.long
def test_a_study_has_them_everywhere_and_solves_nothing_for_a_new_one(folder):
    Path("own.py").write_text(OWN)
    Path("s.yaml").write_text(STUDY)
    command("study", "s", "--until", "tables")
    calls = Path("calls").read_text()
    Path("own.py").write_text(OWN.replace('rate_mbps"', 'rate"'))
    assert "metrics.tiny (own.py:tiny), drop 0: own.py, line 8" in command("study", "s", status=1)
    assert len(load_results("results/s").drops) == 40
    assert Path("results/s/inputs/own.py").read_text() == OWN
    Path("own.py").write_text(OWN.replace("-1e-12", "-2e-12"))
    Path("s.yaml").write_text(
        STUDY.replace("demand: mix", "demand: mix, metrics.wifi: 'own.py:units'")
    )
    assert "0 drops to allocate" in command("study", "s")
    assert Path("calls").read_text() == calls

    results = load_results("results/s")
    by_drop = results.users.groupby(["point", "drop"])
    assert results.drops["tiny"].tolist() == pytest.approx(
        -2e-12 * by_drop["rate_mbps"].mean().to_numpy(), rel=1e-9, abs=0
    )
    assert results.drops["wifi"].tolist() == pytest.approx(by_drop["wifi_mbps"].sum().tolist())
    assert results.users["class"].nunique() > 1
    pooled_mbps = results.users.groupby("point")["rate_mbps"].quantile(0.05).tolist()
    for summary in (results.summary, pd.read_csv("results/s/summary.csv")):
        assert summary["pooled_p5_rate_mbps"].tolist() == pytest.approx(pooled_mbps)

    differences = pd.read_csv("results/s/differences.csv").set_index(["point", "metric"])
    assert sorted(set(differences.index.get_level_values("point"))) == [1, 3]
    for point, metric in ((1, "sum_rate_mbps"), (3, "tiny"), (3, "p5_rate_mbps")):
        own, other = (results.drops.query(f"point == {k}")[metric] for k in (point, point - 1))
        expected = [own.mean() - other.mean(), *stats.ttest_rel(own, other).confidence_interval()]
        found = differences.loc[(point, metric), ["difference", "low", "high"]]
        assert found.tolist() == pytest.approx(expected, rel=1e-9, abs=0)

    mean = f"{results.summary['tiny'][3]:#.3g} "
    for name, minus in (("report.html", "−"), ("allocators.tex", "$-$")):
        text = Path("results/s", name).read_text()
        assert mean.replace("-", minus) in text and "Differences from strongest-signal" in text
    figures = json.loads(Path("results/s/figures/index.json").read_text())
    assert {"tiny-by-allocator.options.name", "rate-cdf"} <= figures.keys()
    logged = [run.data.metrics["tiny"] for run in logged_runs("s") if run.data.metrics]
    assert sorted(logged) == pytest.approx(sorted(results.summary["tiny"]), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "settings",
    [
        "movement: waypoint, movement.duration_s: 0.2, movement.bound: true",
        "sleep.keep_share: 0.8",
        "divisible: true",
    ],
)
def test_the_tables_have_what_the_library_gives(folder, settings):
    metric = "metrics.m: {function: 'own.py:units', options: {ap: 1}}"
    results = tables_of(f"set: {{drops: 3, room.users: 4, {settings}, {metric}}}")
    scenario = flada.Scenario(**asdict(results.points[0].config))
    expected = [flada.simulate(scenario, drop=drop).metrics["m"] for drop in range(3)]
    assert results.drops["m"].tolist() == expected
    assert set(results.drops) - TAKEN == {"m"}
    says_so = "ignores the cost of handovers" in means_section(results).text
    assert says_so == ("bound" in settings)


def test_a_metrics_option_is_swept_over_one_allocation(folder):
    results = tables_of(
        "set: {drops: 8, metrics.m: 'own.py:units'}\naxes: {metrics.m.options.ap: [0, 1]}"
    )
    assert len(set(results.manifest.keys)) == 1
    assert results.drops.groupby("point")["m"].mean().nunique() == 2
    assert [each.name for each in own_metric_figures(results)] == ["m-by-metrics.m.options.ap"]


def test_a_negative_metric_keeps_its_interval(folder):
    results = tables_of("set: {drops: 8, metrics.tiny: 'own.py:tiny'}")
    low, high = stats.ttest_1samp(results.drops["tiny"], 0).confidence_interval()
    (section,) = own_metric_sections(results)
    assert section.rows[0][1].endswith(f"[{low:#.3g}, {high:#.3g}]".replace("-", "−"))


def test_the_cdf_is_that_of_the_users_who_want_something(folder):
    classes = "[{rate_mbps: 0}, {rate_mbps: 90}, {rate_mbps: 200}]"
    results = tables_of(f"set: {{drops: 4, gamma: 0, demand: {{model: mix, classes: {classes}}}}}")
    rates_mbps = results.table("users").query("demand_mbps > 0")["rate_mbps"]
    (shown,) = rate_figures(results)
    x_mbps, shares = shown.figure.axes[0].lines[-1].get_data()
    at_or_below = shares[np.searchsorted(x_mbps, rates_mbps, "right") - 1]
    assert at_or_below == pytest.approx(stats.ecdf(rates_mbps).cdf.evaluate(rates_mbps))
    assert len(rates_mbps) < 40


def test_the_pooled_percentiles_interval_allows_for_users_who_share_a_drop():
    rng = np.random.default_rng(0)
    drops = pd.Series(np.repeat(np.arange(100), 10))
    true = 20 + np.sqrt(2) * stats.norm.ppf(0.05)
    covered = []
    for _ in range(300):
        values = pd.Series(20 + rng.normal(size=100)[drops] + rng.normal(size=1000))
        estimate = pooled_quantile_interval(values, drops, 0.05)
        covered.append(estimate.low <= true <= estimate.high)
    assert 0.91 < np.mean(covered) < 0.99


def study_points(text, *overrides):
    Path("own.py").write_text(OWN)
    Path("s.yaml").write_text(text)
    return load_study("s", overrides).points


def test_an_axis_reaches_only_the_allocators_that_have_its_option(folder):
    own = ", ".join(f"{{name: {f}, function: 'own.py:{f}'}}" for f in ("mine", "plain", "flexible"))
    points = study_points(
        "axes: {allocator.options.name: [flada], allocator.handover_aware: [false, true]}\n"
        f"allocators: [flada, flada-plus, {own}]"
    )
    allocators = [point.config.allocator for point in points[5:]]
    assert [bool(each.options) for each in allocators] == [False, False, True, False, True]
    assert [each.handover_aware for each in allocators] == [False, True, False, False, False]
    labels = {"allocator.options.name": "flada", "allocator.handover_aware": True}
    assert all(point.axes == labels for point in points[5:])
    assert len(set(map(point_identity, points))) == 10


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("axes: {allocator.options.k: [1, 2]}", "is for allocator.function"),
        ("axes: {allocator.handover_aware: [false, true]}", "only for flada-plus"),
        (STUDY.replace("options.name", "options.nam"), "names no parameter of own.py:mine"),
        (
            "axes: {allocator.algorithm: [greedy, flada]}\nallocators: [{name: a}]\nreference: a",
            "several",
        ),
        ("reference: exact", "unknown reference 'exact'"),
    ],
)
def test_an_axis_or_a_reference_that_fits_no_allocator_is_refused(folder, text, cause):
    with pytest.raises(flada.InputError, match=cause):
        study_points(text)


def test_an_override_may_leave_the_reference_out(folder, warned):
    assert study_points("reference: flada", "allocator=greedy")
    assert any("leaves out the reference" in message for message in warned)


def test_an_axis_of_whole_options_pairs_allocators_that_have_others_too(folder):
    points = study_points(
        "axes: {allocator.options: [{a: 1}, {a: 2}]}\n"
        "allocators: [flada, {name: f, function: 'own.py:flexible', options: {b: 2}}]"
    )
    assert points[0].case == points[1].case != points[2].case == points[3].case
    assert points[3].config.allocator.options == {"a": 2, "b": 2}


def test_hydra_shows_a_config_with_a_metric(folder):
    Path("own.py").write_text(OWN)
    shown = command(
        "run", "metrics.a=own.py:tiny", "metrics.b.function=own.py:units", "--cfg", "job"
    )
    assert "own.py:tiny" in shown and "own.py:units" in shown


def test_the_opening_table_has_a_row_for_each_value_of_an_allocators_option(folder):
    results = tables_of(
        "set: {drops: 2}\n"
        "axes: {gamma: [0, 1], allocator.options.name: [greedy, flada], allocator.effort: [1, 2]}\n"
        "allocators: [greedy, flada-plus, {name: mine, function: 'own.py:mine'}]"
    )
    results.manifest.reference = "greedy"
    (section,) = answers(results)
    rows = {row[0]: row[1:3] for row in section.rows}
    assert set(rows) == {
        "greedy",
        "mine name=greedy",
        "mine name=flada",
        "flada-plus effort=1",
        "flada-plus effort=2",
    }
    assert rows["mine name=greedy"] == [rows["greedy"][0], "0 (too few drops)"]
    assert section.header[2] == "Difference from greedy"
