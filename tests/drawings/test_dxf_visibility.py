"""What a CAD program would not show is no wall."""

import numpy as np
import pytest
import shapely
from ezdxf.math import Matrix44
from ezdxf.xclip import XClip

from drafting import draw, length_of, measures
from flada import InputError
from flada.drawings.dxf import read_dxf
from flada.drawings.trace import trace

WALL = {"layer": "A-WALL"}
SHELL_M = 40


def inner_m(sketch):
    return length_of(sketch.lines_m) - SHELL_M


@pytest.mark.parametrize(
    ("state", "own_layer", "is_shown"),
    [
        ("freeze", "A-WALL", False),
        ("freeze", "0", False),
        ("off", "A-WALL", True),
        ("off", "0", False),
    ],
)
@pytest.mark.parametrize("is_nested", [False, True])
def test_a_block_on_a_hidden_layer(plan, sketched, warned, state, own_layer, is_shown, is_nested):
    getattr(plan.layers.add("Walls, option B"), state)()
    draw(plan.blocks.new("wall"), (6, 0), (6, 8), layer=own_layer)
    plan.blocks.new("wing").add_blockref("wall", (0, 0))
    name = "wing" if is_nested else "wall"
    plan.modelspace().add_blockref(name, (0, 0), {"layer": "WALLS, OPTION B"})
    sketch = sketched()
    assert (inner_m(sketch), length_of(sketch.unused_m)) == ((8, 0) if is_shown else (0, 8))
    assert any("1 lines are hidden" in message for message in warned) != is_shown
    assert inner_m(sketched("A-WALL", "Walls, option B")) == 8


def test_freezing_layer_0_spares_what_inherits_another_layer(plan, sketched):
    plan.layers.get("0").freeze()
    draw(plan.blocks.new("wall"), (6, 0), (6, 8), layer="0")
    plan.blocks.new("wing").add_blockref("wall", (0, 0))
    plan.modelspace().add_blockref("wing", (0, 0), WALL)
    plan.modelspace().add_blockref("wing", (2, 0))
    plan.modelspace().add_blockref("wing", (4, 0), WALL | {"invisible": 1})
    assert inner_m(sketched("*")) == 8


def test_only_its_full_name_shows_a_hidden_layer(plan, sketched):
    plan.layers.add("A-WALL-OLD").off()
    draw(plan.modelspace(), (6, 0), (6, 8), layer="A-WALL-OLD")
    assert inner_m(sketched()) == inner_m(sketched("A-WALL*")) == 0
    assert inner_m(sketched("A-WALL", "a-wall-old")) == 8
    with pytest.raises(InputError, match="show 0 lines"):
        sketched("*OLD")


def test_hidden_walls_alone_are_refused(plan, sketched, warned):
    plan.layers.add("A-WALL").off()
    with pytest.raises(InputError, match="show 0 lines"):
        sketched()
    assert "4 lines are hidden or clipped, and are left out: on 'A-WALL'" in warned.pop()


@pytest.mark.parametrize(
    ("corners", "state", "expected"),
    [
        ([(-1, -1), (1, 1)], "plain", [[(6, 1), (6, 3)]]),
        ([(1, -1), (2, -1), (2, 1), (1, 1)], "inverted", [[(6, 1), (6, 3)], [(6, 5), (6, 7)]]),
        ([(-1, -1), (1, 1)], "disabled", [[(6, 1), (6, 7)]]),
    ],
)
def test_a_clip_turns_and_scales_with_its_block(plan, sketched, corners, state, expected):
    draw(plan.blocks.new("wall"), (0, 0), (3, 0))
    turned = {"rotation": 90, "xscale": 2, "yscale": -2}
    clip = XClip(plan.modelspace().add_blockref("wall", (6, 1), turned))
    clip.set_block_clipping_path(corners)
    if state == "inverted":
        clip.invert_clipping_path(ignore_acad_compatibility=True)
    if state == "disabled":
        clip.disable_clipping()
    found = shapely.multilinestrings(sketched().lines_m[4:].round(9))
    assert found.equals(shapely.MultiLineString(expected))


def test_nested_clips_both_apply_to_each_copy(plan, sketched):
    draw(plan.blocks.new("wall"), (0, 0), (0, 8))
    inner = plan.blocks.new("wing").add_blockref("wall", (0, 0))
    XClip(inner).set_block_clipping_path([(-1, 2), (1, 9)])
    outer = plan.modelspace().add_blockref("wing", (3, 0)).grid((1, 2), (0, 4))
    XClip(outer).set_block_clipping_path([(-1, -1), (1, 5)])
    sketch = sketched()
    assert (inner_m(sketch), length_of(sketch.unused_m)) == pytest.approx((6, 10))


def test_a_wipeout_in_a_block_hides_what_was_drawn_before_it(plan, sketched):
    space = plan.modelspace()
    draw(space, (5, 0), (5, 8))
    plan.blocks.new("mask").add_wipeout([(0, 0), (4, 1)])
    space.add_blockref("mask", (4, 2))
    draw(space, (7, 0), (7, 8))
    assert measures(trace(sketched())) == pytest.approx([96, 15, 0, 0], abs=0.01)


@pytest.mark.parametrize("kind", ["add_polyline2d", "add_polyline3d"])
def test_the_frame_of_a_spline_fit_polyline(plan, sketched, kind):
    polyline = getattr(plan.modelspace(), kind)([], dxfattribs=WALL)
    polyline.dxf.flags |= 4
    polyline.append_vertices([(6, 0), (11, 4), (6, 8)], {"flags": 16})
    polyline.append_vertices([(6, 0), (9, 4), (6, 8)], {"flags": 8})
    assert inner_m(sketched()) == pytest.approx(10)


