"""`ilp` and `exact`."""

import signal
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

import flada
from flada.allocators.common.kinds import WHOLE
from flada.allocators.common.network import network_of
from flada.allocators.exact import scheduler
from flada.allocators.exact.formulations import FORMULATIONS
from flada.allocators.exact.open_nodes import OpenNodes
from flada.allocators.exact.params import WHOLE_PARAMS
from flada.allocators.exact.subgradient import Interval, Subgradient
from flada.allocators.exact.tree import Tree
from flada.allocators.plus import Heuristic, heuristic_for, solve
from flada.allocators.plus.whole_heuristic import WholeHeuristic
from helpers import make, reference, references
from oracle import brute_force, random_problem


@pytest.mark.parametrize("algorithm", ["ilp", "exact"])
@pytest.mark.parametrize("name", references("edge", "tiny", "mixed"))
def test_the_known_optimum(algorithm, name):
    problem, best = reference(name)
    allocation = flada.allocate(problem, algorithm)
    flada.check_allocation(allocation)
    assert allocation.proven_optimal
    assert allocation.sum_rate_mbps == pytest.approx(best["sum_rate_mbps"], rel=1e-4)


@pytest.mark.parametrize("name", references("room"))
def test_exact_proves_every_room(name):
    problem, best = reference(name)
    allocation = flada.allocate(problem, "exact")
    flada.check_allocation(allocation)
    assert allocation.proven_optimal
    assert allocation.upper_bound_mbps >= best["sum_rate_mbps"] - 1e-4


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_the_tree_alone_agrees_with_highs(seed, monkeypatch):
    """Without local search to hand it the optimum, a bound that is too low would show."""
    monkeypatch.setattr(WholeHeuristic, "improve", lambda *_: None)
    problem = random_problem(1000 + seed, users=(3, 6), aps=(2, 4), units=(2, 9))
    heuristic = heuristic_for(network_of(problem))
    best = heuristic.best
    optimum = flada.allocate(problem, "ilp").sum_rate_mbps
    if optimum > 0:
        heuristic.tighten(0, 0)
        Tree(heuristic, heuristic.best).run(np.inf)
        assert best.proven
        assert best.bound_mbps >= optimum - 1e-5
        assert best.value_mbps == pytest.approx(optimum, rel=2e-4)
    else:
        assert best.value_mbps == 0


@pytest.mark.parametrize("algorithm", ["ilp", "exact"])
def test_out_of_time_is_feasible_and_not_proven(algorithm):
    problem, best = reference("hall-reuse-g0.9_01")
    allocation = flada.allocate(problem, algorithm, time_limit_s=1e-4)
    flada.check_allocation(allocation)
    assert not allocation.proven_optimal
    assert "time limit" in allocation.note
    assert allocation.upper_bound_mbps >= best["sum_rate_mbps"]


def test_the_deadline_ends_a_round_of_any_length():
    """Without it, this round would take days."""
    problem, _ = reference("hall-reuse-g0.9_01")
    flada.allocate(problem)
    heuristic = heuristic_for(network_of(problem), deadline_s=time.perf_counter() + 0.3)
    best = heuristic.best
    search = heuristic.search_from(best.flow_mbps, best.levels, 2)
    with best.alarm():
        heuristic.improve(search, range(2), 10**12, 10**12)
    assert best.out_of_time
    flada.check_allocation(best.result(problem))


def test_no_problem_is_too_large_for_a_bound(monkeypatch):
    """With the limits lowered, a hall takes the path of a whole floor."""
    formulation = FORMULATIONS[WHOLE]._replace(params=WHOLE_PARAMS._replace(few_rows=0))
    monkeypatch.setitem(FORMULATIONS, WHOLE, formulation)
    monkeypatch.setattr(scheduler, "TURN", scheduler.TURN._replace(most_rows=0))
    problem, best = reference("hall-reuse-g0.5_00")
    incumbent = solve(heuristic_for(network_of(problem)), 1).best
    quick_mbps = incumbent.bound_mbps
    Subgradient(incumbent).run(200)
    assert best["sum_rate_mbps"] - 1e-6 <= incumbent.bound_mbps
    assert quick_mbps - incumbent.bound_mbps > (quick_mbps - best["sum_rate_mbps"]) / 3
    flada.check_allocation(flada.allocate(problem, "exact", time_limit_s=0.3))


@pytest.mark.parametrize("seed", range(40))
def test_the_subgradient_method_never_passes_the_optimum(seed):
    problem = random_problem(seed)
    best = heuristic_for(network_of(problem)).best
    if not best.proven:
        Subgradient(best).run(25)
    assert best.bound_mbps >= brute_force(problem) - 1e-6


