"""Floors of any shape: where APs, users and walkers may be, and what lies between them."""

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import shortest_path

import flada
from flada.floor.positions import positions_within_m
from flada.floor.segments import segments_of
from flada.floor.waypoints import WaypointRegions
from flada.scenario.scenario import channels_of, setup_of

L_SHAPE = [[0, 0], [12, 0], [12, 4], [5, 4], [5, 10], [0, 10]]
PILLAR, SHAFT = shapely.box(1, 1, 1.5, 1.5), shapely.box(3, 1, 4.2, 2.2)
# Two faces that are open at both ends, and a thick wall with closed ones.
CAVITY, MASONRY = shapely.box(7, 1, 11, 1.3), shapely.box(1, 5, 1.7, 9)
SOLIDS = shapely.union_all([PILLAR, SHAFT, CAVITY, MASONRY])
WALLS_M = [*segments_of(SOLIDS - CAVITY), [[7, 1], [11, 1]], [[7, 1.3], [11, 1.3]]]
WALK = {"model": "waypoint", "duration_s": 30, "step_s": 0.1, "speed_m_per_s": 2}


def listed(walls_m):
    return [{"from_m": start, "to_m": end} for start, end in walls_m]


def building(room=None, **settings):
    shape = {"size_m": [12, 10, 3], "outline_m": L_SHAPE, "walls": listed(WALLS_M)}
    return flada.Scenario(room=shape | (room or {}), **settings)


def points(places_m):
    return shapely.points(places_m[..., :2])


def test_users_fill_the_floor_evenly_and_nothing_else():
    users = points(building({"users": 6000}).positions_m())
    free = shapely.Polygon(L_SHAPE) - SOLIDS
    assert free.buffer(1e-5).covers(users).all()
    for part in (shapely.box(5, 0, 12, 4), shapely.box(0, 4, 5, 10), free.boundary.buffer(0.1)):
        assert part.covers(users).mean() == pytest.approx((part & free).area / free.area, abs=0.02)


def test_a_pillar_moves_only_the_users_who_stood_there_and_more_users_only_add():
    before_m = flada.Scenario(room={"users": 400}).positions_m()
    walls = listed(segments_of(SHAFT))
    after_m = flada.Scenario(room={"users": 400, "walls": walls}).positions_m()
    moved = (before_m != after_m).any(axis=1)
    np.testing.assert_array_equal(moved, SHAFT.contains(points(before_m)))
    fewer_m = flada.Scenario(room={"users": 150, "walls": walls}).positions_m()
    np.testing.assert_array_equal(fewer_m, after_m[:150])


def test_a_grid_of_aps_stays_on_the_floor(warned):
    scenario = building(ap={"lifi": {"grid": [5, 4]}, "wifi": {"grid": [1, 1]}})
    aps = points(scenario.ap_positions_m)
    assert (shapely.Polygon(L_SHAPE) - SOLIDS).contains(aps).all()
    # Five columns in the two lower rows, and two in the upper ones.
    assert len(aps) == 1 + 14
    assert any("ap.lifi.grid gives 14 APs" in message for message in warned)
    assert aps[0].distance(shapely.Point(6, 5)) == pytest.approx(1.2, abs=1e-4)


def test_walkers_keep_clear_of_walls_and_go_round_the_corner():
    places_m = channels_of(building(movement=WALK), 0).position_m[0, ..., :2]
    ways = shapely.linestrings(places_m.swapaxes(0, 1))
    free = shapely.Polygon(L_SHAPE) - SOLIDS
    assert free.covers(ways).all()
    walls = shapely.multilinestrings(WALLS_M) | shapely.LinearRing(L_SHAPE)
    assert shapely.distance(points(places_m), walls).min() > 0.1 - 1e-5
    assert ((places_m[..., 0] > 6).any(axis=0) & (places_m[..., 1] > 5).any(axis=0)).any()


@pytest.mark.parametrize(("gap_m", "passes"), [(0.01, False), (0.19, False), (0.25, True)])
def test_walkers_pass_only_gaps_of_twice_their_clearance(gap_m, passes):
    walls = listed([[[2.5, 0], [2.5, 2]], [[2.5, 2 + gap_m], [2.5, 5]]])
    x_m = channels_of(flada.Scenario(room={"walls": walls}, movement=WALK), 0).position_m[0, ..., 0]
    assert ((x_m < 2.5).any(axis=0) & (x_m > 2.5).any(axis=0)).any() == passes


def test_a_walker_in_a_small_closed_room_stays_there():
    closet = shapely.box(10, 10, 12, 12)
    room = {"size_m": [200, 200, 3], "walls": listed(segments_of(closet))}
    floor = setup_of(flada.Scenario(room=room, ap={"lifi": {"grid": [1, 1]}})).floor
    (region,) = (each for each in WaypointRegions(floor, None)._regions if each.reach.area < 5)
    assert region.longest_m < 10  # else its first leg would take thousands of tries
    rng = np.random.default_rng(0)
    assert closet.contains(points(np.array([region.draw_point_m(rng) for _ in range(50)]))).all()


