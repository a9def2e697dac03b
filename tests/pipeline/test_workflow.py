"""Whole runs, through Snakemake, Hydra and MLflow."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from filelock import FileLock

import flada
import flada_pipeline
from flada.allocators import ALGORITHMS
from flada.metrics import HEADLINE
from flada_pipeline.config.study import load_study
from flada_pipeline.report.cells import number
from flada_pipeline.report.claims import claims
from flada_pipeline.report.figures import draw_figures
from flada_pipeline.report.page import write_report
from flada_pipeline.report.planning import planning_sections
from flada_pipeline.report.readings import ALL_READINGS, spreads
from flada_pipeline.report.results import Results, where
from flada_pipeline.stages.tables import write_tables
from flada_pipeline.store.inputs import manifest_of
from helpers import DATA, EXAMPLES, ROOT, command, logged_runs, mlflow_client

NAME = "=<b>$x_$"
STUDY = f"""
set: {{drops: 3}}
axes: {{gamma: [0.1, 0.9]}}
allocators: [flada, {{name: "{NAME}", function: "fair_share.py:fair_share"}}]
"""
GAMMAS = "0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8"
FLADA = [sys.executable, "-m", "flada_pipeline.cli"]


def stored():
    """When each block of channels and allocations was written."""
    return {path: path.stat().st_mtime_ns for path in Path("results/.store").glob("[ac]*/*/[0-9]*")}


def drops_of(folder):
    return pd.read_parquet(Path(folder, "drops.parquet")).drop(columns="runtime_s")


def logged_report_files():
    (run,) = (run for run in logged_runs("mine") if run.info.run_name == "figures and report")
    listed = (mlflow_client().list_artifacts(run.info.run_id, at) for at in (None, "figures"))
    return {artifact.path for artifacts in listed for artifact in artifacts}


def run_users_study():
    shutil.copy(EXAMPLES / "fair_share.py", ".")
    Path("mine.yaml").write_text(STUDY)
    return command("study", "mine", "-j", 4)


def report_by_command(name, overrides):
    command("study", name, "--config", f"overrides={overrides}")


@pytest.mark.long
def test_a_users_study_gives_its_results_and_is_then_up_to_date(folder):
    printed = run_users_study()
    assert len(printed.splitlines()) <= 40
    assert "results/mine/report.html" in printed
    assert "/#/experiments/1/runs?viewStateShareKey=flada" in printed
    out = folder / "results/mine"
    assert len(drops_of(out)) == 12
    assert len(pd.read_parquet(out / "users.parquet")) == 120
    assert (out / "figures/jain_index-by-gamma.pdf").read_bytes().startswith(b"%PDF")
    assert "<b>" not in (out / "report.html").read_text()
    assert "&lt;b&gt;" in (out / "report.html").read_text()
    assert f",'{NAME}," in (out / "summary.csv").read_text()
    runs = {run.info.run_name: run.data for run in logged_runs("mine")}
    assert len(runs) == 5
    run = runs["flada γ=0.9"]
    rates = where(drops_of(out), allocator="flada", gamma=0.9)["sum_rate_mbps"]
    assert run.metrics["sum_rate_mbps"] == pytest.approx(rates.mean())
    assert {"jain_index", "satisfaction", "energy_efficiency_mbit_per_j", "runtime_s"} <= set(
        run.metrics
    )
    simulated = [flada.simulate(flada.Scenario(gamma=0.9), drop=k).metrics for k in range(3)]
    stored_rows = where(drops_of(out), allocator="flada", gamma=0.9)
    for metric in HEADLINE:
        assert stored_rows[metric].tolist() == [metrics[metric] for metrics in simulated]
    summary = flada_pipeline.load_results(out).summary
    assert summary["allocator"].tolist() == ["flada", NAME] * 2
    assert summary["sum_rate_mbps"][2] == pytest.approx(rates.mean())
    assert r"=\textless{}b\textgreater{}\$x\_\$" in (out / "allocators.tex").read_text()
    assert "Outage (share) is 0" in (out / "report.html").read_text()
    assert not list(out.glob("figures/outage*"))
    assert (run.params["gamma"], run.params["seed"]) == ("0.9", "1")
    report_files = logged_report_files()
    assert {"report.html", "drops.parquet", "figures/jain_index-by-gamma.pdf"} <= report_files
    assert "Nothing to be done" in command("study", "mine")


@pytest.mark.long
def test_a_users_study_does_again_only_what_is_lost_forced_or_edited(folder):
    run_users_study()
    before, report_files = stored(), logged_report_files()
    shutil.rmtree("mlruns")
    command("study", "mine", "--forcerun", "tables", "-j", 1)  # MLflow then comes last
    assert Path("results/mine/report.html").exists()
    assert logged_report_files() == report_files
    command("study", "mine", "--forcerun", "allocate", "--until", "allocate")
    again = {path.parent.parent.name for path, _ in stored().items() - before.items()}
    assert (again, stored().keys()) == ({"allocations"}, before.keys())
    before = stored()
    with (folder / "fair_share.py").open("a") as file:
        file.write("# edited\n")
    (folder / "mine.yaml").write_text(STUDY.replace("0.9]", "0.9, 0.5]"))
    command("study", "mine")
    assert before.items() <= stored().items()
    added = sorted(path.parent.parent.name for path in stored().keys() - before.keys())
    assert added == ["allocations"] * 4  # the edited function at each γ, and flada at the new one
    current = [run for run in logged_runs("mine") if run.data.tags["superseded"] == "false"]
    assert len(current) == len({run.info.run_name for run in current}) == 7


def kill_a_study():
    """As soon as it has stored some of its work."""
    Path("mine.yaml").write_text(f"set: {{drops: 4, seed: 5}}\naxes: {{gamma: [{GAMMAS}]}}")
    study = subprocess.Popen([*FLADA, "study", "mine", "-j", "2"], start_new_session=True)
    while len(stored()) < 2:
        assert study.poll() is None
        time.sleep(0.02)
    os.killpg(study.pid, signal.SIGKILL)
    study.wait()
    assert not Path("results/mine/drops.parquet").exists()


@pytest.mark.long
def test_a_killed_study_keeps_its_work_and_goes_on(folder):
    kill_a_study()
    before = stored()
    command("study", "mine", "--until", "tables")
    assert before.items() <= stored().items()
    assert len(drops_of("results/mine")) == 8 * 4


@pytest.mark.long
def test_a_killed_study_resumes_to_the_results_of_a_parallel_sweep(folder, monkeypatch):
    kill_a_study()
    command("study", "mine", "-j", 2)
    resumed = drops_of("results/mine")

    (folder / "elsewhere").mkdir()
    monkeypatch.chdir(folder / "elsewhere")
    command("run", "-m", f"gamma={GAMMAS}", "drops=4", "seed=5", "hydra/launcher=joblib")
    swept = pd.concat(map(drops_of, sorted(Path("results/runs").iterdir())), ignore_index=True)
    shared = [column for column in resumed if column != "point"]
    pd.testing.assert_frame_equal(swept[shared], resumed[shared], check_exact=True)
    (combined,) = Path("results").glob("sweep-gamma-*")
    pd.testing.assert_frame_equal(drops_of(combined)[list(resumed)], resumed, check_exact=True)


@pytest.mark.long
def test_eight_first_runs_at_once_lose_nothing_and_repeat_nothing(folder):
    count = 8
    seeds = range(count)
    runs = [subprocess.Popen([*FLADA, "run", "drops=1", f"seed={seed}"]) for seed in seeds]
    assert [run.wait() for run in runs] == [0] * count
    command("run", "-m", "drops=1", f"seed=range({count})")
    assert sorted(int(run.data.params["seed"]) for run in logged_runs("runs")) == list(seeds)
    (combined,) = Path("results").glob("sweep-seed-*")
    alone = [flada.simulate(flada.Scenario(seed=k)).metrics["sum_rate_mbps"] for k in seeds]
    assert drops_of(combined)["sum_rate_mbps"].tolist() == alone


@pytest.mark.long
def test_results_outlive_an_mlflow_failure_and_are_logged_later(folder, monkeypatch):
    (folder / "broken.db").write_text("This is not a database. " * 100)
    (folder / "mine.yaml").write_text("set: {drops: 1}")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{folder / 'broken.db'}")
    assert "The results are kept" in command("run", "drops=1", status=1)
    assert "The results are kept" in command("study", "mine", status=1)
    assert Path("results/mine/report.html").exists()
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    command("run", "drops=1", "gamma=0.9")
    command("study", "mine")
    assert (len(logged_runs("runs")), len(logged_runs("mine"))) == (2, 2)


def test_an_infeasible_answer_stops_a_run_and_is_not_stored(folder):
    source = "import flada\ndef f(p):\n  return flada.Allocation(p, *[0 * p.rate_per_ru_mbps] * 2)"
    (folder / "mine.py").write_text(source)
    printed = command("run", "allocator.function=mine.py:f", status=1)
    assert "fairness: 'user-0' is admitted but gets nothing" in printed
    assert "Traceback" not in printed
    assert not list(folder.glob("results/.store/allocations/*/*"))


@pytest.mark.long
def test_a_sweep_names_every_point_that_failed_and_keeps_the_rest(folder):
    (folder / "mine.py").write_text(
        "import flada\ndef f(p):\n  no = 0 * p.rate_per_ru_mbps\n"
        "  return flada.Allocation(p, no, no) if p.gamma > 0.2 else flada.allocate(p, 'flada')"
    )
    sweep = ("allocator.function=mine.py:f", "drops=1", "gamma=0.5,0.1,0.9")
    errors = [
        line for line in command("run", "-m", *sweep, status=1).splitlines() if "error" in line
    ]
    assert [re.search(r"gamma=([\d.]+)", line)[1] for line in errors] == ["0.5", "0.9"]
    assert [run.data.params["gamma"] for run in logged_runs("runs")] == ["0.1"]


@pytest.mark.long
def test_a_new_seed_reaches_the_report_after_a_run_that_stopped_early(folder):
    (folder / "first try.yaml").write_text("set: {drops: 1}")
    settings = ("study", "first try.yaml", "--config")
    command(*settings, "overrides=room={users: 3}")
    command(*settings, "overrides=room={users: 3} seed=2", "--until", "figures")
    assert not Path("results/first try/report.html").exists()
    command(*settings, "overrides=room={users: 3} seed=2")
    assert "seed 2" in Path("results/first try/report.html").read_text()
    current = [run for run in logged_runs("first try") if run.data.tags["superseded"] == "false"]
    assert {(r.data.params.get("seed"), r.data.params.get("room.users")) for r in current} == {
        ("2", "3"), (None, None)
    }  # fmt: skip


def test_a_second_study_cannot_change_the_manifest_of_a_running_one(folder):
    with FileLock("results/.store/lock"):
        assert "another study is running" in command("study", "energy", status=1)
    assert not Path("results/energy").exists()


def test_the_snakefile_stops_on_a_wrong_value_before_any_job(folder):
    words = ["-m", "snakemake", "-s", ROOT / "Snakefile", "-j8", "--config", "overrides=gamma=1.5"]
    done = subprocess.run([sys.executable, *words], capture_output=True, text=True)
    assert done.returncode == 2
    assert (
        done.stderr.splitlines()[-1]
        == "flada: error: gamma is 1.5; allowed: at least 0 and at most 1"
    )
    assert not stored()


@pytest.mark.long
def test_the_papers_evaluation_makes_every_figure_and_measures_its_claims(folder):
    (folder / "small.yaml").write_text("extends: quick\nset: {drops: 2}\ntiming: {drops: 1}")
    overrides = "channel=reuse gamma=0.5 room=small allocator.time_limit_s=0.2"
    command("study", "small", "--config", f"overrides={overrides}")
    names = json.loads(Path("results/small/figures/index.json").read_text())
    assert {int(name[3:5]) for name in names if name.startswith("fig")} == {2, *range(6, 16)}
    assert {"floor-plan", "flow-graph", "quality-and-time"} <= set(names)
    results = Results(Path("results/small"))
    rates = where(results.drops, sweep="main").pivot(
        index="drop", columns="allocator", values="sum_rate_mbps"
    )
    measured = {claim.text: claim for claim in claims(results.drops, results.timings, "reuse")}
    share = measured["FLADA's median share of the optimum, room, γ = 0.5"]
    assert share.estimate.value == pytest.approx(
        100 * (rates["flada"] / rates.max(axis=1)).median()
    )
    assert share.verdict == "too few drops to tell"
    assert measured["FLADA's median share of the optimum, hall, γ = 0.5"].verdict == "not run"
    opening = Path("results/small/report.html").read_text().partition("<img")[0]
    mean_share = 100 * (rates["flada"] / rates.max(axis=1)).mean()
    assert f"in the room: flada {number(mean_share)} %" in opening
    not_run = sum(claim.verdict == "not run" for claim in measured.values())
    assert f"{not_run} were not run" in opening
    assert all(f">{name}" in opening.partition("<table>")[2] for name in rates)


@pytest.mark.long
def test_the_readings_study_sets_each_claim_against_every_reading(folder):
    study = load_study("readings", ["channel=reuse", "gamma=0.5", "room=small", "drops=1"])
    points = [point for point in study.points if point.sweep.startswith("main")]
    write_tables(manifest_of("readings", "readings", points), folder)
    draw_figures(folder)
    write_report(folder)
    (gain,) = (s for s in spreads(Results(folder)) if "over Base-FLADA" in s.claims[0].text)
    problem = flada.Scenario().problem()
    for reading, value in zip(ALL_READINGS, gain.values, strict=True):
        whole, base = (
            flada.allocate(problem, name, **{k: reading[k] for k in ALGORITHMS[name].options})
            for name in ("flada", "base-flada")
        )
        assert value == pytest.approx(100 * (whole.sum_rate_mbps / base.sum_rate_mbps - 1))
    assert "0 of 32" in (folder / "report.html").read_text()
    assert "0 hold under every reading" in (folder / "report.html").read_text()


@pytest.mark.long
def test_the_dimming_study_shows_light_and_power_falling_together(folder):
    report_by_command("dimming", "drops=2 ap.lifi.dimming=1,0.5,0 allocator=greedy")
    assert Path("results/dimming/figures/rate-and-light.png").exists()
    page = Path("results/dimming/report.html").read_text()
    rows = page.partition("<table>")[2].partition("</table>")[0].split("<tr>")[2:]
    cells = [re.findall(r">([^<]*)</td>", row) for row in rows]
    # Four lamps draw 30 W each for light, beside the paper's 22.7 W.
    assert [(row[1], row[4]) for row in cells] == [("517", "143"), ("258", "82.7"), ("0", "22.7")]


@pytest.mark.long
def test_the_mobility_and_energy_studies_draw_their_figures(folder):
    report_by_command("mobility", "drops=2 movement.duration_s=1 movement.speed_m_per_s=0,1")
    report_by_command("energy", "drops=1 demand.mean_mbps=10,50 sleep.keep_share=null,0.9")
    drawn = {path.stem for path in folder.glob("results/*/figures/*.png")}
    assert {"timeline", "outage_share-by-speed", "efficiency-by-load", "rate-and-power"} <= drawn
    page = Path("results/mobility/report.html").read_text()
    for title in ("What aggregation itself buys", "against hysteresis", "Longest interruption"):
        assert title in page


@pytest.mark.long
def test_the_office_floor_answers_what_lamps_add(folder):
    shutil.copytree(EXAMPLES, folder / "examples")
    command("study", "examples/office-floor.yaml", "--config", "overrides=drops=8 room.users=40")
    summary = flada_pipeline.load_results("results/office-floor").summary.set_index("sweep")
    loss_mbps = summary["sum_rate_mbps"]["as planned"] - summary["sum_rate_mbps"]["WiFi alone"]
    page = Path("results/office-floor/report.html").read_text()
    assert f"With WiFi alone, it carries {loss_mbps:.0f} Mbit/s less" in page
    assert "Lamps at their backhaul" in page


def test_a_planning_report_gives_each_value_of_an_axis_its_own_tables(folder):
    (folder / "plan.yaml").write_text(
        "set: {drops: 2, demand: fixed, demand.mean_mbps: 10, gamma: 0, ap: wifi-only}\n"
        "axes: {room.users: [2, 4]}\n"
        "sweeps: {as planned: {}, thin: {axes: {ap.wifi.backhaul_mbps: [10, 20]}}}\n"
        "allocators: [flada-plus]"
    )
    write_tables(manifest_of("plan", "planning", load_study("plan").points), folder)
    sections = list(planning_sections(Results(folder)))
    assert [section.title for section in sections] == [
        f"{title}, under flada-plus, room.users = {users}"
        for users in (2, 4)
        for title in ("What each change does", "What holds the rate back")
    ]
    for section, planned_mbps in zip(sections[::2], (20, 40), strict=True):
        rows = {row[0]: [cell.split()[0] for cell in row[1:3]] for row in section.rows}
        assert rows == {
            "as planned": [number(planned_mbps), "–"],
            "thin, ap.wifi.backhaul_mbps = 10": ["10.0", number(10 - planned_mbps)],
            "thin, ap.wifi.backhaul_mbps = 20": ["20.0", number(20 - planned_mbps)],
        }


def test_results_stored_in_format_1_open():
    results = Results(DATA / "results-format-1")
    assert [point.config.gamma for point in results.manifest.points] == [0.1, 0.9]
    opened = flada_pipeline.load_results(DATA / "results-format-1")
    for name in ("drops", "users"):
        expected = pd.read_parquet(DATA / f"results-format-1/{name}.parquet")
        pd.testing.assert_frame_equal(getattr(opened, name), expected)
    assert opened.summary[["gamma", "drop_count"]].to_numpy().tolist() == [[0.1, 2], [0.9, 2]]
