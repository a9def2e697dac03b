"""Weights, minimums and classes in the commands, the tables, the report and MLflow."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import flada
from flada.missed import misses_of, remedies_for
from flada.scenario.scenario import config_of
from flada_pipeline.cli import main
from flada_pipeline.config.points import Point
from flada_pipeline.report.answer import answers
from flada_pipeline.report.groups import class_sections
from flada_pipeline.report.results import Results
from flada_pipeline.stages.tables import write_tables
from flada_pipeline.store.identity import config_identity
from flada_pipeline.store.inputs import manifest_of
from flada_pipeline.store.sets import read_set
from flada_pipeline.tracking.groups import metrics_by_group
from helpers import command, logged_runs, make

AIMED = ["demand=guaranteed", "objective=guarantees", "gamma=0", "allocator=flada-plus"]
CLASSES = [
    {"name": "=vr/1", "rate_mbps": 200, "weight": 4, "min_rate_mbps": 150},
    {"name": "=vr:1", "rate_mbps": 100},
]


def crowded(**settings):
    """The lamp's backhaul carries one of the first two minimums. The others are out of reach."""
    priorities = {"weight": [2, 1, 1, 1], "min_rate_mbps": [60, 60, 30, 5]}
    rules = priorities | {"objective": "guarantees", "gamma": 0, "user_names": list("abcd")}
    return make([[50], [50], [2], [0]], [90] * 4, [10], [100], "lifi", **rules | settings)


def test_solve_names_who_misses_a_minimum_and_what_would_help(folder, capsys):
    Path("problem.json").write_text(json.dumps(crowded().to_dict()))
    main(["solve", "problem.json"])
    text = capsys.readouterr().out
    assert "Minimums met: 1 of 4\n  b gets 10 of 60 Mbit/s: its links could carry that" in text
    assert "of 30 Mbit/s: even with the APs to itself, its links would carry only 20\n" in text
    assert "d gets 0 of 5 Mbit/s: it has no working link" in text
    assert "  twice the backhaul: 2 of 4, now also for b\n" in text
    assert "  twice the resource units and twice the backhaul: 3 of 4, now also for b, c\n" in text
    main(["solve", "problem.json", "--json"])
    answer = json.loads(capsys.readouterr().out)
    assert [miss["cause"] for miss in answer["missed_minimums"]] == ["shared", "links", "outage"]
    assert [user["minimum_met"] for user in answer["users"]] == [True, False, False, False]
    main(["solve", "problem.json", "--csv"])
    assert ",rate_mbps,weight,min_rate_mbps,minimum_met," in capsys.readouterr().out


def test_fairness_and_the_objective_are_named_as_causes():
    tied = flada.allocate(crowded(gamma=0.5))
    assert misses_of(tied)[0].text == "fairness ties it to 'c', which caps it at 40"
    assert "gamma" in [remedy.change for remedy in remedies_for(tied)]
    even = flada.allocate(crowded(objective="proportional", weight=None))
    assert ("objective", 1) in [(each.change, each.minimums_met) for each in remedies_for(even)]


def test_fairness_and_capacity_may_both_have_to_change():
    rules = {"objective": "guarantees", "min_rate_mbps": [100, 0]}
    problem = make([[10], [10]], [150, 10], [9], [200], "wifi", **rules)
    (remedy,) = remedies_for(flada.allocate(problem))
    assert remedy.text.startswith("gamma = 0, twice the resource units")


def test_a_problem_without_them_has_no_new_keys_in_its_answer(folder, capsys):
    plain = crowded(weight=None, min_rate_mbps=None, objective="sum-rate")
    Path("problem.json").write_text(json.dumps(plain.to_dict()))
    main(["solve", "problem.json", "--json"])
    text = capsys.readouterr().out
    assert not any(word in text for word in ("weight", "minimum", "would_help"))


def written(*settings):
    points = [Point(config_of(flada.Scenario(drops=4, **each)), "main", {}) for each in settings]
    manifest = manifest_of("classes", "sweep", points)
    write_tables(manifest, Path("out"))
    return manifest


def test_results_by_class_follow_from_the_users(folder):
    mixed = {"demand": {"model": "mix", "classes": CLASSES}, "gamma": 0}
    manifest = written({}, mixed)
    users = pd.read_parquet("out/users.parquet").query("`class` == '=vr/1'")
    by_hand = (users["rate_mbps"] >= 150 - 1e-6).groupby(users["drop"]).mean().mean()
    table = pd.read_csv("out/classes.csv")
    assert table[["point", "class"]].to_numpy().tolist() == [[1, "'=vr/1"], [1, "'=vr:1"]]
    assert table["guarantees_met_share"].tolist() == pytest.approx([by_hand, np.nan], nan_ok=True)
    summary = pd.read_csv("out/summary.csv")["guarantees_met_share"]
    assert summary.tolist() == pytest.approx([np.nan, by_hand], nan_ok=True)
    logged = metrics_by_group(manifest, Path("out"))[1]
    assert len([name for name in logged if name.endswith(".satisfaction")]) == 2
    (section,) = class_sections(Results(Path("out")))
    assert section.header[1:] == [
        "=vr/1: minimums met",
        "=vr/1: rate (Mbit/s)",
        "=vr:1: rate (Mbit/s)",
    ]
    written({})
    assert not Path("out/classes.csv").exists()


