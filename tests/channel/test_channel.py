import json
import math

import numpy as np
import pytest

from flada.channel import blockage, mcs, optical, radio, reflections
from flada.channel.sinr import sinr_db
from flada.channel.survey import Survey
from flada.floor.positions import device_normals
from flada.models.people import matern_blockers_m
from helpers import DATA, lambertian, setup_of

CASES = json.loads((DATA / "optical_gains.json").read_text())["cases"]


def lit_room(lamp_m, half_power_angle_deg, reflectivity):
    faces_m = setup_of("room=small").floor.faces_m
    lamps = lambertian(lamp_m, half_power_angle_deg)
    return reflections.lit_walls(lamps, faces_m, 3, reflectivity, 0.1, np.empty((0, 2, 2)))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_optical_gains_match_owcsimpy(case):
    normal = device_normals(case["rx_polar_deg"], case["rx_azimuth_deg"])
    geometry = (np.array([case["tx_pos_m"]], float), np.array(case["rx_pos_m"]), normal)
    optics = (case["half_intensity_angle_deg"], 1e-4, case["fov_semi_angle_deg"])
    direct = optical.line_of_sight_gain(
        lambertian(geometry[0], optics[0]), *geometry[1:], *optics[1:]
    )
    assert direct == pytest.approx([case["line_of_sight_gain"]], rel=1e-9, abs=0)
    walls = lit_room(geometry[0], optics[0], case["rho_walls"])
    bounced = reflections.first_reflection_gain(walls, *geometry[1:], *optics[1:])
    assert bounced == pytest.approx([case["first_reflection_gain"]], rel=0.01, abs=0)


def test_reflections_stay_finite_against_a_wall():
    lamp, facing = np.array([[1.25, 1.25, 3]]), np.array([-1.0, 0, 0])
    walls = lit_room(lamp, 60, 0.8)
    gains = [
        reflections.first_reflection_gain(walls, np.array([x, 1.25, 0.85]), facing, 1e-4, 90)[0]
        for x in (0.001, 0.3)
    ]
    assert gains[0] == pytest.approx(gains[1], rel=0.3)


def test_path_loss():
    loss_db = radio.path_loss_db(np.array([1.0, 5.0, 50.0]), 2.4, 5, 35)
    assert loss_db == pytest.approx([40.104, 54.084, 89.084], abs=1e-3)


@pytest.mark.parametrize(("k", "variance"), [(0, 1), (1, 0.75), (10, 21 / 121)])
def test_rician_power_has_mean_1_and_its_variance(k, variance):
    power = radio.rician_power(np.array(k), np.random.default_rng(0).normal(size=(200_000, 2)))
    assert (power.mean(), power.var()) == pytest.approx((1, variance), rel=0.02)


def test_only_other_access_points_on_the_same_channel_interfere():
    sinr = sinr_db(np.array([[100.0, 9, 1000, 0]]), np.ones(4), np.array([0, 0, 1, 1]))
    assert sinr[0] == pytest.approx([10, 10 * math.log10(9 / 101), 30, -np.inf])


def test_mcs():
    sinr = np.array([-np.inf, 1.99, 2, 25, 28.99, 60])
    assert mcs.rate_per_ru_mbps(sinr).tolist() == [0, 0, 1, 10, 10, 20]
    standard = mcs.rate_per_ru_mbps(sinr[[2, 3, 5]], mcs.SYMBOL_RATE_MHZ["802.11ax"])
    assert standard == pytest.approx([0.88, 8.82, 17.65], abs=0.005)
    assert [mcs.resource_units(mhz) for mhz in (20, 40, 80, 160, 100)] == [9, 18, 37, 74, 45]


def test_cylinders_against_points_along_the_ray():
    rng, lamps = np.random.default_rng(1), np.array([[1.25, 1.25, 3], [3.75, 3.75, 3]])
    receivers, people = rng.uniform([0, 0, 0.85], [5, 5, 0.85], (60, 3)), rng.uniform(0, 5, (12, 2))
    cut = blockage.blocked(lamps, receivers, people, 0.15, 1.75)
    for user, receiver in enumerate(receivers):
        others = people[np.linalg.norm(people - receiver[:2], axis=1) > 0.15]
        for index, lamp in enumerate(lamps):
            ray = np.linspace(receiver, lamp, 5000)
            distance = np.linalg.norm(ray[ray[:, 2] <= 1.75, None, :2] - others, axis=-1)
            assert cut[user, index] == (distance.min() <= 0.15)
    assert 10 < cut.sum() < 60


@pytest.mark.parametrize("others", [9, 29])
@pytest.mark.long
def test_the_blockage_probability_matches_sampled_cylinders(others):
    rng = np.random.default_rng(2)
    lamps = np.array([[1.0, 1, 3], [1.5, 1, 3], [2.5, 2, 3], [4.5, 4, 3]])
    receiver = np.array([[1.0, 1, 0.85]])
    crowds = (matern_blockers_m(rng, others, (5, 5, 3), 0.15) for _ in range(4000))
    seen = np.mean(
        [blockage.blocked(lamps, receiver, crowd, 0.15, 1.75) for crowd in crowds], axis=0
    )
    expected = blockage.blockage_probability(lamps, receiver, others / 25, 0.15, 1.75)
    assert expected == pytest.approx(seen, abs=0.02)


def test_a_survey_gives_a_whole_scan_from_the_nearest_point():
    places = np.array([[0.0, 0], [4, 0], [0, 0]])
    survey = Survey(places, np.array([[-50.0, -60], [-70, -np.inf], [-52, -62]]))
    scans = survey.scan_dbm(np.array([[1.0, 1], [1, 1], [3, 0]]), np.array([0, 1, 0.5]))
    assert scans.tolist() == [[-50, -60], [-52, -62], [-70, -np.inf]]
