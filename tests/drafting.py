"""Buildings with known walls, and the ways in which people draw them. It uses none of flada."""

from typing import NamedTuple

import ezdxf
import numpy as np
import shapely
import shapely.ops
from shapely.affinity import rotate, translate

STYLES = ("faces", "open faces", "boxes", "rooms", "rooms alone", "single", "sloppy")


class Building(NamedTuple):
    outline: shapely.Polygon  # along the middle of the outer walls
    inner: list  # of lines, which leave out the doors
    outer: list  # of lines, which leave out the windows
    inner_m: list  # the thickness of each
    outer_m: float
    openings: list  # of lines


def building(seed):
    """Rooms in a rectangle, an L or a U. Some have a slanted or a round corner, or are turned."""
    rng = np.random.default_rng(seed)
    width, depth = rng.uniform(14, 40), rng.uniform(10, 24)
    outline = shapely.box(0, 0, width, depth)
    shape = seed % 5
    if shape == 1:
        outline -= shapely.box(0.6 * width, 0.55 * depth, width, depth)
    elif shape == 2:
        outline -= shapely.box(0.35 * width, 0.6 * depth, 0.65 * width, depth)
    elif shape == 3:
        outline -= shapely.Polygon([(0, 0), (5, 0), (0, 4)])
    elif shape == 4:
        outline -= shapely.box(0, 0, 5, 5) - shapely.Point(5, 5).buffer(5, quad_segs=12)
    outline = outline.simplify(1e-6)
    whole = _partitions(rng, outline, shapely.get_coordinates(outline))
    inner, inner_m, openings = [], [], []
    for line in whole:
        doors = _openings(rng, line, [*whole, outline.exterior], (0.75, 1.2), every_m=5)
        pieces = _less(line, doors)
        inner += pieces
        inner_m += [rng.choice([0.08, 0.12, 0.15, 0.25])] * len(pieces)
        openings += doors
    sides = [shapely.LineString(side) for side in _segments(outline.exterior)]
    windows = [w for side in sides for w in _openings(rng, side, sides, (1, 3), every_m=4)]
    outer = _less(outline.exterior, windows)
    angle = rng.choice([0, 0, rng.uniform(0, 90)])

    def moved(shapes):
        return [translate(rotate(each, angle, (0, 0)), 31.7, -12.3) for each in shapes]

    outer_m = rng.uniform(0.2, 0.45)
    (outline,) = moved([outline])
    return Building(
        outline, moved(inner), moved(outer), inner_m, outer_m, moved(openings + windows)
    )


def _partitions(rng, room, corners):
    low, high = np.reshape(room.bounds, (2, 2))
    axis = int((high - low).argmax())
    for _ in range(20 if (high - low).max() > rng.uniform(5.5, 9) else 0):
        at = rng.uniform(low[axis] + 2.2, high[axis] - 2.2)
        if abs(corners[:, axis] - at).min() > 1.0 or (len(corners) > 12 and at > 6):
            ends = np.array([low - 1, high + 1])
            ends[:, axis] = at
            cut = shapely.LineString(ends)
            parts = shapely.get_parts(shapely.ops.split(room, cut))
            lines = [line for line in shapely.get_parts(cut & room) if line.length > 0]
            return lines + [line for part in parts for line in _partitions(rng, part, corners)]
    return []


def _openings(rng, line, others, widths_m, every_m):
    """Clear of the other walls, but at times only just."""
    meeting = shapely.union_all([other for other in others if other is not line])
    found = []
    for _ in range(3 * round(line.length / every_m + 0.3)):
        width = rng.uniform(*widths_m)
        start = rng.choice([0.25, *rng.uniform(0, max(line.length - width, 0), 3)])
        opening = shapely.ops.substring(line, start, start + width)
        is_free = opening.distance(meeting) > 0.24 and all(opening.distance(o) > 0.4 for o in found)
        if is_free and len(found) < line.length / every_m:
            found.append(opening)
    return found


def _less(line, openings):
    rest = line - shapely.union_all([each.buffer(1e-4, cap_style="flat") for each in openings])
    return list(shapely.get_parts(shapely.line_merge(rest))) if openings else [line]


def _segments(lines):
    points = [np.array(part.coords) for part in shapely.get_parts(lines) if not part.is_empty]
    return np.concatenate([np.stack([each[:-1], each[1:]], axis=1) for each in points])


