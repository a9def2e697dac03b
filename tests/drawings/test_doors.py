"""Doors and glazing in a DXF drawing."""

import numpy as np
import pytest
import shapely
from ezdxf.math import Matrix44

from drafting import draw, measures
from flada.drawings.trace import trace

WIDTH_M = 0.9


def on_arc(angles_deg, radius_m=WIDTH_M):
    angles = np.radians(angles_deg)
    return radius_m * np.column_stack([np.cos(angles), np.sin(angles)])


# Each door has its hinge at the origin, and is shut along y.
def plain(block, open_deg=0, leaf_deg=None):
    block.add_arc((0, 0), WIDTH_M, open_deg, 90)
    block.add_line((0, 0), on_arc([open_deg if leaf_deg is None else leaf_deg])[0])


def bulge(block, close=False):
    points = [(0, 0, 0), (WIDTH_M, 0, np.tan(np.pi / 8)), (0, WIDTH_M, 0)]
    block.add_lwpolyline(points, "xyb", close=close)


def ellipse(block):
    block.add_ellipse((0, 0), (0, WIDTH_M), 0.85, -np.pi / 2, 0)
    block.add_line((0, 0), (0.85 * WIDTH_M, 0))


def spline(block):
    block.add_spline(on_arc([0, 45, 90]))
    block.add_line((0, 0), (WIDTH_M, 0))


def segments(block, count=4, step=1):
    points_m = on_arc(np.linspace(0, 90, count + 1)).round(3)
    for start in range(0, count, step):
        block.add_line(*points_m[start : start + 2])
    block.add_line((0, 0), (WIDTH_M, 0))


def long_dashes(block):
    for start_deg in (0, 25, 50, 75):
        block.add_line(*on_arc([start_deg, start_deg + 15]))
    block.add_line((0, 0), (WIDTH_M, 0))


def dashed_arcs(block, step_deg, dash_deg, ratio=1):
    for start_deg in range(0, 90, step_deg):
        end_deg = start_deg + dash_deg if start_deg + step_deg < 90 else 90
        block.add_ellipse((0, 0), (0, WIDTH_M), ratio, *np.radians([start_deg - 90, end_deg - 90]))
    block.add_line((0, 0), (ratio * WIDTH_M, 0))


def dashes_and_dots(block):
    dashed_arcs(block, 18, 10)
    for start_deg in range(14, 72, 18):
        block.add_line(*on_arc([start_deg, start_deg + 0.5]))


def triangle(block, open_deg=0):
    block.add_lwpolyline([(0, 0), *on_arc([open_deg, 90])])


def thick_leaf(block):
    block.add_arc((0, 0), WIDTH_M, 0, 90)
    block.add_lwpolyline([(0, 0), (WIDTH_M, 0), (WIDTH_M, 0.04), (0, 0.04)], close=True)


def other_leaf(block, length_m):
    block.add_arc((0, 0), WIDTH_M, 0, 90)
    block.add_line((0, 0), (length_m, 0))


def both_ways(block):
    block.add_arc((0, 0), WIDTH_M, 0, 180)
    block.add_line((0, 0), (WIDTH_M, 0))


DOORS = {
    "arc": plain,
    "ajar": lambda block: plain(block, 60),
    "barely ajar": lambda block: plain(block, 80),
    "arc beyond its leaf": lambda block: plain(block, 65, 70),
    "leaf half open": lambda block: plain(block, 0, 45),
    "leaf shut": lambda block: plain(block, 0, 90),
    "no leaf": lambda block: block.add_arc((0, 0), WIDTH_M, 0, 90),
    "bulge": bulge,
    "sector": lambda block: bulge(block, close=True),
    "ellipse": ellipse,
    "spline": spline,
    "segments": segments,
    "dashes": lambda block: segments(block, 21, 2),
    "long dashes": long_dashes,
    "short dashed arcs": lambda block: dashed_arcs(block, 10, 6),
    "dashed arcs": lambda block: dashed_arcs(block, 18, 12),
    "long dashed arcs": lambda block: dashed_arcs(block, 30, 20),
    "dashed ellipse": lambda block: dashed_arcs(block, 15, 10, 0.9),
    "dashes and dots": dashes_and_dots,
    "thick leaf": thick_leaf,
    "long leaf": lambda block: other_leaf(block, 1.02),
    "short leaf": lambda block: other_leaf(block, 0.78),
    "both ways": both_ways,
}


