"""The lines along doors, windows and openings."""

import numpy as np
import shapely

from ...arrays import Floats
from ...floor.segments import directions, segments_of
from ..centre_lines import walls_and_pillars_m
from ..solids import solid_areas

FACE_M = 0.01
STRAIGHT_SHARE = 0.8  # of its convex hull, which a straight piece of wall fills
SAGITTA_M = 0.08  # of the chords along a curve, since a short one would mark no wall


def axes_m(cut: shapely.Polygon, host: shapely.Geometry) -> Floats:
    """(lines, 2, 2) along a piece of a wall. There are several around a corner or a curve."""
    if cut.area < STRAIGHT_SHARE * cut.convex_hull.area:
        faces_m = segments_of(cut)
        middles_m, _ = walls_and_pillars_m(solid_areas(faces_m, [cut]), faces_m)
        if len(middles_m) > 1:
            chains = shapely.line_merge(shapely.multilinestrings(middles_m))
            return segments_of(chains.simplify(SAGITTA_M))
    return axis_m(cut, host)[None]


def axis_m(inside: shapely.Geometry, host: shapely.Geometry) -> Floats:
    """(2, 2) the line through an area inside its host, along the host's main face there."""
    faces_m = segments_of(host)
    beside = shapely.intersection(shapely.linestrings(faces_m), inside.buffer(FACE_M))
    along = directions(faces_m)[shapely.length(beside).argmax()]
    middle_m = np.array(inside.minimum_rotated_rectangle.centroid.coords[0])
    ahead_m = (shapely.get_coordinates(inside) - middle_m) @ along
    return np.asarray(middle_m + np.outer([ahead_m.min(), ahead_m.max()], along))
