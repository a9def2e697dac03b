"""A site's listed walls: those in its config, and then those in its file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...channel.materials import MATERIALS, material_index
from ...channel.walls import Walls
from ...errors import InputError, warn_once
from ...files.table import MISSING, refuse_total
from ...files.text import Faults, Vocabulary, parse_number
from ...limits import MAX_WALLS
from ..inputs import Inputs
from ..settings import Room, Wall
from ..typed import locate, normalise
from .common import check_inside, fixed_table, from_file, inside

ENDS = ("from_x_m", "from_y_m", "to_x_m", "to_y_m")
PROPERTIES = ("loss_db", "opaque", "door", "material")
KNOWN_MATERIALS = Vocabulary("material", MATERIALS)
TRUTH = {"1": "true", "0": "false"}


def read_walls(room: Room, inputs: Inputs) -> Walls:
    """The loss of a wall that states none is NaN."""
    faults = Faults()
    for index, wall in enumerate(room.walls):
        with faults.at(f"room.walls[{index}]"):
            if wall.from_m is None or wall.to_m is None:
                raise InputError("a wall needs from_m and to_m, each [x, y]")
            check_inside([wall.from_m, wall.to_m], room.size_m)
    faults.refuse_any()
    filed = load_walls(inputs, room.walls_file, room.size_m) if room.walls_file else []
    walls = [*room.walls, *filed]
    if len(walls) > MAX_WALLS:
        raise InputError(f"{len(walls):,} walls; the limit is {MAX_WALLS:,}")
    return as_arrays(walls)


def as_arrays(walls: Sequence[Wall]) -> Walls:
    return Walls(
        ends_m=np.array([[wall.from_m, wall.to_m] for wall in walls], float).reshape(-1, 2, 2),
        loss_db=np.array([wall.loss_db for wall in walls], float),
        opaque=np.array([_is_opaque(wall) for wall in walls], bool),
        door=np.array([wall.door for wall in walls], bool),
        material=np.array([material_index(wall.material) for wall in walls], np.int64),
        has_own_loss=np.array([wall.loss_db is not None for wall in walls], bool),
    )


def _is_opaque(wall: Wall) -> bool:
    return MATERIALS[str(wall.material)].opaque if wall.opaque is None else wall.opaque


@from_file
def load_walls(path: Path, text: str, size_m: list[float] | None) -> list[Wall]:
    """With no size, the walls may lie anywhere."""
    table = fixed_table(path, text, ENDS, (*ENDS, *PROPERTIES, "name"))
    columns = {name: table.index(name) for name in (*ENDS, *filter(table.has, PROPERTIES))}
    faults = Faults()
    if table.has("name") and len(table.rows) > 1:
        with faults.at(f"line {table.rows[-1][0]}"):
            refuse_total(table.cells("name")[-1])
    rows = []
    for line, cells in table.rows:
        if not any(cells[columns[name]] for name in ENDS):
            continue
        row = {}
        for name, index in columns.items():
            with faults.at(f"line {line}, column {table.header[index]!r}"):
                row[name] = _value(name, cells[index], table.decimal_mark, size_m)
        rows.append(row)
    faults.refuse_any()
    if table.has("material"):
        _warn_of_unknown(path, table.cells("material"))
    return [
        Wall(
            from_m=[row["from_x_m"], row["from_y_m"]],
            to_m=[row["to_x_m"], row["to_y_m"]],
            **{name: row[name] for name in PROPERTIES if row.get(name) is not None},
        )
        for row in rows
    ]


def _warn_of_unknown(path: Path, materials: list[str]) -> None:
    """No error, since a table may use this column for remarks of its own."""
    stated = (name for name in dict.fromkeys(materials) if name.casefold() not in MISSING)
    if names := [repr(name) for name in stated if name not in KNOWN_MATERIALS]:
        warn_once(
            f"{path}: walls of {', '.join(names[:10])} count as walls without a material; "
            f"the known ones are {', '.join(MATERIALS)}"
        )


def _value(column: str, cell: str, decimal_mark: str, size_m: list[float] | None) -> Any:
    """None stands for the default."""
    if column in ENDS:
        value_m = parse_number(cell, decimal_mark)
        return inside(size_m[ENDS.index(column) % 2])(value_m) if size_m else value_m
    if column == "loss_db":
        given: Any = None if cell.casefold() in MISSING else parse_number(cell, decimal_mark)
    elif column == "material":
        given = cell if cell in KNOWN_MATERIALS else None
    else:
        given = TRUTH.get(cell, cell) or None
    return None if given is None else normalise(locate(Wall, column)[1], given, column)
