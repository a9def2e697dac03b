"""A result folder holds its inputs, and can be run again from them."""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

import flada
from flada_pipeline.cli import main
from flada_pipeline.config.study import load_study
from flada_pipeline.stages.tables import write_tables
from flada_pipeline.store.comparison import table_differences
from flada_pipeline.store.inputs import manifest_of
from helpers import command

MAP = "x,y,a,b\n1,1,30,25\n4,4,20,28\n"
FILES = {
    "project/papers/s.yaml": "extends: base.yaml\nset: {room: lab, sinr_map.file: ../../map.csv}",
    "project/papers/base.yaml": """
set:
  drops: 2
  sinr_map: {wifi_columns: [a], lifi_columns: [b]}
  demand: {function: "own.py:want", options: {table: table.txt}}
allocators: [greedy, flada]
reference: greedy
""",
    "project/papers/own.py": "import helper, pathlib\n"
    "def want(table): return helper.read(pathlib.Path(__file__).parent / table)",
    "project/papers/helper.py": "import numpy as np\nread = np.loadtxt",
    "project/papers/table.txt": "50 150 120",
    "project/conf/room/lab.yaml": "users: 3",
    "map.csv": MAP,
}


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def tabled(study, folder="out"):
    manifest = manifest_of("s", "sweep", load_study(study).points)
    write_tables(manifest, Path(folder))
    return manifest


@pytest.mark.long
def test_a_copy_alone_gives_the_same_tables_and_an_edited_file_is_named(folder, monkeypatch):
    write(FILES)
    monkeypatch.chdir("project")
    command("study", "papers/s.yaml", "--until", "report", "--config", "overrides=gamma=0.2")
    monkeypatch.chdir(folder)
    shutil.move("project/results/s", "sent")
    shutil.rmtree("project")
    Path("map.csv").unlink()
    about = yaml.safe_load(Path("sent/config.yaml").read_text())
    checksums = {hashlib.sha256(text.encode()).hexdigest() for text in FILES.values()}
    assert {file["sha256"] for file in about["inputs"]} == checksums
    assert (about["libraries"]["numpy"], about["overrides"]) == (np.__version__, ["gamma=0.2"])
    held = {path.read_text() for path in Path("sent/inputs").rglob("*.*") if path.is_file()}
    assert held == set(FILES.values())

    tables = Path("sent/drops.parquet").read_bytes()
    assert "The tables are the same" in command("rerun", "sent")
    (copy,) = Path("sent/inputs").rglob("map.csv")
    copy.write_text(MAP.replace("30,25", "9,9"))
    said = command("rerun", "sent", status=1)
    assert f"{copy} differs" in said and "drops.parquet differs" in said
    assert Path("sent/drops.parquet").read_bytes() == tables


@pytest.mark.long
def test_a_large_file_is_asked_for_and_a_sweep_can_be_run_again(
    folder, monkeypatch, capsys, warned
):
    write({"map.csv": MAP})
    monkeypatch.setattr("flada_pipeline.store.inputs.MOST_DATA_BYTES", len(MAP) - 1)
    words = ["run", "-m", "gamma=0,1", "drops=2", "sinr_map={file:map.csv,wifi_columns:[a]}"]
    assert main(words) == 0
    assert any("only the checksum of map.csv" in message for message in warned)
    (combined,) = Path("results").glob("sweep-*")
    assert not list(Path("results").rglob("map.csv"))
    Path("map.csv").rename("elsewhere.csv")
    assert main(["rerun", str(combined)]) == 2
    assert "inputs/map.csv is missing" in capsys.readouterr().err
    Path("elsewhere.csv").rename("map.csv")
    for _ in range(2):
        assert "4 drops to allocate" in command("rerun", combined, "-o", "again")


def test_copies_follow_the_study_and_other_files_stay(folder):
    write({"a.csv": "x_m,y_m\n1,1", "b.csv": "x_m,y_m\n2,2", "out/inputs/notes.txt": ""})
    for name in "ab":
        write({"s.yaml": f"set: {{drops: 1, room.users_file: {name}.csv}}"})
        tabled("s")
    assert {path.name for path in Path("out/inputs").iterdir()} == {"s.yaml", "b.csv", "notes.txt"}


def test_what_is_kept_is_what_ran(folder):
    study = "set: {drops: 1, metrics.m: 'own.py:m'}"
    write({"s.yaml": study, "own.py": "def m(): return 1"})
    manifest = manifest_of("s", "sweep", load_study("s").points)
    write({"s.yaml": "set: {drops: 9}"})
    write_tables(manifest, Path("out"))
    assert Path("out/inputs/s.yaml").read_text() == study
    write({"own.py": "def m(): return 2"})
    with pytest.raises(flada.FladaError, match=r"own\.py: code or data changed during this run"):
        write_tables(manifest, Path("out"))