def drawn_lines_m(house, style, seed=0):
    """(lines, 2, 2)."""
    walls = [*house.inner, *house.outer]
    half_m = np.array([*house.inner_m, *[house.outer_m] * len(house.outer)]) / 2
    bodies = shapely.buffer(walls, half_m, cap_style="flat", join_style="mitre")
    solid = shapely.union_all(bodies)
    if style == "single":
        return _segments(shapely.multilinestrings(walls))
    if style == "boxes":
        return np.concatenate([_segments(body.boundary) for body in bodies])
    if style == "open faces":
        faces = [shapely.offset_curve(walls, s * half_m, join_style="mitre") for s in (1, -1)]
        return _segments(np.concatenate(faces))
    if style.startswith("rooms"):
        # Each room's own outline, broken at its doors and windows, and without their jambs.
        jambs = shapely.union_all(shapely.buffer(house.openings, 0.24, cap_style="flat"))
        shell = house.outline.exterior.buffer(house.outer_m / 2, join_style="mitre")
        faces = solid.boundary - jambs.buffer(1e-3, join_style="mitre")
        if style == "rooms alone":
            faces &= shapely.Polygon(shell.interiors[0]).buffer(0.01)
        return _segments(faces)
    lines_m = _segments(solid.simplify(1e-4).boundary)
    if style == "sloppy":
        rng = np.random.default_rng(seed)
        along = (
            np.diff(lines_m, axis=1) / np.linalg.norm(np.diff(lines_m, axis=1), axis=2)[..., None]
        )
        lines_m = lines_m + rng.uniform(-0.01, 0.01, lines_m.shape)
        lines_m = lines_m + along * rng.uniform(-0.03, 0.03, (len(lines_m), 2, 1))
        lines_m = np.concatenate([lines_m, lines_m[::9, ::-1]])
    return lines_m


def doors_of(house):
    return [each for each in house.openings if house.outline.exterior.distance(each) > 0.01]


def symbols_m(house, seed=0):
    """Layers and (points, 2): frames and panes in the windows, and swings at the doors."""
    rng = np.random.default_rng(seed)
    doors = doors_of(house)
    for opening in house.openings:
        ends_m = rng.permutation(np.array(opening.coords)[[0, -1]])
        along_m = ends_m[1] - ends_m[0]
        across_m = rng.choice([-1, 1]) * along_m[::-1] * [-1, 1]
        normal = across_m / opening.length
        if opening not in doors:
            for share in (-0.5, 0.25, 0.3, 0.5):
                yield "A-GLAZ", ends_m + share * house.outer_m * normal
            continue
        thickness_m = house.inner_m[shapely.distance(house.inner, opening).argmin()]
        hinge_m = ends_m[0] + rng.choice([-0.5, 0, 0.5]) * thickness_m * normal
        angles = np.linspace(np.radians(rng.choice([30, 45, 90, 90])), 0, 9)[:, None]
        arc_m = hinge_m + np.cos(angles) * along_m + np.sin(angles) * across_m
        yield str(rng.choice(["A-DOOR", "A-WALL"])), np.vstack([hinge_m, arc_m])


def true_area_m2(house, style):
    """Rooms alone say nothing of the outer walls' thickness, so their floor ends at the faces."""
    inset_m = house.outer_m / 2 if style == "rooms alone" else 0
    return house.outline.buffer(-inset_m, join_style="mitre").area


def share_of_right_counts(house, found_m, paths=1500):
    """Of random paths within the building, against (walls, 2, 2) in the drawing's own axes."""
    rng = np.random.default_rng(0)
    low, high = np.reshape(house.outline.bounds, (2, 2))
    lines = shapely.linestrings(rng.uniform(low, high, (12 * paths, 2, 2)))
    inside = house.outline.buffer(-house.outer_m / 2)
    shapely.prepare(inside)
    lines = lines[inside.covers(lines)][:paths]

    def counts(walls):
        return np.bincount(shapely.STRtree(walls).query(lines, "crosses")[0], minlength=len(lines))

    return np.mean(counts(house.inner) == counts(shapely.linestrings(found_m)))


def write_dxf(path, lines_m, unit_m=0.001, code=4, symbols_m=()):
    """As lines, as polylines, and within a mirrored block inside a turned one."""
    document = ezdxf.new(units=code)
    space = document.modelspace()
    inner, outer = (document.blocks.new(name) for name in ("inner", "outer"))
    outer.add_blockref("inner", (0, 0), {"xscale": -2, "yscale": 2})
    space.add_blockref("outer", (7, 0), {"rotation": 90, "layer": "A-WALL"})
    for index, line in enumerate(lines_m / unit_m):
        if index % 3 == 0:
            space.add_line(*line, {"layer": "A-WALL"})
        elif index % 3 == 1:
            space.add_lwpolyline(line, dxfattribs={"layer": "A-WALL"})
        else:
            inner.add_line(*(line[:, ::-1] - [0, 7]) / -2)
    middle = lines_m.mean(axis=(0, 1)) / unit_m
    space.add_circle(middle, 1 / unit_m, {"layer": "FURNITURE"})
    for layer, points_m in symbols_m:
        draw(space, *(points_m / unit_m), layer=layer)
    document.saveas(path)


def draw(space, *points, layer="A-WALL"):
    return space.add_lwpolyline(points, dxfattribs={"layer": layer})


def length_of(lines):
    return np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1).sum()


def measures(traced):
    """The area in m², and the lengths in m of opaque walls, of glass and of doors."""
    ends_m, _, opaque, door, *_ = traced.walls
    lengths_m = [length_of(ends_m[kind]) for kind in (opaque & ~door, ~opaque, door)]
    return [shapely.Polygon(traced.outline_m).area, *lengths_m]