@pytest.mark.parametrize("seed", range(4))
def test_routes_are_the_shortest_over_all_corners(seed):
    rng = np.random.default_rng(seed)
    walls_m = rng.random((7, 1, 2)) * 6 + rng.random((7, 2, 2)) * 4
    walls_m = walls_m.round() if seed % 2 else walls_m  # with many corners in a row
    routes = setup_of(building({"walls": listed(walls_m)})).floor.routes
    part = max(routes.parts, key=shapely.area)
    ends_m = positions_within_m(rng, 10, part)
    nodes_m = np.vstack([ends_m, shapely.get_coordinates(part)])
    lines = shapely.linestrings(np.stack(np.broadcast_arrays(nodes_m[:, None], nodes_m), axis=2))
    loose = part.buffer(1e-6)
    shapely.prepare(loose)
    shortest_m = shortest_path(shapely.length(lines) * loose.covers(lines))
    for one, other in zip(*np.triu_indices(10, 1), strict=True):
        way = shapely.LineString([ends_m[one], *routes.between(ends_m[one], ends_m[other])])
        assert loose.covers(way)
        assert way.length == pytest.approx(shortest_m[one, other], abs=1e-5)
    assert shortest_m.max() <= routes.longest_m


def test_a_path_across_the_yard_meets_two_outer_walls(folder):
    (folder / "u.csv").write_text("x_m,y_m\n4,9\n1,1\n")
    aps = {"listed": [{"technology": kind, "position_m": [11, 3]} for kind in ("wifi", "lifi")]}
    room = {"users_file": "u.csv", "walls": []}
    open_db = building(room | {"outline_m": None}, ap=aps).sinr_db()
    np.testing.assert_allclose(open_db - building(room, ap=aps).sinr_db(), [[10, np.inf], [0, 0]])
    # A wall that is listed there gives its loss, and is an inner wall where it runs on.
    room["walls"] = [{"from_m": [5, 10], "to_m": [5, 0], "loss_db": 12}]
    assert (open_db - building(room, ap=aps).sinr_db())[:, 0] == pytest.approx([17, 12])


@pytest.mark.parametrize("order", [1, -1])
def test_an_outline_reflects_as_a_room_of_its_size_does(folder, order):
    (folder / "u.csv").write_text("x_m,y_m\n1,1\n4.5,3\n")
    lamp = {"listed": [{"technology": "lifi", "position_m": [2, 2]}], "wifi": {"grid": [0, 0]}}
    settings = {"ap": lamp, "channel": {"lifi": {"reflections": True}}}
    corners_m = [[0, 0], [5, 0], [5, 5], [0, 5]][::order]
    part = building({"users_file": "u.csv", "walls": [], "outline_m": corners_m}, **settings)
    whole = flada.Scenario(room={"users_file": "u.csv"}, **settings)
    np.testing.assert_allclose(part.sinr_db(), whole.sinr_db())


def test_blockers_are_as_dense_within_an_outline_as_in_a_room_of_its_size():
    def blocked_share(room):
        lamp = {"listed": [{"technology": "lifi", "position_m": [2.5, 2.5]}]}
        scenario = flada.Scenario(room=room | {"users": 30}, ap=lamp, blockage={"model": "sampled"})
        return np.mean([np.isinf(scenario.sinr_db(drop)[:, -1]) for drop in range(60)])

    part = {"size_m": [10, 10, 3], "outline_m": [[0, 0], [5, 0], [5, 5], [0, 5]]}
    assert blocked_share(part) == pytest.approx(blocked_share({}), rel=0.2)


def test_people_from_files_are_checked_against_the_floor(folder, warned):
    (folder / "u.csv").write_text("name,x_m,y_m\ndesk,3,3\nlawn,9,9\n")
    with pytest.raises(flada.InputError, match="'lawn', are outside room"):
        building({"users_file": "u.csv"})
    (folder / "u.csv").write_text("name,x_m,y_m\ndesk,3,3\nstuck,1.2,1.2\n")
    building({"users_file": "u.csv"})
    assert any("'stuck', stand in a pillar" in message for message in warned)
    (folder / "t.csv").write_text("id,time,x,y\na,0,4,6\na,1,6,6\n")
    scenario = building(movement={"model": "tracks", "tracks": {"file": "t.csv"}})
    assert not np.isnan(scenario.positions_m(0, 9)[0, 0])
    assert np.isnan(scenario.positions_m(0, 11)[0, 0])
    assert any("1 of 2 samples lie outside" in message for message in warned)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"room": {"outline_m": [[0, 0], [5, 5]]}}, "room.outline_m: 2 corners"),
        ({"room": {"outline_m": [[0, 0], [5, 5], [5, 0], [0, 5]]}}, "not a simple shape"),
        ({"room": {"outline_m": [[0, 0], [1, 1], [2, 2]]}}, "not a simple shape"),
        ({"room": {"outline_m": [[0, 0], [13, 0], [0, 5]]}}, "13 m is outside"),
        ({"ap": {"listed": [{"technology": "wifi", "position_m": [9, 9]}]}}, "inside room.outline"),
    ],
)
def test_wrong_shapes(settings, message):
    with pytest.raises(flada.InputError, match=message):
        building(**settings)
