"""The files that others cite and build the project by agree with pyproject.toml."""

import re
import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from helpers import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def test_the_citation_is_of_this_release():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())
    assert (citation["version"], citation["license"]) == (PROJECT["version"], PROJECT["license"])


def test_the_workflow_runs_on_every_supported_python():
    job = yaml.safe_load((ROOT / ".github/workflows/ci.yml").read_bytes())["jobs"]["check"]
    supported = SpecifierSet(PROJECT["requires-python"]).filter(f"3.{minor}" for minor in range(30))
    assert job["strategy"]["matrix"]["python"] == list(supported)


def test_a_library_whose_internals_we_use_has_an_upper_bound():
    bounded = {
        requirement.name
        for requirement in map(Requirement, PROJECT["dependencies"])
        if any(clause.operator == "<" for clause in requirement.specifier)
    }
    files = [*ROOT.glob("flada/**/*_internals.py"), *ROOT.glob("pipeline/**/*_internals.py")]
    assert files
    assert {file.stem.removesuffix("_internals") for file in files} <= bounded


def test_the_files_that_contributors_are_sent_to_exist():
    page = (ROOT / "CONTRIBUTING.md").read_text("utf-8")
    paths = re.findall(r"[` ]((?:flada|pipeline|conf|docs|tests)/[\w/.]*)`", page)
    assert len(paths) > 20
    examples = ("my_rule", "NAME")
    assert [p for p in paths if not (ROOT / p).exists() and not any(e in p for e in examples)] == []
