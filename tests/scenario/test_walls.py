import numpy as np
import pytest
import shapely

import flada
from flada.channel.reflections import first_reflection_gain, lit_walls
from helpers import lambertian, setup_of

MIDDLE = {"from_m": [5, 0], "to_m": [5, 5]}


def hall(walls, **settings):
    return flada.Scenario(room={"size_m": [10, 5, 3], "users": 12, "walls": walls}, **settings)


@pytest.mark.parametrize(
    ("channel", "distance_m", "walls", "loss_db"),
    [("residential", 10, [5], 69.6), ("enterprise", 20, [5, 15, 25], 84.6)],
)
def test_the_tgax_losses(channel, distance_m, walls, loss_db):
    listed = ",".join(f"{{from_m:[{x},0],to_m:[{x},4]}}" for x in walls)
    setup = setup_of(
        f"channel=tgax-{channel} room.size_m=[30,4,3] room.walls=[{listed}] "
        "ap.listed=[{technology:wifi,position_m:[0,2,1]}]"
    )
    snr_db = setup.channel_model.radio.sinr_db(np.array([distance_m, 2.0, 1.0]))[0]
    assert 20 - snr_db - (-107 + 10 * np.log10(20)) == pytest.approx(loss_db, abs=0.1)


def test_a_whole_wall_makes_two_rooms_for_light_wanted_interfering_or_reflected(folder):
    (folder / "u.csv").write_text("x_m,y_m\n1,1\n4.5,3\n2.2,4.9\n")
    settings = {"channel": {"lifi": {"reuse": 1, "reflections": True}}, "tilt": {"model": "fixed"}}
    room = flada.Scenario(room={"users_file": "u.csv"}, **settings).sinr_db()
    halved = {"users_file": "u.csv", "size_m": [10, 5, 3], "walls": [MIDDLE]}
    both = flada.Scenario(room=halved, **settings).sinr_db()
    np.testing.assert_allclose(both[:, 2:6], room[:, 1:], atol=1e-9)
    assert (both[:, 6:] == -np.inf).all()


def test_a_slanted_wall_reflects_as_a_straight_one_does():
    """The same scene, turned by 30°."""

    def gain(angle):
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        points = 100 + np.array([[1, 0.5], [0.7, -1], [0, -3], [0, 3]]) @ turn
        lamp, device = np.append(points[0], 3)[None], np.append(points[1], 1)
        walls = lit_walls(lambertian(lamp, 60), points[None, :1:-1], 3, 0.8, 0.25, points[None, 2:])
        return first_reflection_gain(walls, device, np.array([0, 0, 1.0]), 1e-4, 90)[0]

    assert gain(np.pi / 6) == pytest.approx(gain(0), rel=1e-4)
    assert gain(0) > 1e-7


def test_glass_weakens_wifi_and_passes_light():
    glass = hall([MIDDLE | {"opaque": False, "loss_db": 3}])
    change_db, left = hall([]).sinr_db() - glass.sinr_db(), glass.positions_m()[:, 0] < 5
    np.testing.assert_allclose(change_db[:, :2], 3 * np.transpose([~left, left]), atol=1e-9)
    assert not change_db[:, 2:].any()


@pytest.mark.parametrize("door", [True, False])
def test_walkers_keep_their_speed_and_use_only_doors(door):
    walls = [[[5, 0], [5, 4 if door else 5]], [[5, 2], [8, 2]], [[1, 1], [3, 4]]]
    listed = [{"from_m": start, "to_m": end, "opaque": False} for start, end in walls]
    scenario = hall(listed, movement={"model": "waypoint", "duration_s": 40})
    places_m = np.array([scenario.positions_m(0, step)[:, :2] for step in range(scenario.steps)])
    assert (
        shapely.distance(shapely.points(places_m), shapely.multilinestrings(walls)).min() > 0.0999
    )
    assert np.median(np.linalg.norm(np.diff(places_m, axis=0), axis=-1)) == pytest.approx(0.05)
    sides = places_m[..., 0] < 5
    assert (sides != sides[0]).any() == door
    assert 0 < sides[0].sum() < 12


def test_walls_from_a_file(folder):
    (folder / "w.csv").write_text(
        "From X (m);from_y_m;to_x_m;to_y_m;loss_db;opaque\n5;0;5;2,5;;\n5;3,5;5;5;3;no\n"
    )
    listed = [
        MIDDLE | {"to_m": [5, 2.5]},
        MIDDLE | {"from_m": [5, 3.5], "loss_db": 3, "opaque": False},
    ]
    read = flada.Scenario(room={"size_m": [10, 5, 3], "users": 12, "walls_file": "w.csv"})
    np.testing.assert_array_equal(read.sinr_db(), hall(listed).sinr_db())


