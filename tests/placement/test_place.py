"""`flada.place`, on sites small enough to know the answer."""

import itertools
import math
import re
import signal

import numpy as np
import pytest
from scipy import stats

import flada
from flada.placement import evaluator, unseen
from flada.placement import place as placing
from flada.placement.search import steps
from flada.placement.search.counts import CountSearch

NO_GRIDS = {"lifi": {"grid": [0, 0]}, "wifi": {"grid": [0, 0]}}


@pytest.fixture(autouse=True)
def _few_drops(monkeypatch):
    few = evaluator.SimulationParams(screening_users=100, most_drops=60, fewest_final_drops=12)
    monkeypatch.setattr(evaluator, "SIMULATION", few)
    monkeypatch.setattr(unseen, "UNSEEN", unseen.UnseenParams(most_drops=40))


def place(scenario, **options):
    usual = {"lamp_cost": 1, "wifi_cost": 4, "effort": 0.05, "progress": False}
    return flada.place(scenario, **usual | options)


def rooms(*users, **settings):
    """Closed rooms of 3 x 3 m in a row, whose users want 60 Mbit/s."""
    lefts_m = range(0, 3 * len(users), 3)
    zones = [
        {
            "name": f"room {x // 3}",
            "users": n,
            "outline_m": [[x, 0], [x + 3, 0], [x + 3, 3], [x, 3]],
        }
        for x, n in zip(lefts_m, users, strict=True)
    ]
    walls = [{"from_m": [x_m, 0], "to_m": [x_m, 3]} for x_m in lefts_m[1:]]
    room = {"size_m": [3 * len(users), 3, 3], "walls": walls, "zones": zones}
    usual = {"room": room, "demand": {"model": "fixed", "mean_mbps": 60}, "gamma": 0}
    return flada.Scenario(**usual | settings)


def satisfactions(scenario, drops):
    return [flada.simulate(scenario, drop=drop).metrics["satisfaction"] for drop in drops]


def test_lamps_go_where_the_users_are_and_the_figure_is_that_of_a_studys_drops(capsys):
    """A lamp carries 200 Mbit/s, so five users need two and two users one."""
    found = place(rooms(5, 0, 2), satisfaction=0.9, progress=True)
    assert found.parts["zone"] == ["room 0", "room 0", "room 2"]
    assert found.parts["channel"][0] != found.parts["channel"][1]
    assert (found.cost, found.cost_bound, found.reached, found.cut_short) == (3, 3, True, False)
    assert not found.interrupted
    assert found.scenario.settings["allocator"]["name"] == "flada-plus"
    assert found.satisfaction == pytest.approx(np.mean(satisfactions(found.scenario, range(40))))
    assert str(found).startswith("The target of 0.9 is reached: with 3 lamps, at a cost of 3,")
    assert "3 lamps: cost 3, satisfaction about" in capsys.readouterr().err


def test_a_seed_gives_the_same_plan_and_a_budget_is_kept():
    scenario = flada.Scenario(gamma=0, seed=5)
    first, second = (place(scenario, budget=0.3, lamp_cost=0.1) for _ in range(2))
    assert first.parts == second.parts
    assert (first.parts["cost"], first.reached) == ([0.1] * 3, None)
    values = satisfactions(first.scenario, range(first.drops))
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    assert first.satisfaction_interval == pytest.approx(tuple(interval))


def test_a_plan_that_spends_its_budget_is_not_a_hair_over_it():
    found = place(rooms(1, 1, 1), budget=0.3, lamp_cost=0.1)
    assert (found.cost, found.cost_bound) == (0.3, 0.3)


def test_the_search_never_meets_a_studys_drops(monkeypatch):
    drawn = []
    for module in (flada.models.mobility, flada.scenario.crowd, flada.scenario.channels):
        stream = module.stream

        def noted(seed, drop, component, stream=stream):
            drawn.append(drop)
            return stream(seed, drop, component)

        monkeypatch.setattr(module, "stream", noted)

    def stop(*_):
        raise StopIteration

    monkeypatch.setattr(placing, "try_on_unseen_drops", stop)
    with pytest.raises(StopIteration):
        place(rooms(2), satisfaction=0.9)
    assert min(drawn) >= flada.limits.FIRST_TRAINING_DROP


