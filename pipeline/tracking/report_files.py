"""The files of the run *figures and report*. This loads neither MLflow nor pandas."""

import json
import shutil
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


def copy_report_files(folder: Path, artifacts: Path) -> None:
    (artifacts / "figures").mkdir(parents=True, exist_ok=True)
    for path in [*(folder / name for name in REPORT_FILES), *folder.glob("figures/*.p??")]:
        if path.exists():
            shutil.copy(path, artifacts / path.relative_to(folder))


def complete_run(saved: Path, folder: Path, study: str, key: str) -> None:
    run = WaitingRun(*json.loads(saved.read_bytes()))
    copy_report_files(folder, Path(run.artifacts))
    note_logged(study, key, run.link)
