"""The settings of `Scenario.replace`: some changes, merged into a scenario's own."""

from typing import Any

from ..allocators import ALGORITHMS
from .method import unnamed
from .settings import Allocator, Config
from .typed import as_data, merged, normalise


def with_changes(config: Config, changes: dict[str, Any]) -> dict[str, Any]:
    settings = as_data(config)
    changes = normalise(Config, changes)
    _forget_allocator(settings["allocator"], changes.get("allocator", {}))
    _forget_options(settings, changes)
    return dict(merged(settings, changes))


def _forget_allocator(allocator: dict[str, Any], changes: dict[str, Any]) -> None:
    """Three keys can choose the allocator, and an old one must not win over a new one."""
    function = allocator["function"]
    is_chosen = changes.get("name") in ALGORITHMS or {"algorithm", "function"} & changes.keys()
    if not is_chosen or (function and changes.get("function") == function):
        return
    if function and allocator["name"] == unnamed(function):
        allocator["name"] = Allocator.name
    allocator |= {"algorithm": None, "function": None, "options": {}, "handover_aware": False}


def _forget_options(settings: dict[str, Any], changes: dict[str, Any]) -> None:
    """The options of one function mean nothing to another."""
    is_slot = settings.keys() >= {"function", "options"}
    if is_slot and changes.get("function", settings["function"]) != settings["function"]:
        settings["options"] = {}
    for key, change in changes.items():
        if key != "options" and isinstance(change, dict) and isinstance(settings.get(key), dict):
            _forget_options(settings[key], change)