def test_it_finds_the_cost_that_trying_every_plan_finds(tmp_path):
    spots = [(0.4, 0.4), (1.5, 1.4), (2.6, 2.6), (4.4, 1.5), (5.6, 0.4)]
    lines = [f"fitting {k},{x_m},{y_m}" for k, (x_m, y_m) in enumerate(spots)]
    (file := tmp_path / "spots.csv").write_text("\n".join(["name,x_m,y_m", *lines]))
    scenario = rooms(5, 3, channel={"lifi": {"reuse": 1}}, allocator={"name": "flada-plus"})

    def reaches(chosen):
        listed = [{"technology": "lifi", "position_m": list(spot)} for spot in chosen]
        plan = flada.Scenario(**scenario.settings | {"ap": NO_GRIDS | {"listed": listed}})
        return np.mean(satisfactions(plan, range(100, 130))) >= 0.7

    best = next(n for n in range(1, 6) if any(map(reaches, itertools.combinations(spots, n))))
    found = place(scenario, satisfaction=0.7, wifi_cost=math.inf, spots_file=file)
    assert found.cost_bound <= found.cost == best
    for name, x_m, y_m in zip(*(found.parts[key] for key in ("name", "x_m", "y_m")), strict=True):
        assert spots[int(name.removeprefix("fitting "))] == (x_m, y_m)


def test_installed_aps_stay_as_they_are_and_cost_nothing():
    old = {"technology": "lifi", "name": "lifi-1", "position_m": [1.5, 1.5], "channel": 7}
    scenario = rooms(2, 2, ap={"listed": [old]})
    found = place(scenario, satisfaction=0.9)
    assert found.scenario.settings["ap"]["listed"][0] == scenario.settings["ap"]["listed"][0]
    assert (found.parts["name"], found.parts["cost"]) == (["lifi-1", "lifi-2"], [0, 1])
    enough = place(found.scenario, satisfaction=0.9)
    assert (enough.cost, enough.cost_bound, enough.parts["installed"]) == (0, 0, [True, True])


def test_one_wifi_ap_beats_a_lamp_for_each_room_where_little_is_wanted():
    scenario = rooms(
        1, 1, 1, 1, demand={"mean_mbps": 5}, channel={"wifi": {"noise_dbm_per_mhz": -107}}
    )
    assert place(scenario, satisfaction=0.95, wifi_cost=2.5).parts["technology"] == ["wifi"]


@pytest.mark.parametrize(
    ("useless", "needed", "costs"),
    [
        ("wifi", "lifi", {"lamp_cost": 100, "wifi_cost": 1}),
        ("lifi", "wifi", {"lamp_cost": 1, "wifi_cost": 100}),
    ],
)
def test_a_cheap_kind_that_carries_little_is_not_tried_by_the_hundred(
    useless, needed, costs, monkeypatch
):
    """The cost of the plan would buy one for each of 54 spots or more."""
    tried = []
    optimise = CountSearch._optimise

    def counting(self, surrogate, start, counts, rule):
        tried.append(counts[useless])
        return optimise(self, surrogate, start, counts, rule)

    monkeypatch.setattr(CountSearch, "_optimise", counting)
    scenario = rooms(
        *(1, 0, 0, 0, 0, 0),
        ap={useless: {"backhaul_mbps": 0.01}},
        channel={"wifi": {"noise_dbm_per_mhz": -107}},
    )
    assert place(scenario, satisfaction=0.9, **costs).parts["technology"] == [needed]
    assert max(tried) <= 32


def test_wifi_alone_is_not_followed_into_a_crowd(monkeypatch, capsys):
    monkeypatch.setattr(steps, "MANY_APS", 3)
    scenario = rooms(
        3, 3, ap={"wifi": {"backhaul_mbps": 1}}, channel={"wifi": {"noise_dbm_per_mhz": -107}}
    )
    place(scenario, satisfaction=0.9, wifi_cost=0.5, progress=True)
    alone = capsys.readouterr().err.partition("WiFi alone")[2]
    assert max(map(int, re.findall(r"s  (\d+) WiFi APs?:", alone))) == 3


def test_a_grid_far_cheaper_than_the_searchs_plan_becomes_the_plan(monkeypatch):
    def grow_too_far(self, *_):
        self._coarse_plan((), {"lifi": 9, "wifi": 0})

    monkeypatch.setattr(CountSearch, "grow", grow_too_far)
    monkeypatch.setattr(CountSearch, "refine", lambda *_: None)
    found = place(rooms(1, 1, 1), satisfaction=0.9, wifi_cost=math.inf)
    assert (found.parts["x_m"], found.parts["y_m"]) == ([1.5, 4.5, 7.5], [1.5] * 3)


def test_a_grid_whose_aps_fall_on_one_spot_is_called_one_by_one(tmp_path):
    (file := tmp_path / "spots.csv").write_text("x_m,y_m\n1.5,1.5\n")
    scenario = rooms(1, channel={"lifi": {"reuse": 1}})
    found = place(scenario, satisfaction=0.9, wifi_cost=math.inf, spots_file=file)
    assert found.facts["grid"] == {"lifi": [1, 1]}


