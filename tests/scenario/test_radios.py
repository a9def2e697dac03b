"""Spatial streams, antennas, mounting heights and the standard's channels."""

import numpy as np
import pytest

import flada
from flada.scenario.scenario import setup_of


def wifi(*aps, lamps=(0, 0), **settings):
    """Listed WiFi APs in a hall of 40 m, whose ceiling is 2 m above the devices."""
    listed = [{"technology": "wifi"} | ap for ap in aps]
    room = {"size_m": [40, 5, 3], "device_height_m": 1} | settings.pop("room", {})
    ap = {"listed": listed, "lifi": {"grid": lamps}} | settings.pop("ap", {})
    return flada.Scenario(room=room, ap=ap, **settings)


@pytest.mark.parametrize("rate", ["mcs", "shannon"])
def test_each_stream_carries_the_rate_of_one(rate):
    one = flada.Scenario(channel={"wifi": {"rate": rate}})
    three = one.replace(ap={"wifi": {"streams": 3}})
    expected_mbps = one.problem().rate_per_ru_mbps * [3, 1, 1, 1, 1]
    assert three.problem().rate_per_ru_mbps == pytest.approx(expected_mbps)


def test_an_ap_has_its_own_streams_and_their_training_symbols():
    scenario = wifi(
        {"position_m": [1, 1]},
        {"position_m": [2, 1], "streams": 3},
        mac={"model": "ax"},
        channel={"mcs": {"lowest_sinr_db": [-100], "efficiency_bit_per_s_hz": [5]}},
    )
    # Three streams take four training symbols, so 398 symbols of 3,510 bits hold 111 packets.
    three_mbps = 111 * 12_000 / (110.5 + 36 + 4 * 7.2 + 398 * 13.6 + 56)
    one_mbps = 37 * 12_000 / (110.5 + 36 + 7.2 + 398 * 13.6 + 56)
    assert 9 * scenario.problem().rate_per_ru_mbps[0] == pytest.approx([one_mbps, three_mbps])


def test_a_lamp_has_no_streams():
    lamp = {"technology": "lifi", "position_m": [1, 1], "streams": 2}
    with pytest.raises(flada.InputError, match=r"\[0\]: streams is for a WiFi AP, not a lamp"):
        flada.Scenario(ap={"listed": [lamp]})


def test_an_antennas_gain_counts_as_power_does():
    plain = flada.Scenario(room={"size_m": [15, 5, 3]}, channel={"wifi": {"reuse": 1}})
    louder = plain.replace(ap={"wifi": {"power_dbm": 24}})
    assert plain.replace(ap={"wifi": {"gain_dbi": 4}}).sinr_db() == pytest.approx(louder.sinr_db())


@pytest.mark.parametrize(("gain_dbi", "hears"), [(2.4, False), (2.6, True)])
def test_between_two_aps_both_antennas_count(gain_dbi, hears):
    """5 m lose 54.08 dB at 2.4 GHz, so -32.9 dBm arrive 5 dB under the threshold."""
    scenario = wifi(
        *({"position_m": [x_m, 1], "channel": 0} for x_m in (1, 6)),
        ap={"wifi": {"power_dbm": -32.92, "gain_dbi": gain_dbi}},
        mac={"carrier_sense_dbm": -82},
    )
    assert setup_of(scenario).rules.radio.defers[0, 1] == hears


def test_a_mounting_height_holds_for_grids_and_for_aps_without_a_z():
    heights = {"wifi": {"height_m": 2}, "lifi": {"height_m": 2.5}}
    assert flada.Scenario(ap=heights).ap_positions_m[:, 2].tolist() == [2, 2.5, 2.5, 2.5, 2.5]
    listed = wifi({"position_m": [1, 1]}, {"position_m": [2, 1, 0.5]}, ap=heights)
    assert listed.ap_positions_m[:2, 2].tolist() == [2, 0.5]


@pytest.mark.parametrize(
    ("ap", "message"),
    [
        ({"wifi": {"height_m": 3.1}}, "allowed: up to the ceiling at 3"),
        ({"lifi": {"height_m": 0.8}}, "allowed: above the devices at 0.85"),
    ],
)
def test_a_height_that_no_ap_can_have(ap, message):
    with pytest.raises(flada.InputError, match=message):
        flada.Scenario(ap=ap)


@pytest.mark.slow
@pytest.mark.parametrize("has_file", [False, True])
def test_new_aps_hang_at_their_mounting_heights(tmp_path, has_file):
    (spots := tmp_path / "spots.csv").write_text("x_m,y_m\n1,1\n4,4\n1,4\n4,1\n")
    scenario = flada.Scenario(ap={"wifi": {"height_m": 2}, "lifi": {"height_m": 2.5}}, gamma=0)
    found = flada.place(
        scenario,
        lamp_cost=1,
        wifi_cost=1,
        budget=7,
        spots_file=spots if has_file else None,
        effort=0.05,
        progress=False,
    )
    for each in (found.scenario, *found.rivals.values()):
        is_wifi = each.problem().is_wifi
        assert (each.ap_positions_m[:, 2] == np.where(is_wifi, 2, 2.5)).all()
