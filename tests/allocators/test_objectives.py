"""Satisfaction and proportional fairness."""

import json
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest

import flada
from flada.allocators.common.objectives import aimed_network
from flada.allocators.paper.forms import formulate
from flada_pipeline.cli import main
from helpers import make
from oracle import brute_force, faults, random_problem

OBJECTIVES = ("satisfaction", "proportional")
SOLVERS = ("flada-plus", "exact", "ilp")


@pytest.mark.parametrize("algorithm", SOLVERS)
@pytest.mark.parametrize(
    ("objective", "rates_mbps", "value"),
    [("sum-rate", [80, 0], 80), ("satisfaction", [40, 10], 0.7), ("proportional", [40, 10], 20)],
)
def test_by_hand(algorithm, objective, rates_mbps, value):
    problem = make([[20], [5], [9]], [100, 10, 0], [4], [200], "lifi", gamma=0, objective=objective)
    allocation = flada.allocate(problem, algorithm)
    assert allocation.rate_mbps == pytest.approx([*rates_mbps, 0])
    assert allocation.objective_value == pytest.approx(value)
    assert allocation.objective_bound >= value * (1 - 1e-9)
    assert allocation.upper_bound_mbps >= 80 - 1e-6


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", [*range(40), 187])
@pytest.mark.slow
def test_against_brute_force(objective, seed):
    problem = replace(random_problem(seed), objective=objective)
    assert not list(faults(problem, SOLVERS if seed % 2 else SOLVERS[:2], 60))
    assert flada.allocate(problem, effort=4).objective_value >= 0.9 * brute_force(problem)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_cvxpy_form_has_the_same_best_rates_on_the_same_links(objective):
    for drop in range(3):
        problem = flada.Scenario(objective=objective).problem(drop)
        found, net = flada.allocate(problem), aimed_network(problem)
        form, variables = formulate(net, integer=False)
        units = found.resource_units[net.row[net.user], net.ap]
        fixed = [variables.units == units, variables.in_use == (units > 0)]
        cp.Problem(form.objective, form.constraints + fixed).solve(solver="CLARABEL")
        rates = variables.rate_mbps.value
        best = (
            np.mean(rates / problem.demand_mbps)
            if objective == "satisfaction"
            else rates.prod() ** 0.1
        )
        assert found.objective_value == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("gamma", [0, 0.5])
@pytest.mark.slow
def test_flada_plus_is_near_the_optimum_in_rooms(objective, gamma):
    shares = []
    for reuse in (1, 4):
        scenario = flada.Scenario(
            objective=objective, gamma=gamma, channel={"lifi": {"reuse": reuse}}
        )
        for problem in map(scenario.problem, range(3)):
            best = flada.allocate(problem, "exact", time_limit_s=0.3)
            shares.append(flada.allocate(problem).objective_value / best.objective_value)
    assert np.median(shares) >= 0.995
    assert min(shares) >= 0.97


def test_proportional_admits_only_as_many_as_there_are_units_even_at_gamma_0():
    problem = make([[1], [9], [5]], [50] * 3, [2], [99], "lifi", gamma=0, objective="proportional")
    assert flada.admit(problem).tolist() == [False, True, True]
    assert flada.allocate(problem).objective_value == pytest.approx(45**0.5)


@pytest.mark.parametrize("algorithm", ["greedy", "base-flada", "flada"])
def test_the_papers_allocators_keep_their_aim_and_prove_nothing_about_another(algorithm):
    plain = flada.Scenario().problem()
    own, other = (
        flada.allocate(p, algorithm) for p in (plain, replace(plain, objective="satisfaction"))
    )
    assert np.array_equal(own.link_rate_mbps, other.link_rate_mbps)
    assert other.objective_value == pytest.approx((own.rate_mbps / plain.demand_mbps).mean())
    assert (other.gap, other.proven_optimal) == (None, False)


def test_the_objective_travels_through_files_and_the_command(folder, capsys):
    assert main(["export", "objective=proportional", "-o", "p.json"]) == 0
    assert "objective" not in flada.Scenario().problem().to_dict()
    for flags, objective in (
        ([], "proportional"),
        (["--objective", "satisfaction"], "satisfaction"),
    ):
        assert main(["solve", "p.json", "--json", *flags]) == 0
        answer = json.loads(capsys.readouterr().out)
        expected = flada.simulate(flada.Scenario(objective=objective), "flada-plus").metrics
        assert (answer["objective"], answer["objective_value"]) == (
            objective,
            expected["objective_value"],
        )