def test_splines_are_read_without_their_frames(plan, sketched):
    plan.modelspace().add_open_spline([(1, 1), (4, 1), (4, 5)], degree=1, dxfattribs=WALL)
    weights = [1, np.sqrt(0.5), 1]
    plan.modelspace().add_rational_spline([(6, 1), (9, 1), (9, 4)], weights, 2, dxfattribs=WALL)
    assert inner_m(sketched()) == pytest.approx(7 + 1.5 * np.pi, abs=0.01)


def test_faces_and_meshes_give_their_visible_edges(plan, sketched):
    space = plan.modelspace()
    space.add_3dface([(1, 1), (4, 1), (4, 5)], WALL | {"invisible_edges": 8})
    assert inner_m(sketched()) == 7
    polyface = space.add_polyface(WALL)
    polyface.append_face([(6, 1, 0), (9, 1, 0), (9, 5, 0)])
    polyface.vertices[-1].dxf.vtx0 *= -1
    assert inner_m(sketched()) == 7 + 9
    with space.add_mesh(WALL).edit_data() as mesh:
        mesh.add_face([(10, 1, 0), (10, 3, 0), (10, 3, 3), (10, 1, 3)])
    assert inner_m(sketched()) == 7 + 9 + 4


def test_the_box_around_a_text_is_no_rim_of_a_hatch(plan, sketched):
    hatch = plan.modelspace().add_hatch(dxfattribs=WALL)
    hatch.paths.add_polyline_path([(1, 1), (4, 1), (4, 5)])
    hatch.paths.add_polyline_path([(3, 2), (3.5, 2), (3.5, 3)], flags=8)
    assert inner_m(sketched()) == 12


def test_a_block_that_is_stood_upright_keeps_its_heights(plan, sketched):
    plan.blocks.new("post").add_line((0, 0, 0), (0, 0, 3))
    plan.blocks.new("wall").add_blockref("post", (0, 0))
    insert = plan.modelspace().add_blockref("wall", (0, 0), WALL)
    insert.transform(Matrix44.y_rotate(np.pi / 2) @ Matrix44.translate(2, 4, 0))
    assert sketched().lines_m[4] == pytest.approx(np.array([[2, 4], [5, 4]]))


def test_what_cannot_be_read_is_counted(plan, tmp_path, warned):
    space = plan.modelspace()
    handle = space.add_line((6, 0), (6, 8), WALL).dxf.handle
    space.add_xline((0, 0), (1, 1), WALL)
    space.add_xline((0, 0), (1, 1), WALL | {"invisible": 1})
    space.add_text("Kitchen", dxfattribs=WALL)
    space.add_mline([(3, 0), (3, 8)], dxfattribs=WALL).vertices[0].line_params[0] = (0, 0, 2, 3)
    plan.saveas(path := tmp_path / "a.dxf")
    path.write_text(
        path.read_text().replace(f"LINE\n  5\n{handle}\n", f"AEC_WALL\n  5\n{handle}\n")
    )
    read_dxf(path, [], None, print)
    listed = "1 AEC_WALL on 'A-WALL', 1 XLINE on 'A-WALL', 1 cuts in MLINE on 'A-WALL'"
    assert f"3 entities cannot be read, and are left out: {listed}" in warned.pop()


def test_what_cannot_be_read_is_counted_in_each_copy_of_its_block(plan, sketched, warned):
    plan.blocks.new("axis").add_xline((0, 0), (0, 1))
    plan.blocks.new("axes").add_blockref("axis", (0, 0)).grid((2, 3), (1, 1))
    for x_m in range(5):
        plan.modelspace().add_blockref("axes", (x_m, 0), WALL)
    plan.modelspace().add_blockref("axes", (0, 0), WALL | {"invisible": 1})
    sketched()
    assert "30 entities cannot be read, and are left out: 30 XLINE on 'A-WALL'." in warned.pop()


@pytest.mark.parametrize("state", ["freeze", "off"])
def test_the_faces_of_a_polyface_mesh_have_their_own_layers(plan, sketched, warned, state):
    getattr(plan.layers.add("Option B"), state)()
    polyface = plan.modelspace().add_polyface(WALL)
    for x_m, layer in enumerate(["A-WALL", "0", "Option B", "A-GLAZ"], start=2):
        face = [(x_m, 0, 0), (x_m, 8, 0), (x_m, 8, 3), (x_m, 0, 3)]
        polyface.append_face(face, {"layer": layer})
    sketch = sketched()
    assert (inner_m(sketch), length_of(sketch.glass_m), length_of(sketch.unused_m)) == (32, 16, 16)
    assert "2 lines are hidden or clipped, and are left out: on 'Option B'" in warned.pop()


@pytest.mark.parametrize("plane", ["front", "back"])
def test_the_depth_of_a_clip_gets_a_warning(plan, sketched, warned, plane):
    plan.blocks.new("storeys").add_line((8, 0, 3), (8, 8, 3))
    clip = XClip(plan.modelspace().add_blockref("storeys", (0, 0), WALL))
    clip.set_block_clipping_path([(-1, -1), (13, 9)])
    assert inner_m(sketched()) == 8
    assert not warned
    clip.get_spatial_filter().dxf.set(f"has_{plane}_clipping_plane", 1)
    sketched()
    assert "'storeys' is clipped by a front or back plane" in warned.pop()
