"""An MLflow experiment: its description, its view, and which of its runs are current."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from flada.metrics import HEADLINE

from ..store.identity import digest
from .artifacts import new_location
from .client import first_line, without_password
from .database import is_own_database, tracking_uri

CONFIG_TAG, RESULT_TAG = "flada.config", "flada.result"
VIEW = "flada"
# Up to this many configs are looked up one by one, which spares reading a large experiment.
FEW_CONFIGS = 20
# Of a run's name or a parameter's. SQLite stores more, but PostgreSQL and MySQL refuse it.
MOST_NAME_CHARACTERS = 250
SUPERSEDED = " (superseded)"


def shortened(name: str, most_characters: int = MOST_NAME_CHARACTERS) -> str:
    """A name that is cut ends in a hash of the whole, which tells it from others."""
    if len(name) <= most_characters:
        return name
    ending = f"... {digest(name)[:8]}"
    return name[: most_characters - len(ending)] + ending


def _run_name(name: str) -> str:
    return shortened(name, MOST_NAME_CHARACTERS - len(SUPERSEDED))


class Experiment:
    def __init__(self, client: Any, name: str, configs: Collection[str] | None = None) -> None:
        """With `configs`, only their runs are of interest."""
        self.client = client
        found = client.get_experiment_by_name(name)
        if found is None:
            # Without this tag, the UI opens its view for generative AI.
            tags = {"mlflow.experimentKind": "custom_model_development"}
            location = new_location(client) if is_own_database() else None
            found = client.get_experiment(client.create_experiment(name, location, tags))
        elif found.lifecycle_stage == "deleted":
            client.restore_experiment(found.experiment_id)
        self.id = str(found.experiment_id)
        self.tags = found.tags
        self.runs: dict[str, list[Any]] = defaultdict(list)
        few = configs is not None and len(configs) <= FEW_CONFIGS
        for wanted in [f"tags.`{CONFIG_TAG}` = '{c}'" for c in configs or ()] if few else [""]:
            token = None
            while token != "":
                page = client.search_runs([self.id], wanted, page_token=token)
                for run in (run for run in page if CONFIG_TAG in run.data.tags):
                    self.runs[run.data.tags[CONFIG_TAG]].append(run)
                token = page.token or ""

    @contextmanager
    def isolating(self, name: str, refused: dict[str, str]) -> Iterator[None]:
        """Enter a run that cannot be logged into `refused`, with the cause, and go on."""
        try:
            yield
        except Exception as error:  # each kind of store has errors of its own
            self.client.get_experiment(self.id)  # a store that is down ends the whole attempt
            refused[name] = first_line(error)

    def find(self, config: str, result: str, name: str) -> Any:
        """The finished run with this result, or None. Other results of its config are marked."""
        name = _run_name(name)
        found = None
        for run in self.runs.pop(config, []):
            tags = run.data.tags
            if found is None and run.info.status == "FINISHED" and tags[RESULT_TAG] == result:
                found, marks = run, {"superseded": "false", "flada.name": name}
                if not marks.items() <= tags.items() or run.info.run_name.endswith(SUPERSEDED):
                    self.client.update_run(run.info.run_id, name=name)
                    for tag, value in marks.items():
                        self.client.set_tag(run.info.run_id, tag, value)
            else:
                self._supersede(run)
        return found

    def supersede_the_rest(self) -> None:
        """Mark the runs whose configs `find` was not asked for."""
        for run in (run for runs in self.runs.values() for run in runs):
            self._supersede(run)

    def _supersede(self, run: Any) -> None:
        if run.info.status != "FINISHED":
            self.client.delete_run(run.info.run_id)  # its logging was cut short
        elif run.data.tags.get("superseded") != "true":
            self.client.update_run(run.info.run_id, name=_run_name(run.info.run_name) + SUPERSEDED)
            self.client.set_tag(run.info.run_id, "superseded", "true")

    def start(self, config: str, result: str, name: str) -> Any:
        name = _run_name(name)
        tags = {CONFIG_TAG: config, RESULT_TAG: result, "superseded": "false"}
        return self.client.create_run(self.id, tags=tags | {"flada.name": name}, run_name=name)

    def describe(self, text: str, params: Sequence[str], further_metrics: Sequence[str]) -> str:
        """Save the description and a view of these parameters. Returns how to open the view."""
        # A description that someone has edited is theirs.
        if self.tags.get("mlflow.note.content") == self.tags.get("flada.description"):
            for tag in ("flada.description", "mlflow.note.content"):
                self.client.set_experiment_tag(self.id, tag, text)
        columns = [f"params.`{name}`" for name in ("allocator", *params[:20])]
        metrics = [*HEADLINE, *further_metrics]
        view = {
            "selectedColumns": columns + [f"metrics.`{name}`" for name in metrics],
            "searchFilter": "tags.superseded = 'false'",
            "viewMaximized": False,
        }
        self.client.set_experiment_tag(self.id, f"mlflow.sharedViewState.{VIEW}", json.dumps(view))
        page = (
            f"/#/experiments/{self.id}/runs?viewStateShareKey={VIEW}&workflowType=machine_learning"
        )
        uri = tracking_uri()
        if uri.startswith(("http://", "https://")):
            return f"The runs are at {without_password(uri).rstrip('/')}{page}"
        return f"For the runs, start `mlflow ui` and open http://127.0.0.1:5000{page}"
