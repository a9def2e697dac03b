"""`flada place`: its files, and the report that the pipeline makes of them."""

import html
import re
import shutil
import signal
from pathlib import Path

import pandas as pd
import pytest
import yaml
from matplotlib.figure import Figure

import flada
from flada.placement import evaluator, unseen
from flada.placement import place as placing
from flada.placement.answer import Facts
from flada.placement.parts import parts_list
from flada.scenario.scenario import config_of, setup_of
from flada_pipeline import load_results, load_scenario
from flada_pipeline.cli import main, place
from flada_pipeline.config.manifest import Manifest
from flada_pipeline.config.study import load_study
from flada_pipeline.report.figures.placement import _draw_aps
from flada_pipeline.report.placement import placement_sections, sentences
from flada_pipeline.report.results import Results
from flada_pipeline.store.planned import placement_of, plan_checksum
from helpers import logged_runs

ODD = "=1+1 <b>\\${x}"
SITE = f"""
room:
  size_m: [6, 3, 3]
  walls: [{{from_m: [3, 0], to_m: [3, 3]}}]
  zones:
    - {{name: '{ODD}', users: 5, outline_m: [[0, 0], [3, 0], [3, 3], [0, 3]]}}
    - {{name: büro, users: 2, outline_m: [[3, 0], [6, 0], [6, 3], [3, 3]]}}
ap: {{listed: [{{technology: lifi, name: old, position_m: [4.5, 1.5]}}]}}
channel: {{lifi: {{noise_a2_per_hz: 2.0e-21}}}}
demand: {{mean_mbps: 70}}
gamma: 0
"""
PLACE = "place site=flat --satisfaction 0.85 --lamp-cost 1.5 --wifi-cost 4 --effort 0.05"
AT_ONCE = ["--no-report", "--time-limit", "1e-6"]


@pytest.fixture(autouse=True)
def _site(folder, monkeypatch):
    Path("conf/site").mkdir(parents=True)
    Path("conf/site/flat.yaml").write_text(SITE, "utf-8")
    few = evaluator.SimulationParams(screening_users=100, most_drops=60)
    monkeypatch.setattr(evaluator, "SIMULATION", few)
    monkeypatch.setattr(unseen, "UNSEEN", unseen.UnseenParams(most_drops=40))


@pytest.mark.long
def test_from_a_site_to_its_parts_its_report_and_mlflow(capfd):
    assert main([*PLACE.split(), "seed=3", "--name", "planned"]) == 0
    answer, worst, *_ = capfd.readouterr().out.splitlines()
    assert answer.startswith("The target of 0.85 is reached: with 2 lamps beside the 1 installed")
    parts = pd.read_csv("conf/site/planned-parts.csv")
    assert parts["zone"].tolist() == ["büro", *["'=1+1 <b>${x}"] * 2]
    assert parts["cost"].tolist() == [0, 1.5, 1.5]
    positions_m = load_scenario("site=planned").ap_positions_m
    assert positions_m.tolist() == parts[["x_m", "y_m", "z_m"]].to_numpy().tolist()

    page = Path("results/planned/report.html").read_text("utf-8")
    assert html.unescape(re.search(r"<p[^>]*>(.*?)</p>", page)[1]) == answer
    assert html.unescape(re.findall(r"<p[^>]*>(.*?)</p>", page)[1]) == worst
    headings = re.findall(r"<h2[^>]*>(.*?)</h2>", page)
    assert headings[:3] == ["The plan", "By zone", "Cost against satisfaction"]
    assert "=1+1 &lt;b&gt;${x}" in page
    assert "1+1 <b>" not in page.partition("<script")[0]
    sweeps = set(load_results("results/planned").drops["sweep"])
    assert {"plan", "regular grid", "WiFi alone"} < sweeps
    (run,) = (run for run in logged_runs("planned") if run.data.params.get("sweep") == "plan")
    assert run.data.metrics["cost"] == 3
    assert f"is {run.data.metrics['satisfaction']:.3f}" in answer

    results = Results(Path("results/planned"))
    assert results.manifest.placement == load_study("planned").placement
    assert "costs less than" in " ".join(sentences(results))
    assert "the plan costs" in [*placement_sections(results)][-1].text
    results.manifest.placement.checksum = "that of another scenario"
    assert "no fair rivals" in [*placement_sections(results)][-1].text
    assert "costs less than" not in " ".join(sentences(results))


