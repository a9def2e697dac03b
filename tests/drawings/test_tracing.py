"""From lines to walls and an outline."""

import numpy as np
import pytest
import shapely

import drafting
from flada import InputError
from flada.drawings.dxf import read_dxf
from flada.drawings.sketch import Sketch, marked
from flada.drawings.trace import trace
from flada.floor.segments import segments_of

ROOM = segments_of(shapely.box(0, 0, 10, 6))


def traced(*lines_m):
    every_m = np.concatenate([np.reshape(each, (-1, 2, 2)) for each in lines_m]).astype(float)
    return trace(Sketch(every_m, marked(np.empty(0))))


def walls_of(found):
    return shapely.line_merge(shapely.multilinestrings(found.walls.ends_m + found.origin_m))


@pytest.mark.long
@pytest.mark.parametrize("style", drafting.STYLES)
def test_drawings_of_known_walls(tmp_path, style):
    """Of each shape: a rectangle, an L, a U, a slanted corner and a round one."""
    right = []
    for house in map(drafting.building, range(100, 105)):
        drafting.write_dxf(tmp_path / "a.dxf", drafting.drawn_lines_m(house, style))
        found = trace(read_dxf(tmp_path / "a.dxf", [], None, print))
        right.append(
            drafting.share_of_right_counts(house, found.walls.ends_m + found.origin_m, 400)
        )
        area_m2 = shapely.Polygon(found.outline_m).area
        assert area_m2 == pytest.approx(drafting.true_area_m2(house, style), rel=0.05)
        assert found.outline_m.min(axis=0).tolist() == [0, 0]
    assert np.mean(right) >= 0.97


@pytest.mark.slow
@pytest.mark.parametrize("seed", [5, 7], ids=["swings that cross", "doors beside a courtyard"])
def test_drawings_of_known_doors_and_windows(tmp_path, seed):
    house = drafting.building(seed)
    lines_m = drafting.drawn_lines_m(house, "faces")
    drafting.write_dxf(tmp_path / "a.dxf", lines_m, symbols_m=drafting.symbols_m(house))
    found = trace(read_dxf(tmp_path / "a.dxf", [], None, print))
    doors = shapely.multilinestrings(found.walls.ends_m[found.walls.door] + found.origin_m)
    assert doors.hausdorff_distance(shapely.multilinestrings(drafting.doors_of(house))) < 0.3
    assert shapely.Polygon(found.outline_m).area == pytest.approx(house.outline.area, rel=0.005)


def test_faces_become_one_wall_whose_drafting_gap_closes_and_whose_door_stays():
    faces_m = [
        [[x, y0], [x, y1]] for x in (4.9, 5, 5.1) for y0, y1 in ((0.08, 2), (2.05, 4), (4.8, 6))
    ]
    expected = shapely.multilinestrings([[[5, 0], [5, 4]], [[5, 4.8], [5, 6]]])
    assert walls_of(traced(ROOM, faces_m)).hausdorff_distance(expected) < 0.002


def test_a_pillar_keeps_its_sides_and_a_pier_does_not():
    pillar, pier = shapely.box(2, 2, 2.4, 2.4), shapely.box(6.9, 3, 7.1, 3.35)
    wall = shapely.box(6.9, 0, 7.1, 2)
    found = walls_of(traced(ROOM, *map(segments_of, (pillar, pier, wall))))
    expected = pillar.boundary | shapely.multilinestrings([[[7, 0], [7, 2]], [[7, 3], [7, 3.35]]])
    assert found.hausdorff_distance(expected) < 0.002


@pytest.mark.parametrize(
    "window",
    [shapely.box(1, -1, 9, 1), shapely.box(8, 4, 11, 7), shapely.box(4, 5, 6.5, 7)],
    ids=["wide", "round a corner", "from wall to wall"],
)
def test_the_outline_spans_windows(window):
    partitions_m = [[[4, 6], [4, 2]], [[6.5, 6], [6.5, 2]], [[4, 2], [6.5, 2]]]
    found = traced(segments_of(shapely.multilinestrings(ROOM) - window), partitions_m)
    assert shapely.Polygon(found.outline_m).area == pytest.approx(60, abs=0.1)


def test_a_small_angle_of_the_outline_stays():
    outline = shapely.box(0, 0, 10, 6) - shapely.box(8, 4.5, 10, 6)
    assert shapely.Polygon(traced(segments_of(outline)).outline_m).equals(outline)


def test_inner_walls_alone_get_a_rectangle_and_a_warning(warned):
    found = traced([[[0, 3], [10, 3]], [[5, 0], [5, 6]]])
    assert found.outline_m.tolist() == [[0, 0], [10, 0], [10, 6], [0, 6]]
    assert "enclose no floor" in warned.pop()


def test_of_two_plans_side_by_side_the_larger_is_taken_with_a_warning(warned):
    found = traced(ROOM, segments_of(shapely.box(20, 0, 32, 6)))
    assert found.origin_m == pytest.approx([20, 0], abs=1e-3)
    assert "32 m of walls lie outside" in warned.pop()


def test_one_wall_is_no_floor():
    with pytest.raises(InputError, match="enclose no floor"):
        traced([[0, 0], [9, 0]])


def test_a_solid_that_is_too_thick_for_a_wall_is_not_dropped_in_silence(warned):
    solid = shapely.box(2, 2, 8, 3.5)
    trace(Sketch(np.concatenate([ROOM, segments_of(solid)]), marked(np.empty(0)), [solid]))
    assert "15 m of lines gave no wall" in warned.pop()


def test_doors_are_left_open_where_they_would_pass_the_limit_of_walls(warned, monkeypatch):
    lines_m = np.concatenate([ROOM, [[[5, 0], [5, 2]], [[5, 2.9], [5, 6]]]])
    sketch = Sketch(lines_m, marked(np.array([[5, 2], [5, 2.9]]), door=True))
    assert trace(sketch).walls.door.tolist() == [False, False, True]
    monkeypatch.setattr("flada.limits.MAX_WALLS", 2)
    assert trace(sketch).walls.door.tolist() == [False, False]
    assert warned == {"1 doors are left open, to keep to the limit of 2 walls"}
    monkeypatch.setattr("flada.limits.MAX_WALLS", 1)
    with pytest.raises(InputError, match="2 walls were found; the limit is 1"):
        trace(sketch)
