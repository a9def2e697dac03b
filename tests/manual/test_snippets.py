"""The snippets of the README and the manual."""

import doctest
import re
import shlex
import subprocess
import sys
from dataclasses import asdict
from functools import partial
from pathlib import Path

import pytest

import flada
from flada_pipeline.cli import main
from flada_pipeline.config.compose import Composer
from flada_pipeline.config.overrides import split_overrides
from flada_pipeline.config.study import load_study
from helpers import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# Small files in the shape of the public data sets that the manual names.
STAND_INS = {
    "office_wifi_survey.csv": "X,Y,"
    + ",".join(f"AP{k} RSS(dBm)" for k in range(1, 6))
    + "\n0,0,-50,-60,-70,-80,-200\n20,8,-200,-80,-70,-60,-50\n",
    "sinr_map.csv": "x,y,wifi,lamp1,lamp2\n2,5,25,20,-3\n8,5,22,,18\n",
    "vr_frames.csv": "72000,0.0163\n84000,0.0169\n",
    "corridor_walkers.txt": "1 0 50 -600 170\n1 16 60 -500 170\n2 0 90 0 180\n2 16 90 90 180\n",
}
# They set up or serve; `.ci/run` and the tests of tracking cover what they need.
NOT_RUN = ("make", "bash", "source", "mlflow")

pytestmark = pytest.mark.usefixtures("checkout")


def blocks(language):
    return [
        pytest.param(text, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, (kind, text) in enumerate(BLOCK.findall(page.read_text()))
        if kind == language
    ]


def sessions(language):
    """Each page's blocks joined, where a reader types one after the other."""
    texts = {
        page: "".join(text for kind, text in BLOCK.findall(page.read_text()) if kind == language)
        for page in PAGES
    }
    return [pytest.param(text, id=page.stem) for page, text in texts.items() if text]


def test_every_block_is_run_unless_it_is_an_equation_or_pseudocode():
    kinds = {kind for page in PAGES for kind, _ in BLOCK.findall(page.read_text())}
    assert kinds - {"math", "text"} == {"python", "pycon", "sh", "console", "yaml", "json"}


@pytest.mark.parametrize("code", blocks("python"))
def test_python(code, capsys, monkeypatch):
    monkeypatch.setattr(flada, "place", partial(flada.place, effort=0.1, time_limit_s=0.1))
    exec(code, {})
    assert bool(capsys.readouterr().out) == ("print(" in code)


@pytest.mark.parametrize("text", sessions("pycon"))
def test_python_answers_what_is_shown(text):
    session = doctest.DocTestParser().get_doctest(text, {}, "the page", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(session)
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("text", blocks("console"))
def test_a_session_prints_what_it_shows(text, capsys):
    typed, shown = text.split("\n", 1)
    assert main(shlex.split(typed.removeprefix("$ flada"))) == 0
    assert capsys.readouterr().out == shown


@pytest.mark.parametrize("text", blocks("json"))
def test_a_problem_file(text):
    Path("problem.json").write_text(text)
    assert flada.allocate(flada.load_problem("problem.json")).proven_optimal


@pytest.mark.parametrize("text", blocks("yaml"))
def test_a_study_file(text):
    for name, content in (STAND_INS | {"mine.yaml": text}).items():
        Path(name).write_text(content)
    for point in load_study("mine").points:
        assert flada.simulate(flada.Scenario(**asdict(point.config))).metrics["sum_rate_mbps"] > 0


@pytest.mark.long
@pytest.mark.parametrize("text", sessions("sh"))
def test_commands(text):
    """Short ones are run. Studies and sweeps are checked as they are before their first job."""
    shortened = text.replace("--drops 3000", "--drops 30").replace(
        "--time-limit 10", "--time-limit 1"
    )
    for name, content in STAND_INS.items():
        Path(name).write_text(content)
    for line in filter(None, shortened.splitlines()):
        program, *words = shlex.split(line, comments=True)
        if program == "python":
            subprocess.run([sys.executable, *words], check=True)
        elif program == "snakemake" or [program, *words[:1]] == ["flada", "study"]:
            given = dict(word.split("=", 1) for word in words if "=" in word)
            name = given["study"] if program == "snakemake" else words[1]
            assert load_study(name, split_overrides(given.get("overrides"))).points
        elif [program, *words[:1]] == ["flada", "run"]:
            swept = Composer().parse([word for word in words if "=" in word])
            assert Composer().resolve([(key, values[-1]) for key, values in swept.items()])
        elif [program, *words[:1]] == ["flada", "rerun"]:
            assert main(["run", "drops=1"]) == 0  # a small stand-in for the page's study
            next(Path("results/runs").iterdir()).rename(words[1])
            assert main(words) == 0
        elif program == "cat":
            subprocess.run(line, shell=True, check=True)
        elif [program, *words[:1]] == ["flada", "place"]:
            assert main([*words, "--effort", "0.1", "--no-report"]) == 0
        elif program not in NOT_RUN:
            assert (program, main(words)) == ("flada", 0)
