"""Divisible airtime, and several lamps for one user."""

import json
from dataclasses import replace

import clarabel
import numpy as np
import pytest

import flada
from divisible_oracle import divisible_problem, optimum
from flada.allocators import ALGORITHMS
from flada.allocators.common.objectives import aimed_network
from flada.allocators.exact.subgradient import Subgradient
from flada.allocators.exact.tree import Tree
from flada.allocators.plus import heuristic_for
from flada_pipeline.cli import main
from helpers import EXAMPLES, make

EQUAL_SHARERS = ("strongest-signal", "iterative", "game-theory", "lifi-first", "hysteresis")
SOLVERS = ("flada-plus", "exact", "ilp")


def divisible(*arrays, **settings):
    return make(*arrays, divisible=True, **settings)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(45), 53, 178, 576])
def test_against_an_independent_milp(seed):
    problem = (
        divisible_problem(seed, users=(2, 4), aps=(2, 4)) if seed < 45 else divisible_problem(seed)
    )
    best = optimum(problem)
    for algorithm in ALGORITHMS:
        allocation = flada.allocate(problem, algorithm)
        flada.check_allocation(allocation)
        assert allocation.objective_value <= best * (1 + 1e-5) + 1e-9, algorithm
        if allocation.objective_bound is not None:
            assert allocation.objective_bound >= best * (1 - 1e-5), algorithm
        if algorithm in ("ilp", "exact"):
            assert allocation.proven_optimal, algorithm
        if algorithm == "flada-plus":
            assert allocation.objective_value >= 0.97 * best


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 124))
def test_the_tree_and_the_subgradient_method_without_the_search(seed):
    """From FLADA's links, so that a bound which is too low cannot hide behind a good answer."""
    problem = divisible_problem(seed, users=(3, 4), aps=(3, 4))
    best = optimum(problem)
    for method in (Subgradient, Tree):
        heuristic = heuristic_for(aimed_network(problem))
        heuristic.improve = lambda *_: None
        if not heuristic.best.proven and method is Tree:
            Tree(heuristic, heuristic.best).run(3000)
        elif not heuristic.best.proven:
            Subgradient(heuristic.best).run(20)
        allocation = heuristic.best.result(problem)
        assert allocation.objective_bound >= best * (1 - 1e-5)
    assert allocation.objective_value == pytest.approx(best, rel=2e-4)


def test_the_random_problems_cover_the_corners():
    answers = [flada.allocate(divisible_problem(seed, (2, 4), (2, 4))) for seed in range(45)]
    lamps = [np.count_nonzero(a.resource_units * ~a.problem.is_wifi, axis=1).max() for a in answers]
    assert sum(count > 1 for count in lamps) >= 5
    assert sum((a.resource_units % 1 > 0.01).any() for a in answers) > 35
    assert {0, 1} <= {answer.problem.gamma for answer in answers}


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name != "ilp"])
def test_feasible_on_larger_problems_and_at_the_ends_of_the_allowed_range(algorithm):
    options = {"time_limit_s": 0.05} if algorithm == "exact" else {}
    for seed in range(30):
        problem, rng = divisible_problem(seed, (2, 25), (2, 9)), np.random.default_rng(seed)
        arrays = ("rate_per_ru_mbps", "demand_mbps", "backhaul_mbps") if seed % 2 else ()
        wild = {name: 10 ** rng.uniform(-3, 6, getattr(problem, name).shape) for name in arrays}
        flada.check_allocation(flada.allocate(replace(problem, **wild), algorithm, **options))


@pytest.mark.parametrize("algorithm", SOLVERS)
@pytest.mark.parametrize(
    ("objective", "rates_mbps"),
    [("sum-rate", [20, 0]), ("satisfaction", [12, 2]), ("proportional", [12, 2])],
)
def test_one_unit_is_shared_by_hand(algorithm, objective, rates_mbps):
    """The second user is content with two fifths of the time, which is under its half."""
    problem = divisible([[20], [5]], [100, 2], [1], [99], "lifi", gamma=0, objective=objective)
    assert flada.allocate(problem, algorithm).rate_mbps == pytest.approx(rates_mbps, abs=5e-3)


