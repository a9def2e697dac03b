"""A scenario as the text of a site, and a plan as that of its study."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from flada.scenario.settings import Config, ListedAp, Wall, Zone

from .placed import Placed
from .site_files import quoted

# What an entry of a list need not repeat.
ENTRY_DEFAULTS = {"listed": asdict(ListedAp()), "walls": asdict(Wall()), "zones": asdict(Zone())}


def site_text(config: Config, comment: str) -> str:
    """All that differs from the defaults, so that `site=NAME` alone gives this scenario."""
    settings = _differing(asdict(config), asdict(Config()))
    for key in ("drops", "seed"):  # those are a study's to choose
        settings.pop(key, None)
    # Named twice, an algorithm would outlast a study's own choice of allocator.
    if config.allocator.algorithm == config.allocator.name:
        del settings["allocator"]["algorithm"]
        settings["allocator"]["name"] = config.allocator.name
    return _text(comment, settings)


def study_text(
    name: str, placed: Placed, seed: int, sweeps: Mapping[str, tuple[int, list[ListedAp] | None]]
) -> str:
    """Each sweep has its number of drops, and its APs unless those are the site's."""
    written = {
        label: {"set": {"drops": drops} | ({"ap": {"listed": [*map(asdict, aps)]}} if aps else {})}
        for label, (drops, aps) in sweeps.items()
    }
    settings = {
        "report": "placement",
        "placement": asdict(placed),
        "set": {"site": name, "seed": seed},
        "sweeps": written,
    }
    return _text(f"The report on the site {name}: flada study {name}", settings)


def _differing(settings: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _differing(value, defaults[key])
        if isinstance(value, dict) and defaults[key]
        else value
        for key, value in settings.items()
        if value != defaults[key]
    }


def _text(comment: str, settings: dict[str, Any]) -> str:
    return "\n".join([f"# {comment}", *_lines(settings, "")]) + "\n"


def _lines(settings: dict[str, Any], indent: str) -> Iterator[str]:
    """YAML with a line for each AP, wall and zone."""
    for key, value in settings.items():
        if key in ENTRY_DEFAULTS and value:
            yield f"{indent}{key}:"
            for entry in value:
                # Beside a material, a wall's opacity has no default.
                usual = ENTRY_DEFAULTS[key] | ({"opaque": None} if entry.get("material") else {})
                yield f"{indent}  - {_inline(_differing(entry, usual))}"
        elif isinstance(value, dict) and value and key not in ("options", "where", "metrics"):
            yield f"{indent}{key}:"
            yield from _lines(value, indent + "  ")
        else:
            yield f"{indent}{key}: {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_key(key)}: {_inline(item)}" for key, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return quoted(value) if isinstance(value, str) else json.dumps(value)


def _key(key: str) -> str:
    """Those of users' own dicts could be anything."""
    is_ours = any(key in defaults for defaults in ENTRY_DEFAULTS.values())
    return key if is_ours else json.dumps(key, ensure_ascii=False)
