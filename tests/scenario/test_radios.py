"""Spatial streams, antennas, mounting heights and the standard's channels."""

import numpy as np
import pytest

import flada
from flada.channel.bands import band_at, low_edge_mhz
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


@pytest.mark.parametrize(
    ("frequency_ghz", "number", "width_mhz", "centre_mhz"),
    [
        (2.4, 1, 20, 2412),
        (2.4, 13, 20, 2472),
        (2.4, 1, 40, 2422),
        (2.4, 11, 40, 2452),
        (5, 36, 20, 5180),
        (5, 40, 40, 5190),
        (5, 48, 80, 5210),
        (5, 42, 80, 5210),
        (5, 144, 80, 5690),
        (5, 149, 80, 5775),
        (5, 114, 160, 5570),
        (5, 165, 20, 5825),
        (6, 1, 20, 5955),
        (6, 233, 20, 7115),
        (6, 37, 160, 6185),
        (6, 1, 320, 6105),
        (6, 63, 320, 6265),
    ],
)
def test_the_centres_of_the_standards_channels(frequency_ghz, number, width_mhz, centre_mhz):
    assert low_edge_mhz(band_at(frequency_ghz), number, width_mhz) == centre_mhz - width_mhz / 2


@pytest.mark.parametrize(
    ("frequency_ghz", "number", "width_mhz", "message"),
    [
        (2.4, 36, 20, "'wifi-0': the 2.4 GHz band of channel.wifi.frequency_ghz has no channel 36"),
        (2.4, 1, 80, "allowed at that width: none"),
        (5, 37, 20, "no channel 37 of 20 MHz"),
        (5, 42, 20, "no channel 42 of 20 MHz"),
        (5, 38, 80, "allowed at that width: 36, 52, 100, 116, 132, 149, 165. Check"),
        (5, 132, 160, "no channel 132 of 160 MHz"),
        (5, 36, 20.5, "no channel 36 of 20.5 MHz"),
        (6, 233, 40, "no channel 233 of 40 MHz"),
        (3.5, 1, 20, "allowed with channel.wifi.channels: 2.4 to 2.5, 5 to"),
    ],
)
def test_a_channel_that_the_standard_lacks(frequency_ghz, number, width_mhz, message):
    with pytest.raises(flada.InputError, match=message):
        flada.Scenario(
            ap={"wifi": {"bandwidth_mhz": width_mhz}},
            channel={"wifi": {"frequency_ghz": frequency_ghz, "channels": [number]}},
        )


def side_by_side(frequency_ghz, *channels, **settings):
    """APs in one place, each with a number and a width, and without noise."""
    aps = [{"position_m": [1, 1], "channel": c, "bandwidth_mhz": width} for c, width in channels]
    radio = {
        "frequency_ghz": frequency_ghz,
        "channels": [channels[0][0]],
        "noise_dbm_per_mhz": -250,
    }
    return setup_of(wifi(*aps, channel={"wifi": radio}, **settings))


@pytest.mark.parametrize(
    ("frequency_ghz", "one", "other", "shares"),
    [
        (2.4, (1, 20), (1, 20), [1, 1]),
        (2.4, (1, 20), (3, 20), [0.5, 0.5]),
        (2.4, (1, 20), (6, 20), [0, 0]),
        (2.4, (1, 40), (6, 20), [0.75, 0.375]),
        (5, (36, 80), (44, 80), [1, 1]),
        (5, (36, 80), (48, 20), [1, 0.25]),
        (5, (48, 80), (52, 80), [0, 0]),
    ],
)
def test_channels_interfere_as_far_as_they_overlap(frequency_ghz, one, other, shares, warned):
    setup = side_by_side(frequency_ghz, one, other)
    sinr_db = setup.channel_model.plain_sinr_db(np.array([3, 3, 1.0]))
    assert 10 ** (-sinr_db / 10) == pytest.approx(shares, abs=1e-9)
    assert not warned