def partition(space, style, gap_m=(2, 2 + WIDTH_M)):
    """At x = 5. Returns the x of its right face."""
    for low_m, high_m in [(0, 8)] if style == "unbroken" else [(0, gap_m[0]), (gap_m[1], 8)]:
        if style == "faces":
            draw(space, *shapely.box(4.9, low_m, 5.1, high_m).exterior.coords)
        else:
            draw(space, (5, low_m), (5, high_m))
    return 5.1 if style == "faces" else 5


def door_lines(traced):
    return shapely.multilinestrings(traced.walls.ends_m[traced.walls.door] + traced.origin_m)


@pytest.mark.parametrize("layer", ["A-WALL", "A-DOOR"])
@pytest.mark.parametrize("style", ["unbroken", "gap", "faces"])
@pytest.mark.parametrize("door", DOORS)
def test_a_swing_is_a_door_however_it_is_drawn(plan, sketched, warned, door, style, layer):
    space = plan.modelspace()
    DOORS[door](plan.blocks.new("door"))
    space.add_blockref("door", (partition(space, style), 2), {"layer": layer})
    traced = trace(sketched())
    assert measures(traced) == pytest.approx([96, 7.1, 0, 0.9], abs=0.03)
    assert traced.walls.door.sum() == 1
    assert door_lines(traced).hausdorff_distance(shapely.LineString([(5, 2), (5, 2.9)])) < 0.03
    assert not warned


@pytest.mark.parametrize("layer", ["A-WALL", "A-DOOR", "Ovet"])
@pytest.mark.parametrize("style", ["unbroken", "faces"])
def test_a_double_door_of_mirrored_blocks_in_a_turned_plan(plan, sketched, style, layer):
    space = plan.modelspace()
    bulge(plan.blocks.new("door"))
    face_m = partition(space, style, (2, 3.8))
    space.add_blockref("door", (face_m, 2), {"layer": layer})
    space.add_blockref("door", (face_m, 3.8), {"layer": layer, "yscale": -1})
    for entity in space:
        entity.transform(Matrix44.z_rotate(0.5) @ Matrix44.translate(4e5, 6e6, 0))
    assert measures(trace(sketched())) == pytest.approx([96, 6.2, 0, 1.8], abs=0.03)


@pytest.mark.parametrize("layer", ["A-WALL", "A-DOOR"])
@pytest.mark.parametrize("style", ["unbroken", "gap"])
@pytest.mark.parametrize("scale", [1, 0.7], ids=["equal", "unequal"])
@pytest.mark.parametrize("side", [1, -1], ids=["one way", "opposite ways"])
@pytest.mark.parametrize(
    "door", ["arc", "both ways", "segments", "dashes", "dashed arcs", "short dashed arcs"]
)
def test_a_pair_whose_swings_meet(plan, sketched, warned, door, side, scale, style, layer):
    space = plan.modelspace()
    DOORS[door](plan.blocks.new("door"))
    width_m = (1 + scale) * WIDTH_M
    space.add_blockref("door", (partition(space, style, (2, 2 + width_m)), 2), {"layer": layer})
    other = {"layer": layer, "xscale": side * scale, "yscale": -scale}
    space.add_blockref("door", (5, 2 + width_m), other)
    assert measures(trace(sketched())) == pytest.approx([96, 8 - width_m, 0, width_m], abs=0.03)
    assert not warned


