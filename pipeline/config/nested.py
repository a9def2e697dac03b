"""Nested settings and dotted keys."""

from typing import Any

from flada.errors import InputError
from flada.scenario.settings import Config
from flada.scenario.typed import locate, merged, normalise


def set_key(data: dict[str, Any], key: str, value: Any) -> None:
    path, hint = locate(Config, key)
    if not (isinstance(value, str) and "${" in value):
        value = normalise(hint, value, ".".join(path))
    node: Any = data
    for depth, part in enumerate(path):
        slot: Any = part
        if isinstance(node, list):
            if not part.isdigit() or int(part) >= len(node):
                raise InputError(f"{key}: {'.'.join(path[:depth])} has {len(node)} entries")
            slot = int(part)
        old = node[slot] if isinstance(node, list) else node.get(slot)
        node[slot] = merged(old, value) if depth == len(path) - 1 else {} if old is None else old
        node = node[slot]
