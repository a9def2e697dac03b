"""MLflow's runs follow the results, whatever happens to its files."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from flada_pipeline.cli import main
from flada_pipeline.config.manifest import Manifest
from flada_pipeline.config.study import load_study
from flada_pipeline.stages.tables import write_tables
from flada_pipeline.store.identity import config_identity, digest
from flada_pipeline.store.inputs import manifest_of
from flada_pipeline.tracking.client import TrackingError
from flada_pipeline.tracking.runs import log_study
from helpers import DATA, command, config_of, logged_runs, mlflow_client


def artifacts():
    client = mlflow_client()
    return [[a.path for a in client.list_artifacts(r.info.run_id)] for r in logged_runs("runs")]


def test_a_config_is_known_by_the_tag_that_format_1_gave_it():
    stored = json.loads((DATA / "results-format-1/plan.json").read_text())["points"][0]["config"]
    point = Manifest.load(DATA / "results-format-1").points[0]
    assert config_identity(point.config) == digest(stored)


def test_a_config_with_walls_and_goodput_is_known_by_the_tag_that_53d7f11_gave_it():
    config = config_of("mac=ax room.walls=[{from_m:[2,0],to_m:[2,3]}]")
    assert config_identity(config) == "72e702b5b98509fb"


@pytest.mark.long
@pytest.mark.parametrize("name", ["what? 100%20 #1"])
def test_artifacts_stay_in_an_oddly_named_folder_and_move_with_it(folder, monkeypatch, name):
    (folder / name).mkdir()
    monkeypatch.chdir(folder / name)
    # What an interrupted first migration leaves behind.
    sqlite3.connect("mlflow.db").execute("CREATE TABLE experiments (name TEXT)").connection.close()
    command("run", "drops=1")
    assert [path.name for path in folder.iterdir()] == [name]
    assert len(list(Path("mlruns").rglob("drops.csv"))) == 1

    monkeypatch.chdir(shutil.move(folder / name, folder / "plain"))
    command("run", "drops=1", "gamma=0.9")
    assert [path.name for path in folder.iterdir()] == ["plain"]
    assert artifacts() == [["config.yaml", "drops.csv"]] * 2


def refuse_runs(condition):
    """As a stricter database would."""
    with closing(sqlite3.connect("mlflow.db")) as database:
        for event in ("INSERT", "UPDATE"):
            database.execute(
                f"CREATE TRIGGER on_{event} BEFORE {event} ON runs WHEN {condition} "
                "BEGIN SELECT RAISE(ABORT, 'refused'); END"
            )


def test_long_names_fit_and_a_refused_run_blocks_no_other(folder, capsys, warned):
    def names():
        return sorted(run.info.run_name for run in logged_runs("runs"))

    assert main(["run", "drops=1"]) == 0
    refuse_runs("length(NEW.name) > 250 OR NEW.name LIKE '%γ=0.1%'")
    assert main(["run", "-m", "drops=1", "gamma=0.1,0.2"]) == 1
    assert "could not be logged to MLflow" in capsys.readouterr().err
    assert names() == ["flada drops=1", "flada γ=0.2 drops=1"]

    Path("users.csv").write_text("x_m,y_m\n1,1\n")
    long = ["run", "-m", "drops=1", "room.users_file=users.csv", f"room.name={'x' * 300}"]
    assert main([*long, "seed=1,2"]) == 0
    assert any("gamma=0.1" in message for message in warned)
    Path("users.csv").write_text("x_m,y_m\n2,2\n")
    assert main([*long, "seed=1,2"]) == 0
    assert len(set(names())) == 6
    assert sum(name.endswith("(superseded)") for name in names()) == 2

    Path("s.yaml").write_text("set: {drops: 1}\naxes: {gamma: [0.1, 0.2]}")
    write_tables(manifest_of("s", "sweep", load_study("s").points), Path("out"))
    with pytest.raises(TrackingError, match=r"flada γ=0\.1 could not be logged"):
        log_study(Path("out"), "key")
    assert {run.info.run_name for run in logged_runs("s")} == {"flada γ=0.2", "figures and report"}
