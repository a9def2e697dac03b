"""The manifest: the checked points of a study or run, saved beside its results."""

import json
from dataclasses import asdict, dataclass, field, replace
from os.path import expanduser
from pathlib import Path
from typing import Self

from flada import InputError
from flada.files.document import read_document
from flada.files.problems import check_version
from flada.files.text import located
from flada.scenario.settings import Config
from flada.scenario.typed import build

from .placed import Placed
from .points import Point

MANIFEST_FORMAT = 1
MANIFEST_FILE = "plan.json"  # as every release has named it


@dataclass
class InputFile:
    """A file that results came from: a study, an option, a user's code, or data."""

    path: str  # as the config or the command named it
    copy: str  # its place among the result folder's inputs
    sha256: str
    size_bytes: int
    is_copied: bool = True
    text: str | None = None  # of a study or an option, which may be edited while it runs

    @property
    def original(self) -> Path:
        """A function's option may name a file in the home folder with ~."""
        return Path(expanduser(self.path))  # noqa: PTH111, since Path's own may raise


@dataclass
class Manifest:
    name: str
    report: str
    points: list[Point]
    keys: list[str]  # each point's results in the store
    code_version: str
    timed_sweep: str | None = None
    timed_drops: int = 0
    timed_limit_s: float | None = None
    placement: Placed | None = None
    reference: str | None = None  # the allocator that the others are compared with
    overrides: list[str] = field(default_factory=list)  # of the study, on the command line
    inputs: list[InputFile] = field(default_factory=list)
    libraries: dict[str, str] = field(default_factory=dict)  # their versions

    def timed(self) -> dict[int, Point]:
        """The points of the timing stage, by their number in the manifest."""
        timed = {}
        for index, point in enumerate(self.points):
            if point.sweep == self.timed_sweep:
                config = point.config
                limit_s = self.timed_limit_s or config.allocator.time_limit_s
                allocator = replace(config.allocator, time_limit_s=limit_s)
                drops = min(self.timed_drops, config.drops)
                config = replace(config, allocator=allocator, drops=drops)
                timed[index] = replace(point, config=config)
        return timed

    def to_json(self) -> str:
        data = asdict(replace(self, points=[]))
        data["points"] = [
            {"config": asdict(p.config), "sweep": p.sweep, "axes": p.axes, "lacking": p.lacking}
            for p in self.points
        ]
        if self.placement is None:
            del data["placement"]
        return json.dumps({"format": MANIFEST_FORMAT} | data)

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls.read(folder / MANIFEST_FILE)

    @classmethod
    def read(cls, path: Path) -> Self:
        with located(path):
            data = read_document(path)
            check_version(data.pop("format", None), MANIFEST_FORMAT)
            try:
                points = [
                    Point(build(Config, p["config"]), p["sweep"], p["axes"], p.get("lacking", []))
                    for p in data.pop("points")
                ]
                data["inputs"] = [InputFile(**each) for each in data.get("inputs", [])]
                if "placement" in data:
                    data["placement"] = build(Placed, data["placement"])
                return cls(points=points, **data)
            except (KeyError, TypeError):
                raise InputError("not a manifest that flada wrote") from None
