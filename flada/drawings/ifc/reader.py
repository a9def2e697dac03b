"""A floor from one storey of an IFC model."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import shapely

from ... import limits
from ...arrays import Floats
from ...channel.walls import joined
from ...errors import InputError
from ...floor.segments import segments_of
from ..sketch import Origins, Sketch, distinct, marked
from ..strays import is_near_the_rest
from ..units import unit_m
from .bodies import read_bodies
from .fillings import find_doors_m, find_windows, read_loose
from .materials import by_material
from .model import Model
from .openings import read_openings
from .screens import find_screens
from .spaces import largest_pieces, read_rooms
from .storeys import Storey, choose, read_storeys
from .upright import UPRIGHT, footprints, left_out, read_upright, through_fillings
from .voids import find_gaps_m


def read_ifc(
    path: Path, storey: str | None, units: str | None, show: Callable[[str], None]
) -> Sketch:
    try:
        model = Model(path, units)
        storeys = read_storeys(model)
        if model.declared_m is None and not units:
            _ask_for_unit(model)
        return _sketch(model, choose(storeys, storey, show), units)
    except InputError:
        raise
    except (AttributeError, LookupError, RuntimeError, TypeError, ValueError) as error:
        # IfcOpenShell opens a model that lacks some entities, and gives None in their place.
        raise InputError(f"a damaged IFC model: {error}") from None


def _ask_for_unit(model: Model) -> None:
    """Heights mean nothing yet, so the size is that of all walls."""
    walls = [each for kind in UPRIGHT for each in model.file.by_type(kind)]
    bodies = read_bodies(model, walls[: limits.MAX_MODEL_ELEMENTS], 0.0)
    lines = _faces_m(body.top_view for body in bodies.values())
    if len(lines):
        unit_m(lines, None, None, faces=lines)


def _sketch(model: Model, storey: Storey, units: str | None) -> Sketch:
    spaces = read_rooms(model, storey)
    bodies = read_upright(model, storey, spaces)
    standing = footprints(bodies)
    glass = [area for each, area in standing.items() if each.is_a("IfcCurtainWall")]
    walls = {each: bodies[each] for each in standing if each.is_a("IfcWall")}
    if not walls and not glass:
        raise InputError(
            f"the storey {storey.entity.Name!r} has no walls; --storey chooses another, "
            "and --units corrects their height"
        )
    openings = read_openings(model, walls, storey.floor_m)
    doors = read_loose(model, storey, bodies, openings, "IfcDoor")
    door_axes_m = find_doors_m(storey, openings, doors)
    doors_m = [line_m for lines_m in door_axes_m.values() for line_m in lines_m]
    windows = read_loose(model, storey, bodies, openings, "IfcWindow")
    windows_m, panes = find_windows(model, storey, openings, windows)
    glass += panes
    gaps_m = find_gaps_m(storey, openings, walls, glass)
    marks = joined(
        marked(np.array(doors_m), door=True),
        marked(np.array(gaps_m), loss_db=0.0, opaque=False, door=True),
        marked(np.array(windows_m), opaque=False),
    )
    standing = through_fillings(standing, bodies, np.reshape(doors_m + windows_m, (-1, 2, 2)))
    solid = {each: area for each, area in standing.items() if not each.is_a("IfcCurtainWall")}
    filled = list(solid.values())
    faces_m = {each: segments_of(area) for each, area in solid.items()}
    origins = Origins(
        by_material(model, faces_m, "(walls without a material)"),
        by_material(model, door_axes_m, "(doors without a material)"),
    )
    lines_m, glass_m = _faces_m(filled), _faces_m(glass)
    is_near = is_near_the_rest(np.concatenate([lines_m, glass_m]))
    lines_m, glass_m = lines_m[is_near[: len(lines_m)]], glass_m[is_near[len(lines_m) :]]
    built = np.concatenate([lines_m, glass_m]) / model.unit_m
    unit_m(built, model.declared_m, units, faces=built[: len(lines_m)])  # refuses an unlikely size
    names = distinct(" ".join(dict.fromkeys(filter(None, [s.Name, s.LongName]))) for s in spaces)
    full_height = list(spaces.values()) or [bodies[each] for each in walls or standing]
    unused = left_out(storey, bodies, standing) | find_screens(model, storey, filled + glass)
    return Sketch(
        lines_m,
        marks,
        filled,
        dict(zip(names, largest_pieces(spaces), strict=True)),
        float(np.median([body.high_m for body in full_height])),
        glass_m=glass_m,
        origins=origins,
        unused_m=_faces_m(unused.values()),
    )


def _faces_m(areas: Iterable[shapely.Geometry]) -> Floats:
    return np.concatenate([np.empty((0, 2, 2)), *map(segments_of, areas)])
