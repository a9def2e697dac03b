"""The model pages' equations, in plain Python, against the library and the printed figures."""

import math
import random
import re
from functools import reduce
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import flada
from helpers import ROOT

PAGES = ROOT / "docs/how-it-works"
PLAIN = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")

# The worked example: the hall, with its first lamp and its first WiFi AP.
HALL_M = [15, 5, 3]
USER_M = (1.5, 2, 0.85)
WIFI_M = [(x, 2.5, 3) for x in (2.5, 7.5, 12.5)]
LAMPS_M = [(1.25 + 2.5 * column, y, 3) for column in range(6) for y in (1.25, 3.75)]
LAMP = len(WIFI_M)  # its column in a problem
REUSE = {"lifi": {}, "wifi": {}}
ONE_CHANNEL = {"lifi": {"reuse": 1}, "wifi": {"reuse": 1}}

pytestmark = pytest.mark.usefixtures("folder")


def rows(page):
    """The cells of every row of the page's tables."""
    lines = (PAGES / page).read_text("utf-8").splitlines()
    return [line.strip("| ").split(" | ") for line in lines if line.startswith("| ")]


def numbers(text):
    text = re.sub(r"(?<!× )10⁻", "1 × 10⁻", text).replace(" × 10⁻", "e⁻")
    text = re.sub(r"(?<=[mA])²|,", "", text).translate(PLAIN)
    return [float(number) for number in re.findall(r"-?\d[\d.]*(?:e-\d+)?", text)]


def printed(label):
    (cells,) = (row[1:] for row in rows("channels.md") if row[0] == label)
    return [number for cell in cells for number in numbers(cell)]


def db(ratio):
    return 10 * math.log10(ratio)


def lambertian(lamp_m, point_m, normal, area_m2, order=1):
    distance_m = math.dist(lamp_m, point_m)
    ray = [(lamp - point) / distance_m for lamp, point in zip(lamp_m, point_m, strict=True)]
    cos_psi = max(0, sum(a * b for a, b in zip(ray, normal, strict=True)))
    return (order + 1) * area_m2 / (2 * math.pi * distance_m**2) * ray[2] ** order * cos_psi


def optical_gain(lamp_m):
    return 1.5**2 * lambertian(lamp_m, USER_M, (0, 0, 1), 1e-4)


def signal_a2(gain):
    return (0.53 * gain * 3 / 3) ** 2


def path_loss_db(distance_m):
    if distance_m <= 5:
        return 20 * math.log10(distance_m * 2.4e9) - 147.5
    return path_loss_db(5) + 35 * math.log10(distance_m / 5)


def received_mw(ap_m):
    return 100 * 10 ** (-path_loss_db(math.dist(ap_m, USER_M)) / 10)


def faded_mw(ap_m, rng):
    sigma_db, k = (3, 1) if math.dist(ap_m, USER_M) <= 5 else (5, 0)
    x, y, z = (rng.gauss() for _ in range(3))
    fading = ((math.sqrt(2 * k) + y) ** 2 + z**2) / (2 * (k + 1))
    return received_mw(ap_m) * fading * 10 ** (-sigma_db * x / 10)


def rate_per_ru_mbps(sinr_db):
    schemes = zip(printed("Lowest SINR, dB"), printed("Efficiency, bit/s/Hz"), strict=True)
    return 2 * max(efficiency for lowest_db, efficiency in schemes if sinr_db >= lowest_db)


def example(channel):
    other_lamps_m = LAMPS_M[1:] if channel is ONE_CHANNEL else LAMPS_M[4::4]
    other_aps_m = WIFI_M[1:] if channel is ONE_CHANNEL else []
    lamp_a2 = signal_a2(optical_gain(LAMPS_M[0]))
    others_a2 = sum(signal_a2(optical_gain(lamp_m)) for lamp_m in other_lamps_m)
    noise_a2 = 1e-21 * 40e6
    lamp_db = db(lamp_a2 / (noise_a2 + others_a2))
    others_mw = sum(map(received_mw, other_aps_m))
    noise_mw = 10**-7.5 * 20
    wifi_db = db(received_mw(WIFI_M[0]) / (noise_mw + others_mw))
    return {
        "Distance to the lamp, m": math.dist(LAMPS_M[0], USER_M),
        "Optical gain": optical_gain(LAMPS_M[0]),
        "The lamp's signal, A²": lamp_a2,
        "Interference from other lamps, A²": others_a2,
        "Noise at the photodiode, A²": noise_a2,
        "The lamp's SINR, dB": lamp_db,
        "Rate of the lamp's RU, Mbit/s": rate_per_ru_mbps(lamp_db),
        "Distance to the WiFi AP, m": math.dist(WIFI_M[0], USER_M),
        "Path loss, dB": path_loss_db(math.dist(WIFI_M[0], USER_M)),
        "Received power, mW": received_mw(WIFI_M[0]),
        "Interference from other WiFi APs, mW": others_mw,
        "Noise at the antenna, mW": noise_mw,
        "The WiFi AP's SINR, dB": wifi_db,
        "Rate of the WiFi AP's RU, Mbit/s": rate_per_ru_mbps(wifi_db),
    }


def hall(users=1, **settings):
    """All its users stand where the example's does."""
    Path("users.csv").write_text("x_m,y_m\n" + "1.5,2\n" * users)
    return flada.Scenario(room={"size_m": HALL_M, "users_file": "users.csv"}, **settings)


