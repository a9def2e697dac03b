"""WiFi APs that hear each other take turns."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import flada
from flada.channel.airtime import airtime_shares, sending_chances
from flada.scenario.scenario import setup_of
from helpers import DATA, ns3_cells_mbps


def within(xy_m, range_m):
    distance_m = np.linalg.norm(xy_m[:, None] - xy_m, axis=-1)
    return (distance_m > 0) & (distance_m < range_m)


@pytest.mark.parametrize("seed", range(6))
def test_shares_agree_with_a_sum_over_all_sets(seed):
    rng = np.random.default_rng(seed)
    xy_m, intensity = rng.random((11, 2)), rng.uniform(1, 90, 11)
    hears = within(xy_m, rng.uniform(0.2, 0.6))
    sets = np.array(list(product((0, 1), repeat=11)))
    weight = (intensity**sets).prod(axis=1) * ((sets @ hears * sets).sum(axis=1) == 0)
    expected = weight @ sets / weight.sum() / (intensity / (1 + intensity))
    np.testing.assert_allclose(airtime_shares(hears, intensity, xy_m), expected)


def test_a_long_ring_has_the_share_of_an_endless_line():
    angle = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    xy_m = 200 / (2 * np.pi) * np.column_stack([np.cos(angle), np.sin(angle)])
    shares = airtime_shares(within(xy_m, 1.5), np.full(200, 6.0), xy_m)
    # From the transfer matrix, the chance of sending is (1 - 1 / sqrt(1 + 4 * 6)) / 2.
    np.testing.assert_allclose(shares, 0.4 / (6 / 7))


def test_a_sample_of_the_sets_comes_near_and_says_so(warned):
    xy_m = np.array(list(np.ndindex(15, 15)), float)
    hears, intensity = within(xy_m, 2.1), np.full(225, 80.0)
    exact = sending_chances(hears, intensity, 10**6) * 81 / 80
    assert not warned
    sampled = airtime_shares(hears, intensity, xy_m)
    assert 0 < abs(sampled - exact).mean() < 0.01
    assert "estimated from a sample" in warned.pop()


def test_cells_carry_what_they_do_in_ns3():
    table = pd.read_csv(DATA / "ns3_neighbours.csv")
    layouts = [cells.iloc[:, 1:5].to_numpy() for _, cells in table.groupby("layout")]
    ours_mbps = np.concatenate([ns3_cells_mbps(cells_m) for cells_m in layouts])
    error = abs(ours_mbps - table["goodput_mbps"]) / 32.06
    assert error.median() <= 0.06
    assert error.quantile(0.9) <= 0.15


def row_of_aps(x_m, walls=(), **mac):
    """At 20 dBm and 2.4 GHz, -82 dBm is heard up to 117 m."""
    listed = [{"technology": "wifi", "position_m": [x, 2], "channel": 0} for x in x_m]
    return flada.Scenario(
        room={"size_m": [300, 4, 3], "walls": list(walls)},
        ap={"listed": listed, "lifi": {"grid": [2, 1]}},
        channel={"wifi": {"noise_dbm_per_mhz": -107, "shadowing_db": [0, 0]}},
        mac={"carrier_sense_dbm": -82} | mac,
    )


def mean_sinr_db(scenario):
    return setup_of(scenario).channel_model.radio.sinr_db(np.array([40.0, 2, 1]))


def test_an_ap_between_two_that_cannot_hear_each_other_starves():
    scenario = row_of_aps([0, 100, 200])
    np.testing.assert_allclose(setup_of(scenario).rules.airtime, [1, 0, 1, 1, 1], atol=0.015)
    # The middle one has no interference, and the outer ones only each other's.
    assert mean_sinr_db(scenario)[1] == pytest.approx(mean_sinr_db(row_of_aps([100]))[0])
    assert mean_sinr_db(scenario)[::2] == pytest.approx(mean_sinr_db(row_of_aps([0, 200])))
    assert mean_sinr_db(scenario)[0] < mean_sinr_db(row_of_aps([0]))[0] - 0.5


@pytest.mark.parametrize(("loss_db", "share"), [(10, 0.5), (15, 1)])
@pytest.mark.parametrize("model", ["none", "ax"])
def test_two_aps_halve_their_rates_unless_a_wall_hides_them(loss_db, share, model):
    wall = {"from_m": [20, 0], "to_m": [20, 4], "loss_db": loss_db}
    sinr_db = np.full(4, 30.0)
    with_sense, without = (
        setup_of(row_of_aps([0, 50], [wall], model=model, carrier_sense_dbm=level_dbm)).rules
        for level_dbm in (-82, None)
    )
    ratio = with_sense.rates_per_ru_mbps(sinr_db) / without.rates_per_ru_mbps(sinr_db)
    np.testing.assert_allclose(ratio, [share, share, 1, 1], atol=0.005)


def test_short_frames_leave_the_middle_ap_more():
    rules = setup_of(row_of_aps([0, 100, 200], model="ax", block_ack_window=1)).rules
    # A turn of 43 + 43.2 + 7 * 13.6 + 16 + 32 µs, after a backoff of 67.5.
    intensity = 229.4 / 67.5
    assert rules.airtime[1] == pytest.approx((1 + intensity) / (1 + 3 * intensity + intensity**2))


@pytest.mark.parametrize(
    ("x_m", "mac", "warns"),
    [
        ([0, 50], {"model": "ax", "carrier_sense_dbm": None}, True),
        ([0, 200], {"model": "ax", "carrier_sense_dbm": None}, False),
        ([0, 50], {"model": "ax"}, False),
        ([0, 50], {"carrier_sense_dbm": None}, False),
    ],
)
def test_goodput_without_carrier_sense_warns_of_neighbours(warned, x_m, mac, warns):
    row_of_aps(x_m, **mac)
    assert any("mac.carrier_sense_dbm=-82" in message for message in warned) == warns


def test_surveyed_aps_hear_what_was_measured_where_they_are_strongest(folder):
    (folder / "s.csv").write_text("x,y,a,b,c\n0,0,-30,-70,\n2,2,-75,-30,-90\n4,4,,-88,-30\n")
    scenario = flada.Scenario(
        survey={"file": "s.csv", "signal_columns": ["a", "b", "c"]},
        channel={"wifi": {"reuse": 1}},
        mac={"carrier_sense_dbm": -82},
    )
    np.testing.assert_allclose(setup_of(scenario).rules.airtime[:3], [0.5, 0.5, 1], atol=0.005)


@pytest.mark.parametrize("is_surveyed", [False, True])
@pytest.mark.parametrize(
    ("widths_mhz", "threshold_dbm"),
    [((20, 20), -82), ((40, 40), -79), ((80, 80), -76), ((160, 160), -73), ((160, 20), -82)],
)
def test_a_wider_channel_is_heard_from_the_standards_higher_level(
    folder, widths_mhz, threshold_dbm, is_surveyed
):
    def airtime(heard_dbm):
        (folder / "s.csv").write_text(f"x,y,a,b\n1,1,-30,{heard_dbm}\n4,1,{heard_dbm},-30\n")
        free_space_db = 20 * np.log10(4 * np.pi * 3 * 5e9 / 299_792_458)
        each = {"technology": "wifi", "channel": 0, "power_dbm": heard_dbm + free_space_db}
        listed = [
            each | {"position_m": [x_m, 1], "bandwidth_mhz": width_mhz}
            for x_m, width_mhz in zip((1, 4), widths_mhz, strict=True)
        ]
        scenario = flada.Scenario(
            ap={"listed": listed},
            channel={"wifi": {"frequency_ghz": 5}},
            mac={"carrier_sense_dbm": -82},
            survey={"file": "s.csv", "signal_columns": ["a", "b"]} if is_surveyed else {},
        )
        return setup_of(scenario).rules.airtime[0]

    shares = [airtime(threshold_dbm + margin_db) for margin_db in (0.2, -0.2)]
    assert shares == pytest.approx([0.5, 1], abs=0.005)