def test_the_rivals_are_scenarios_of_the_same_site():
    scenario = rooms(5, 0, 2)
    found = place(scenario, satisfaction=0.9)
    assert {"plan 2", "regular grid", "WiFi alone"} <= found.rivals.keys()
    assert found.rivals["WiFi alone"].problem().is_wifi.all()
    assert len(found.rivals["plan 2"].ap_positions_m) == 2
    assert np.mean(satisfactions(found.rivals["regular grid"], range(40))) >= 0.9
    for rival in found.rivals.values():
        np.testing.assert_array_equal(rival.positions_m(), scenario.positions_m())
        np.testing.assert_array_equal(flada.Scenario(**rival.settings).sinr_db(), rival.sinr_db())


def test_progress_goes_to_a_function_and_nowhere_else(capsys):
    place(rooms(2), satisfaction=0.9, progress=True)
    printed = re.findall(r"(?m)^ *\d+ s  (.*)", capsys.readouterr().err)
    lines = []
    place(rooms(2), satisfaction=0.9, progress=lines.append)
    assert lines == printed
    assert "1 lamp: cost 1, satisfaction about 1.000" in lines
    assert capsys.readouterr() == ("", "")


def test_a_room_out_of_reach_is_proven_to_rule_the_target_out(tmp_path):
    (file := tmp_path / "spots.csv").write_text("x_m,y_m,technology\n1.5,1.5,lamp\n1,1,lamp\n")
    found = place(rooms(2, 2), satisfaction=0.9, spots_file=file)
    assert (found.reached, found.cost, found.satisfaction) == (False, 1, pytest.approx(0.5))
    assert found.answer.startswith("No plan can reach 0.9. At best, with 1 lamp")
    assert "50 % of the users get no link" in found.answer


def test_fairness_is_named_when_it_stands_in_the_way(tmp_path):
    """Beside a user of 5 Mbit/s, one of 100 may get only 10."""
    (file := tmp_path / "users.csv").write_text("x_m,y_m,demand_mbps\n1,1,5\n2,2,100\n")
    found = place(flada.Scenario(room={"users_file": str(file)}), satisfaction=0.9)
    assert (found.reached, found.cost, found.satisfaction) == (False, 1, pytest.approx(0.55))
    assert found.answer.startswith("No plan was found that reaches 0.9.")
    assert "Without the fairness rule (gamma=0), it would gain 0.450." in found.answer


def test_the_time_limit_leaves_a_plan_with_its_own_figure():
    found = place(rooms(5, 0, 2), satisfaction=0.99, time_limit_s=1e-6)
    assert (found.cut_short, found.reached) == (True, False)
    assert 0 < found.cost_bound <= found.cost
    assert found.satisfaction == pytest.approx(np.mean(satisfactions(found.scenario, range(8))))
    assert "The time limit cut the search short" in found.answer


