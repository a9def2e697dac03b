"""From a sketch to a floor: an outline, one thin line for each inner wall, and zones."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from shapely.affinity import rotate, translate

from .. import limits
from ..arrays import Bools, Floats
from ..channel.materials import NO_MATERIAL
from ..channel.walls import Walls, joined
from ..errors import InputError, warn_once
from ..floor.floor import covers
from ..floor.segments import alongside, directions, lengths_m, segments_of, split
from ..floor.space import areas_of, grown
from .centre_lines import walls_and_pillars_m
from .doorways import NOTABLE_M, doors_in_gaps_m, doorways_of_symbols_m
from .glazing import windows_and_panes_m
from .jambs import MARK_DEG, MARK_M
from .outline import enclosed_areas
from .runs import THICKEST_M
from .sketch import Sketch, marked
from .solids import solid_areas

DECIMALS = 3  # of a metre
# A wall this near to the outline is the outline, and one that ends this near reaches it.
OUTER_M, OUTER_DEG = 0.08, 30.0
NARROWEST_DOOR_M = 0.4
# With more of the walls' length out in the open, the outer walls are missing.
ENCLOSED_SHARE = 0.7
UNTRACED_M = 0.7  # no face is farther from the middle of its wall
ZONE_SMOOTH_M, LEAST_ZONE_M2 = 0.05, 0.25


@dataclass(frozen=True)
class Traced:
    """In metres from the floor's lower left corner."""

    outline_m: Floats  # (corners, 2)
    walls: Walls  # a loss of NaN is the usual one
    zones: dict[str, Floats]  # (corners, 2) by name
    origin_m: Floats  # (2,) where that corner is in the drawing


class _Middles(NamedTuple):
    """(lines, 2, 2) of each kind, before the outline is known."""

    walls_m: Floats
    pillars_m: Floats  # (pillars, 4, 2, 2)
    panes_m: Floats  # glazing that lies in no wall
    doors_m: Floats  # those that close a gap
    marks: Walls
    solid: shapely.MultiPolygon


def trace(sketch: Sketch) -> Traced:
    if (count := len(sketch.lines_m)) > limits.MAX_WALL_LINES:
        raise InputError(f"the walls have {count:,} lines; the limit is {limits.MAX_WALL_LINES:,}")
    drawn_m = np.concatenate([sketch.lines_m, sketch.glass_m])
    if not len(drawn_m):
        raise InputError("no walls were found among its lines")
    # Map coordinates in the millions would cost the geometry its precision.
    near_m = drawn_m.min(axis=(0, 1))
    middles = _middles(sketch, near_m)
    all_m = np.concatenate([middles.walls_m, middles.panes_m, middles.doors_m])
    _warn_of_untraced(drawn_m - near_m, np.concatenate([all_m, *middles.pillars_m]))
    rooms = {name: translate(room, *-near_m) for name, room in sketch.rooms.items()}
    posts_m = middles.pillars_m.mean(axis=(1, 2))
    # A space that reaches over its walls must not push the outline beyond their middles.
    outline = _outline(all_m, posts_m, [room - middles.solid for room in rooms.values()])
    stands_free = covers(grown(outline, -NARROWEST_DOOR_M), posts_m)
    walls_m = np.concatenate([middles.walls_m, *middles.pillars_m[stands_free]])
    corner_m = np.array(outline.bounds[:2])
    origin_m = near_m + corner_m
    outline = _rounded(translate(outline, *-corner_m))
    marks = middles.marks._replace(ends_m=middles.marks.ends_m - corner_m)
    solid = _with_marks(_inner_m(walls_m - corner_m, outline), marks)
    panes = _with_marks(_inner_m(middles.panes_m - corner_m, outline), marks, opaque=False)
    door_marks = marks.only(marks.door & _is_described(marks))
    doors = _with_marks(_inner_m(middles.doors_m - corner_m, outline), door_marks, door=True)
    # Of an outer wall, only a loss of its own is worth listing.
    outer = _with_marks(segments_of(outline), marks.only(_is_described(marks)))
    walls = _within_limit(solid, panes, doors, outer.only(_is_described(outer)))
    zones = {name: _zone(translate(room, *-corner_m), outline) for name, room in rooms.items()}
    if lost := [name for name, zone in zones.items() if zone is None]:
        warn_once(
            f"{len(lost)} spaces, such as {lost[0]!r}, are tiny or outdoors, and are left out"
        )
    corners_m = {name: _corners_m(zone) for name, zone in sorted(zones.items()) if zone is not None}
    return Traced(_corners_m(outline), walls, corners_m, origin_m)


def _is_described(walls: Walls) -> Bools:
    return np.asarray((walls.loss_db > 0) | (walls.material != NO_MATERIAL))


def _within_limit(solid: Walls, panes: Walls, doors: Walls, outer: Walls) -> Walls:
    """A floor with too many pieces does without the doors in its gaps, and then its free panes."""
    limit = limits.MAX_WALLS
    for left_out, kept in (
        ("", (solid, panes, doors, outer)),
        (f"{len(doors.door):,} doors", (solid, panes, outer)),
        (f"{len(doors.door):,} doors and {len(panes.door):,} glass walls", (solid, outer)),
    ):
        walls = joined(*kept)
        if len(walls.ends_m) <= limit:
            if left_out:
                warn_once(f"{left_out} are left open, to keep to the limit of {limit:,} walls")
            return walls
    raise InputError(f"{len(walls.ends_m):,} walls were found; the limit is {limit:,}")