@pytest.mark.long
@pytest.mark.parametrize(
    ("overrides", "allocator"),
    [([], "flada-plus"), (["allocator=flada", "channel=thermal", "demand=mix"], "flada")],
)
def test_the_site_alone_gives_the_planned_scenario_and_studies_keep_their_choices(
    overrides, allocator
):
    main([*PLACE.split(), *overrides, *AT_ONCE, "--name", "planned"])
    planned = load_scenario("site=planned")
    assert checksum_of(planned) == load_study("planned").placement.checksum
    assert planned.settings["allocator"]["name"] == allocator
    Path("mine.yaml").write_text("axes: {room: [small, large]}\nallocators: [greedy, exact]")
    points = load_study("mine", ["site=planned"]).points
    assert [point.setup.method.algorithm for point in points] == ["greedy", "exact"]
    assert {point.setup.site.names for point in points} == {planned.problem().ap_names}


def checksum_of(scenario):
    return plan_checksum(config_of(scenario), setup_of(scenario))


def test_a_plans_checksum_outlasts_releases_and_labels_but_no_edit():
    Path("u.csv").write_text("x_m,y_m\n1,1\n")
    Path("own.py").write_text("def light(gain): return gain\ndef metric(): return 1")
    plain = flada.Scenario(room={"users_file": "u.csv"})
    assert checksum_of(plain) == "2-e53d58bfe4566ddb"  # as plans have stored it
    labelled = plain.replace(room={"name": "lab"}, drops=3, metrics={"m": "own.py:metric"})
    assert checksum_of(labelled) == checksum_of(plain)
    others = [plain.replace(gamma=0), plain.replace(allocator={"name": "greedy"})]
    others.append(plain.replace(channel={"lifi": {"function": "own.py:light"}}))
    Path("own.py").write_text("def light(gain): return 2 * gain")
    others.append(flada.Scenario(**others[-1].settings))
    Path("u.csv").write_text("x_m,y_m\n2,1\n")
    others.append(flada.Scenario(**plain.settings))
    assert len(set(map(checksum_of, [plain, *others]))) == 6


def test_an_unedited_plan_of_an_earlier_release_keeps_its_findings(monkeypatch):
    monkeypatch.setattr("flada_pipeline.cli.place.plan_checksum", lambda *_: "a77e9fd31c905ec1")
    main([*PLACE.split(), *AT_ONCE, "--name", "planned"])
    assert placement_of(load_study("planned")).checksum == checksum_of(
        load_scenario("site=planned")
    )
    assert placement_of(load_study("planned", ["gamma=1"])).checksum == "a77e9fd31c905ec1"
    with Path("conf/site/planned.yaml").open("a") as site:
        site.write("beta: 0.9\n")
    assert placement_of(load_study("planned")).checksum == "a77e9fd31c905ec1"


def test_a_missed_target_has_the_status_1(capsys):
    assert main([*PLACE.replace("0.85", "1").split(), *AT_ONCE, "--name", "planned"]) == 1
    assert "For the report: flada study planned" in capsys.readouterr().out


def test_nothing_of_the_users_is_replaced(capsys):
    def is_refused(name):
        before = {path: path.read_bytes() for path in Path().rglob("*.*")}
        status = main([*PLACE.split(), *AT_ONCE, "--name", name])
        return status == 2 and before == {path: path.read_bytes() for path in Path().rglob("*.*")}

    Path("walls.csv").write_text("from_x_m,from_y_m,to_x_m,to_y_m\n0,0,6,0\n0,4,6,4\n")
    assert main(["import", "walls.csv", "--name", "drawn"]) == 0
    Path("mine.yaml").write_text("allocators: [flada]")
    assert all(map(is_refused, ["flat", "drawn", "mine", "quick", "gat-hetnet", "runs", "../x"]))
    assert not is_refused("planned")
    assert not is_refused("planned")
    assert main(["import", "walls.csv", "--name", "planned"]) == 2
    with Path("conf/site/planned-parts.csv").open("a") as parts:
        parts.write("cable,,,,,,,,20\n")
    assert is_refused("planned")


