"""The settings of `Scenario.replace`: some changes, merged into a scenario's own."""

from typing import Any

from ..allocators import ALGORITHMS
from .settings import Allocator, Config
from .typed import as_data, merged, normalise

# The keys that say which allocator runs, or that only one of them takes.
CHOICE = ("name", "algorithm", "function", "options", "handover_aware")


def with_changes(config: Config, changes: dict[str, Any]) -> dict[str, Any]:
    settings = as_data(config)
    changes = normalise(Config, changes)
    _forget_allocator(settings["allocator"], changes.get("allocator", {}))
    _forget_options(settings, changes)
    return dict(merged(settings, changes))


def _forget_allocator(allocator: dict[str, Any], changes: dict[str, Any]) -> None:
    """Three keys can choose the allocator, and an old one must not win over a new one."""
    function = allocator["function"]
    running = None if function else allocator["algorithm"] or allocator["name"]
    named = changes.get("algorithm") or changes.get("name")
    is_another_algorithm = named in ALGORITHMS and named != running and not changes.get("function")
    if is_another_algorithm or changes.get("function", function) != function:
        allocator |= {key: value for key, value in as_data(Allocator()).items() if key in CHOICE}


def _forget_options(settings: dict[str, Any], changes: dict[str, Any]) -> None:
    """The options of one function mean nothing to another."""
    is_slot = settings.keys() >= {"function", "options"}
    if is_slot and changes.get("function", settings["function"]) != settings["function"]:
        settings["options"] = {}
    for key, change in changes.items():
        if key != "options" and isinstance(change, dict) and isinstance(settings.get(key), dict):
            _forget_options(settings[key], change)
