"""Where new APs may hang."""

import numpy as np
import pytest
import shapely

import flada
from flada.placement.spots import ceiling_spots, read_spots
from flada.scenario.scenario import setup_of

ON_THE_CEILING = {"lifi": 3.0, "wifi": 3.0}

ROOM = {
    "size_m": [12, 10, 3],
    "outline_m": [[0, 0], [12, 0], [12, 4], [5, 4], [5, 10], [0, 10]],
    "walls": [{"from_m": [5, 0], "to_m": [5, 4]}],
}


@pytest.fixture
def floor():
    return setup_of(flada.Scenario(room=ROOM)).floor


def read(tmp_path, floor, text):
    (path := tmp_path / "spots.csv").write_text(text, "utf-8")
    return read_spots(path, floor, ON_THE_CEILING)


def test_the_lattice_is_inside_the_floor_and_clear_of_walls(floor):
    lines = shapely.union(
        shapely.LinearRing(ROOM["outline_m"]), shapely.LineString([(5, 0), (5, 4)])
    )
    for spots in ceiling_spots(floor, ON_THE_CEILING).values():
        points = shapely.points(spots.position_m[:, :2])
        assert shapely.contains(shapely.Polygon(ROOM["outline_m"]), points).all()
        assert shapely.distance(lines, points).min() >= 0.2 - 1e-9
        assert (spots.position_m[:, 2] == 3).all()
        assert np.ptp(spots.position_m[:, 0]) > 10


def test_a_file_as_a_spreadsheet_saves_it(tmp_path, floor):
    text = "\ufeffName;X (m);Y (m);Z (m);Technology\nA;1,5;2;;Lamp\nB;7;2,5;2,4;WiFi\nC;2;8;;\n"
    spots = read(tmp_path, floor, text)
    assert spots["lifi"].names == ("A", "C")
    assert spots["lifi"].position_m.tolist() == [[1.5, 2, 3], [2, 8, 3]]
    assert spots["wifi"].position_m.tolist() == [[7, 2.5, 2.4], [2, 8, 3]]


def test_spots_on_a_wall_or_listed_twice_are_left_out_with_a_word(tmp_path, floor, warned):
    spots = read(tmp_path, floor, "x_m,y_m\n1,1\n5,2\n1,1\n")
    assert spots["lifi"].position_m.tolist() == [[1, 1, 3]]
    assert sorted("line 3" in message for message in warned) == [False, True]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x_m,y_m\n", "no rows"),
        ("x_m,y_m\n1,1\n9,9\n", "line 3: outside room.outline_m"),
        ("x_m,y_m\n1500,1\n", "line 2, column 'x_m': 1500 m is outside the room"),
        ("x_m,y_m,z_m\n1,1,0.5\n", "above the devices"),
        ("x_m,y_m,technology\n1,1,laser\n", "unknown technology 'laser'"),
        ("x_m,y_m,name\n1,1,a\n2,2,a\n", "duplicate name"),
        ("x_m,y_m\n5,2\n", "every spot is on a wall"),
        ("x (cm),y (cm)\n1,1\n", "no header row with the columns x_m, y_m"),
    ],
)
def test_bad_files(tmp_path, floor, text, cause):
    with pytest.raises(flada.InputError, match=f"spots.csv.*{cause}"):
        read(tmp_path, floor, text)
