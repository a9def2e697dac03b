"""Metrics agree wherever they appear, in random mixes of features. A new feature joins `mix`."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import flada
from flada.gym import AssociationEnv
from flada.metrics import DELAY_METRICS
from flada.problem import OBJECTIVES
from flada.scenario.scenario import config_of
from flada_pipeline.cli import main
from flada_pipeline.config.points import Point
from flada_pipeline.report.answer import undefined_sentence
from flada_pipeline.report.cells import interval
from flada_pipeline.report.results import Results, mean_of
from flada_pipeline.stages.tables import write_tables
from flada_pipeline.store.inputs import manifest_of

DROPS = 5
EVERYWHERE = {"name": "all", "outline_m": [[0, 0], [5, 0], [5, 5], [0, 5]]}
SHARED_METRICS = ["mean_rate_mbps", "satisfaction", "outage_share", "lifi_share"]
MOSTLY_IDLE = {
    "room": {"users": 2},
    "gamma": 0,
    "demand": {"model": "mix", "classes": [{"rate_mbps": 0, "share": 2}, {"rate_mbps": 7.4}]},
}


def mix(seed, *, is_ample):
    """Settings with each feature by chance. An ample network can meet every demand."""
    rng = np.random.default_rng(seed)

    def maybe(settings, chance=0.5):
        return settings if rng.random() < chance else {}

    levels = [f"{x},{y},{-35 - (1 if is_ample else 14) * x}" for x in range(6) for y in range(6)]
    Path("survey.csv").write_text("\n".join(["x,y,router", *levels]))
    tracks = ["a,0,1,1", "a,0.6,2,1", "b,0.2,4,4", "b,0.4,4,3.8", "c,0.3,2,3", "c,0.6,2,3.2"]
    Path("tracks.csv").write_text("\n".join(["id,time,x,y", *tracks]))
    rates_mbps = [1, 2] if is_ample else [40, 400]
    classes = [{"rate_mbps": rate} for rate in rates_mbps]
    own = np.random.default_rng([seed, 1])
    if own.random() < 0.6:
        classes[0] |= {"weight": 3, "min_rate_mbps": 0.8 * rates_mbps[0]}
        classes[1] |= {"min_rate_mbps": own.choice([0, 0.3, 2]) * rates_mbps[1]}
    zone = EVERYWHERE | ({"class_shares": {"class-0": 1, "class-1": 2}} if seed % 5 == 0 else {})
    idle = [{"rate_mbps": 0, "share": 4}] * int(rng.integers(2))
    clock = {"step_s": 0.1, "frozen": is_ample}
    movement = [
        {},
        {"model": "waypoint", "duration_s": 0.6, "speed_m_per_s": 3} | clock,
        {"model": "tracks", "tracks": {"file": "tracks.csv"}} | clock,
    ][seed % 3]
    delays = {"within_s": 0, "across_s": 0} if is_ample else maybe({"standby": True})
    traffic = {"model": own.choice(["none", "video", "files"]), "file_bytes": 10_000}
    users = {} if movement.get("tracks") else maybe({"users": 3})
    return {
        "seed": seed,
        "drops": DROPS,
        "room": {"users": 3, "zones": [zone | users]},
        "demand": {"model": "mix", "classes": classes + idle},
        "channel": {"wifi": {"noise_dbm_per_mhz": -107 if is_ample else -75}},
        "movement": movement,
        "handover": delays,
        "traffic": traffic,
        "duration_s": 0.6,
        "gamma": 0 if is_ample else rng.choice([0, 0.5]),
        "objective": rng.choice(OBJECTIVES),
        "allocator": {"name": rng.choice(["flada", "iterative", "flada-plus"])},
        **maybe({"divisible": True}),
        **maybe({"sleep": {"keep_share": 1 if is_ample else 0.7}}, 0.3),
        **maybe({"survey": {"file": "survey.csv", "signal_columns": ["router"]}}),
    }


def tables(settings):
    """The one row of summary.csv, and the users."""
    point = Point(config_of(flada.Scenario(**settings)), "main", {})
    write_tables(manifest_of("mix", "sweep", [point]), Path("out"))
    return pd.read_csv("out/summary.csv").iloc[0], pd.read_parquet("out/users.parquet")


@pytest.mark.long
@pytest.mark.parametrize("seed", range(24))
def test_one_zone_that_holds_everyone_equals_the_summary(folder, seed):
    summary, users = tables(mix(seed, is_ample=False))
    ((_, zone),) = pd.read_csv("out/zones.csv").iterrows()
    shared = SHARED_METRICS + ["guarantees_met_share"] * ("min_rate_mbps" in users)
    shared += DELAY_METRICS * ("frame_count" in users)
    np.testing.assert_allclose(*(row[shared].to_numpy(float) for row in (zone, summary)))
    assert pd.read_csv("out/classes.csv")["users"].sum() == pytest.approx(zone["users"])
    active = users[users["demand_mbps"] > 0]
    by_drop = (active["rate_mbps"] / active["demand_mbps"]).groupby(active["drop"]).mean()
    assert summary["satisfaction"] == pytest.approx(by_drop.mean())
    assert zone["drop_count"] == len(by_drop) == DROPS - summary.get("satisfaction_left_out", 0)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(24))
def test_a_network_that_meets_every_demand_scores_1(folder, seed):
    settings = mix(seed, is_ample=True) | {"objective": "satisfaction"}
    summary, _ = tables(settings)
    zone = pd.read_csv("out/zones.csv").iloc[0]
    ones = [summary["satisfaction"], summary["objective_value"], zone["satisfaction"]]
    assert ones == pytest.approx([1, 1, 1])
    assert summary.get("guarantees_met_share", 1) == 1
    assert summary["wifi_share"] + summary["lifi_share"] == pytest.approx(1)
    assert summary.get("lost_share", 0) == 0
    assert summary["outage_share"] == zone["outage_share"] == 0

    env = AssociationEnv(flada.Scenario(**settings))
    for episode in range(3):
        env.reset(seed=episode)
        rewards, is_over = [], False
        while not is_over:
            _, reward, terminated, truncated, _ = env.step(np.tile([1, 0], 3))  # all on WiFi
            rewards.append(reward)
            is_over = terminated or truncated
        assert np.mean(rewards) == pytest.approx(1)


def idle_drops(scenario, drops):
    return [drop for drop in range(drops) if not scenario.problem(drop).demand_mbps.any()]


@pytest.mark.parametrize("movement", [{}, {"model": "waypoint", "duration_s": 0.2}])
def test_where_everyone_is_idle_only_sums_have_a_value(movement, warned):
    scenario = flada.Scenario(**MOSTLY_IDLE, movement=movement, objective="satisfaction")
    drop = idle_drops(scenario, 20)[0]
    metrics = flada.simulate(scenario, "flada-plus", drop=drop).metrics
    numbers = {name: value for name, value in metrics.items() if isinstance(value, float)}
    assert {name for name, value in numbers.items() if not math.isnan(value)} <= {
        *("sum_rate_mbps", "upper_bound_mbps", "energy_efficiency_mbit_per_j"),
        *("power_w", "illumination_w", "runtime_s"),
    }
    env = AssociationEnv(scenario)
    env.reset(options={"drop": drop})
    assert env.step(np.zeros(4, int))[1] == 1
    assert any("belongs in no mean" in message for message in warned)


def test_users_who_want_something_and_get_nothing_count_as_0():
    no_backhaul = {"wifi": {"backhaul_mbps": 0}, "lifi": {"backhaul_mbps": 0}}
    metrics = flada.simulate(flada.Scenario(ap=no_backhaul, objective="satisfaction")).metrics
    names = ("satisfaction", "jain_index", "objective_value", "outage_share")
    assert [metrics[name] for name in names] == [0, 0, 0, 1]
    assert math.isnan(metrics["lifi_share"])


def test_idle_users_add_no_handovers():
    walk = {"movement": {"model": "waypoint", "duration_s": 10}, "handover": {"standby": True}}
    scenario = flada.Scenario(**MOSTLY_IDLE | walk | {"room": {"users": 8}})
    result = flada.simulate(scenario, "hysteresis")
    active = pd.DataFrame(result.users).query("demand_mbps > 0")
    assert 0 < len(active) < 8
    assert result.metrics["handovers_per_user_min"] == pytest.approx(6 * active["handovers"].mean())


def test_a_report_says_how_many_drops_a_mean_leaves_out(folder):
    idle = len(idle_drops(flada.Scenario(**MOSTLY_IDLE), 20))
    summary, _ = tables(MOSTLY_IDLE)
    assert summary[["satisfaction", "jain_index", "jain_index_left_out"]].tolist() == pytest.approx(
        [1, 1, idle]
    )
    assert "sum_rate_mbps_left_out" not in summary
    results = Results(Path("out"))
    cell = interval(mean_of(results.drops, "satisfaction"))
    assert cell == f"1.00 (no spread), undefined in {idle} of 20 drops"
    assert re.match(
        f"Undefined in {idle} of all 20 drops.*; Satisfaction;", undefined_sentence(results)
    )


@pytest.mark.parametrize("objective", ["sum-rate", "satisfaction"])
def test_a_score_leaves_out_drops_in_which_everyone_is_idle(folder, capsys, objective):
    Path("conf/site").mkdir(parents=True)
    Path("conf/site/idle.yaml").write_text(json.dumps(MOSTLY_IDLE | {"objective": objective}))
    main(["export", "site=idle", "--drops", "12", "--split", "test", "-o", "set.npz"])
    np.savez("nothing.npz", links=np.zeros((12, 2, 5), bool))
    idle = len(idle_drops(flada.Scenario(**MOSTLY_IDLE), 12))
    for answers, right in (("set.npz", 1), ("nothing.npz", 0)):
        main(["score", "set.npz", answers, "--json"])
        score = json.loads(capsys.readouterr().out)
        assert [score["satisfaction"], score["share_of_optimum"]] == pytest.approx([right] * 2)
        assert score["satisfaction_left_out"] == score["share_of_optimum_left_out"] == idle


def test_idle_drops_put_no_target_out_of_reach():
    found = flada.place(
        flada.Scenario(**MOSTLY_IDLE),
        satisfaction=0.9,
        lamp_cost=1,
        wifi_cost=math.inf,
        effort=0.02,
        progress=False,
    )
    assert (found.reached, found.cost, found.cost_bound) == (True, 1, 1)
    assert found.satisfaction == pytest.approx(1)
    idle = len(idle_drops(found.scenario, found.drops))
    assert f"on {found.drops - idle} drops that the search never saw, leaving out {idle}" in str(
        found
    )


def test_nobody_ever_has_a_demand(monkeypatch):
    for module in ("flada.gym", "flada.scenario.crowd"):
        monkeypatch.setattr(f"{module}.MOST_IDLE_DROPS", 20)
    nothing = {"model": "mix", "classes": [{"rate_mbps": 0}]}
    scenario = flada.Scenario(demand=nothing, objective="satisfaction")
    with pytest.raises(flada.InputError, match="no user has a demand in 20 drops"):
        AssociationEnv(scenario).reset(seed=0)
    with pytest.raises(flada.InputError, match="no user has a demand in 20 drops"):
        flada.place(scenario, budget=1, lamp_cost=1, wifi_cost=1)