@pytest.mark.parametrize("algorithm", [*SOLVERS, "flada", "greedy", "strongest-links"])
@pytest.mark.parametrize(
    ("lamps", "beta", "rate_mbps"),
    [
        (1, 0.8, 0.8 * 70),
        (2, 0.8, 0.8 * 100),
        (3, 0.8, 0.8 * 120),
        (1, 0.4, 40),
        (3, 0.4, 0.4 * 120),
    ],
)
def test_beta_applies_to_any_number_of_links(algorithm, lamps, beta, rate_mbps):
    problem = divisible(
        [[30, 40, 30, 20]],
        [500],
        [1] * 4,
        [99] * 4,
        "wifi lifi lifi lifi",
        lamps_per_user=lamps,
        beta=beta,
    )
    found_mbps = flada.allocate(problem, algorithm).sum_rate_mbps
    assert found_mbps == pytest.approx(rate_mbps) or (
        algorithm == "flada" and found_mbps < rate_mbps
    )
    assert flada.allocate(
        replace(problem, aggregation=False), algorithm
    ).sum_rate_mbps == pytest.approx(40)


@pytest.mark.parametrize("algorithm", EQUAL_SHARERS)
def test_the_baselines_share_exactly_equally(algorithm):
    problem = divisible([[30], [60], [90]], [100, 100, 6], [2], [999], "lifi", gamma=0)
    allocation = flada.allocate(problem, algorithm)
    assert allocation.resource_units.ravel() == pytest.approx([2 / 3] * 3)
    assert allocation.rate_mbps == pytest.approx([20, 40, 6])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_everyone_with_a_link_is_served_on_one_unit(algorithm):
    problem = divisible([[10], [20], [30], [0]], [50] * 4, [1], [99], "wifi")
    assert (flada.allocate(problem, algorithm).rate_mbps > 0).tolist() == [True] * 3 + [False]
    for empty in (divisible([], [], [9], [100], "wifi"), divisible([], [50], [], [], "")):
        assert flada.allocate(empty, algorithm).sum_rate_mbps == 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(200, 218))
def test_strongest_links_gets_the_best_shares_of_those_links(seed):
    problem = replace(divisible_problem(seed, (2, 4), (3, 5)), beta=1)
    usable = problem.rate_per_ru_mbps * (problem.resource_units * problem.backhaul_mbps > 0)
    links = np.zeros(usable.shape, bool)
    for aps, count in ((problem.is_wifi, 1), (~problem.is_wifi, problem.lamps_per_user)):
        strongest = np.argsort(-usable * aps, axis=1, kind="stable")[:, :count]
        links |= (np.arange(len(aps)) == strongest[..., None]).any(axis=1) & aps
    found = flada.allocate(problem, "strongest-links")
    assert not found.resource_units[~links].any()
    assert found.objective_value == pytest.approx(optimum(problem, links), rel=1e-4)
    assert found.gap is None
    if problem.aggregation:
        shared = flada.share_out(problem, links)
        flada.check_allocation(shared)
        assert shared.objective_value == pytest.approx(found.objective_value, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("gamma", "lamps"), [(0, 1), (0.5, 3)])
def test_a_room_of_sixteen_lamps(gamma, lamps):
    shannon = {"rate": "shannon"}
    scenario = flada.Scenario(
        room={"size_m": [10, 10, 3], "users": 30},
        ap={"lifi": {"bandwidth_mhz": 20}, "wifi": {"grid": [1, 1]}},
        channel={"lifi": shannon, "wifi": shannon},
        objective="proportional",
        divisible=True,
        gamma=gamma,
        lamps_per_user=lamps,
    )
    quick, longer = (flada.allocate(scenario.problem(), effort=effort) for effort in (1, 4))
    assert longer.objective_value >= quick.objective_value >= 0.99 * longer.objective_value
    assert quick.gap < 0.1
    assert np.array_equal(flada.allocate(scenario.problem()).link_rate_mbps, quick.link_rate_mbps)