def _middles(sketch: Sketch, origin_m: Floats) -> _Middles:
    lines_m = sketch.lines_m - origin_m
    solids = solid_areas(lines_m, [translate(area, *-origin_m) for area in sketch.filled])
    walls_m, pillars_m = walls_and_pillars_m(solids, lines_m)
    windows_m, panes_m = windows_and_panes_m(sketch.glass_m - origin_m, walls_m, solids)
    if not len(walls_m) and not len(panes_m):
        raise InputError("no walls were found among its lines")
    marks = sketch.marks._replace(ends_m=sketch.marks.ends_m - origin_m)
    marks = marks.only(lengths_m(marks.ends_m) > 0)
    built_m = np.concatenate([walls_m, panes_m, *pillars_m])
    known_m = marks.ends_m[marks.door & marks.opaque]
    symbols_m = doorways_of_symbols_m(sketch.door_lines_m - origin_m, built_m, known_m)
    doors_m = doors_in_gaps_m(np.concatenate([known_m, symbols_m]), built_m)
    marks = joined(marks, marked(symbols_m, door=True), marked(windows_m, opaque=False))
    return _Middles(walls_m, pillars_m, panes_m, doors_m, marks, shapely.MultiPolygon(solids))


def _warn_of_untraced(drawn_m: Floats, found_m: Floats) -> None:
    middles = shapely.points(drawn_m.mean(axis=1))
    traced, _ = shapely.STRtree(shapely.linestrings(found_m)).query(middles, "dwithin", UNTRACED_M)
    if (lost_m := np.delete(lengths_m(drawn_m), traced).sum()) > NOTABLE_M:
        warn_once(
            f"{lost_m:.0f} m of lines gave no wall, as happens to solids over {THICKEST_M:.0f} m "
            "thick; check the picture"
        )


def _outline(walls_m: Floats, posts_m: Floats, rooms: list[shapely.Polygon]) -> shapely.Polygon:
    lines = shapely.multilinestrings(walls_m)
    areas = enclosed_areas(walls_m, posts_m, rooms)
    enclosed = grown(shapely.union_all(areas), OUTER_M)
    if not areas or (lines & enclosed).length < ENCLOSED_SHARE * lines.length:
        x, y = directions(walls_m)[lengths_m(walls_m).argmax()]
        angle_deg = np.degrees(np.arctan2(y, x))
        box = rotate(rotate(lines, -angle_deg, (0, 0)).envelope, angle_deg, (0, 0))
        if grown(box, -NARROWEST_DOOR_M).is_empty:
            raise InputError("its walls lie on one line, and enclose no floor")
        warn_once(
            "the walls enclose no floor, so the outline is the rectangle around them; "
            "correct size_m and outline_m in the site's file"
        )
        return box
    if (outside_m := (lines - grown(areas[0], OUTER_M)).length) > NOTABLE_M:
        apart = f", and with them {len(areas) - 1} other enclosed areas" if areas[1:] else ""
        warn_once(
            f"{outside_m:.0f} m of walls lie outside the outline and are left out{apart}; "
            "check the picture"
        )
    return areas[0]


def _inner_m(walls_m: Floats, outline: shapely.Polygon) -> Floats:
    parts = split(walls_m, alongside(walls_m, segments_of(outline), OUTER_M, OUTER_DEG))
    lines = shapely.intersection(shapely.linestrings(parts.ends_m[parts.cover < 0]), outline)
    inner_m: Floats = segments_of(shapely.geometrycollections(lines))
    ways = shapely.shortest_line(shapely.points(inner_m), outline.exterior)
    reaches = shapely.length(ways) <= OUTER_M
    inner_m[reaches] = shapely.get_coordinates(ways[reaches])[1::2]
    return np.asarray(inner_m[~reaches.all(axis=1) | (lengths_m(inner_m) > NARROWEST_DOOR_M)])


def _with_marks(walls_m: Floats, marks: Walls, *, opaque: bool = True, door: bool = False) -> Walls:
    """Pieces of one kind, cut where a door or another kind of wall begins, and rounded."""
    pairs = alongside(walls_m, marks.ends_m, MARK_M, MARK_DEG)
    is_door = marks.door[pairs.other]
    # Faces stop short of the joints, and their kind holds up to there.
    whole_m = np.column_stack([np.zeros(len(pairs.own)), lengths_m(walls_m)[pairs.own]])
    at_joint = (abs(pairs.stretch_m - whole_m) < MARK_M) & ~is_door[:, None]
    is_long = pairs.length_m >= np.minimum(NARROWEST_DOOR_M, whole_m[:, 1] / 2)
    pairs = pairs._replace(stretch_m=np.where(at_joint, whole_m, pairs.stretch_m))
    parts = split(walls_m, pairs.only(is_long))
    kinds = joined(marks, marked(np.zeros((2, 2)), opaque=opaque, door=door))
    walls = kinds.only(parts.cover)._replace(ends_m=parts.ends_m.round(DECIMALS) + 0.0)
    is_gap = walls.door & ~walls.opaque & (walls.loss_db == 0)
    return walls.only(~is_gap & (lengths_m(walls.ends_m) > 0))


def _zone(room: shapely.Polygon, outline: shapely.Polygon) -> shapely.Polygon | None:
    inside = areas_of(shapely.Polygon(room.exterior).simplify(ZONE_SMOOTH_M) & outline)
    largest = max(inside, key=shapely.area, default=None)
    return _rounded(largest) if largest and largest.area >= LEAST_ZONE_M2 else None


def _rounded(area: shapely.Polygon) -> shapely.Polygon:
    return max(areas_of(shapely.set_precision(area, 10**-DECIMALS)), key=shapely.area)


def _corners_m(area: shapely.Polygon) -> Floats:
    ring = shapely.orient_polygons(area.simplify(0).normalize()).exterior
    return np.asarray(shapely.get_coordinates(ring)[:-1].round(DECIMALS) + 0.0)
