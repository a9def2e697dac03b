import os
import shutil
import signal
import sys
from importlib.util import module_from_spec, spec_from_file_location

import pytest

from flada.allocators.kernels.compiled import MODULES, compile_part, is_compiled
from helpers import ROOT

# A shell starts background jobs with Ctrl-C ignored, and the tests of interruptions need it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _compile_side_by_side():
    """Two workers begin at opposite ends. Otherwise one would wait for the other's every part."""
    if worker := os.environ.get("PYTEST_XDIST_WORKER"):
        for part in list(MODULES)[:: 1 if worker == "gw0" else -1]:
            if not is_compiled(part):
                compile_part(part)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder, with MLflow's default database."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.setenv("MLFLOW_DISABLE_TELEMETRY", "true")
    return tmp_path


@pytest.fixture
def checkout(folder, monkeypatch):
    """A working folder like the repository's root, whose conf/ is also the shipped one."""
    for name in ("conf", "examples"):
        shutil.copytree(ROOT / name, folder / name)
    spec = spec_from_file_location("flada_pipeline.conf", folder / "conf/__init__.py")
    monkeypatch.setitem(sys.modules, spec.name, module_from_spec(spec))
    return folder


@pytest.fixture
def warned(monkeypatch):
    """The warnings that flada gives during a test."""
    messages = set()
    monkeypatch.setattr("flada.errors._warned", messages)
    return messages