def test_numbers_of_one_wide_channel_are_warned_of(warned):
    channel = {"wifi": {"frequency_ghz": 5, "channels": [36, 52, 44]}}
    flada.Scenario(channel=channel, ap={"wifi": {"bandwidth_mhz": 40}})
    assert not warned
    flada.Scenario(channel=channel, ap={"wifi": {"bandwidth_mhz": 80}})
    assert "36 and 44 are one channel at a width of 80 MHz" in warned.pop()


def test_aps_on_overlapping_channels_take_turns():
    setup = side_by_side(5, (36, 80), (48, 20), (52, 20), mac={"carrier_sense_dbm": -82})
    assert setup.rules.airtime == pytest.approx([0.5, 0.5, 1], abs=0.01)
    assert (setup.channel_model.plain_sinr_db(np.array([3, 3, 1.0])) > 150).all()


@pytest.mark.parametrize("carrier_sense_dbm", [None, -50])
def test_channels_that_do_not_overlap_give_the_drops_of_labels(carrier_sense_dbm):
    labelled = flada.Scenario(
        room={"size_m": [20, 15, 3]}, mac={"carrier_sense_dbm": carrier_sense_dbm}
    )
    numbered = labelled.replace(channel={"wifi": {"channels": [1, 6, 11]}})
    assert numbered.sinr_db() == pytest.approx(labelled.sinr_db())
    assert set(setup_of(numbered).rules.radio.aps.channel) == {1, 6, 11}


def test_signal_levels_worked_by_hand():
    scenario = wifi(
        {"position_m": [0, 1], "gain_dbi": 3},
        {"position_m": [20, 1, 1], "power_dbm": 10},
        room={"walls": [{"from_m": [10, 0], "to_m": [10, 5], "loss_db": 6}]},
    )
    # Free space loses 46.12 dB in 2 m and 54.08 dB in 5 m. 20 m lose 35 · log10(4) dB more.
    expected_dbm = np.array([[23 - 46.12, 10 - 54.08 - 21.07 - 6]])
    assert scenario.signal_dbm([[0, 1]]) == pytest.approx(expected_dbm, abs=0.01)
    assert scenario.signal_dbm([[20, 1, 3]])[0, 1] == pytest.approx(10 - 46.12, abs=0.01)
    assert scenario.signal_dbm(np.ones((3, 4, 2))).shape == (3, 4, 2)
    assert scenario.signal_dbm([]).shape == (0, 2)


def test_signal_levels_follow_a_function_and_a_survey(tmp_path):
    own = flada.Scenario(channel={"wifi": {"function": lambda loss_db: 0 * loss_db + 70}})
    assert own.signal_dbm([[1, 1]]) == pytest.approx(-50)
    (file := tmp_path / "survey.csv").write_text(
        "x,y,a,b\n1,1,-40,\n1,1,-60,\n1,1,-45,\n4,4,-70,-50"
    )
    surveyed = flada.Scenario(survey={"file": file, "signal_columns": ["a", "b"]})
    assert surveyed.signal_dbm([[0, 2], [5, 5]]).tolist() == [[-45, -np.inf], [-70, -50]]
    assert flada.Scenario(ap={"wifi": {"grid": [0, 0]}}).signal_dbm([[1, 1]]).shape == (1, 0)


@pytest.mark.parametrize(
    ("points_m", "message"),
    [
        ([[1, 2], [100, 200]], r"holds \[100.0, 200.0\]; allowed: inside the room"),
        ([[1, np.nan]], r"holds \[1.0, nan\]"),
        ([[1, 1, 3.5]], "inside the room"),
        ([[1, 2, 3, 4]], r"shape \(1, 4\)"),
        ([["a", "b"]], "must be numbers"),
        (3, r"shape \(\)"),
    ],
)
def test_points_that_are_none(points_m, message):
    with pytest.raises(flada.InputError, match=message):
        flada.Scenario().signal_dbm(points_m)
