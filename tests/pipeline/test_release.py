"""Results say which version and commit to install, and a commit alone changes no result."""

import json
import subprocess
import tomllib
from importlib.metadata import PathDistribution
from pathlib import Path

import pytest
import yaml

from flada_pipeline.cli import main
from flada_pipeline.config.points import Point
from flada_pipeline.report.figures import draw_figures
from flada_pipeline.report.page import write_report
from flada_pipeline.stages.tables import write_tables
from flada_pipeline.store import code, release
from flada_pipeline.store.inputs import manifest_of
from flada_pipeline.tracking.runs import log_study
from helpers import ROOT, config_of, logged_runs

VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]


def git(*words):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    return subprocess.check_output(["git", *author, *words], text=True)


def commit_all():
    git("init", "--quiet")
    git("add", ".")
    git("commit", "--quiet", "--no-gpg-sign", "--message", "Add files")
    return git("rev-parse", "HEAD")[:10]


def write_source(root):
    (root / "flada").mkdir(parents=True)
    (root / "flada/problem.py").write_text("")
    (root / "README.md").write_text("")
    (root / "pyproject.toml").write_text('[project]\nname = "flada"\nversion = "7.1"')


def test_the_command_tells_the_projects_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"flada {VERSION}\n"


def test_a_checkout_tells_its_commit_and_whether_its_code_is_edited(folder, monkeypatch):
    monkeypatch.setattr(release, "ROOT", folder)
    write_source(folder)
    commit = commit_all()
    for name in ("README.md", "flada/notes.txt"):
        Path(name).write_text("no part of the program")
    assert (release.version(), release.git_commit()) == ("7.1", commit)
    Path("flada/channel").mkdir()
    Path("flada/channel/new.py").write_text("")
    assert release.git_commit() == f"{commit} with edits"
    Path("flada/channel/new.py").unlink()
    assert release.git_commit() == commit
    Path("flada/problem.py").write_text("edited = True")
    assert release.git_commit() == f"{commit} with edits"
    monkeypatch.setenv("PATH", "")  # as without git
    assert release.git_commit() is None


def test_a_copy_inside_another_repository_has_no_commit(folder, monkeypatch):
    monkeypatch.setattr(release, "ROOT", folder / "copy")
    write_source(folder / "copy")
    commit_all()
    assert (release.version(), release.git_commit()) == ("7.1", None)


@pytest.mark.parametrize(
    ("origin", "commit"),
    [
        ({"vcs_info": {"vcs": "git", "commit_id": "0123456789" + "a" * 30}}, "0123456789"),
        ({"dir_info": {}}, None),
        (None, None),
    ],
)
def test_an_installed_package_tells_the_commit_that_pip_noted(folder, monkeypatch, origin, commit):
    Path("METADATA").write_text("Name: flada\nVersion: 7.2\n")
    if origin:
        Path("direct_url.json").write_text(json.dumps(origin))
    monkeypatch.setattr(release, "ROOT", folder)
    monkeypatch.setattr(release, "distribution", lambda _: PathDistribution(folder))
    assert (release.version(), release.git_commit()) == ("7.2", commit)


@pytest.fixture
def study_at(monkeypatch):
    def study_at(commit):
        monkeypatch.setattr(code, "git_commit", lambda: commit)
        code.code_version.cache_clear()
        return manifest_of("s", "sweep", [Point(config_of("drops=1"), "main", {})])

    yield study_at
    code.code_version.cache_clear()


@pytest.mark.long
def test_the_folder_the_report_and_the_runs_name_the_code(folder, study_at):
    write_tables(study_at("0123456789"), folder)
    draw_figures(folder)
    write_report(folder)
    log_study(folder, "key")
    stated = f"{VERSION} (git commit 0123456789, code checksum {code.code_checksum()})"
    assert yaml.safe_load(Path("config.yaml").read_bytes())["code_version"] == stated
    assert f"flada {stated}" in Path("report.html").read_text("utf-8")
    logged = [(run.data.params | run.data.tags)["code_version"] for run in logged_runs("s")]
    assert logged == [stated] * 2


def test_another_commit_of_the_same_code_finds_the_same_results(study_at):
    committed, unknown = study_at("0123456789"), study_at(None)
    assert committed.keys == unknown.keys
    assert unknown.code_version == f"{VERSION} (code checksum {code.code_checksum()})"
