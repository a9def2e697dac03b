"""What a reader has found of one floor, before any of it is made a wall."""

import codecs
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..arrays import Floats
from ..channel.materials import material_index
from ..channel.walls import Walls
from ..errors import InputError
from ..files.text import opened

END_BYTES = 4096
NAMED_IN_A_WARNING = 5


def marked(
    ends_m: Floats,
    *,
    loss_db: float = np.nan,
    opaque: bool = True,
    door: bool = False,
    material: str | None = None,
) -> Walls:
    """Pieces of one kind. A loss of NaN is the usual one."""
    ends_m = np.reshape(ends_m, (-1, 2, 2))
    properties = (loss_db, opaque, door, material_index(material), not np.isnan(loss_db))
    return Walls(ends_m, *(np.full(len(ends_m), each) for each in properties))


def _no_lines() -> Floats:
    return np.empty((0, 2, 2))


class Origins(NamedTuple):
    """(lines, 2, 2) under the name of their layer, or of their material in the file."""

    walls_m: dict[str, Floats]
    doors_m: dict[str, Floats]


@dataclass(frozen=True)
class Sketch:
    """In metres, and in the drawing's own axes."""

    lines_m: Floats  # (lines, 2, 2) faces of walls, or their middles
    # Stretches that are no plain wall, such as doors. Of two in one place, the first counts.
    marks: Walls
    filled: list[shapely.Geometry] = field(default_factory=list)  # known to be solid
    rooms: dict[str, shapely.Polygon] = field(default_factory=dict)
    height_m: float | None = None
    glass_m: Floats = field(default_factory=_no_lines)  # faces of glazing, or its middles
    door_lines_m: Floats = field(default_factory=_no_lines)  # of doors that have no mark yet
    origins: Origins | None = None  # None if the marks have the materials
    # The last two are only for the picture.
    swings_m: Floats = field(default_factory=_no_lines)
    unused_m: Floats = field(default_factory=_no_lines)

    @property
    def taken_m(self) -> Floats:
        return np.concatenate([self.lines_m, self.glass_m, self.door_lines_m, self.swings_m])


def some(names: Iterable[str]) -> str:
    """The first few, for a warning."""
    listed = list(names)
    more = len(listed) - NAMED_IN_A_WARNING
    return ", ".join(listed[:NAMED_IN_A_WARNING]) + f" and {more} more" * (more > 0)


def distinct(names: Iterable[str]) -> list[str]:
    """Each on one line, and numbered if it came before."""
    seen: Counter[str] = Counter()
    found = []
    for given in names:
        words = "".join(letter if letter.isprintable() else " " for letter in given).split()
        name = plain = " ".join(words) or "space"
        while seen[name]:
            seen[plain] += 1
            name = f"{plain} ({seen[plain]})"
        seen[name] += 1
        found.append(name)
    return found


def optional_module(name: str) -> Any:
    try:
        return import_module(name)
    except ModuleNotFoundError:
        raise InputError(
            f"reading it takes {name}; in flada's folder, run pip install -e '.[import]'"
        ) from None


def head_and_tail(path: Path, most_bytes: int) -> tuple[bytes, bytes]:
    """The two ends of a file that is small enough to be read."""
    with opened(path) as file:
        size = path.stat().st_size
        head = file.read(END_BYTES)
        file.seek(max(0, size - END_BYTES))
        tail = file.read(END_BYTES)
    if size > most_bytes:
        raise InputError(
            f"larger than the limit of {most_bytes // 10**6} MB; export one floor's walls alone"
        )
    if not head.strip():
        raise InputError("the file is empty")
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise InputError("it is saved as UTF-16, which its format does not allow; export it again")
    return head, tail
