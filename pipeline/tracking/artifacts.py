"""Keeping the artifacts of the working folder's own database in that folder."""

from typing import Any

from flada.errors import warn_once

from .database import ARTIFACTS, DATABASE, artifact_location
from .mlflow_internals import repoint_artifacts


def new_location(client: Any) -> str:
    """For the next experiment. MLflow's own choice misreads a ? or % in a folder's name."""
    last_id = max((int(experiment.experiment_id) for experiment in _experiments(client)), default=0)
    return artifact_location(str(last_id + 1))


def follow_folder(client: Any) -> None:
    """Point experiments whose artifacts have moved here with the project to this folder."""
    moved = {}
    for experiment in _experiments(client):
        old = experiment.artifact_location
        parent, _, name = old.rpartition("/")
        was_beside = parent.startswith(("/", "file:")) and parent.endswith(f"/{ARTIFACTS}")
        is_here = name.isdigit() and (ARTIFACTS / name).is_dir()
        if was_beside and is_here and old != artifact_location(name):
            moved[experiment.experiment_id] = artifact_location(name)
    if moved and not repoint_artifacts(DATABASE, moved):
        warn_once(
            f"{DATABASE} has moved, but its schema is new to flada and so was left alone; "
            "MLflow keeps the artifacts of its experiments in the old folder"
        )


def _experiments(client: Any) -> list[Any]:
    from mlflow.entities import ViewType

    page = client.search_experiments(ViewType.ALL)
    found = list(page)
    while page.token:
        page = client.search_experiments(ViewType.ALL, page_token=page.token)
        found += page
    return found