def test_a_weighted_sum_rate_is_never_shown_as_the_sum_rate(folder):
    written({}, {"demand": {"model": "mix", "classes": CLASSES}})
    headers = [section.header[1] for section in answers(Results(Path("out")))]
    assert headers == ["Sum rate (Mbit/s)", "Weighted sum rate (Mbit/s)"]


def test_an_axis_of_weights_has_one_objective(folder):
    def point(weight):
        demand = {"model": "mix", "classes": [{"rate_mbps": 50, "weight": weight}]}
        config = config_of(flada.Scenario(drops=1, demand=demand))
        return Point(config, "main", {"demand.classes.0.weight": weight})

    write_tables(manifest_of("weights", "sweep", [point(1), point(2)]), Path("out"))
    assert Results(Path("out")).drops["objective"].tolist() == ["weighted sum-rate"] * 2


def test_a_released_config_with_classes_and_zones_keeps_its_name():
    zone = {"name": "a", "outline_m": [[0, 0], [2, 0], [2, 2]]}
    demand = {"model": "mix", "classes": [{"rate_mbps": 5}]}
    config = config_of(flada.Scenario(demand=demand, room={"zones": [zone]}))
    assert config_identity(config) == "a8c13c1a33a161cb"
    config.demand.classes[0].weight = 2
    assert config_identity(config) != "a8c13c1a33a161cb"


@pytest.mark.parametrize("name", ["set.npz", "set.mat"])
def test_a_set_keeps_each_drops_values_and_scores_by_them(folder, capsys, name):
    main(["export", *AIMED, "room.users=20", "--drops", "3", "--split", "test", "-o", name])
    drop_set = read_set(Path(name))
    scenario = flada.Scenario(**drop_set.settings)
    assert drop_set.problem(2).to_dict() == scenario.problem(2).to_dict()
    main(["score", name, name, "--json", "--time-limit", "0.1"])
    score = json.loads(capsys.readouterr().out)
    drops = pd.DataFrame([flada.simulate(scenario, drop=drop).metrics for drop in range(3)])
    for column in ("objective_value", "guarantees_met_share"):
        assert score[column] == pytest.approx(drops[column].mean())


def test_a_set_without_them_ignores_an_array_named_weight(folder):
    main(["export", "--drops", "2", "-o", "set.npz"])
    arrays = dict(np.load("set.npz"))
    assert not {"weight", "min_rate_mbps"} & set(arrays)
    np.savez("set.npz", **arrays, weight=np.full((2, 10), 7))
    assert read_set(Path("set.npz")).problem(0).weight.max() == 1


def test_a_score_warns_of_minimums_that_rounding_has_lost(folder, warned):
    main(["export", *AIMED, "--drops", "1", "-o", "set.npz"])
    problem = read_set(Path("set.npz")).problem(0)
    least = flada.allocate(replace(problem, demand_mbps=problem.min_rate_mbps))
    rates_mbps = least.link_rate_mbps * (1 - 2e-7)
    np.savez("low.npz", resource_units=[least.resource_units], link_rate_mbps=[rates_mbps])
    main(["score", "set.npz", "low.npz", "--time-limit", "0.1"])
    assert any("miss their minimums by a rounding error" in message for message in warned)


@pytest.mark.long
def test_the_shipped_study_ranks_the_allocators_by_minimums_met(folder):
    overrides = "overrides=drops=2 room.users=10,40 allocator.time_limit_s=0.1"
    command("study", "guarantees", "--config", overrides)
    page = Path("results/guarantees/report.html").read_text("utf-8")
    assert all(text in page for text in ("minimums met", "By class", "priority-first", "40 users"))
    table = pd.read_csv("results/guarantees/classes.csv")
    runs = {
        (run.data.params.get("allocator"), run.data.params.get("room.users")): run.data.metrics
        for run in logged_runs("guarantees")
    }
    row = table.query("allocator == 'flada-plus' and `room.users` == 40 and `class` == 'video'")
    plus = runs["flada-plus", "40"]
    assert plus["class.video.guarantees_met_share"] == pytest.approx(
        row["guarantees_met_share"].item()
    )
    assert plus["guarantees_met_share"] > runs["flada", "40"]["guarantees_met_share"]
