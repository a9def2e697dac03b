import csv
import io
import json
import shutil

import pytest

import flada
from flada_pipeline.cli import main
from flada_pipeline.config.points import Point
from flada_pipeline.stages.tables import write_tables
from flada_pipeline.store.inputs import manifest_of
from helpers import DATA, EXAMPLES, config_of, setup_of

TABLES = [str(EXAMPLES / "users.csv"), "--access-points", str(EXAMPLES / "access_points.csv")]


def test_solve_prints_json(capsys):
    assert (
        main(["solve", *TABLES, "--gamma", "0.9", "--beta", "1", "--algorithm", "ilp", "--json"])
        == 0
    )
    answer = json.loads(capsys.readouterr().out)
    # The phone's 9 units of 6 Mbit/s hold the other three to 54 / 0.9.
    assert answer["sum_rate_mbps"] == pytest.approx(54 + 3 * 60)
    assert answer["held_back_by"][0]["cause"] == "weakest_user"
    assert answer["access_points"][0]["resource_units_used"] == 9


def test_solve_says_who_is_not_served(capsys):
    assert main(["solve", str(DATA / "problems/edge_more-users-than-units.json")]) == 0
    printed = capsys.readouterr().out
    assert "user-3: there are too few resource units" in printed
    assert "3 of 3" in printed


def test_names_stay_text(folder, capsys):
    text = (
        (EXAMPLES / "users.csv").read_text().replace("laptop", "=1+1").replace("phone", "a\x1b[2J")
    )
    (folder / "u.csv").write_text(text)
    assert main(["solve", "u.csv", *TABLES[1:], "--csv"]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert (rows[0]["name"], rows[3]["wifi_units"]) == ("'=1+1", "9")
    assert main(["solve", "u.csv", *TABLES[1:]]) == 0
    assert "\x1b" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "none.json"], "none.json: cannot be read"),
        (["solve", TABLES[0]], "needs a table of access points"),
        (["solve", *TABLES, "--gamma", "1.5"], "gamma is 1.5"),
        (["solve", *TABLES, "--algorithm", "best"], "invalid choice: 'best'"),
        (["export", "--drop", "-1"], "--drop is -1"),
        (["run", "gamma=0.1,0.5"], "add -m"),
        (["run", "-m", "gamma=0.1,1.5"], "gamma is 1.5"),
        (["run", "gamma"], "expected KEY=VALUE"),
    ],
)
def test_wrong_input_is_one_line_and_status_2_before_any_work(folder, capsys, words, message):
    assert main(words) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err
    assert not list(folder.iterdir())


def test_export_writes_the_drop_that_a_run_solves(folder):
    assert main(["export", "room=large", "--drop", "7", "gamma=0.9", "-o", "p.json"]) == 0
    setup = setup_of("room=large gamma=0.9")
    expected = setup.rules.problem(setup.channel_model.draw(range(10)), 7)
    assert flada.load_problem("p.json").to_dict() == expected.to_dict()


def test_clean_removes_only_what_no_result_folder_uses(folder, capsys):
    for name, overrides in (("kept", "seed=1"), ("gone", "seed=2")):
        point = Point(config_of(f"drops=2 {overrides}"), "main", {})
        write_tables(manifest_of(name, "sweep", [point]), folder / "results" / name)
        if name == "kept":
            needed = set(folder.glob("results/.store/*/*/*"))
    shutil.rmtree("results/gone")
    assert main(["clean", "-n"]) == 0
    assert len(set(folder.glob("results/.store/*/*/*"))) == 2 * len(needed) == 4
    assert "no result folder uses 0.0" in capsys.readouterr().out
    assert main(["clean"]) == 0
    assert set(folder.glob("results/.store/*/*/*")) == needed


@pytest.mark.parametrize("launcher", [[], ["hydra.verbose=false"]], ids=["here", "Hydra"])
def test_clean_spares_the_work_of_a_live_run(folder, capsys, monkeypatch, launcher):
    statuses = []

    def clean_first(*arguments):
        statuses.append(main(["clean"]))
        return write_tables(*arguments)

    monkeypatch.setattr("flada_pipeline.workflow.sweep.write_tables", clean_first)
    monkeypatch.setattr("flada_pipeline.workflow.sweep.log_runs", lambda *_: ("", {}))
    assert main(["run", "drops=1", *launcher]) == 0
    assert statuses == [1]
    assert "flada run is working in this folder" in capsys.readouterr().err
    (killed := folder / "results/.store/running/killed.lock").touch()
    assert main(["clean"]) == 0
    assert not killed.exists()


@pytest.mark.parametrize("blocked", [".snakemake", "results"])
def test_a_study_names_a_folder_that_it_cannot_write_to(folder, capsys, blocked):
    (folder / blocked).touch()  # unlike a lack of permission, a file stops root too
    assert main(["study"]) == 2
    said = capsys.readouterr().err
    assert said == f"flada: error: cannot write to {folder / blocked}: Not a directory\n"
