"""The doors, windows and open doorways in the walls of an IFC model."""

import math
from typing import Any

import numpy as np
import shapely

from ...arrays import Floats
from ...channel.walls import Walls, joined
from ...floor.segments import directions, leftward, segments_of
from ..sketch import marked
from .bodies import SPANNED_M, Body, read_bodies, warn_of_left_out
from .model import Model
from .openings import LEAVES_M, Opening, read_openings
from .storeys import Storey

THRESHOLD_M = 0.3  # an opening that begins higher is no way through
WIDEST_HATCH_M = 2.0
FACE_M = 0.01


def read_marks(
    model: Model, storey: Storey, walls: dict[Any, Body], glass: list[shapely.Geometry]
) -> Walls:
    """Doors, then doorways without one, then windows."""
    openings = read_openings(model, walls, storey.floor_m)
    doors_m, windows_m, unfilled = [], [], []
    remains = {wall: body.plan for wall, body in walls.items()}
    for opening in openings:
        wall, body, cut, fillings = opening
        is_passable = body.low_m <= THRESHOLD_M and body.high_m >= SPANNED_M[0]
        if is_passable and any(filling.is_a("IfcDoor") for filling in fillings):
            doors_m.append(_axis_m(cut, walls[wall].plan))
        elif body.spans and any(filling.is_a("IfcWindow") for filling in fillings):
            windows_m.append(_axis_m(cut, walls[wall].plan))
        elif not fillings and (is_passable or _leaves_a_parapet(opening, walls[wall])):
            unfilled.append(opening)
            remains[wall] -= body.plan.buffer(FACE_M / 2)
    solids = shapely.STRtree([*remains.values(), *glass])
    gaps_m = [
        _axis_m(each.cut, walls[each.wall].plan)
        for each in unfilled
        if _cuts_through(each.cut, walls[each.wall].plan, solids)
    ]
    return joined(
        marked(np.array(doors_m + _loose_doors_m(model, storey, openings)), door=True),
        marked(np.array(gaps_m), loss_db=0.0, opaque=False, door=True),
        marked(np.array(windows_m), opaque=False),
    )


def _leaves_a_parapet(opening: Opening, host: Body) -> bool:
    return opening.body.spans and math.dist(*_axis_m(opening.cut, host.plan)) > WIDEST_HATCH_M


def _loose_doors_m(model: Model, storey: Storey, openings: list[Opening]) -> list[Floats]:
    """Those that fill no opening of a wall, such as the doors of a curtain wall."""
    hosted = {filling for opening in openings for filling in opening.fillings}
    loose = [each for each in storey.contents if each.is_a("IfcDoor") and each not in hosted]
    doors = read_bodies(model, loose, storey.floor_m)
    tall = {
        door: body
        for door, body in doors.items()
        if body.low_m <= SPANNED_M[0] and body.high_m >= SPANNED_M[1] - THRESHOLD_M
    }
    warn_of_left_out(
        [door for door in doors if door not in tall], "are too low or too high for doors"
    )
    return [_axis_m(body.plan, body.plan) for body in tall.values()]


def _cuts_through(cut: shapely.Geometry, host: shapely.Geometry, solids: shapely.STRtree) -> bool:
    """A niche has wall behind it, whatever its type says."""
    axis_m = _axis_m(cut, host)
    length_m = math.dist(*axis_m)
    across_m = (cut.area / length_m / 2 + LEAVES_M) * leftward(directions(axis_m[None]))
    # Of two probes, one may meet the end of a wall that stands across the opening.
    points_m = axis_m[0] + np.outer([1 / 3, 2 / 3], axis_m[1] - axis_m[0])
    probes = shapely.linestrings(np.stack([points_m - across_m, points_m + across_m], axis=1))
    return len(set(solids.query(probes, "intersects")[0])) < len(probes)


def _axis_m(inside: shapely.Geometry, host: shapely.Geometry) -> Floats:
    """(2, 2) the line through an area inside its host, along the host's main face there."""
    faces_m = segments_of(host)
    beside = shapely.intersection(shapely.linestrings(faces_m), inside.buffer(FACE_M))
    along = directions(faces_m)[shapely.length(beside).argmax()]
    middle_m = np.array(inside.minimum_rotated_rectangle.centroid.coords[0])
    ahead_m = (shapely.get_coordinates(inside) - middle_m) @ along
    return np.asarray(middle_m + np.outer([ahead_m.min(), ahead_m.max()], along))