def test_a_wall_that_bends_both_ways_is_no_pair_of_doors(plan, sketched):
    quarter = np.tan(np.pi / 8)
    jog = [(4, 0, 0), (4, 3, -quarter), (5, 4, quarter), (6, 5, 0), (6, 8, 0)]
    plan.modelspace().add_lwpolyline(jog, "xyb", dxfattribs={"layer": "A-WALL"})
    assert measures(trace(sketched())) == pytest.approx([96, 6 + np.pi, 0, 0], abs=0.03)


@pytest.mark.parametrize("style", ["unbroken", "gap"])
def test_a_door_that_opens_against_a_wall(plan, sketched, style):
    space = plan.modelspace()
    plain(plan.blocks.new("door"))
    space.add_blockref("door", (partition(space, style), 2), {"layer": "A-DOOR"})
    draw(space, (5, 1.8), (12, 1.8))
    traced = trace(sketched())
    assert door_lines(traced).hausdorff_distance(shapely.LineString([(5, 2), (5, 2.9)])) < 0.1


@pytest.mark.parametrize("door", ["arc", "dashed arcs"])
def test_two_doors_back_to_back_are_no_dashes_of_one(plan, sketched, door):
    space = plan.modelspace()
    DOORS[door](plan.blocks.new("door"))
    space.add_blockref("door", (partition(space, "unbroken"), 4.06), {"layer": "A-DOOR"})
    space.add_blockref("door", (5, 3.94), {"layer": "A-DOOR", "yscale": -1})
    assert measures(trace(sketched())) == pytest.approx([96, 6.2, 0, 1.8], abs=0.03)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("layer", "style", "open_deg"),
    [
        *[(name, style, 0) for name in ("A-WALL", "A-DOOR", "Ovet") for style in ("gap", "faces")],
        ("A-DOOR", "unbroken", 0),
        ("A-DOOR", "unbroken", 45),
        ("A-DOOR", "gap", 30),
    ],
)
def test_a_straight_swing_is_a_door(plan, sketched, warned, layer, style, open_deg, side):
    space = plan.modelspace()
    triangle(plan.blocks.new("door"), open_deg)
    face_m = 5 + side * (partition(space, style) - 5)
    space.add_blockref("door", (face_m, 2), {"layer": layer, "xscale": side})
    assert measures(trace(sketched())) == pytest.approx([96, 7.1, 0, 0.9], abs=0.03)
    assert not warned


def test_a_pair_of_straight_swings_with_a_thick_leaf(plan, sketched):
    partition(plan.modelspace(), "gap", (2, 3.8))
    draw(plan.modelspace(), (5, 2), (5.9, 2), (5, 2.9), (5.9, 3.8), (5, 3.8))
    draw(plan.modelspace(), (5, 2), (5, 1.96), (5.9, 1.96), (5.9, 2))
    assert measures(trace(sketched())) == pytest.approx([96, 6.2, 0, 1.8], abs=0.03)


@pytest.mark.parametrize(("style", "open_deg"), [("unbroken", 0), ("gap", 30), ("gap", 45)])
def test_a_triangle_that_may_be_wall_gets_a_warning(plan, sketched, warned, style, open_deg):
    space = plan.modelspace()
    triangle(plan.blocks.new("door"), open_deg)
    space.add_blockref("door", (partition(space, style), 2), {"layer": "A-WALL"})
    assert not trace(sketched()).walls.door.any()
    assert "1 triangles are taken as walls" in warned.pop()


@pytest.mark.parametrize(
    "lines",
    [
        [[(5, 2), (5.9, 2), (5.9, 2.9), (5, 2.9), (5, 2), (5.9, 2.9)], [(5.9, 2), (5, 2.9)]],
        [[(5, 2), (5.9, 2), (5, 2.9)], [(4.9, 0), (4.9, 2.1), (5.66, 2.1), (4.9, 2.86), (4.9, 8)]],
    ],
    ids=["a crossed shaft", "two faces of a jog"],
)
def test_triangles_that_are_no_swings(plan, sketched, warned, lines):
    partition(plan.modelspace(), "gap")
    for line in lines:
        draw(plan.modelspace(), *line)
    assert not trace(sketched()).walls.door.any()
    assert not warned


