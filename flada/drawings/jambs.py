"""Joining the ends of doors and panes to the middle lines of walls."""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..arrays import Floats
from ..floor.segments import SHORTEST_M, leftward, lengths_m, outwards
from .bridges import free_ends

# A door or a pane lies on a face of its wall, or near its middle.
MARK_M, MARK_DEG = 0.45, 15.0
ASIDE_M = 0.3  # an end this near to a wall belongs to it
OVERLAP_M = 0.15  # how far an end may reach through a wall


def joined_to_walls_m(pieces_m: Floats, walls_m: Floats, meeting_m: float) -> Floats:
    """Their ends move to a wall's free end, or else to each other, or else on to the next wall."""
    if not len(pieces_m) or not len(walls_m):
        return pieces_m
    ends_m = pieces_m.reshape(-1, 2).copy()
    heading = outwards(pieces_m).reshape(-1, 2)
    meeting: Any = KDTree(ends_m).query_ball_point(ends_m, meeting_m)
    is_loose = np.array([len(each) == 1 for each in meeting])
    jambs = free_ends(walls_m)
    move_m = np.array([_to_jamb_m(*end, *jambs) for end in zip(ends_m, heading, strict=True)])
    at_jamb = is_loose & ~np.isnan(move_m[:, 0])
    # A piece that is drawn on a wall's face moves to its middle as a whole.
    aside_m = (move_m * leftward(heading)).sum(axis=1, keepdims=True) * leftward(heading)
    twin = np.arange(len(ends_m)) ^ 1
    ends_m[at_jamb] += move_m[at_jamb]
    ends_m[at_jamb[twin] & ~at_jamb] += aside_m[twin][at_jamb[twin] & ~at_jamb]
    ends_m = np.array([ends_m[each].mean(axis=0) for each in meeting])
    walls = shapely.multilinestrings(walls_m)
    for end in np.flatnonzero(is_loose & ~at_jamb):
        ends_m[end] = _on_wall_m(ends_m[end], heading[end], walls)
    joined_m = ends_m.reshape(-1, 2, 2)
    return joined_m[lengths_m(joined_m) > SHORTEST_M]


def _to_jamb_m(end_m: Floats, heading: Floats, jambs_m: Floats, jamb_heading: Floats) -> Floats:
    """(2,) the way to the nearest free end of a wall that points back at this end, or NaN."""
    offset_m = jambs_m - end_m
    is_near = (abs(offset_m @ heading) <= MARK_M) & (abs(offset_m @ leftward(heading)) <= MARK_M)
    offset_m = offset_m[is_near & (jamb_heading @ heading < -np.cos(np.radians(2 * MARK_DEG)))]
    if not len(offset_m):
        return np.full(2, np.nan)
    return np.asarray(offset_m[np.linalg.norm(offset_m, axis=1).argmin()])


def _on_wall_m(end_m: Floats, heading: Floats, walls: shapely.Geometry) -> Floats:
    """Where an end meets a wall ahead of it or beside it, if one is near."""
    end = shapely.Point(end_m)
    ahead = walls & shapely.LineString([end_m - OVERLAP_M * heading, end_m + MARK_M * heading])
    way = shapely.shortest_line(end, ahead or walls)
    return np.array(way.coords[1]) if ahead or way.length <= ASIDE_M else end_m