def test_other_plans_are_saved_as_earlier_releases_read_them():
    assert "placement" not in Manifest("quick", "sweep", [], [], "0").to_json()


def test_there_is_no_warning_about_a_grid_that_the_plan_replaces(capsys, warned):
    """The one WiFi AP of the default grid sits on the wall."""
    main([*PLACE.split(), "ap.listed=[]", *AT_ONCE, "--name", "planned"])
    assert any("sit on a wall" in message for message in warned)
    assert "sit on a wall" not in capsys.readouterr().err


def place_while(monkeypatch, event, *words):
    """The event happens between the search and its figures. Returns the exit status."""
    try_plan = placing.try_on_unseen_drops

    def after_the_event(*arguments):
        monkeypatch.setattr(placing, "try_on_unseen_drops", try_plan)
        event()
        return try_plan(*arguments)

    monkeypatch.setattr(placing, "try_on_unseen_drops", after_the_event)
    return main([*PLACE.split(), *words, *AT_ONCE, "--name", "planned"])


@pytest.mark.parametrize(
    "event",
    [
        lambda: Path("conf/site/planned.yaml").write_text("gamma: 0.3"),
        lambda: Path("conf/site/planned-parts.csv").write_text("mine"),
        lambda: main([*PLACE.split(), "gamma=0.3", *AT_ONCE, "--name", "planned"]),
    ],
    ids=["a site", "a parts list", "another plan"],
)
def test_what_is_saved_during_the_search_stays_and_so_does_the_plan(monkeypatch, warned, event):
    saved = {}

    def save():
        event()
        saved.update({path: path.read_bytes() for path in Path().rglob("*.*")})

    Path("conf/site/planned-2.yaml").write_text("gamma: 0.2")
    place_while(monkeypatch, save)
    assert all(path.read_bytes() == content for path, content in saved.items())
    assert any("so the plan is planned-3" in message for message in warned)
    checksum = load_study("planned-3").placement.checksum
    assert checksum_of(load_scenario("site=planned-3")) == checksum


@pytest.mark.parametrize("text", [None, "from_x_m,from_y_m,to_x_m,to_y_m\n1,0,1,2\n", "same"])
def test_a_file_that_changes_during_the_search_is_warned_of(monkeypatch, warned, text):
    (walls := Path("walls.csv")).write_text("from_x_m,from_y_m,to_x_m,to_y_m\n1,0,1,1\n")
    event = {None: walls.unlink, "same": walls.touch}.get(text, lambda: walls.write_text(text))
    place_while(monkeypatch, event, "room.walls_file=walls.csv")
    assert Path("conf/site/planned.yaml").exists()
    assert any("changed or gone" in message for message in warned) == (text != "same")


def test_ctrl_c_while_the_plan_is_saved(monkeypatch):
    def interrupted(*arguments, write=place.write_text):
        signal.raise_signal(signal.SIGINT)
        write(*arguments)

    monkeypatch.setattr(place, "write_text", interrupted)
    assert main([*PLACE.split(), *AT_ONCE, "--name", "planned"]) != 130
    assert load_study("planned").placement


@pytest.mark.parametrize(
    ("module", "step"), [(placing, "try_on_unseen_drops"), (place, "write_text")]
)
def test_after_a_late_ctrl_c_the_report_is_left_for_later(monkeypatch, capsys, module, step):
    original = getattr(module, step)

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return original(*arguments)

    monkeypatch.setattr(module, step, interrupted)
    main([*PLACE.split(), "--time-limit", "1e-6", "--name", "planned"])
    assert "For the report: flada study planned" in capsys.readouterr().out
    assert not Path("results/planned").exists()


def test_a_plan_that_cannot_be_saved_is_printed(monkeypatch, capsys):
    def block_the_folder():
        shutil.rmtree("conf")
        Path("conf").touch()

    assert place_while(monkeypatch, block_the_folder) == 1
    said = capsys.readouterr()
    assert "the plan could not be saved" in said.err
    printed = flada.Scenario(**yaml.safe_load(said.out))
    assert printed.settings["ap"]["name"] == "planned"
    assert "old" in printed.problem().ap_names