def test_tables_differ_in_their_values_and_not_in_their_run_times(folder):
    for name, settings in {"a": "drops: 2", "b": "drops: 2, beta: 0.9", "c": "drops: 3"}.items():
        write({"s.yaml": f"set: {{{settings}}}"})
        tabled("s", name)
    shutil.rmtree("results")
    write({"s.yaml": "set: {drops: 2}"})
    tabled("s", "again")
    assert not list(table_differences(Path("a"), Path("again")))
    assert "differs in 2 of 2 rows: beta" in next(table_differences(Path("a"), Path("b")))
    assert "had 2 rows, and now has 3" in next(table_differences(Path("a"), Path("c")))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda plan: plan["inputs"][0].update(copy="../../x"), "outside the result folder"),
        (lambda plan: plan.pop("libraries"), "a release that kept no inputs"),
        (lambda plan: write({"out/rerun/mine.txt": ""}), "holds other files"),
        (lambda plan: Path("out/drops.parquet").unlink(), "not a result folder"),
    ],
)
def test_a_folder_that_cannot_be_run_again_is_refused(folder, capsys, change, cause):
    write({"s.yaml": "set: {drops: 1}"})
    plan = json.loads(tabled("s").to_json())
    change(plan)
    Path("out/plan.json").write_text(json.dumps(plan))
    assert main(["rerun", "out"]) == 2
    assert cause in capsys.readouterr().err


def test_the_working_folder_comes_first_and_then_that_of_the_study(folder, warned):
    study = "axes: {room.users_file: [u.csv]}\nset: {demand.function: 'own.py:f'}"
    write({"in/s.yaml": study + "\nsweeps: {a: {set: {demand.options: {a: u.csv, b: fast}}}}"})
    write({"in/u.csv": "x_m,y_m\n1,1", "in/own.py": "def f(a, b): ...", "in/fast": ""})
    (point,) = load_study("in/s.yaml").points
    assert (point.config.room.users_file, point.axes) == ("in/u.csv", {"room.users_file": "u.csv"})
    assert point.config.demand.options == {"a": str(folder / "in/u.csv"), "b": "fast"}
    assert not warned
    write({"u.csv": "x_m,y_m\n2,2"})
    assert load_study("in/s.yaml").points[0].config.room.users_file == "u.csv"
    assert warned == {f"u.csv is taken from {folder}/u.csv, which differs from in/u.csv"}


def test_two_files_of_one_name_beside_a_study_and_its_parent_are_warned_of(folder, warned):
    write({"a/base.yaml": "set: {room.users_file: u.csv}", "b/s.yaml": "extends: ../a/base.yaml"})
    write({"a/u.csv": "x_m,y_m\n1,1", "b/u.csv": "x_m,y_m\n2,2"})
    assert load_study("b/s.yaml").points[0].config.room.users_file == "b/u.csv"
    assert len(warned) == 1


def test_a_study_can_be_run_from_the_copies_in_its_own_folder(folder):
    write({"s.yaml": "set: {drops: 1, room.users_file: u.csv}", "u.csv": "x_m,y_m\n1,1"})
    tabled("s")
    Path("u.csv").unlink()
    for _ in range(2):
        tabled("out/inputs/s.yaml")
        assert Path("out/inputs/u.csv").exists()


def test_an_input_with_a_manifests_name_does_not_stop_cleaning(folder):
    write({"s.yaml": "set: {drops: 1, room.users_file: plan.json}", "plan.json": "x_m,y_m\n1,1"})
    tabled("s", "results/s")
    assert main(["clean"]) == 0
    assert list(Path("results/.store/allocations").iterdir())


@pytest.mark.parametrize(("options", "warnings"), [("{}", 1), ("{table: t.txt}", 0)])
def test_a_file_that_only_the_code_names_is_warned_of(folder, warned, options, warnings):
    write({"own.py": "def f(table='t.txt', mode='a'): ...", "t.txt": "1", "a": ""})
    write({"s.yaml": f"set: {{demand: {{function: 'own.py:f', options: {options}}}}}"})
    manifest_of("s", "sweep", load_study("s").points)
    assert ["names the file t.txt" in message for message in warned] == [True] * warnings


def test_a_function_may_write_to_a_file_that_its_options_name(folder, warned):
    own = "import flada\ndef f(p, log):\n  open(log, 'a').write('.')\n"
    own += "  return flada.allocate(p, 'greedy')"
    write({"own.py": own, "log.txt": ""})
    assert main(["run", "drops=1", "allocator={function:'own.py:f',options:{log:log.txt}}"]) == 0
    assert any("log.txt changed during this run" in message for message in warned)
