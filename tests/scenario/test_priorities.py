"""Where users' weights and minimums come from: classes, zones and files."""

import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import flada
from helpers import make

EVERYWHERE = {"name": "all", "outline_m": [[0, 0], [5, 0], [5, 5], [0, 5]]}
CLASSES = [
    {"name": "vr", "rate_mbps": 150, "weight": 4, "min_rate_mbps": 100},
    {"name": "mail", "rate_mbps": 10, "share": 3},
]
MIX = {"model": "mix", "classes": CLASSES}
WEST = {"name": "west", "outline_m": [[0, 0], [2, 0], [2, 5], [0, 5]]}
APS = "name,technology,resource_units,backhaul_mbps\n{},lifi,9,100\n"


def test_each_user_has_the_values_of_its_class_in_every_drop():
    scenario = flada.Scenario(demand=MIX)
    for drop in range(4):
        problem = scenario.problem(drop)
        is_vr = problem.demand_mbps == 150
        assert problem.weight.tolist() == np.where(is_vr, 4, 1).tolist()
        assert problem.min_rate_mbps.tolist() == (100 * is_vr).tolist()


def test_weights_and_minimums_change_no_draw():
    plain = [{key: each[key] for key in each if key in ("rate_mbps", "share")} for each in CLASSES]
    first, second = (
        flada.Scenario(demand=MIX | {"classes": c}).problem(3) for c in (CLASSES, plain)
    )
    assert replace(first, weight=None, min_rate_mbps=None).to_dict() == second.to_dict()


def test_a_zone_has_its_own_mix():
    room = {"users": 1000, "zones": [WEST | {"class_shares": {"vr": 9, "Mail": 1}}]}
    scenario = flada.Scenario(demand=MIX, room=room)
    is_vr, is_west = scenario.problem().weight == 4, scenario.positions_m()[:, 0] < 2
    assert [is_vr[is_west].mean(), is_vr[~is_west].mean()] == pytest.approx([0.9, 0.25], abs=0.05)


def test_a_zones_demand_scales_its_own_mix_and_not_the_minimums():
    zone = WEST | {"users": 5, "class_shares": {"vr": 1}, "demand_mbps": 300}
    problem = flada.Scenario(demand=MIX, room={"zones": [zone]}).problem()
    assert Counter(zip(problem.demand_mbps, problem.min_rate_mbps, strict=True)) == {(300, 100): 5}


@pytest.mark.parametrize(
    ("shares", "classes", "message"),
    [
        ({"vr2": 1}, CLASSES, r"zones\[0\].class_shares: unknown class 'vr2'"),
        ({"vr": 0}, CLASSES, "all shares are 0"),
        ({"vr": -1}, CLASSES, r"class_shares.vr is -1"),
        ({"vr": 1}, CLASSES[:1] * 2, "several of demand.classes are named 'vr'"),
        ({}, [{"rate_mbps": 1, "weight": 0}], r"classes\[0\].weight is 0"),
        ({}, [{"rate_mbps": 1, "min_rate_mbps": 1e-9}], r"classes\[0\].min_rate_mbps: 1e-09 is"),
    ],
)
def test_bad_classes_are_named(shares, classes, message):
    with pytest.raises(flada.InputError, match=message):
        flada.Scenario(
            demand=MIX | {"classes": classes}, room={"zones": [WEST | {"class_shares": shares}]}
        )


def test_a_file_of_users_replaces_the_values_of_the_classes(folder, warned):
    Path("users.csv").write_text("x_m,y_m,Weight\n1,1,2.5\n2,2,\n")
    demand = MIX | {"classes": CLASSES[:1]}
    problem = flada.Scenario(room={"users_file": "users.csv"}, demand=demand).problem()
    assert (problem.weight.tolist(), problem.min_rate_mbps.tolist()) == ([2.5, 1], [100, 100])
    assert warned == {"the weight of demand.classes has no effect, since users.csv gives it"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"objective": "guarantees"}, "no user has a minimum"),
        ({"room": {"zones": [WEST | {"class_shares": {"vr": 1}}]}}, "no classes are drawn"),
        ({"demand": MIX, "room": {"users_file": "users.csv"}}, "users have no classes"),
    ],
)
def test_what_has_no_effect_is_warned_of(folder, warned, settings, message):
    Path("users.csv").write_text("x_m,y_m,demand_mbps\n1,1,5\n")
    assert flada.Scenario(**settings).problem().weight.max() == 1
    assert [message in text for text in warned] == [True]


@pytest.mark.parametrize(
    ("settings", "messages"),
    [
        ({"gamma": 0}, []),
        ({"gamma": 0.5, "fairness": "satisfaction"}, []),
        ({"gamma": 0.5}, ["caps every rate at 40 Mbit/s"]),
        (
            {"gamma": 0, "room": {"zones": [EVERYWHERE | {"demand_mbps": 30}]}},
            ["above their demand"],
        ),
    ],
)
def test_minimums_that_cannot_mean_what_they_say_are_warned_of(warned, settings, messages):
    classes = [{"rate_mbps": 120, "min_rate_mbps": 80}, {"rate_mbps": 20}]
    flada.Scenario(demand={"model": "mix", "classes": classes}, **settings).problem()
    assert all(part in text for part, text in zip(messages, warned, strict=True))


def test_a_problem_file_keeps_them_and_has_no_new_keys_without_them(folder):
    plain = make([[10], [5]], [50, 40], [9], [99], "lifi")
    assert set(plain.to_dict()["users"][0]) == {"name", "demand_mbps", "rate_per_ru_mbps"}
    content = replace(plain, weight=[2, 1], min_rate_mbps=[0, 7], objective="guarantees").to_dict()
    Path("whole.json").write_text(json.dumps(content))
    assert flada.load_problem("whole.json").to_dict() == content
    sparse = json.loads(json.dumps(content))
    del sparse["users"][1]["weight"]
    sparse["users"][0]["min_rate_mbps"] = None
    Path("sparse.json").write_text(json.dumps(sparse))
    assert flada.load_problem("sparse.json").to_dict() == content


def from_tables(users, ap="lamp"):
    Path("users.csv").write_text(users)
    Path("aps.csv").write_text(APS.format(ap))
    return flada.load_problem("users.csv", "aps.csv")


def test_a_table_of_users_has_them_as_columns(folder):
    problem = from_tables("name,demand_mbps,Min rate (Mbps),lamp,weight\na,9,5,3,\nb,9,,3,2\n")
    assert (problem.weight.tolist(), problem.min_rate_mbps.tolist()) == ([1, 2], [5, 0])


@pytest.mark.parametrize("name", ["weight", "Weight"])
def test_an_access_point_may_still_be_named_weight(folder, name):
    problem = from_tables("name,demand_mbps,weight\na,9,3\n", name)
    assert (problem.rate_per_ru_mbps.tolist(), problem.weight.tolist()) == ([[3]], [1])


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("weight", "0", "line 2, column 'weight': 0 is out of range"),
        ("weight", "high", "line 2, column 'weight': 'high' is not a number"),
        ("min_rate_mbps", "-1", "line 2, column 'min_rate_mbps': -1 is out of range"),
        ("min_rate_kbps", "5", "did you mean .min_rate_mbps"),
    ],
)
def test_a_bad_cell_is_named(folder, column, cell, message):
    with pytest.raises(flada.InputError, match=message):
        from_tables(f"name,demand_mbps,lamp,{column}\na,9,3,{cell}\n")
