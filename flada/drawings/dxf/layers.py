"""Which layers of a drawing hold its walls."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from ...errors import InputError, unknown
from ...floor.segments import lengths_m
from .lines import Drawing

# Words of layers' names. Those that could be part of another word must stand alone.
WALLS = re.compile(
    r"wall|wand|wänd|waend|mauer|cloison|pared|paret|tabique|vägg|vegg|væg|seinä|ścian|scian|duvar"
    r"|стен|墙|牆|壁|벽|partition|(?<![a-z])(murs?|muros?|muri|muur|muren)(?![a-z])"
)
PILLARS = re.compile(r"column|pillar|stütze|stuetze|poteau|(?<![a-z])cols(?![a-z])")
NOT_WALLS = re.compile(
    r"stem|foot|found|fndn|patt|hatch|schraff|text|anno|iden|demo|abbruch|below|above|head"
    r"|(?<![a-z])(dims?|tags?)(?![a-z])"
)
DOORS = re.compile(r"door|opening|tür|tuer|porte|porta|puerta|deur|dörr|двер|门|門")
# What stands before a layer's own name if it came from another drawing.
PREFIX = re.compile(r".*(\$\d+\$|\|)")


def matching(drawing: Drawing, patterns: Sequence[str]) -> list[str]:
    """A pattern is a layer's name, or fits names with * and ?, in any letter case."""
    chosen = []
    for pattern in patterns:
        wanted = pattern.casefold().replace("[", "[[]")
        found = [
            name
            for name in drawing.layers
            if fnmatchcase(name.casefold(), wanted) or fnmatchcase(_own(name), wanted)
        ]
        if not found:
            raise InputError(unknown("layer", pattern, drawing.layers))
        chosen += [pattern] if pattern in drawing.layers else found
    return list(dict.fromkeys(chosen))


def guessed(drawing: Drawing) -> list[str]:
    """Those named for walls and pillars; else layer 0, or the one with the longest lines."""
    named = [name for name in drawing.layers if _is_named(name, WALLS)]
    shown = [name for name in drawing.layers if name not in drawing.hidden]
    if named:
        pillars = [name for name in shown if _is_named(name, PILLARS) and name not in named]
        return ([name for name in named if name in shown] or named) + pillars
    if "0" in drawing.layers:
        return ["0"]
    return [max(drawing.layers, key=lambda name: lengths_m(drawing.layers[name].lines).sum())]


def door_layers(drawing: Drawing) -> list[str]:
    return [name for name in drawing.layers if DOORS.search(_own(name))]


def listing(drawing: Drawing, chosen: Sequence[str]) -> list[str]:
    """A line for each layer."""
    rows = [
        f"{'*' if name in chosen else ' '} {len(layer.lines):>7,} {name}"
        + " (hidden)" * (name in drawing.hidden)
        for name, layer in sorted(drawing.layers.items())
    ]
    return [
        "Layers and their lines. Those with * are taken as walls; --layers changes that.",
        *rows,
    ]


def _own(name: str) -> str:
    return PREFIX.sub("", name).casefold()


def _is_named(name: str, words: re.Pattern[str]) -> bool:
    return bool(words.search(_own(name))) and not NOT_WALLS.search(_own(name))