def test_a_door_across_a_corridor_reaches_both_walls(plan, sketched):
    space = plan.modelspace()
    plain(plan.blocks.new("door"))
    space.add_blockref("door", (5, 2), {"layer": "A-DOOR"})
    for y_m in (1.9, 3):
        draw(space, (0, y_m), (12, y_m))
    assert measures(trace(sketched())) == pytest.approx([96, 24, 0, 1.1], abs=0.01)


@pytest.mark.parametrize(
    "lines",
    [[[(4.97, 2), (4.97, 2.5)], [(5.03, 2.4), (5.03, 2.9)]], [[(5.1, 2), (6, 2)]]],
    ids=["sliding", "a leaf alone"],
)
def test_a_gap_with_a_door_that_has_no_swing(plan, sketched, lines):
    partition(plan.modelspace(), "faces")
    for line in lines:
        draw(plan.modelspace(), *line, layer="A-DOOR")
    assert measures(trace(sketched())) == pytest.approx([96, 7.1, 0, 0.9], abs=0.01)


def test_a_shut_leaf_on_an_unbroken_wall(plan, sketched):
    partition(plan.modelspace(), "unbroken")
    draw(plan.modelspace(), *shapely.box(4.98, 2, 5.02, 2.9).exterior.coords, layer="A-DOOR")
    assert measures(trace(sketched())) == pytest.approx([96, 7.1, 0, 0.9], abs=0.01)


def test_a_rounded_corner_and_a_corner_desk_are_no_doors(plan, sketched):
    space = plan.modelspace()
    corner = [(4, 0, 0), (4, 3, -np.tan(np.pi / 8)), (5, 4, 0), (12, 4, 0)]
    space.add_lwpolyline(corner, "xyb", dxfattribs={"layer": "A-WALL"})
    bulge(plan.blocks.new("desk"), close=True)
    space.add_blockref("desk", (0, 0), {"layer": "Furniture"})
    assert measures(trace(sketched())) == pytest.approx([96, 10 + np.pi / 2, 0, 0], abs=0.03)


@pytest.mark.parametrize(
    ("layer", "style", "expected", "warnings"),
    [
        ("A-FURN", "unbroken", [96, 8, 0, 0], 0),
        ("Cupboard doors", "unbroken", [96, 8, 0, 0], 0),
        ("A-FURN", "gap", [96, 7.1, 0, 0.9], 0),
        ("Layer 7", "gap", [96, 7.1, 0, 0.9], 0),
        ("Layer 7", "unbroken", [96, 7.1, 0, 0.9], 1),
    ],
)
def test_a_swing_may_be_a_cupboards(plan, sketched, warned, layer, style, expected, warnings):
    space = plan.modelspace()
    plain(plan.blocks.new("door"))
    space.add_blockref("door", (partition(space, style) + 0.05, 2), {"layer": layer})
    assert measures(trace(sketched())) == pytest.approx(expected, abs=0.01)
    assert ["may be cupboards" in message for message in warned] == [True] * warnings


def test_doors_that_fit_no_wall_are_counted(plan, sketched, warned):
    plain(plan.blocks.new("door"))
    plan.modelspace().add_blockref("door", (5, 3), {"layer": "A-DOOR"})
    draw(plan.modelspace(), (7, 6), (10, 6), layer="A-DOOR")
    assert measures(trace(sketched())) == [96, 0, 0, 0]
    assert sorted(message[:24] for message in warned) == [
        "1 doors stand in no wall",
        "3 m of lines on the door",
    ]


