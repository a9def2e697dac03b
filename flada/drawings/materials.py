"""Giving the traced walls and doors the materials of the lines that they came from."""

from dataclasses import replace

import numpy as np
import shapely

from .. import limits
from ..arrays import Floats, Ints
from ..channel.materials import MATERIALS, NO_MATERIAL, material_index, material_loss_db
from ..channel.walls import Walls, joined
from ..errors import warn_once
from ..floor.overlaps import recessed_walls
from ..floor.segments import Alongside, alongside, lengths_m, split
from .jambs import MARK_DEG, MARK_M
from .sketch import Origins, marked
from .trace import DECIMALS, NARROWEST_DOOR_M, Traced

DOOR_REACH_M = 0.8  # from the middle of a door to its symbol
SHALLOW_M = 0.5
RANKING_GHZ = 5.0


def with_materials(traced: Traced, origins: Origins, materials: dict[str, str | None]) -> Traced:
    """`materials` has each name of the origins. What the reader took for glazing is glass."""
    walls = traced.walls
    faces = _marks(origins.walls_m, materials, traced.origin_m)
    known = faces.only(faces.material != NO_MATERIAL)
    is_solid = walls.opaque & ~walls.door
    glazing = walls.only(~walls.opaque & ~walls.door)
    glazing.material[:] = material_index("glass")
    doors = walls.only(walls.door)
    symbols = _marks(origins.doors_m, materials, traced.origin_m)
    doors.material[:] = _nearest_material(doors.ends_m, symbols, DOOR_REACH_M)
    solid = _cut(walls.only(is_solid), known)
    # A short piece in a joint runs beside no face.
    is_joint = (solid.material == NO_MATERIAL) & (lengths_m(solid.ends_m) < 2 * MARK_M)
    solid.material[is_joint] = _nearest_material(solid.ends_m[is_joint], faces, MARK_M)
    outer = _cut(_in_recesses(walls, shapely.Polygon(traced.outline_m)), known)
    found = joined(solid, glazing, doors, outer.only(outer.material != NO_MATERIAL))
    if len(found.ends_m) > limits.MAX_WALLS:
        warn_once(f"materials are left out, to keep to the limit of {limits.MAX_WALLS:,} walls")
        return traced
    is_clear = [not material.opaque for material in MATERIALS.values()]
    opaque = found.opaque & ~np.isin(found.material, np.flatnonzero(is_clear))
    return replace(traced, walls=found._replace(opaque=opaque))


def _in_recesses(walls: Walls, outline: shapely.Polygon) -> Walls:
    """Of the outer walls, only those matter that paths across the floor often meet."""
    outer = recessed_walls(walls, outline, np.nan)
    middles = shapely.points(outer.ends_m.mean(axis=1))
    return outer.only(shapely.distance(middles, outline.convex_hull.exterior) > SHALLOW_M)


def _marks(lines_m: dict[str, Floats], materials: dict[str, str | None], origin_m: Floats) -> Walls:
    groups = (marked(own_m - origin_m, material=materials[name]) for name, own_m in lines_m.items())
    marks = joined(marked(np.empty((0, 2, 2))), *groups)
    return marks.only(lengths_m(marks.ends_m) > 0)


def _nearest_material(ends_m: Floats, marks: Walls, reach_m: float) -> Ints:
    index = shapely.STRtree(shapely.linestrings(marks.ends_m))
    piece, mark = index.query_nearest(shapely.points(ends_m.mean(axis=1)), reach_m)
    material = np.full(len(ends_m), NO_MATERIAL)
    material[piece] = marks.material[mark]
    return material


def _cut(walls: Walls, faces: Walls) -> Walls:
    """Where their material changes. Of a wall and its lining, the one that takes more counts."""
    pairs = alongside(walls.ends_m, faces.ends_m, MARK_M, MARK_DEG)
    length_m = lengths_m(walls.ends_m)[pairs.own]
    # The end of a wall that meets this one is too short.
    is_long = pairs.length_m >= np.minimum(NARROWEST_DOOR_M, length_m / 2)
    losses_db = np.array([material_loss_db(each, RANKING_GHZ) for each in MATERIALS.values()])
    pairs = pairs._replace(other=faces.material[pairs.other])
    order = np.argsort(-losses_db[pairs.other], kind="stable")
    order = order[is_long[order]]
    # Faces stop short of the joints. Their material holds beyond them where no other does.
    longer_m = np.clip(pairs.stretch_m + np.array([-MARK_M, MARK_M]), 0, length_m[:, None])
    both = zip(pairs.only(order), pairs._replace(stretch_m=longer_m).only(order), strict=True)
    parts = split(walls.ends_m, Alongside._make(map(np.concatenate, both)))
    cut = walls.only(parts.whole)
    cut = cut._replace(ends_m=parts.ends_m.round(DECIMALS) + 0.0, material=parts.cover)
    return cut.only(lengths_m(cut.ends_m) > 0)
