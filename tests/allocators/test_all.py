"""What every allocator owes."""

from dataclasses import replace

import numpy as np
import pytest

import flada
from helpers import ALGORITHMS, BASELINES, make, reference, references
from oracle import brute_force, faults, random_problem, small_problem

FAST = [name for name in ALGORITHMS if name not in ("ilp", "exact")] + list(BASELINES)


@pytest.mark.parametrize("seed", range(150))
def test_against_brute_force(seed):
    problem = random_problem(seed)
    optimum = brute_force(problem)
    for algorithm in ALGORITHMS:
        allocation = flada.allocate(problem, algorithm)
        flada.check_allocation(allocation)
        assert allocation.sum_rate_mbps <= optimum + 1e-5, algorithm
        if allocation.upper_bound_mbps is not None:
            assert allocation.upper_bound_mbps >= optimum - 1e-5, algorithm
        if algorithm in ("ilp", "exact"):
            assert allocation.proven_optimal, algorithm
            assert allocation.sum_rate_mbps == pytest.approx(optimum, rel=1e-4), algorithm


@pytest.mark.parametrize("seed", [*range(0, 90, 3), 813, 1848])
def test_rates_over_many_orders_of_magnitude_against_brute_force(seed):
    found = faults(small_problem(seed), ["flada", "flada-plus", "exact", "ilp"])
    assert not list(found)


@pytest.mark.parametrize("seed", [1810, 8017, 11863])
def test_an_lp_that_ends_early_on_the_optimum_is_solved_to_its_end(seed):
    assert not list(faults(small_problem(seed), ["exact"]))


def test_the_random_problems_cover_the_corners():
    problems = [random_problem(seed) for seed in range(150)]
    answers = [flada.allocate(problem, "exact") for problem in problems]
    assert {0, 1} <= {p.gamma for p in problems}
    assert 1 in {p.beta for p in problems}
    assert sum((np.count_nonzero(a.resource_units, axis=1) == 2).any() for a in answers) > 20
    full = [
        np.isclose(a.link_rate_mbps.sum(axis=0), a.problem.backhaul_mbps).any() for a in answers
    ]
    assert sum(full) > 50


@pytest.mark.parametrize("algorithm", FAST)
def test_feasible_and_within_the_bounds_of_the_references(algorithm):
    for name in references():
        problem, best = reference(name)
        allocation = flada.allocate(problem, algorithm)
        flada.check_allocation(allocation)
        assert allocation.sum_rate_mbps <= best["upper_bound_mbps"] * (1 + 1e-4), name
        if allocation.upper_bound_mbps is not None:
            assert allocation.upper_bound_mbps >= best["sum_rate_mbps"] - 1e-4, name


@pytest.mark.parametrize("algorithm", FAST)
@pytest.mark.long
def test_feasible_on_larger_irregular_problems(algorithm):
    for seed in range(200):
        problem = random_problem(seed, users=(5, 40), aps=(2, 9), units=(0, 20))
        flada.check_allocation(flada.allocate(problem, algorithm))


@pytest.mark.parametrize("algorithm", ALGORITHMS + BASELINES)
def test_feasible_at_the_ends_of_the_allowed_range(algorithm):
    options = {"time_limit_s": 0.3} if algorithm in ("ilp", "exact") else {}
    for seed in [*range(40), 2374, 2718, 2731, 3041]:  # the last have floors under 1e-7 Mbit/s
        rng, base = np.random.default_rng(seed), random_problem(seed, (2, 8), (2, 4), (1, 30))
        arrays = ("rate_per_ru_mbps", "demand_mbps", "backhaul_mbps")
        wild = {name: 10 ** rng.uniform(-3, 6, getattr(base, name).shape) for name in arrays}
        flada.check_allocation(flada.allocate(replace(base, **wild), algorithm, **options))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_video_user_caps_everyone_only_under_fairness_on_rates(algorithm):
    problem = make([[10, 0], [0, 10]], [7.4, 100], [9, 18], [100, 200], "wifi lifi", gamma=0.5)
    assert flada.allocate(problem, algorithm).rate_mbps == pytest.approx([7.4, 14.8])
    by_satisfaction = replace(problem, fairness="satisfaction")
    assert flada.allocate(by_satisfaction, algorithm).rate_mbps == pytest.approx([7.4, 100])


@pytest.mark.parametrize("algorithm", ALGORITHMS[1:])
def test_the_aggregation_switch(algorithm):
    problem = make([[10, 10]], [200], [4, 6], [100, 200], "wifi lifi")
    assert flada.allocate(problem, algorithm).sum_rate_mbps == pytest.approx(0.8 * (40 + 60))
    single = flada.allocate(replace(problem, aggregation=False), algorithm)
    assert np.count_nonzero(single.resource_units) == 1
    assert single.sum_rate_mbps == pytest.approx(60)


@pytest.mark.parametrize("algorithm", ALGORITHMS + BASELINES)
def test_no_users_or_no_access_points(algorithm):
    for problem in (make([], [], [9], [100], "wifi"), make([], [50], [], [], "")):
        allocation = flada.allocate(problem, algorithm)
        flada.check_allocation(allocation)
        assert allocation.to_dict()["sum_rate_mbps"] == 0


@pytest.mark.parametrize(
    ("algorithm", "options", "message"),
    [
        ("flada_plus", {}, "did you mean 'flada-plus'"),
        ("greedy", {"effort": 2}, "unknown option of greedy: 'effort'"),
        ("exact", {"time_limit_s": -1}, "time_limit_s is -1"),
        ("flada-plus", {"effort": float("nan")}, "effort is nan"),
        ("flada-plus", {"previous": {}}, "previous must be a flada.Allocation"),
        ("flada", {"solver": "cplex"}, "unknown solver 'cplex'"),
    ],
)
def test_wrong_options_are_named(algorithm, options, message):
    with pytest.raises(flada.InputError, match=message):
        flada.allocate(reference("tiny_00")[0], algorithm, **options)


def test_greedy_reserves_a_unit_for_the_last_user():
    # The first user takes 3 of 4 units; the second's 10 Mbit/s then caps it at 20.
    problem = make([[10], [10]], [100, 100], [4], [200], "lifi")
    assert flada.allocate(problem, "greedy").rate_mbps == pytest.approx([20, 10])


def test_strongest_signal_shares_equally_and_ignores_the_idle_access_point():
    problem = make([[9, 10], [9, 12]], [100, 100], [9, 8], [100, 200], "wifi lifi")
    allocation = flada.allocate(problem, "strongest-signal")
    assert allocation.resource_units.tolist() == [[0, 4], [0, 4]]
    assert allocation.rate_mbps == pytest.approx([40, 48])
