"""Glazing: windows within walls, and panes between them."""

import numpy as np
import shapely

from ..arrays import Floats
from ..floor.segments import SHORTEST_M, alongside, segments_of, split
from .centre_lines import walls_and_pillars_m
from .jambs import MARK_DEG, MARK_M, joined_to_walls_m
from .solids import solid_areas

IN_WALL_M = 0.12  # a window's frame may stand out of its wall's faces
SHORTEST_PANE_M = 0.25


def windows_and_panes_m(
    glass_m: Floats, walls_m: Floats, solids: list[shapely.Polygon]
) -> tuple[Floats, Floats]:
    """The middles of glazing: what lies within a wall, and the rest, joined to the walls."""
    if not len(glass_m):
        return glass_m, glass_m
    middles_m, _ = walls_and_pillars_m(solid_areas(glass_m, []), glass_m)
    pairs = alongside(middles_m, walls_m, MARK_M, MARK_DEG)
    lines = shapely.linestrings(middles_m[pairs.own])
    points = shapely.line_interpolate_point(lines, pairs.stretch_m.mean(axis=1))
    in_wall, _ = shapely.STRtree(solids).query(points, "dwithin", IN_WALL_M)
    parts = split(middles_m, pairs.only(np.unique(in_wall)))
    chains = shapely.line_merge(shapely.multilinestrings(parts.ends_m[parts.cover < 0]))
    chains = shapely.get_parts(chains)
    # A short piece is kept only as a link between two joints, where it touches four others.
    others = np.bincount(shapely.STRtree(chains).query(chains, "intersects")[0]) - 1
    kept = chains[(shapely.length(chains) >= SHORTEST_PANE_M) | (others >= 4)]
    panes_m = segments_of(shapely.multilinestrings(kept))
    return parts.ends_m[parts.cover >= 0], joined_to_walls_m(panes_m, walls_m, SHORTEST_M)
