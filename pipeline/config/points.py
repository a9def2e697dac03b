"""One configuration within a study or sweep, and how it is labelled."""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, is_dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from flada.plugins.source import function_name
from flada.scenario.effects import unused_keys
from flada.scenario.settings import Config, Metric
from flada.scenario.setup import Setup, prepare

Label = str | int | float | bool | None
# Table columns that every point has, and the keys behind them.
COMMON = {
    "allocator": "allocator.name",
    "room": "room.name",
    "channel": "channel.name",
    "blockage": "blockage.model",
    "gamma": "gamma",
    "beta": "beta",
    "aggregation": "aggregation",
    "fairness": "fairness",
    "seed": "seed",
    "objective": "objective",
}
UNSHOWN = ("allocator", "allocator.name", "allocator.function")  # a name starts with its allocator
WHICH_ALLOCATOR = ("allocator", "allocator.name", "allocator.algorithm", "allocator.function")
SYMBOLS = {"gamma": "γ", "beta": "β"}
SELF_EXPLAINING = ("room", "channel", "ap", "site", "equipment", "objective")


@dataclass
class Point:
    config: Config
    sweep: str
    axes: dict[str, Label]
    lacking: list[str] = field(default_factory=list)  # axes over options that its allocator lacks
    config_files: dict[Path, bytes] = field(default_factory=dict)  # that it was composed from

    @cached_property
    def setup(self) -> Setup:
        """It reads the config's files, which stored results can do without."""
        return prepare(self.config)

    @property
    def labels(self) -> dict[str, Label]:
        return {name: label_at(self.config, key) for name, key in COMMON.items()} | self.axes

    @property
    def case(self) -> str:
        """The same for the points of a sweep that differ only in which allocator they have."""
        axes = {key: value for key, value in self.axes.items() if key not in WHICH_ALLOCATOR}
        return json.dumps([self.sweep, axes])

    @property
    def name(self) -> str:
        """Such as "flada room=small channel=reuse gamma=0.5"."""
        labels = self.labels
        shown = dict.fromkeys(["room", "channel", "gamma", *self.axes])
        parts = [f"{key}={text_of(labels[key])}" for key in shown if key not in UNSHOWN]
        sweep = [] if self.sweep == "main" else [f"({self.sweep})"]
        return " ".join([self.config.allocator.name, *parts, *sweep])


def label_at(data: Any, key: str) -> Label:
    for part in key.split("."):
        data = vars(data) if is_dataclass(data) else data
        data = data[int(part)] if isinstance(data, list) else data[part]
    if isinstance(data, Metric) and not data.options:
        data = data.function
    return data if isinstance(data, Label) else json.dumps(data, default=vars)


def tell_functions_apart(points: Sequence[Point]) -> None:
    """Where different functions share a name, each gets its file's whole path into it."""
    functions = defaultdict(set)
    allocators = [point.config.allocator for point in points]
    for allocator in allocators:
        functions[allocator.name].add(allocator.function)
    for allocator in allocators:
        if allocator.function and len(functions[allocator.name]) > 1:
            whole = function_name(allocator.function, with_folder=True)
            unnamed = allocator.name == function_name(allocator.function)
            allocator.name = whole if unnamed else f"{allocator.name} ({whole})"


def differing_labels(points: Sequence[Point]) -> list[str]:
    """The labels, other than the allocator, that are not the same for all points."""
    labels = [point.labels for point in points]
    keys = dict.fromkeys([*(key for point in points for key in point.axes), *COMMON])
    return [k for k in keys if k not in UNSHOWN and len({each.get(k) for each in labels}) > 1]


def short_names(points: Sequence[Point]) -> list[str]:
    """Such as "flada γ=0.5 large": what tells each point from the others.

    A point on its own is named by the overrides that it was given.
    """
    keys = differing_labels(points) if len(points) > 1 else list(points[0].axes)
    endings = [key.rpartition(".")[2] for key in keys]
    shown = {
        key: SYMBOLS.get(key, ending if endings.count(ending) == 1 else key)
        for key, ending in zip(keys, endings, strict=True)
    }
    names = []
    for point in points:
        labels, allocator = point.labels, point.config.allocator
        parts = [allocator.name]
        if len(points) == 1 and allocator.name == function_name(allocator.function or ""):
            parts = [function_name(allocator.function or "", with_folder=True)]
        for key in (key for key in keys if key in labels and key not in UNSHOWN):
            plain = key in SELF_EXPLAINING
            parts.append(text_of(labels[key]) if plain else f"{shown[key]}={text_of(labels[key])}")
        names.append(" ".join(parts))
    repeated = {name for name, count in Counter(names).items() if count > 1}
    return [
        f"{name} ({point.sweep})" if name in repeated else name
        for name, point in zip(names, points, strict=True)
    ]


def variant_names(points: Sequence[Point]) -> list[str]:
    """Such as "flada-plus effort=2": each allocator, with those of its options that axes vary."""
    values = defaultdict(set)
    lacking = set()
    for point in points:
        name = point.config.allocator.name
        lacking |= {(name, key) for key in (*point.lacking, *dict(unused_keys(point.config)))}
        for key in (key for key in point.axes if key.startswith("allocator.")):
            values[point.sweep, name, key].add(point.axes[key])
    names = []
    for point in points:
        name = point.config.allocator.name
        keys = [key for key in point.axes if len(values[point.sweep, name, key]) > 1]
        keys = [key for key in keys if (name, key) not in lacking]
        options = (f"{key.rpartition('.')[2]}={text_of(point.axes[key])}" for key in keys)
        names.append(" ".join([name, *options]))
    return names


def text_of(label: object) -> str:
    if label is None or isinstance(label, bool):
        return json.dumps(label)
    return f"{label:.10g}" if isinstance(label, float) else str(label)
