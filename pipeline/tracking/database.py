"""Where MLflow keeps its runs, and whether a study is there. This does not load MLflow."""

import json
import os
from pathlib import Path

from ..store.blocks import STORE
from ..store.identity import digest
from ..store.output import write_text

DATABASE, ARTIFACTS = Path("mlflow.db"), Path("mlruns")


def is_own_database() -> bool:
    return not os.environ.get("MLFLOW_TRACKING_URI")


def tracking_uri() -> str:
    return os.environ.get("MLFLOW_TRACKING_URI") or sqlite_uri(DATABASE)


def sqlite_uri(path: Path) -> str:
    """Of a file in the working folder, whose name is left out if a URI would misread it."""
    return f"sqlite:///{path.resolve() if _is_plain(path) else path}"


def _is_plain(path: Path) -> bool:
    return not set("?%#") & set(str(path.resolve()))


def artifact_location(name: str) -> str:
    """A folder of ARTIFACTS, as MLflow is to store it."""
    folder = (ARTIFACTS / name).resolve()
    return str(folder) if _is_plain(folder) else folder.as_uri()


def own_folder(run_uri: str) -> Path | None:
    """Where a run's artifacts are, if that is in the working folder."""
    inside = run_uri.partition(f"{ARTIFACTS.resolve()}/")[2]
    inside = inside or run_uri.partition(f"{ARTIFACTS.resolve().as_uri()}/")[2]
    return ARTIFACTS / inside if inside else None


def lost_artifacts(run_uri: str) -> bool:
    folder = own_folder(run_uri)
    return folder is not None and not (folder / "config.yaml").exists()


def is_logged(study: str, key: str) -> bool:
    """Whether the study was logged, and nobody has touched the database since.

    Any other store may have changed unseen, so it is always asked.
    """
    return is_own_database() and logged_link(study, key) is not None


def logged_link(study: str, key: str) -> str | None:
    try:
        state, link = json.loads((STORE / "logged" / f"{study}.json").read_bytes())
    except (OSError, ValueError):
        return None
    return str(link) if state == _state(key) else None


def note_logged(study: str, key: str, link: str) -> None:
    write_text(STORE / "logged" / f"{study}.json", json.dumps([_state(key), link]))


def _state(key: str) -> str:
    watched = (DATABASE, Path(f"{DATABASE}-wal"), *sorted(ARTIFACTS.glob("*")))
    files = [(path.stat().st_mtime_ns, path.stat().st_size) for path in watched if path.exists()]
    return digest(key, tracking_uri(), str(Path.cwd()), files)
