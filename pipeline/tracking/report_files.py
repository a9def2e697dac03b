"""The files of the run *figures and report*. This loads neither MLflow nor pandas."""

import json
import shutil
from pathlib import Path

from ..store.output import write_text
from .database import note_logged

REPORT_FILES = (
    "report.html", "allocators.tex", "summary.csv", "zones.csv", "config.yaml", "drops.parquet",
    "users.parquet", "differences.csv", "configurations.tex", "classes.csv",
    "delay_histogram.parquet",
)  # fmt: skip


def note_waiting_run(saved: Path, artifacts: Path, link: str) -> None:
    """It was logged while the figures were drawn, and lacks only its files."""
    write_text(saved, json.dumps([str(artifacts), link]))


def copy_report_files(folder: Path, artifacts: Path) -> None:
    (artifacts / "figures").mkdir(parents=True, exist_ok=True)
    for path in [*(folder / name for name in REPORT_FILES), *folder.glob("figures/*.p??")]:
        if path.exists():
            shutil.copy(path, artifacts / path.relative_to(folder))


def complete_run(saved: Path, folder: Path, study: str, key: str) -> None:
    artifacts, link = json.loads(saved.read_bytes())
    copy_report_files(folder, Path(artifacts))
    note_logged(study, key, link)
