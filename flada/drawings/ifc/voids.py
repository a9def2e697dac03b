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
from .storeys import Storey

THRESHOLD_M = 0.3  # an opening that begins higher is no way through
WIDEST_HATCH_M = 2.0
FACE_M = 0.01
LEAVES_M = 0.3  # another wall this near behind an opening closes it


def read_marks(
    model: Model, storey: Storey, walls: dict[Any, Body], glass: list[shapely.Geometry]
) -> Walls:
    """Doors, then doorways without one, then windows."""
    hosts = {
        voiding.RelatedOpeningElement: wall
        for wall in walls
        for piece in dict.fromkeys([wall, *model.pieces(wall)])
        for voiding in piece.HasOpenings
    }
    openings = read_bodies(model, hosts, storey.floor_m)
    doors_m, windows_m, unfilled = [], [], []
    remains = {wall: body.plan for wall, body in walls.items()}
    for opening, body in openings.items():
        host = hosts[opening]
        fillings = [each.RelatedBuildingElement for each in getattr(opening, "HasFillings", ())]
        is_passable = body.low_m <= THRESHOLD_M and body.high_m >= SPANNED_M[0]
        if is_passable and any(filling.is_a("IfcDoor") for filling in fillings):
            doors_m.append(_axis_m(body.plan, walls[host].plan))
        elif body.spans and any(filling.is_a("IfcWindow") for filling in fillings):
            windows_m.append(_axis_m(body.plan, walls[host].plan))
        elif not fillings and (is_passable or _leaves_a_parapet(body, walls[host])):
            unfilled.append(opening)
            remains[host] -= body.plan.buffer(FACE_M / 2)
    solids = shapely.STRtree([*remains.values(), *glass])
    gaps_m = [
        _axis_m(openings[each].plan, walls[hosts[each]].plan)
        for each in unfilled
        if _cuts_through(openings[each].plan, walls[hosts[each]].plan, solids)
    ]
    return joined(
        marked(np.array(doors_m + _loose_doors_m(model, storey, set(openings))), door=True),
        marked(np.array(gaps_m), loss_db=0.0, opaque=False, door=True),
        marked(np.array(windows_m), opaque=False),
    )


def _leaves_a_parapet(opening: Body, host: Body) -> bool:
    return opening.spans and math.dist(*_axis_m(opening.plan, host.plan)) > WIDEST_HATCH_M


def _loose_doors_m(model: Model, storey: Storey, openings: set[Any]) -> list[Floats]:
    """Those that fill no opening of a wall, such as the doors of a curtain wall."""
    loose = [
        each
        for each in storey.contents
        if each.is_a("IfcDoor")
        and not any(fills.RelatingOpeningElement in openings for fills in each.FillsVoids)
    ]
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


def _cuts_through(
    opening: shapely.Geometry, host: shapely.Geometry, solids: shapely.STRtree
) -> bool:
    """A niche has wall behind it, whatever its type says."""
    if not (inside := opening & host).area:
        return False
    axis_m = _axis_m(opening, host)
    length_m = math.dist(*axis_m)
    across_m = (inside.area / length_m / 2 + LEAVES_M) * leftward(directions(axis_m[None]))
    # Of two probes, one may meet the end of a wall that stands across the opening.
    points_m = axis_m[0] + np.outer([1 / 3, 2 / 3], axis_m[1] - axis_m[0])
    probes = shapely.linestrings(np.stack([points_m - across_m, points_m + across_m], axis=1))
    return len(set(solids.query(probes, "intersects")[0])) < len(probes)


def _axis_m(area: shapely.Geometry, host: shapely.Geometry) -> Floats:
    """(2, 2) the line through an area's share of its host, along the host's main face there."""
    inside = (area & host) or area
    faces_m = segments_of(host)
    beside = shapely.intersection(shapely.linestrings(faces_m), inside.buffer(FACE_M))
    along = directions(faces_m)[shapely.length(beside).argmax()]
    middle_m = np.array(inside.minimum_rotated_rectangle.centroid.coords[0])
    ahead_m = (shapely.get_coordinates(inside) - middle_m) @ along
    return np.asarray(middle_m + np.outer([ahead_m.min(), ahead_m.max()], along))
