"""Fitting the WiFi model to surveys that were made from known values."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import flada
from flada_pipeline import load_scenario
from flada_pipeline.cli import main

APS_M = {"a": [4, 3], "b": [20, 17], "c": [33, 4], "d": [47, 15], "=e": [57, 6]}
WALLS = [{"from_m": [x, 0], "to_m": [x, 20]} for x in (9, 23, 36, 50)]
WALLS += [{"from_m": [0, 10], "to_m": [30, 10], "material": "brick"}]
WALLS += [{"from_m": [30, 10], "to_m": [60, 10], "loss_db": 2}]
SITE = {
    "room": {"size_m": [60, 20, 3], "walls": WALLS},
    "ap": {
        "listed": [{"technology": "wifi", "name": k, "position_m": v} for k, v in APS_M.items()],
        "lifi": {"grid": [0, 0]},
    },
    "channel": {"wifi": {"breakpoint_m": 8, "noise_dbm_per_mhz": -107}},
}
TRUE = {"extra_loss_db": 6, "slope_db_per_decade": 28, "wall_loss_db": 9}


@pytest.fixture
def site(folder, warned):
    return flada.Scenario(**SITE)


def truth_of(site):
    return site.replace(channel={"wifi": TRUE | {"material_loss_db": {"brick": 12}}})


def survey(site, points=200, seed=0, shadowing_db=(2, 4), sensitivity_dbm=-120, corner_m=(60, 20)):
    rng = np.random.default_rng(seed)
    xy_m = rng.uniform(0, corner_m, (points, 2))
    is_far = np.hypot(np.linalg.norm(xy_m[:, None] - [*APS_M.values()], axis=-1), 2.15) > 8
    level_dbm = truth_of(site).signal_dbm(xy_m)
    level_dbm += np.take(shadowing_db, is_far.astype(int)) * rng.normal(size=is_far.shape)
    table = pd.DataFrame(np.where(level_dbm > sensitivity_dbm, level_dbm, np.nan), columns=[*APS_M])
    return table.assign(x=xy_m[:, 0], y=xy_m[:, 1])


def fitted(site, table, **keys):
    table.to_csv("survey.csv", index=False)
    return flada.calibrate(site, "survey.csv", **keys)


def values_of(fit):
    wifi = fit.scenario.settings["channel"]["wifi"]
    return wifi | wifi["material_loss_db"]


@pytest.mark.slow
@pytest.mark.parametrize("sensitivity_dbm", [-150, -82, -72])
def test_known_values_are_found_again_though_weak_aps_are_not_heard(site, sensitivity_dbm, warned):
    found = values_of(fitted(site, survey(site, 400, sensitivity_dbm=sensitivity_dbm)))
    for name, true, within in (
        ("extra_loss_db", 6, 0.5),
        ("slope_db_per_decade", 28, 2.5),
        ("wall_loss_db", 9, 0.7),
        ("brick", 12, 1),
    ):
        assert found[name] == pytest.approx(true, abs=within)
    assert found["shadowing_db"] == pytest.approx([2, 4], abs=0.4)
    assert not warned


def test_a_survey_without_noise_is_matched_for_a_new_ap_too(site):
    fit = fitted(site, survey(site, 60, shadowing_db=(0, 0)))
    new = {"ap": {"listed": [{"technology": "wifi", "position_m": [28, 12]}]}}
    points_m = [[2, 2], [30, 15], [58, 3]]
    true_dbm = truth_of(site).replace(**new).signal_dbm(points_m)
    assert fit.scenario.replace(**new).signal_dbm(points_m) == pytest.approx(true_dbm, abs=0.1)
    assert fit.error_db < 0.1 < 5 < fit.error_before_db


@pytest.mark.slow
def test_scans_that_miss_aps_at_random_do_not_thicken_the_walls(site, warned):
    table = survey(site, 400, sensitivity_dbm=-85)
    table[[*APS_M]] = table[[*APS_M]].mask(np.random.default_rng(1).random((400, 5)) < 0.4)
    assert values_of(fitted(site, table))["wall_loss_db"] == pytest.approx(9, abs=0.8)
    assert "are empty. They are taken as missed" in warned.pop()


def test_the_error_is_that_of_points_that_the_fit_never_saw(site):
    fit = fitted(site, survey(site, 60, shadowing_db=(4, 4)))
    fresh = survey(site, 300, seed=1, shadowing_db=(4, 4))
    for scenario, error_db in ((fit.scenario, fit.error_db), (site, fit.error_before_db)):
        off_db = scenario.signal_dbm(fresh[["x", "y"]]) - fresh[[*APS_M]]
        assert error_db == pytest.approx(np.sqrt(np.nanmean(off_db**2)), rel=0.1)
    assert fit.error_db > 3.8
    assert pd.DataFrame(fit.levels).shape == (300, 7)


@pytest.mark.slow
def test_the_few_levels_heard_at_the_edge_of_reach_do_not_raise_the_map(site):
    scenario = fitted(site, survey(site, 300, shadowing_db=(6, 6), sensitivity_dbm=-75)).scenario
    points_m = np.mgrid[1:60, 0.5:20].reshape(2, -1).T
    true_dbm = truth_of(site).signal_dbm(points_m)
    at_edge = abs(true_dbm + 78) < 4
    assert (scenario.signal_dbm(points_m) - true_dbm)[at_edge].mean() == pytest.approx(0, abs=0.8)


@pytest.mark.slow
def test_a_shadow_is_corrected_for_its_ap_until_that_moves(site, warned):
    table = survey(site, 200, shadowing_db=(2, 2))
    ap, place_m = 1, [15, 15]
    table.loc[np.linalg.norm(table[["x", "y"]] - place_m, axis=1) < 6, "b"] -= 10
    scenario = fitted(site, table).scenario
    plain = scenario.replace(channel={"wifi": {"corrections": None}})
    change_db = scenario.signal_dbm(place_m) - plain.signal_dbm(place_m)
    assert change_db[ap] < -5
    assert change_db[2] > -1
    assert (flada.Scenario(**scenario.settings).sinr_db() == scenario.sinr_db()).all()
    listed = scenario.settings["ap"]["listed"]
    listed[ap]["position_m"][0] += 1
    moved, plain = (each.replace(ap={"listed": listed}) for each in (scenario, plain))
    assert moved.signal_dbm(place_m)[ap] == plain.signal_dbm(place_m)[ap]
    assert any("has moved since the survey" in message for message in warned)


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_shadows_that_start_at_the_aps_are_mapped_better_than_by_distance(site, seed, monkeypatch):
    def shadowed(table):
        for name, (x_m, y_m) in APS_M.items():
            table[name] += 8 * np.sin(5 * np.arctan2(table["y"] - y_m, table["x"] - x_m))
        return table

    def error_db():
        scenario = fitted(site, shadowed(survey(site, 40, seed, shadowing_db=(1, 1)))).scenario
        return np.sqrt(np.nanmean((scenario.signal_dbm(true[["x", "y"]]) - true[[*APS_M]]) ** 2))

    true = shadowed(survey(site, 300, seed + 1, shadowing_db=(0, 0)))
    with_angles_db = error_db()
    monkeypatch.setattr("flada.calibration.kriging.USUAL_RANGE_DEG", 1e9)
    assert with_angles_db < 0.9 * error_db()


def test_a_term_falls_with_distance_and_with_the_angle_at_its_ap(site):
    header = "ap,ap_x_m,ap_y_m,x_m,y_m,range_m,range_deg,gain_db\n"
    text = header + "a,4,3,7,3,6,90,8\na,4,3,0,0,,,-1"
    corrected = site.replace(channel={"wifi": {"corrections": text}})
    points_m = [[7, 3], [4, 3], [1, 3]]  # 0, 45 and 90 degrees apart, seen from 3 m above
    change_db = (corrected.signal_dbm(points_m) - site.signal_dbm(points_m))[:, 0]
    assert change_db == pytest.approx(8 * np.exp([0, -1, -2]) - 1)
    with pytest.raises(flada.InputError, match=r"range_deg.*above 0"):
        site.replace(channel={"wifi": {"corrections": header + "a,4,3,7,3,6,0,8"}})


def test_what_a_survey_of_one_room_cannot_tell_is_named_and_stays(site, warned):
    table = survey(site, 30, corner_m=(8, 8))[["x", "y", "a"]]
    found = values_of(fitted(site, table))
    assert [found[key] for key in ("slope_db_per_decade", "wall_loss_db")] == [35, 5]
    for words in (
        "cannot tell the slope",
        "cannot tell the loss of a wall without a material",
        "cannot tell the loss of brick",
        "too few levels beyond the breakpoint",
        "leaves out 'b', 'c', 'd', '=e', since the survey has no level",
    ):
        assert any(words in message for message in warned), words


def test_swapped_columns_and_a_stand_in_for_not_heard_are_named(site, warned):
    table = survey(site, 60, sensitivity_dbm=-85)
    fitted(site, table.rename(columns={"a": "c", "c": "a"}))
    assert sorted(message.split()[3] for message in warned if " peak near " in message) == [
        "'a'",
        "'c'",
    ]
    fitted(site, table.fillna(-100))
    assert any("set survey.not_heard_dbm=-100" in message for message in warned)


def test_one_stray_level_hardly_bends_the_map(site):
    table = survey(site, 80)
    place_m = table.loc[0, ["x", "y"]]
    before_dbm = fitted(site, table).scenario.signal_dbm(place_m)
    table.loc[0, "b"] -= 40
    assert fitted(site, table).scenario.signal_dbm(place_m) == pytest.approx(before_dbm, abs=3)


def test_other_shapes_of_a_survey_give_the_same_fit(site, warned):
    table = survey(site, 30, sensitivity_dbm=-90).dropna(how="all", subset=[*APS_M])
    expected = fitted(site, table).error_db
    long = table.melt(["x", "y"], var_name="bssid", value_name="rssi").dropna()
    assert fitted(site, long, ap_column="bssid", signal_columns=["rssi"]).error_db == expected
    scans = pd.concat([table + np.append([side] * 5, [0, 0]) for side in (-1, 1)]).fillna(-200)
    assert fitted(site, scans, not_heard_dbm=-200).error_db == pytest.approx(expected, abs=1e-3)
    keys = {"file": "survey.csv", "signal_columns": [*APS_M], "not_heard_dbm": -200}
    replayed = flada.calibrate(site.replace(survey=keys), "survey.csv")
    assert replayed.error_db == pytest.approx(expected, abs=1e-3)
    assert replayed.scenario.settings["survey"]["file"] is None
    fitted(site, table.rename(columns={"d": "dd"}))
    assert any("column 'dd' is left out" in message for message in warned)


def test_what_cannot_be_fitted(site):
    table = survey(site, 20)
    own = site.replace(channel={"wifi": {"function": lambda loss_db: loss_db}})
    for scenario, rows, message in (
        (site, table[:3], "levels of the scenario's APs at 3 points; a fit needs"),
        (site, table.rename(columns=dict(zip(APS_M, "pqrst", strict=True))), "none of its columns"),
        (site, table.assign(x=100 * table["x"]), "outside the room"),
        (own, table, "channel.wifi.function"),
        (flada.Scenario(ap={"wifi": {"grid": [0, 0]}}), table, "each surveyed WiFi AP"),
    ):
        with pytest.raises(flada.InputError, match=message):
            fitted(scenario, rows)


@pytest.fixture
def command(site, monkeypatch):
    monkeypatch.setattr("flada_pipeline.report.figures.calibration.DPI", 20)
    Path("conf/site").mkdir(parents=True)
    Path("conf/site/lab.yaml").write_text(json.dumps(SITE))
    survey(site, 40, sensitivity_dbm=-90).fillna(-200).to_csv("survey.csv", index=False)
    return ["calibrate", "site=lab", "survey.csv", "survey.not_heard_dbm=-200", "--name"]


def test_the_command_writes_the_site_that_python_returns(site, command, capsys):
    assert main([*command, "fit"]) == 0
    fit = flada.calibrate(site, "survey.csv", not_heard_dbm=-200)
    assert fit.answer in capsys.readouterr().out
    assert (load_scenario("site=fit").sinr_db() == fit.scenario.sinr_db()).all()
    assert Path("conf/site/fit.png").read_bytes().startswith(b"\x89PNG")
    assert "\n'=e," in Path("conf/site/fit-corrections.csv").read_text()


def test_the_command_replaces_only_what_it_wrote(command, capsys):
    assert [main([*command, name]) for name in ("fit", "fit", "lab", "gat-hetnet")] == [0, 0, 2, 2]
    with Path("conf/site/fit.yaml").open("a") as file:
        file.write("gamma: 0\n")
    assert main([*command, "fit"]) == 2
    assert "it was edited since" in capsys.readouterr().err


@pytest.mark.slow
def test_place_adds_wifi_to_a_surveyed_floor(site):
    scenario = fitted(site, survey(site, 40)).scenario.replace(gamma=0, room={"users": 30})
    costs = {"lamp_cost": np.inf, "wifi_cost": 1, "budget": 1}
    planned = flada.place(scenario, **costs, effort=0.05, progress=False).scenario
    levels_dbm = planned.signal_dbm([[10, 10]])
    assert levels_dbm.shape == (1, 6)
    assert (levels_dbm[:, :5] == scenario.signal_dbm([[10, 10]])).all()