def press_ctrl_c_before(monkeypatch, owner, name):
    step = getattr(owner, name)

    def interrupted(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        return step(*arguments, **options)

    monkeypatch.setattr(owner, name, interrupted)


def test_ctrl_c_returns_the_best_plan_so_far(monkeypatch):
    press_ctrl_c_before(monkeypatch, CountSearch, "refine")
    found = place(rooms(2, 0, 2), satisfaction=0.9)
    assert (found.cut_short, found.reached, found.cost) == (True, True, 2)
    assert "Ctrl-C cut the search short" in found.answer
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_after_the_search_loses_nothing(monkeypatch):
    for name in ("try_on_unseen_drops", "parts_list"):
        press_ctrl_c_before(monkeypatch, placing, name)
    found = place(rooms(2, 0, 2), satisfaction=0.9)
    assert (found.cut_short, found.reached, found.cost, found.cost_bound) == (False, True, 2, 2)
    assert found.interrupted


def test_ctrl_c_before_any_plan_stops_at_once(monkeypatch):
    press_ctrl_c_before(monkeypatch, steps, "_first_guess")
    with pytest.raises(KeyboardInterrupt):
        place(rooms(2), satisfaction=0.9)


def test_with_a_survey_its_wifi_stays_and_only_lamps_are_added(tmp_path, warned):
    (file := tmp_path / "survey.csv").write_text("x,y,hall\n1,1,-30\n5,2,-30\n")
    scenario = rooms(1, 3, survey={"file": str(file), "signal_columns": ["hall"]})
    found = place(scenario, satisfaction=0.9, wifi_cost=0.1)
    assert (found.parts["name"], found.parts["installed"]) == (["hall", "lifi-0"], [True, False])
    assert found.parts["zone"] == [None, "room 1"]
    assert any("so none is placed" in message for message in warned)


@pytest.mark.parametrize(
    ("settings", "options", "cause"),
    [
        ({}, {"satisfaction": None}, "either satisfaction or budget"),
        ({}, {"budget": 3}, "either satisfaction or budget"),
        ({}, {"satisfaction": 90}, "satisfaction is 90; allowed: a number above 0, up to 1"),
        ({}, {"satisfaction": math.nan}, "satisfaction is nan"),
        ({}, {"satisfaction": None, "budget": 0.5}, "a budget of 0.5 buys no AP"),
        ({}, {"lamp_cost": 0}, "lamp_cost is 0"),
        ({}, {"wifi_cost": "4"}, "wifi_cost is '4'"),
        ({}, {"lamp_cost": math.inf, "wifi_cost": math.inf}, "nothing to place"),
        ({}, {"time_limit_s": -1}, "time_limit_s is -1"),
        ({}, {"spots_file": "nowhere.csv"}, "nowhere.csv"),
        ({}, {"spots_file": [(1, 1)]}, "spots_file must be a path"),
        ({"movement": {"model": "waypoint"}}, {}, "needs standing users"),
        (
            {"ap": {"wifi": {"grid": [0, 0], "bandwidth_mhz": 30}}, "mac": {"model": "ax"}},
            {},
            "bandwidth_mhz is 30",
        ),
    ],
)
def test_bad_input(settings, options, cause):
    with pytest.raises(flada.InputError, match=cause):
        place(flada.Scenario(**settings), **{"satisfaction": 0.9} | options)


def test_a_site_where_nobody_can_be_served_says_so(tmp_path):
    (file := tmp_path / "spots.csv").write_text("x_m,y_m\n4.5,1.5\n")
    found = place(rooms(2, 0), satisfaction=0.9, wifi_cost=math.inf, spots_file=file)
    assert "Every spot is taken. 100 % of the users get no link" in found.answer
    assert "costs less than" not in found.answer


@pytest.mark.parametrize("target", [0.9, 1], ids=["reached", "missed"])
def test_a_plan_is_for_what_the_files_held_when_the_scenario_was_made(folder, target):
    (walls := folder / "walls.csv").write_text("from_x_m,from_y_m,to_x_m,to_y_m\n3,0,3,3\n")
    (code := folder / "own.py").write_text("import flada\nown = lambda p: flada.allocate(p)")
    (folder / "spots.csv").write_text("x_m,y_m\n1.5,1.5\n4.5,1.5\n")
    scenario = flada.Scenario(
        room={"size_m": [6, 3, 3], "users": 4, "walls_file": "walls.csv"},
        demand={"mean_mbps": 55},
        tilt={"model": "random"},
        allocator={"function": "own.py:own"},
    )
    options = {"satisfaction": target, "wifi_cost": math.inf, "spots_file": "spots.csv"}
    before = place(scenario, **options)
    walls.unlink()
    code.unlink()
    after = place(scenario, **options)
    assert (after.answer, after.parts) == (before.answer, before.parts)
    np.testing.assert_array_equal(after.scenario.sinr_db(), before.scenario.sinr_db())


@pytest.mark.parametrize(
    ("kind", "installed", "reuse", "allowed"),
    [
        ("wifi", [36], 1, {36}),
        ("wifi", [36], 2, {0, 36}),
        ("wifi", [1, 6, 11], 3, {1, 6, 11}),
        ("lifi", [7], 2, {0, 7}),
    ],
)
def test_an_installed_channel_is_one_of_those_that_there_are(kind, installed, reuse, allowed):
    def plan(labels):
        listed = [
            {"technology": kind, "position_m": [0.5 + k, 1.5], "channel": label}
            for k, label in enumerate(labels)
        ]
        scenario = rooms(6, 6, ap={"listed": listed}, channel={kind: {"reuse": reuse}})
        costs = {"wifi": (math.inf, 1), "lifi": (1, math.inf)}[kind]
        return place(scenario, budget=2, lamp_cost=costs[0], wifi_cost=costs[1])

    found = plan(installed)
    assert set(found.parts["channel"]) == allowed
    renumbered = plan([sorted(allowed).index(label) for label in installed])
    assert (found.satisfaction, found.parts["x_m"]) == (
        renumbered.satisfaction,
        renumbered.parts["x_m"],
    )


def test_the_answer_names_the_rooms_that_get_nothing():
    scenario = rooms(1, 18, 0, 1, demand={"model": "fixed", "mean_mbps": 5})
    found = place(scenario, satisfaction=0.85, wifi_cost=math.inf)
    assert (found.reached, found.parts["zone"]) == (True, ["room 1"])
    assert found.answer.splitlines()[1] == (
        "10 % of the users get nothing. The least satisfied zone is room 0, at 0.000; "
        "100 % of its users get nothing. Nobody gets anything in room 3 either."
    )
