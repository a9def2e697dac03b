"""A site's listed walls: those in its config, and then those in its file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...channel.walls import Walls
from ...errors import InputError
from ...files.table import MISSING, refuse_total
from ...files.text import Faults, parse_number
from ...limits import MAX_WALLS
from ..inputs import Inputs
from ..settings import Room, Wall
from ..typed import locate, normalise
from .common import check_inside, fixed_table, from_file, inside

ENDS = ("from_x_m", "from_y_m", "to_x_m", "to_y_m")
PROPERTIES = ("loss_db", "opaque", "door")
TRUTH = {"1": "true", "0": "false"}


def read_walls(room: Room, usual_db: float, inputs: Inputs) -> Walls:
    """`usual_db` is the loss of a wall that states none."""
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
    return as_arrays(walls, usual_db)


def as_arrays(walls: Sequence[Wall], usual_db: float) -> Walls:
    return Walls(
        ends_m=np.array([[wall.from_m, wall.to_m] for wall in walls], float).reshape(-1, 2, 2),
        loss_db=np.array([usual_db if wall.loss_db is None else wall.loss_db for wall in walls]),
        opaque=np.array([wall.opaque for wall in walls], bool),
        door=np.array([wall.door for wall in walls], bool),
    )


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
    return [
        Wall(
            from_m=[row["from_x_m"], row["from_y_m"]],
            to_m=[row["to_x_m"], row["to_y_m"]],
            **{name: row[name] for name in PROPERTIES if row.get(name) is not None},
        )
        for row in rows
    ]


def _value(column: str, cell: str, decimal_mark: str, size_m: list[float] | None) -> Any:
    """None stands for the default."""
    if column in ENDS:
        value_m = parse_number(cell, decimal_mark)
        return inside(size_m[ENDS.index(column) % 2])(value_m) if size_m else value_m
    if column == "loss_db":
        given: Any = None if cell.casefold() in MISSING else parse_number(cell, decimal_mark)
    else:
        given = TRUTH.get(cell, cell) or None
    return None if given is None else normalise(locate(Wall, column)[1], given, column)
