"""The files of the run *figures and report*. This loads neither MLflow nor pandas."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..store.output import write_text
from .database import note_logged

REPORT_FILES = (
    "report.html", "allocators.tex", "summary.csv", "zones.csv", "config.yaml", "drops.parquet",
    "users.parquet",
)  # fmt: skip


class WaitingRun(NamedTuple):
    """It was logged while the figures were drawn, and lacks only its files."""

    artifacts: str  # a folder
    link: str

    def save(self, path: Path) -> None:
        write_text(path, json.dumps(self))


def report_files(folder: Path) -> Iterator[tuple[Path, str | None]]:
    """Each with its folder among the artifacts."""
    yield from ((folder / name, None) for name in REPORT_FILES if (folder / name).exists())
    yield from ((figure, "figures") for figure in sorted((folder / "figures").glob("*.p??")))


def complete_run(saved: Path, folder: Path, study: str, key: str) -> None:
    run = WaitingRun(*json.loads(saved.read_bytes()))
    for path, place in report_files(folder):
        target = Path(run.artifacts, place or "")
        target.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, target)
    note_logged(study, key, run.link)
