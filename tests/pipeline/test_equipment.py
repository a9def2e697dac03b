"""The group `equipment`."""

from pathlib import Path

import numpy as np
import pytest

import flada
from flada_pipeline import load_scenario
from flada_pipeline.cli import main
from helpers import EXAMPLES, ROOT, command, config_of, setup_of

FILES = sorted((ROOT / "conf/equipment").glob("*.yaml"))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_an_option_has_real_noise_no_overlap_and_a_source_for_every_value(file, warned):
    setup = setup_of(f"equipment={file.stem} room.size_m=[60,15,3]")
    radio = setup.rules.radio
    assert radio.settings.noise_dbm_per_mhz + 10 * np.log10(20) == pytest.approx(-94, abs=0.1)
    assert len(set(radio.aps.low_edge_mhz)) == len(radio.settings.channels)
    centre_ghz = np.unique(radio.aps.low_edge_mhz + radio.aps.bandwidth_mhz / 2).mean() / 1000
    assert radio.settings.frequency_ghz == pytest.approx(centre_ghz, abs=0.1)
    assert flada.simulate(load_scenario(f"equipment={file.stem}")).metrics["sum_rate_mbps"] > 500
    assert not warned
    lines = [line.strip() for line in file.read_text().splitlines()]
    assert all(" # " in line for line in lines if line[-1] != ":" and line[:2] not in ("# ", "na"))


def test_equipment_wins_over_a_site_and_loses_to_options_and_keys(folder):
    Path("conf/site").mkdir(parents=True)
    Path("conf/site/lab.yaml").write_text(
        "ap.wifi.streams: 4\nap.wifi.grid: [2, 1]\nmac.model: none"
    )
    config = config_of("ap.wifi.gain_dbi=1 tilt=flat equipment=wifi6-office site=lab")
    assert (config.ap.wifi.streams, config.mac.model, config.ap.wifi.grid) == (2, "ax", [2, 1])
    assert (config.tilt.model, config.ap.wifi.gain_dbi) == ("flat", 1)
    assert config_of("equipment=wifi6-office ap=wifi-only").ap.wifi.streams == 2


def test_equipment_of_your_own(folder):
    Path("conf/equipment").mkdir(parents=True)
    Path("conf/equipment/mine.yaml").write_text("ap:\n  wifi: {streams: 3}\nmac: {model: ax}")
    config = config_of("equipment=mine")
    assert (config.ap.wifi.streams, config.mac.model) == (3, "ax")


@pytest.mark.long
def test_equipment_can_be_swept(folder):
    printed = command("run", "-m", "equipment=wifi6-office,wifi6e-office", "drops=1")
    assert "wifi6-office" in printed
    assert "wifi6e-office" in printed


def test_equipment_that_undoes_a_calibration_is_warned_of(folder, warned):
    Path("conf/site").mkdir(parents=True)
    Path("c.csv").write_text("ap,ap_x_m,ap_y_m,x_m,y_m,range_m,gain_db\nwifi-0,2.5,2.5,0,0,,-3")
    Path("conf/site/lab.yaml").write_text(
        "channel.wifi: {corrections_file: c.csv, wall_loss_db: 2}"
    )
    assert load_scenario("site=lab", "tilt=random").signal_dbm([1, 1]) == pytest.approx(
        flada.Scenario().signal_dbm([1, 1]) - 3
    )
    assert not warned
    config_of("site=lab equipment=wifi6-home")
    assert "wall_loss_db" in warned.pop()
    config_of("site=lab channel.wifi.wall_loss_db=9")
    assert not warned
    config_of("site=lab channel.wifi.breakpoint_m=9")
    assert "made with another channel.wifi.breakpoint_m;" in warned.pop()
    load_scenario("site=lab").replace(channel={"wifi": {"frequency_ghz": 5}})
    assert "made with another channel.wifi.frequency_ghz;" in warned.pop()


def test_equipment_that_moves_a_site_to_another_band_is_warned_of(folder, warned):
    Path("conf/site").mkdir(parents=True)
    Path("conf/site/lab.yaml").write_text("channel.wifi.frequency_ghz: 2.4")
    config_of("site=lab equipment=wifi6-low-band")
    assert not warned
    config_of("site=lab equipment=wifi6-office")
    assert "moves WiFi to 5.5 GHz, from the 2.4 GHz of site=lab" in warned.pop()


def test_an_import_recommends_a_command_that_runs(folder, capsys, monkeypatch):
    monkeypatch.setattr("flada_pipeline.report.figures.imported.DPI", 20)
    assert main(["import", str(EXAMPLES / "studio.dxf"), "--name", "studio"]) == 0
    words = capsys.readouterr().out.splitlines()[-1].removeprefix("  flada run ")
    assert config_of(words).channel.name == "wifi6-office"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("overrides", "wifi_cost", "warns"),
    [("gamma=0", 1, True), ("gamma=0", np.inf, False), ("equipment=wifi6-office", 1, False)],
)
def test_place_warns_of_the_papers_noise(warned, overrides, wifi_cost, warns):
    scenario = load_scenario(overrides, "room.users=4")
    found = flada.place(
        scenario, lamp_cost=2, wifi_cost=wifi_cost, budget=2, effort=0.02, progress=False
    )
    assert any("the paper's noise floor" in message for message in warned) == warns
    assert found.satisfaction > 0.3