@pytest.mark.parametrize(
    ("algorithm", "options"), [("ilp", {}), ("exact", {}), ("exact", {"threads": 3})]
)
@pytest.mark.slow
def test_ctrl_c_ends_a_solve(algorithm, options):
    """Without it, this would run for the whole hour."""
    problem = flada.Scenario(room={"size_m": [20, 15, 3], "users": 120}, gamma=0.9).problem()
    flada.allocate(problem, algorithm, time_limit_s=0.01)
    threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        flada.allocate(problem, algorithm, time_limit_s=3600, **options)


def test_a_node_is_solved_again_once_the_gap_has_shrunk():
    assert flada.allocate(random_problem(2660, (2, 7), (2, 5), (1, 12)), "exact").proven_optimal


def test_the_bound_counts_a_user_who_needs_a_sliver_of_a_unit():
    per_ru = [[1, 0], [0, 1e6]]
    problem = make(per_ru, [100, 0.001], [3, 3], [9, 9], "lifi lifi", fairness="satisfaction")
    optimum = 3 + 2 * 0.03 * 0.001
    for algorithm in ("flada-plus", "exact"):
        allocation = flada.allocate(problem, algorithm)
        assert allocation.upper_bound_mbps >= optimum - 1e-9
        assert allocation.sum_rate_mbps == pytest.approx(optimum, abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("divisible", [False, True])
def test_threads_prove_the_same_optimum(divisible):
    running = threading.active_count()
    for name in references("room")[::3]:
        problem = replace(reference(name)[0], divisible=divisible)
        alone, together = (flada.allocate(problem, "exact", threads=count) for count in (1, 3))
        flada.check_allocation(together)
        assert (together.proven_optimal, together.note) == (True, "")
        assert together.sum_rate_mbps == pytest.approx(alone.sum_rate_mbps, rel=2e-4)
        assert together.upper_bound_mbps >= alone.sum_rate_mbps * (1 - 1e-7)
    assert threading.active_count() <= running + 1  # the last alarm may still be ending


def test_a_node_counts_towards_the_bound_while_a_thread_has_it():
    root, low, high = (Interval(bound, 0, 1, np.zeros(0), 1) for bound in (9.0, 5.0, 7.0))
    nodes = OpenNodes(root)
    assert nodes.take(0.0) is root
    assert (nodes.take(0.0), nodes.bound_mbps) == (None, 9)
    nodes.replace(root, [low, high])
    assert nodes.take(7.0) is None
    assert nodes.take(6.0) is high
    assert nodes.bound_mbps == 7
    nodes.replace(high, [])
    assert nodes.bound_mbps == 5


def test_an_error_in_another_thread_ends_the_solve(monkeypatch):
    def fail_elsewhere(*_):
        if threading.current_thread() is not threading.main_thread():
            raise MemoryError

    monkeypatch.setattr(Heuristic, "run_pass", fail_elsewhere)
    with pytest.raises(MemoryError):
        flada.allocate(reference("hall-reuse-g0.9_01")[0], "exact", threads=2, time_limit_s=3600)


@pytest.mark.parametrize("threads", [0, 1.5, 257, "2"])
def test_threads_are_a_whole_number(threads):
    with pytest.raises(flada.InputError, match="allowed: a whole number, 1 to 256"):
        flada.allocate(random_problem(0), "exact", threads=threads)


@pytest.mark.slow
def test_equal_rates_are_proven_although_the_bound_stays_at_the_highest_rates():
    """Cuts have a dual of 0 until the lowest rates stop fitting, and must be kept all the same."""
    problem = flada.Scenario(room={"size_m": [15, 5, 3], "users": 30}, gamma=1, seed=77).problem(7)
    heuristic = solve(heuristic_for(network_of(problem)), 4)
    Tree(heuristic, heuristic.best).run(3000)
    assert heuristic.best.result(problem).gap < 0.01


@pytest.mark.slow
def test_a_knapsack_is_searched_until_it_stops_holding_the_bound_up():
    """A crowd in one corner gives each lamp a great many columns of nearly equal worth."""
    corner = {"name": "corner", "outline_m": [[0, 0], [5.5, 0], [5.5, 5], [0, 5]], "users": 30}
    problem = flada.Scenario(room={"size_m": [15, 5, 3], "zones": [corner]}, seed=77).problem(0)
    heuristic = solve(heuristic_for(network_of(problem)), 4)
    Tree(heuristic, heuristic.best).run(3000)
    assert heuristic.best.result(problem).gap < 5e-4