@pytest.mark.parametrize("allocator", ["handover-aware", "hysteresis"])
@pytest.mark.parametrize("standby", [False, True])
def test_a_walk_with_one_lamp(allocator, standby):
    walk = {"movement": {"model": "waypoint", "duration_s": 0.5}, "handover": {"standby": standby}}
    result = flada.simulate(flada.Scenario(divisible=True, **walk), allocator)
    assert result.metrics["sum_rate_mbps"] > 100
    assert (result.allocation.resource_units % 1 > 0.01).any()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"lamps_per_user": 2}, "so set divisible to true"),
        ({"lamps_per_user": 5, "divisible": True}, "from 1 to 4"),
        ({"lamps_per_user": 1.5, "divisible": True}, "lamps_per_user"),
        ({"divisible": "maybe"}, "divisible"),
    ],
)
def test_wrong_rules_are_named(settings, message):
    with pytest.raises(flada.InputError, match=message):
        replace(flada.Scenario().problem(), **settings)
    with pytest.raises(flada.InputError, match=message.replace("from 1 to 4", "lamps_per_user")):
        flada.Scenario(**settings)


def test_several_lamps_on_a_walk_are_refused():
    with pytest.raises(flada.InputError, match="allowed on a walk: 1"):
        flada.Scenario(divisible=True, lamps_per_user=2, movement={"model": "waypoint"})


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ([[0.1, 0.1, 0.1]], "one WiFi link and 2 lamps: 'user-0' has 0 WiFi and 3 LiFi links"),
        ([[1.000001, 0, 0]], "'lifi-0' hands out 1.000001 of 1, to 'user-0'"),
        ([[-0.1, 0, 0]], "0 or more: 'user-0' has -0.1 on 'lifi-0'"),
    ],
)
def test_the_check_names_faults_of_fractions_and_lamps(units, message):
    problem = divisible([[9] * 3], [50], [1] * 3, [99] * 3, "lifi lifi lifi", lamps_per_user=2)
    with pytest.raises(flada.InfeasibleAllocationError, match=message):
        flada.check_allocation(flada.Allocation(problem, units, np.zeros((1, 3))))


def test_the_rules_travel_through_files_and_the_command(folder, capsys):
    assert not {"divisible", "lamps_per_user"} & flada.Scenario().problem().to_dict().keys()
    words = ["divisible=true", "lamps_per_user=3", "room.users=2", "demand.mean_mbps=500"]
    assert main(["export", *words, "-o", "p.json"]) == 0
    problem = flada.load_problem("p.json")
    assert (problem.divisible, problem.lamps_per_user) == (True, 3)
    assert main(["solve", "p.json", "--json"]) == 0
    links = json.loads(capsys.readouterr().out)["users"][0]["links"]
    frame = flada.allocate(problem).to_frame()
    lamps = [link for link in links if link["access_point"] != "wifi-0"]
    assert len(lamps) > 1
    assert frame["lamp1_mbps"].iloc[0] == max(lamp["rate_mbps"] for lamp in lamps)
    assert frame.filter(regex=r"lamp\d_units").sum(axis=1).tolist() == pytest.approx(
        frame["lifi_units"].tolist()
    )
    assert main(["solve", "p.json"]) == 0
    (row,) = (line for line in capsys.readouterr().out.splitlines() if line.startswith("user-0"))
    assert all(lamp["access_point"] in row for lamp in lamps)
    tables = [str(EXAMPLES / "users.csv"), "--access-points", str(EXAMPLES / "access_points.csv")]
    assert main(["solve", *tables, "--divisible", "--lamps-per-user", "2", "--csv"]) == 0
    assert "lamp2_ap" in capsys.readouterr().out


def test_share_out_says_when_its_solver_fails(monkeypatch):
    settings = clarabel.DefaultSettings()
    settings.max_iter = 1
    monkeypatch.setattr(clarabel, "DefaultSettings", lambda: settings)
    problem = divisible([[20], [5]], [100, 90], [1], [99], "lifi", objective="proportional")
    with pytest.raises(flada.SolverError, match="did not find the best shares"):
        flada.share_out(problem, [[1], [1]])
    flada.check_allocation(flada.allocate(problem))


def test_a_tiny_share_of_a_huge_demand_is_no_noise():
    problem = divisible([[1e-3]] * 2, [1e6] * 2, [1], [99], "lifi")
    assert flada.share_out(problem, [[1], [1]]).rate_mbps.sum() == pytest.approx(1e-3)
