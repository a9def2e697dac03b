"""A floor from a table of walls, which may list both faces of each and lie anywhere."""

from pathlib import Path

import numpy as np

from .. import limits
from ..channel.materials import NO_MATERIAL
from ..errors import InputError
from ..floor.segments import lengths_m
from ..scenario.inputs import Inputs
from ..scenario.measurements.walls import as_arrays, load_walls
from .sketch import Sketch
from .strays import is_near_the_rest
from .units import unit_m


def read_wall_table(path: Path, units: str | None) -> Sketch:
    """Errors in the table name its file themselves."""
    walls = as_arrays(load_walls(Inputs(), str(path), None))
    walls = walls.only(lengths_m(walls.ends_m) > 0)
    if not 1 <= len(walls.ends_m) <= limits.MAX_WALL_LINES:
        raise InputError(f"{len(walls.ends_m):,} walls; allowed: 1 to {limits.MAX_WALL_LINES:,}")
    lines = walls.ends_m[is_near_the_rest(walls.ends_m)]
    scale_m = unit_m(lines, 1.0, units, faces=lines)
    has_loss = walls.has_own_loss | (walls.material != NO_MATERIAL)
    marks = walls.only(walls.door | ~walls.opaque | has_loss)
    marks = marks.only(np.lexsort((lengths_m(marks.ends_m), ~marks.door)))
    return Sketch(scale_m * lines, marks._replace(ends_m=scale_m * marks.ends_m))
