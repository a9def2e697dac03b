"""What in a result folder is up to date.

A stage removes its own stamp and those after it before it starts, and leaves its stamp when it
has finished. So however a run ends, a stamp never vouches for anything but its own key.
"""

import json
from pathlib import Path

from ..config.manifest import MANIFEST_FILE, Manifest
from ..store.code import code_key
from ..store.identity import digest
from ..store.output import write_text

STAGES = ("tables", "figures", "report")


def stage_keys(manifest: Manifest) -> dict[str, str]:
    keys, key = {}, digest(manifest.to_json())
    for stage in (*STAGES, "track"):
        keys[stage] = key = digest(key, code_key(stage))
    return keys


def stale_stages(folder: Path, manifest: Manifest, keys: dict[str, str]) -> list[str]:
    """The first stage that is out of date or has lost a file, and those after it."""
    saved = folder / MANIFEST_FILE
    if not saved.is_file() or saved.read_text("utf-8", "replace") != manifest.to_json():
        return list(STAGES)
    for index, stage in enumerate(STAGES):
        try:
            stamp = json.loads(_path(folder, stage).read_bytes())
        except (OSError, ValueError):
            return list(STAGES[index:])
        if stamp["key"] != keys[stage] or not all((folder / n).is_file() for n in stamp["files"]):
            return list(STAGES[index:])
    return []


def begin(folder: Path, stage: str) -> None:
    for later in STAGES[STAGES.index(stage) :]:
        _path(folder, later).unlink(missing_ok=True)
    # Nobody should read an old report beside new tables.
    for name in ("report.html", "allocators.tex", "configurations.tex", "differences.csv"):
        (folder / name).unlink(missing_ok=True)


def finish(folder: Path, stage: str, key: str, files: list[Path]) -> None:
    names = [str(path.relative_to(folder)) for path in files]
    write_text(_path(folder, stage), json.dumps({"key": key, "files": names}))


def _path(folder: Path, stage: str) -> Path:
    return folder / ".done" / f"{stage}.json"