@pytest.mark.parametrize("style", ["unbroken", "gap", "faces"])
def test_a_window_in_an_inner_wall_is_glass(plan, sketched, style):
    face_m = partition(plan.modelspace(), style, (2, 4))
    for x_m in (face_m, face_m - 0.02):
        draw(plan.modelspace(), (x_m, 2), (x_m, 4), layer="A-GLAZ")
    traced = trace(sketched())
    assert measures(traced) == pytest.approx([96, 6, 2, 0], abs=0.01)
    assert traced.walls.ends_m[..., 0] == pytest.approx(5, abs=1e-3)


@pytest.mark.parametrize("style", ["unbroken", "gap", "faces"])
@pytest.mark.parametrize("door", DOORS)
def test_a_swing_among_windows_is_a_door(plan, sketched, warned, door, style):
    space = plan.modelspace()
    DOORS[door](plan.blocks.new("door"))
    space.add_blockref("door", (partition(space, style), 2), {"layer": "Doors and Windows"})
    assert measures(trace(sketched())) == pytest.approx([96, 7.1, 0, 0.9], abs=0.03)
    assert not warned


@pytest.mark.parametrize(
    ("layer", "expected", "doubt"),
    [
        *[
            (name, [96, 5, 3, 0], "is taken as glass, though it may be sliding doors")
            for name in ("Doors and Windows", "DOOR_WINDOW", "门窗", "Türen und Fenster")
        ],
        ("Window openings", [96, 5, 3, 0], None),
        ("A-WIND", [96, 5, 3, 0], None),
        ("Openings", [96, 5, 0, 3], "is taken as doors, though it may be windows"),
    ],
)
def test_a_window_among_doors(plan, sketched, warned, layer, expected, doubt):
    partition(plan.modelspace(), "gap", (2, 5))
    for x_m in (4.95, 5, 5.05):
        draw(plan.modelspace(), (x_m, 2), (x_m, 5), layer=layer)
    assert measures(trace(sketched())) == pytest.approx(expected, abs=0.01)
    assert doubt in warned.pop() if doubt else not warned


def test_the_threshold_of_a_door_among_windows_is_no_glass(plan, sketched):
    space = plan.modelspace()
    plain(door := plan.blocks.new("door"))
    door.add_lwpolyline(shapely.box(-0.2, 0, 0, WIDTH_M).exterior.coords)
    space.add_blockref("door", (partition(space, "faces"), 2), {"layer": "Doors and Windows"})
    assert measures(trace(sketched())) == pytest.approx([96, 7.1, 0, 0.9], abs=0.03)


def test_a_glass_room_with_a_door(plan, sketched):
    space = plan.modelspace()
    draw(space, (8, 7.9), (8, 5.9), layer="A-GLAZ")
    draw(space, (8, 5), (8, 4), (11.9, 4), layer="A-GLAZ")
    plain(plan.blocks.new("door"))
    space.add_blockref("door", (8, 5), {"layer": "A-GLAZ"})
    assert measures(trace(sketched())) == pytest.approx([96, 0, 7.1, 0.9], abs=0.01)


def test_glass_in_front_of_a_wall_leaves_it_opaque(plan, sketched):
    partition(plan.modelspace(), "unbroken")
    draw(plan.modelspace(), (5.4, 2), (5.4, 6), layer="A-GLAZ")
    assert measures(trace(sketched())) == pytest.approx([96, 8, 4, 0], abs=0.01)


@pytest.mark.parametrize("walls_m", [0, 8])
def test_a_glass_facade_is_the_outline(plan, sketched, walls_m):
    plan.modelspace()[0].dxf.layer = "A-GLAZ-CURT"
    if walls_m:
        partition(plan.modelspace(), "unbroken")
    assert measures(trace(sketched())) == pytest.approx([96, walls_m, 0, 0], abs=0.01)


def test_the_windows_of_an_elevation_are_left_out(plan, sketched, warned):
    draw(plan.modelspace(), *shapely.box(0, 15, 30, 25).exterior.coords, layer="A-GLAZ")
    assert measures(trace(sketched())) == [96, 0, 0, 0]
    assert "4 lines of glazing are apart" in warned.pop()