def test_the_worked_example_follows_from_the_equations():
    columns = example(REUSE), example(ONE_CHANNEL)
    for label in columns[0]:
        assert printed(label) == [float(f"{column[label]:.3g}") for column in columns], label


@pytest.mark.parametrize("channel", [REUSE, ONE_CHANNEL], ids=["reuse", "one channel"])
def test_the_library_computes_the_worked_example(channel):
    # Fading cannot be turned off, so it is made weak and the median of many users is taken.
    steady = channel["wifi"] | {"shadowing_db": [0, 0], "rician_k": [100, 100]}
    scenario = hall(2000, channel=channel | {"wifi": steady})
    sinr_db = np.median(scenario.sinr_db(), axis=0)
    rate_mbps = np.median(scenario.problem().rate_per_ru_mbps, axis=0)
    expected = example(channel)
    assert sinr_db[LAMP] == pytest.approx(expected["The lamp's SINR, dB"], abs=1e-9)
    assert sinr_db[0] == pytest.approx(expected["The WiFi AP's SINR, dB"], abs=0.07)
    assert rate_mbps[LAMP] == expected["Rate of the lamp's RU, Mbit/s"]
    assert rate_mbps[0] == expected["Rate of the WiFi AP's RU, Mbit/s"]


@pytest.mark.parametrize("ap", [0, 2], ids=["near", "beyond the breakpoint"])
def test_shadowing_and_fading(ap):
    rng = random.Random(0)
    expected_db = [db(faded_mw(WIFI_M[ap], rng) / (10**-7.5 * 20)) for _ in range(10_000)]
    assert stats.ks_2samp(hall(10_000).sinr_db()[:, ap], expected_db).pvalue > 0.001


def test_tilt_blockage_and_reflections_together():
    optics = {"reuse": 12, "half_power_angle_deg": 50, "reflections": True, "patch_m": 0.5}
    scenario = hall(
        30,
        channel={"lifi": optics},
        tilt={"model": "fixed", "polar_deg": 30, "azimuth_deg": 200},
        blockage={"model": "expected"},
    )
    order = -math.log(2) / math.log(math.cos(math.radians(50)))
    theta, omega = math.radians(30), math.radians(200)
    normal = math.sin(theta) * math.cos(omega), math.sin(theta) * math.sin(omega), math.cos(theta)
    cells = math.dist(LAMPS_M[0][:2], USER_M[:2]) * (1.75 - 0.85) / (3 - 0.85) / 0.3
    clear = (1 - 0.3**2 * 29 / 75) ** cells
    gain = clear * lambertian(LAMPS_M[0], USER_M, normal, 1e-4, order)
    xs_m, ys_m, zs_m = ([0.25 + 0.5 * k for k in range(2 * side_m)] for side_m in HALL_M)
    for patches_m, inward in (
        (product([0], ys_m, zs_m), (1, 0, 0)),
        (product([15], ys_m, zs_m), (-1, 0, 0)),
        (product(xs_m, [0], zs_m), (0, 1, 0)),
        (product(xs_m, [5], zs_m), (0, -1, 0)),
    ):
        for patch_m in patches_m:
            distance_m = math.dist(patch_m, USER_M)
            ray = np.subtract(patch_m, USER_M) / distance_m
            sent_on = 0.8 * min(-ray @ inward / (math.pi * distance_m**2), 1 / 0.5**2)
            lit = lambertian(LAMPS_M[0], patch_m, inward, 0.5**2, order)
            gain += lit * sent_on * 1e-4 * max(0, ray @ normal)
    expected_db = db(signal_a2(1.5**2 * gain) / (1e-21 * 40e6))
    assert scenario.sinr_db()[0, LAMP] == pytest.approx(expected_db, abs=1e-9)


def test_goodput():
    bits = 234 * 25 / 3
    packet_bits = 32 * math.ceil((1500 + 70) / 4)
    preamble_us = 36 + 6.4 + 0.8
    packets = min(256, ((5484 - preamble_us) // 13.6 * bits - 22) // packet_bits)
    data_us = preamble_us + 13.6 * math.ceil((packets * packet_bits + 22) / bits)
    ack_us = 20 + 4 * math.ceil((214 + 256) / 96)
    goodput_mbps = 8 * 1500 * packets / (43 + 67.5 + data_us + 16 + ack_us)
    scenario = hall(mac={"model": "ax"}, channel={"wifi": {"noise_dbm_per_mhz": -114}})
    assert 9 * scenario.problem().rate_per_ru_mbps[0, 0] == pytest.approx(goodput_mbps)
    page = " ".join((PAGES / "wifi.md").read_text("utf-8").split())
    assert f"{packets:.0f} packets" in page
    assert f"{goodput_mbps:.1f} Mbit/s" in page


@pytest.mark.parametrize("page", ["problem.md", "channels.md", "wifi.md", "mobility.md"])
def test_the_symbols_have_the_librarys_defaults(page):
    settings = flada.Scenario().settings
    symbols = [row for row in rows(page) if row[0].startswith("$") and len(row) > 3]
    keyed = [(row[2].strip("`"), row[3]) for row in symbols if row[2].startswith("`")]
    assert keyed
    for key, default in keyed:
        value = reduce(dict.get, key.split("."), settings)
        assert numbers(default) == np.ravel(value).tolist(), key