@pytest.mark.parametrize(
    ("walls", "message"),
    [
        ([{"from_m": [1, 1]}], r"room.walls\[0\]: a wall needs from_m and to_m"),
        ([MIDDLE | {"to_m": [5, 9]}], "9 m is outside the room"),
        ([{}, MIDDLE, MIDDLE | {"to_m": [-1, 0]}], r"2 faults: room.walls\[0\].*room.walls\[2\]"),
    ],
)
def test_wrong_walls(walls, message):
    with pytest.raises(flada.InputError, match=message):
        hall(walls)


def test_a_row_of_totals_is_not_a_wall(folder):
    (folder / "w.csv").write_text(
        "name,from_x_m,from_y_m,to_x_m,to_y_m\na,1,0,1,2\nTotal,1,0,1,3\n"
    )
    with pytest.raises(flada.InputError, match=r"line 3.*row of totals"):
        flada.Scenario(room={"walls_file": "w.csv"}).problem()


def test_a_files_faults_are_reported_together(folder):
    (folder / "w.csv").write_text(
        "from_x_m,from_y_m,to_x_m,to_y_m,loss_db,door\n"
        "1,0,1,9,,\n2,0,2,1,,\nx,0,3,1,-4,\n,,,,,\n4,0,4,,,ajar\n"
    )
    with pytest.raises(flada.InputError, match="5 faults") as error:
        flada.Scenario(room={"walls_file": "w.csv"})
    for fault in ("line 2, column 'to_y_m': 9 m", "'x' is not", "loss_db is -4", "missing", "ajar"):
        assert fault in str(error.value)


def wall(*ends, **keys):
    return {"from_m": ends[:2], "to_m": ends[2:]} | keys


def loss_db(walls, start_m=(7, 2.5)):
    def level_db(listed):
        scenario = hall(listed, ap={"listed": [{"technology": "wifi", "position_m": [2, 2.5]}]})
        return scenario._setup.channel_model.radio.sinr_db(np.array([*start_m, 1.0]))[0]

    return level_db([]) - level_db(walls)


@pytest.mark.parametrize(
    ("walls", "expected_db", "warning"),
    [
        ([MIDDLE, wall(5, 5, 5, 0), wall(1, 1, 1, 1)], 5, None),
        ([wall(5, 0, 5, 3), wall(5.004, 4, 5.001, 2), wall(5, 2.4, 5, 2.6)], 5, None),
        ([MIDDLE, wall(5, 2, 5, 3, door=True, loss_db=2)], 2, None),
        ([wall(5, 2, 5, 3, loss_db=3), MIDDLE], 3, "the shorter one counts"),
        ([wall(5, 3, 5, 4, loss_db=3), MIDDLE], 5, "the shorter one counts"),
        ([wall(4.9, 0, 4.9, 5), wall(5.1, 0, 5.15, 5)], 10, "flada import"),
        ([wall(4, 0, 4, 5), wall(5.5, 0, 5.5, 5)], 10, None),
        ([wall(2, 0, 2, 4)], 0, "WiFi APs, such as 'wifi-0', sit on a wall"),
    ],
)
def test_a_stretch_of_wall_counts_once(warned, walls, expected_db, warning):
    assert loss_db(walls) == pytest.approx(expected_db)
    assert [warning in message for message in warned] == [True] * bool(warning)


def test_walls_cut_into_overlapping_pieces_lose_as_much_as_whole_ones():
    rng = np.random.default_rng(0)
    whole_m = rng.random((8, 2, 2)) * [10, 5]
    shares = np.array([(0, 0.5), (0.7, 0.3), (0.6, 1), (0.2, 0.9), (0.5, 0)])
    pieces_m = [start + np.outer(pair, end - start) for start, end in whole_m for pair in shares]
    whole, pieces = (hall([wall(*each.ravel()) for each in m]) for m in (whole_m, pieces_m))
    np.testing.assert_allclose(pieces.sinr_db(), whole.sinr_db())


def test_listed_outer_walls_change_nothing():
    outer = [wall(0, 0, 10, 0), wall(10, 0, 10, 5), wall(0, 5, 6, 5), wall(0, 0, 0, 5)]
    settings = {"channel": {"lifi": {"reflections": True, "patch_m": 0.5}}}
    settings["movement"] = {"model": "waypoint", "duration_s": 0.1}
    np.testing.assert_array_equal(hall(outer, **settings).sinr_db(), hall([], **settings).sinr_db())


@pytest.mark.parametrize("opaque", [True, False])
def test_a_door_lets_walkers_through_and_can_stop_light(opaque):
    walls = [MIDDLE, wall(5, 2, 5, 3, door=True, opaque=opaque)]
    scenario = hall(walls, movement={"model": "waypoint", "duration_s": 20, "step_s": 0.1})
    left = np.array([scenario.positions_m(0, step)[:, 0] < 5 for step in range(scenario.steps)])
    assert (left != left[0]).any()
    lit = np.array([scenario.sinr_db(0, step) for step in range(scenario.steps)]) > -np.inf
    far_lamps = scenario.ap_positions_m[:, 0] > 5
    far_lamps[:2] = False
    assert lit[left][:, far_lamps].any() != opaque
