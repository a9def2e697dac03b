"""The report's floor plan in a real browser, and its results by zone."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import flada
from flada.scenario.scenario import config_of
from flada_pipeline.config.points import Point
from flada_pipeline.report.figures import draw_figures
from flada_pipeline.report.page import write_report
from flada_pipeline.stages.tables import write_tables
from flada_pipeline.store.inputs import manifest_of

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
ZONE = '=</script><a href="x">R&D</a><img src=x onerror=alert(1)> %{z}'
ROUTER = "<b>router</b>"
DROPS = 3


@pytest.fixture(scope="module")
def scenario():
    return flada.Scenario(
        room={
            "size_m": [12, 6, 3],
            "users": 9,
            "outline_m": [[0, 0], [12, 0], [12, 3], [6, 3], [6, 6], [0, 6]],
            "walls": [{"from_m": [6, 0], "to_m": [6, 3]}],
            "zones": [{"name": ZONE, "outline_m": [[0, 0], [6, 0], [6, 6], [0, 6]]}],
        },
        ap={
            "listed": [{"technology": "wifi", "name": ROUTER, "position_m": [9, 1]}],
            "lifi": {"grid": [4, 2]},
        },
        drops=DROPS,
    )


@pytest.fixture(scope="module")
def results(scenario, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        write_tables(
            manifest_of("one", "planning", [Point(config_of(scenario), "main", {})]), folder
        )
        draw_figures(folder)
        write_report(folder)
    return folder


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not program and not os.environ.get("FLADA_NEEDS_BROWSER"):
        pytest.skip("no Chromium; `make browser` installs it")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="module")
def page(browser, results, tmp_path_factory):
    """Offline and away from its folder. It must ask for nothing, and raise no error."""
    alone = Path(shutil.copy(results / "report.html", tmp_path_factory.mktemp("alone")))
    context = browser.new_context(viewport={"width": 1200, "height": 900}, offline=True)
    page = context.new_page()
    complaints = []
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("dialog", lambda dialog: complaints.append(dialog.message) or dialog.dismiss())
    page.on(
        "request", lambda r: r.url.startswith(("data:", alone.as_uri())) or complaints.append(r)
    )
    page.goto(alone.as_uri())
    page.locator("#plan .heatmaplayer image").first.wait_for(state="attached")
    page.locator("#plan").scroll_into_view_if_needed()
    yield page
    context.close()
    assert complaints == []


def ranges_m(page):
    return page.locator("#plan").evaluate("e => [e.layout.xaxis.range, e.layout.yaxis.range]")


def pixel(page, x_m, y_m):
    box = page.locator("#plan .nsewdrag").bounding_box()
    (left_m, right_m), (low_m, high_m) = ranges_m(page)
    return (
        box["x"] + box["width"] * (x_m - left_m) / (right_m - left_m),
        box["y"] + box["height"] * (high_m - y_m) / (high_m - low_m),
    )


def details(page, x_m, y_m):
    page.mouse.move(*pixel(page, x_m, y_m), steps=2)
    return page.locator("#plan .hovertext")


def test_it_fills_the_width_and_zooms(page):
    assert pixel(page, 12, 0)[0] - pixel(page, 0, 0)[0] > 900
    page.mouse.move(*pixel(page, 1, 1))
    page.mouse.down()
    page.mouse.move(*pixel(page, 5, 3), steps=3)
    page.mouse.up()
    page.wait_for_function("() => document.getElementById('plan').layout.xaxis.range[1] < 6")
    assert ranges_m(page)[0] == pytest.approx([1, 5], abs=0.3)
    page.locator('#plan [data-title="Reset axes"]').click()
    page.wait_for_function("() => document.getElementById('plan').layout.xaxis.range[1] > 12")


def test_each_map_and_layer_can_be_switched(page):
    pictures = set()
    for kind in ("WiFi", "LiFi"):
        for what, unit in (("signal", "SINR, dB"), ("rate", "Mbit/s"), ("channels", "Channel")):
            page.get_by_label(f"{kind} {what}").check()
            expect(page.locator("#plan .cbtitle")).to_have_text([unit])
            pictures.add(page.locator("#plan .heatmaplayer image").first.get_attribute("href"))
    for name, unit in (("WiFi level in dBm", "dBm"), ("Illuminance", "lx")):
        page.get_by_label(name).check()
        expect(page.locator("#plan .cbtitle")).to_have_text([unit])
        pictures.add(page.locator("#plan .heatmaplayer image").first.get_attribute("href"))
    assert len(pictures) == 7  # with one AP, the level looks like the SINR
    layers = page.locator("#plan .scatterlayer .trace")
    before = layers.count()
    page.locator("#plan .legend .traces", has_text="LiFi links").click()
    expect(layers).to_have_count(before - 1)


def test_the_pointer_shows_the_librarys_numbers_and_names_as_text(page, scenario):
    expect(details(page, 9, 1)).to_contain_text(f"{ROUTER}channel 0, 20 MHz")
    users = pd.DataFrame(flada.simulate(scenario).users)
    user = users[users["zone"] == ZONE].iloc[0]
    expect(details(page, user["x_m"], user["y_m"])).to_contain_text(f"{user['user']}{ZONE}")
    shown_mbps = page.locator("#plan .hovertext .line").nth(2).text_content().split()[0]
    assert float(shown_mbps) == pytest.approx(user["rate_mbps"], rel=0.005)
    expect(details(page, 1.5, 1.8)).to_contain_text(f"{ZONE}WiFi: ")
    expect(page.locator("#plan .hovertext")).to_contain_text("LiFi: 200 Mbit/s")
    expect(details(page, 10, 5)).to_have_count(0)
    expect(page.locator("#plan .textpoint")).to_have_text([ZONE])
    expect(page.get_by_role("cell", name=ZONE)).to_have_count(2)  # for its users and its light
    expect(page.locator("#plan .main-svg a, img[src=x]")).to_have_count(0)


def test_the_levels_and_the_table_of_light_are_the_librarys(page, scenario):
    expect(details(page, 10.5, 2.5)).to_contain_text("Light: ")
    text = page.locator("#plan .hovertext").text_content()
    level_dbm, light_lx = map(float, re.search(r"(-\d+) dBmLight: (\d+) lx", text).groups())
    assert level_dbm == pytest.approx(scenario.signal_dbm([10.5, 2.5]).item(), abs=1)
    assert light_lx == pytest.approx(scenario.illuminance_lx([10.5, 2.5]), rel=0.05)
    zone_lx = scenario.illuminance_lx(np.mgrid[0.1:6:0.2, 0.1:6:0.2].T)
    row = page.locator("table", has_text="Uniformity").get_by_role("row").nth(1)
    name, mean_lx, _, uniformity = row.get_by_role("cell").all_text_contents()
    assert (name, float(mean_lx)) == (ZONE, pytest.approx(zone_lx.mean(), rel=0.01))
    assert float(uniformity) == pytest.approx(zone_lx.min() / zone_lx.mean(), abs=0.03)


def test_the_table_of_zones_has_the_means_of_its_users(scenario, results):
    drops = [pd.DataFrame(flada.simulate(scenario, drop=drop).users) for drop in range(DROPS)]
    inside = [users[users["x_m"] < 6] for users in drops]
    table = pd.read_csv(results / "zones.csv")
    assert table["users"].sum() == pytest.approx(9)
    (row,) = table[table["zone"] == f"'{ZONE}"].itertuples()
    assert row.users == pytest.approx(sum(map(len, inside)) / DROPS)
    assert row.mean_rate_mbps == pytest.approx(sum(u["rate_mbps"].mean() for u in inside) / DROPS)
    shares = [(u["rate_mbps"] / u["demand_mbps"]).mean() for u in inside]
    assert row.satisfaction == pytest.approx(sum(shares) / DROPS)
