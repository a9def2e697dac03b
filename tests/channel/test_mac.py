import numpy as np
import pandas as pd
import pytest

import flada
from flada.channel.mac import exchange
from helpers import DATA, ns3_goodput_errors


def goodput_mbps(*settings):
    return exchange(*settings).goodput_mbps


@pytest.mark.parametrize(
    ("file", "streams"), [("ns3_goodput.csv", 1), ("ns3_streams.csv", 2), ("ns3_streams.csv", 4)]
)
def test_goodput_is_close_to_ns3(file, streams):
    cases = pd.read_csv(DATA / file)
    errors = ns3_goodput_errors(cases.query(f"streams == {streams}") if streams > 1 else cases)
    assert np.median(errors) <= 0.03
    assert max(errors) <= 0.12


def test_one_exchange_by_hand():
    # MCS 7 in 20 MHz: 64 packets of 772 bytes take 338 symbols, under the longest PPDU's 339.
    exchange_us = 110.5 + (36 + 16) + 338 * 16 + 16 + 32
    assert goodput_mbps(np.array(5.0), 20, 3200, 700, 64) == pytest.approx(64 * 5600 / exchange_us)


def test_a_lone_user_gets_the_whole_channels_goodput():
    wifi = {"bandwidth_mhz": 80, "backhaul_mbps": 5000, "power_dbm": 60}
    settings = {"room": {"users": 1}, "ap": {"lifi": {"grid": [0, 0]}, "wifi": wifi}}
    scenario = flada.Scenario(
        **settings, demand={"model": "fixed", "mean_mbps": 5000}, mac={"model": "ax"}
    )
    expected = goodput_mbps(np.array(25 / 3), 80, 800, 1500, 256)
    assert flada.simulate(scenario).metrics["sum_rate_mbps"] == pytest.approx(expected)
    with pytest.raises(flada.InputError, match="bandwidth_mhz is 30; allowed with mac=ax: 20, 40"):
        flada.Scenario(ap={"lifi": {"bandwidth_mhz": 30}}, mac={"model": "ax"})


@pytest.mark.parametrize("technology", ["wifi", "lifi"])
def test_no_scheme_is_faster_than_mcs_11(technology, warned):
    strong = {"technology": technology, "position_m": [2, 2], "power_w": 1000}
    none = {"grid": [0, 0]}
    scenario = flada.Scenario(
        ap={"listed": [strong | {"bandwidth_mhz": 20}], "wifi": none, "lifi": none},
        mac={"model": "ax"},
        power={technology: {"idle_w": 1000}},
    )
    assert scenario.sinr_db().min() > 42  # enough for MCS 13
    # 1,950 bits in each of 400 symbols hold 62 packets of 1,572 bytes. The PHY rate is 143.4.
    exchange_us = 110.5 + (36 + 7.2) + 400 * 13.6 + 16 + 40
    assert 9 * scenario.problem().rate_per_ru_mbps == pytest.approx(62 * 12_000 / exchange_us)
    assert not warned


@pytest.mark.parametrize(("width_mhz", "window"), [(320, 256), (160, 512)], ids=["width", "window"])
def test_what_802_11ax_lacks_is_named(width_mhz, window, warned):
    mac = {"model": "ax", "block_ack_window": window}
    six_ghz = {"wifi": {"frequency_ghz": 6}}
    flada.Scenario(ap={"wifi": {"bandwidth_mhz": width_mhz}}, channel=six_ghz, mac=mac)
    assert "802.11ax ends at" in warned.pop()