@pytest.mark.parametrize(
    ("name", "blocked", "cause"),
    [
        ("1e3", None, "would be read as the number 1000.0"),
        ("_self_", None, "a word of Hydra's own"),
        ("1_0", "conf/site/10.yaml", "would be read as the number 10"),
        ("planned", "conf/study", "cannot write to"),
        ("planned", "results", "cannot write to"),
    ],
)
def test_what_would_fail_after_the_search_is_refused_before_it(
    monkeypatch, capsys, name, blocked, cause
):
    monkeypatch.delattr(flada, "place")
    if blocked:
        Path(blocked).write_text("gamma: 0")
    assert main([*PLACE.split(), "--name", name]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.long
@pytest.mark.parametrize(
    ("file", "old", "new", "is_outdated"),
    [
        ("planned.yaml", "position_m: [4.5, 1.5]", "position_m: [5.5, 1.5]", True),
        ("planned.yaml", 'name: "old"', 'name: "old", channel: 3', True),
        ("planned.yaml", "büro", "office", True),
        ("planned.yaml", "gamma: 0.0", "gamma: 0.5", False),
        ("planned-parts.csv", "old,lifi", "cable,,,,,,,,20\nold,lifi", False),
        ("planned-parts.csv", "old,lifi", "new,lifi", True),
    ],
)
def test_a_parts_list_that_no_longer_matches_its_site(warned, file, old, new, is_outdated):
    main([*PLACE.split(), *AT_ONCE, "--name", "planned"])
    path = Path("conf/site", file)
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")
    for load in (
        lambda: load_study("planned"),
        lambda: load_scenario("site=planned", "ap.listed.0.channel=9"),
    ):
        warned.clear()
        load()
        assert any("no longer lists the APs" in message for message in warned) == is_outdated


@pytest.mark.parametrize("keeps_old", [False, True])
def test_after_an_edit_the_report_knows_the_installed_aps(keeps_old):
    main([*PLACE.split(), *AT_ONCE, "--name", "planned"])
    path = Path("conf/site/planned.yaml")
    site = yaml.safe_load(path.read_text("utf-8"))
    old, *bought = site["ap"]["listed"]
    bought.insert(0, {"technology": "lifi", "name": "extra", "position_m": [1, 1]})
    site["ap"]["listed"] = [*bought, old] if keeps_old else bought
    path.write_text(yaml.safe_dump(site), "utf-8")
    study = load_study("planned")
    parts = parts_list(study.points[0].setup, study.placement)
    costs = {ap["name"]: 1.5 if ap["technology"] == "lifi" else 4 for ap in bought}
    listed = dict(zip(parts["name"], parts["cost"], strict=True))
    assert listed == costs | ({"old": 0} if keeps_old else {})
    new_aps = study.placement.new_aps(study.points[0].setup.site)
    assert study.placement.cost(new_aps) == sum(costs.values())


def test_without_names_as_in_release_0500183_the_first_aps_of_a_kind_are_the_installed_ones():
    parts = parts_list(setup_of(load_scenario()), Facts(installed={"wifi": 0, "lifi": 2}))
    installed = [
        name for name, is_it in zip(parts["name"], parts["installed"], strict=True) if is_it
    ]
    assert installed == ["lifi-0", "lifi-1"]


def test_an_unreadable_site_that_appears_during_the_search_costs_no_plan(monkeypatch):
    def unreadable(path, read=Path.read_bytes):  # root could read it whatever its mode
        if path.name == "planned.yaml":
            raise PermissionError(path)
        return read(path)

    monkeypatch.setattr(Path, "read_bytes", unreadable)
    place_while(monkeypatch, Path("conf/site/planned.yaml").touch)
    assert load_study("planned-2").placement


def test_a_failed_save_does_not_block_the_next(monkeypatch):
    def block_the_studies():
        shutil.rmtree("conf/study", ignore_errors=True)
        Path("conf/study").touch()

    place_while(monkeypatch, block_the_studies)
    assert [path.name for path in Path("conf/site").iterdir()] == ["flat.yaml"]


def test_channels_0_and_36_have_colours_of_their_own():
    parts = {"technology": "wifi", "installed": False, "x_m": [1, 2], "y_m": 1, "channel": [0, 36]}
    panel = Figure().subplots()
    _draw_aps(panel, pd.DataFrame(parts), 8)
    first, second = panel.collections[0].get_facecolors().tolist()
    assert first != second
