"""The doors, windows and open doorways in the walls of an IFC model."""

from typing import Any

import numpy as np
import shapely

from ...arrays import Floats
from ...channel.walls import Walls, joined
from ...floor.segments import directions, leftward, lengths_m
from ..sketch import marked
from .axes import FACE_M, axis_m
from .bodies import SPANNED_M, Body, read_bodies, warn_of_left_out
from .model import Model
from .openings import LEAVES_M, Opening, read_openings
from .storeys import Storey

THRESHOLD_M = 0.3  # an opening that begins higher is no way through
WIDEST_HATCH_M = 2.0


def read_marks(
    model: Model, storey: Storey, walls: dict[Any, Body], glass: list[shapely.Geometry]
) -> Walls:
    """Doors, then doorways without one, then windows."""
    openings = read_openings(model, walls, storey.floor_m)
    doors_m: list[Floats] = []
    windows_m: list[Floats] = []
    unfilled = []
    remains = {wall: body.plan for wall, body in walls.items()}
    for opening in openings:
        wall, body, _, axes_m, fillings = opening
        top_m = min(walls[wall].high_m, storey.height_m)
        is_passable = body.low_m <= THRESHOLD_M and body.high_m >= SPANNED_M[0]
        if is_passable and any(filling.is_a("IfcDoor") for filling in fillings):
            doors_m.extend(axes_m)
        elif body.spans and any(filling.is_a("IfcWindow") for filling in fillings):
            windows_m.extend(axes_m)
        elif not fillings and (is_passable or _leaves_a_parapet(opening, top_m)):
            unfilled.append(opening)
            remains[wall] -= body.plan.buffer(FACE_M / 2)
    solids = shapely.STRtree([*remains.values(), *glass])
    gaps_m = [line_m for each in unfilled for line_m in _through_m(each, solids)]
    return joined(
        marked(np.array(doors_m + _loose_doors_m(model, storey, openings)), door=True),
        marked(np.array(gaps_m), loss_db=0.0, opaque=False, door=True),
        marked(np.array(windows_m), opaque=False),
    )


def _leaves_a_parapet(opening: Opening, top_m: float) -> bool:
    """It takes the top off its wall, or is too wide for a hatch."""
    body = opening.body
    if body.low_m < SPANNED_M[1] - FACE_M and body.high_m > top_m - FACE_M:
        return True
    return body.spans and lengths_m(opening.axes_m).sum() > WIDEST_HATCH_M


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
    return [axis_m(body.plan, body.plan) for body in tall.values()]


def _through_m(opening: Opening, solids: shapely.STRtree) -> Floats:
    """Its axes where it cuts through. A niche has wall behind it, whatever its type says."""
    axes_m = opening.axes_m
    depth_m = opening.cut.area / lengths_m(axes_m).sum()
    across_m = (depth_m / 2 + LEAVES_M) * leftward(directions(axes_m))[:, None]
    # Of two probes, one may meet the end of a wall that stands across the opening.
    points_m = axes_m[:, :1] + np.diff(axes_m, axis=1) * [[1 / 3], [2 / 3]]
    probes = shapely.linestrings(np.stack([points_m - across_m, points_m + across_m], axis=2))
    met, _ = solids.query(probes.ravel(), "intersects")
    is_blocked = np.isin(np.arange(probes.size), met).reshape(probes.shape)
    return np.asarray(axes_m[~is_blocked.all(axis=1)])
