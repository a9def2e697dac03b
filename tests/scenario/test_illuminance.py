"""Illuminance, against Radiance and against formulas."""

import json

import numpy as np
import pytest

import flada
from helpers import DATA, ies_text, radiance_scenario

ROOMS = json.loads((DATA / "radiance_rooms.json").read_text())


def lit(*lamps, room=(), reflectivity=None, **settings):
    listed = [{"technology": "lifi"} | lamp for lamp in lamps]
    if reflectivity is not None:
        settings["channel"] = {"lifi": {"wall_reflectivity": reflectivity}}
        settings["lighting"] = {f"{key}_reflectivity": reflectivity for key in ("ceiling", "floor")}
    return flada.Scenario(room=dict(room), ap={"listed": listed}, **settings)


@pytest.mark.parametrize("room", ROOMS, ids=range(len(ROOMS)))
def test_illuminance_is_close_to_radiance(room, tmp_path):
    scenario = radiance_scenario(room, tmp_path / "a.ies")
    direct_lx = scenario.illuminance_lx(room["points_m"], direct=True)
    assert direct_lx == pytest.approx(room["direct_lx"], rel=0.015, abs=0.1)
    errors = abs(scenario.illuminance_lx(room["points_m"]) / room["total_lx"] - 1)
    assert np.median(errors) <= 0.03
    assert errors.max() <= 0.1


def test_direct_light_worked_by_hand():
    """900 lm from a Lambertian lamp are 900/π cd along its axis."""
    scenario = lit({"position_m": [1, 1], "dimming": 0.5, "power_w": 6})
    expected_lx = 900 / np.pi * np.array([1 / 2**2, 0.5 / 8])
    assert scenario.illuminance_lx([[1, 1, 1], [3, 1, 1]], True) == pytest.approx(expected_lx)
    black = lit({"position_m": [1, 1]}, reflectivity=0)
    assert black.illuminance_lx([[1, 1, 1], [3, 1, 1]]) == pytest.approx(expected_lx)


@pytest.mark.parametrize("reflectivity", [0.5, 0.9])
def test_a_cube_with_a_bare_lamp_is_nearly_an_integrating_sphere(tmp_path, reflectivity):
    """All six faces are alike, so the ground gets a sixth of the flux of every bounce."""
    (file := tmp_path / "a.ies").write_text(ies_text([0], [0, 180], [[100, 100]]))
    lamp = {"position_m": [1.5, 1.5, 1.5], "luminaire_file": file}
    cube = lit(lamp, room={"size_m": [3, 3, 3]}, reflectivity=reflectivity)
    ground_m = np.moveaxis(np.mgrid[0.05:3:0.1, 0.05:3:0.1, :1], 0, -1)
    expected_lx = 400 * np.pi / 54 / (1 - reflectivity)
    assert cube.illuminance_lx(ground_m).mean() == pytest.approx(expected_lx, rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_no_light_leaks_into_a_closed_room_and_glass_changes_nothing(seed):
    """Its slanted walls meet in a T, whose joint is rounded to millimetres."""
    rng = np.random.default_rng(seed)
    left_m, right_m, end_m = rng.uniform(2, 3, 3).round(3)
    joint_m = [2.3, round(left_m + (right_m - left_m) * 2.3 / 5, 3)]
    walls = [{"from_m": [0, left_m], "to_m": [5, right_m]}, {"from_m": joint_m, "to_m": [end_m, 5]}]
    points_m = rng.uniform((3.1, 3.1), 5, (40, 2))
    lamps = {"position_m": [1, 4]}, {"position_m": [4, 1]}
    assert not lit(*lamps, room={"walls": walls}).illuminance_lx(points_m).any()
    glazed = lit(*lamps, room={"walls": [wall | {"material": "glass"} for wall in walls]})
    assert (glazed.illuminance_lx(points_m) == lit(*lamps).illuminance_lx(points_m)).all()


def test_lamps_add_up_and_the_map_follows_every_change():
    one, other = {"position_m": [1, 1]}, {"position_m": [4, 3, 2], "tilt_deg": 180}
    points_m = [[2, 2], [4, 4]]
    both = lit(one, other)
    both_lx = both.illuminance_lx(points_m)
    apart_lx = sum(lit(lamp).illuminance_lx(points_m) for lamp in (one, other))
    # Not exactly, since other patches count as bright.
    assert both_lx == pytest.approx(apart_lx, rel=0.005)
    assert both.illuminance_lx(points_m[1]) == both_lx[1]
    for change in ({"lighting": {"floor_reflectivity": 0.1}}, {"room": {"size_m": [5, 5, 4]}}):
        assert (both.replace(**change).illuminance_lx(points_m) < both_lx).all()


def test_points_and_lamps_on_the_outline_are_just_inside_it():
    outline = {"outline_m": [[0, 0], [5, 0], [5, 3], [3, 5], [0, 5]]}
    on, near = (lit({"position_m": [x_m, 2, 2.5]}, room=outline) for x_m in (0, 0.002))
    found_lx = on.illuminance_lx([[5, 0], [4, 4], [4.5, 4.5]])
    assert found_lx[:2] == pytest.approx(near.illuminance_lx([[4.99, 0.01], [4, 3.99]]), rel=0.02)
    assert found_lx[2] == 0


def test_infrared_lamps_give_a_signal_and_no_light(warned):
    infrared = flada.Scenario(lighting={"efficacy_lm_per_w": 0})
    assert infrared.illuminance_lx([[1, 1]]).tolist() == [0]
    assert (infrared.sinr_db() == flada.Scenario().sinr_db()).all()
    assert flada.Scenario(ap={"lifi": {"grid": [0, 0]}}).illuminance_lx([[1, 1]]).tolist() == [0]
    assert not warned


def test_a_map_of_sinr_tells_no_levels(tmp_path):
    (file := tmp_path / "map.csv").write_text("x,y,a\n1,1,20\n")
    mapped = flada.Scenario(sinr_map={"file": file, "lifi_columns": ["a"]})
    for method in (mapped.illuminance_lx, mapped.signal_dbm):
        with pytest.raises(flada.InputError, match="holds only SINR"):
            method([[1, 1]])
    with pytest.raises(flada.InputError, match="dimming cannot act on sinr_map"):
        mapped.replace(ap={"lifi": {"dimming": 0.5}})
