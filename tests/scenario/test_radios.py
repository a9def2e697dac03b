"""Spatial streams, antennas, mounting heights and the standard's channels."""

import pytest

import flada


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
