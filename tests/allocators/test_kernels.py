"""Each compiled kernel beside a slow, obvious twin."""

import itertools
from dataclasses import replace

import numba
import numpy as np
import pytest
from scipy.optimize import linprog

from flada.allocators.common.network import network_of, user_rates_mbps
from flada.allocators.exact.column_generation import make_master
from flada.allocators.exact.domain import root_domain
from flada.allocators.exact.simplex import make_simplex
from flada.allocators.exact.stabilisation import make_box, optimise_within
from flada.allocators.exact.whole.pricing import price
from flada.allocators.kernels.knapsack.items import make_knapsack
from flada.allocators.kernels.knapsack.tables import pack
from flada.allocators.plus import heuristic_for
from flada.allocators.plus import quick_bound as bound
from flada.allocators.plus.whole_heuristic import WholeHeuristic
from flada.allocators.plus.whole_search import make_search, run_rounds
from oracle import best_for_units, random_problem


def networks(count, *sizes, **changes):
    for seed in range(count):
        problem = replace(random_problem(seed, *sizes), **changes)
        if len((net := network_of(problem)).row):
            yield problem, net, np.random.default_rng(seed)


def test_best_flows_match_an_lp():
    for problem, net, rng in networks(200, (3, 9), (2, 5), (4, 9)):
        best, dense = heuristic_for(net).best, np.zeros(problem.rate_per_ru_mbps.shape)
        search = make_search(best, best.flow_mbps, best.levels, 1, 0)
        for first, last in itertools.pairwise(net.first):
            for link in rng.choice(
                range(first, last), min(last - first, 1 + net.aggregation), False
            ):
                dense[net.row[net.user[link]], net.ap[link]] = units = rng.integers(1, 5)
                search.trial_mbps[link] = units * net.per_ru_mbps[link]
        run_rounds(net, search, -1, 0, 0, 0)
        found = user_rates_mbps(net, search.flow_mbps).sum()
        assert found == pytest.approx(best_for_units(problem, dense), rel=1e-6, abs=1e-6)


def best_column(groups, units, backhaul_mbps):
    """Try every choice of (units, profit, slope, lowest, highest), at most one from each group."""
    best = 0.0
    for picks in itertools.product(*([None, *group] for group in groups)):
        column = sorted(filter(None, picks), key=lambda option: -option[2])
        spare = backhaul_mbps - sum(option[3] for option in column)
        if sum(option[0] for option in column) <= units and spare >= -1e-9:
            value = 0.0
            for _, profit, slope, lowest, highest in column:
                more = min(highest - lowest, spare) if slope > 0 else 0
                value, spare = value + profit + slope * (lowest + more), spare - more
            best = max(best, value)
    return best


@pytest.mark.slow
def test_the_knapsack_matches_enumeration():
    packed = numba.njit(
        lambda knapsack, backhaul, visits: pack(knapsack, 4, 9, backhaul, 0.0, visits, 0.0)
    )
    narrowed = 0
    for seed in range(300):
        rng, knapsack = np.random.default_rng(seed), make_knapsack(4, 9, 12)
        rows = rng.uniform([1, -10, -0.3, 0, 0], [5, 10, 1.5, 30, 30], (12, 5))
        rows[:, 0], rows[:, 4], backhaul = (
            rows[:, 0] // 1,
            rows[:, 3] + rows[:, 4],
            rng.uniform(20, 90),
        )
        for name, column in zip(
            ("units", "profit", "slope", "min_mbps", "max_mbps"), rows.T, strict=True
        ):
            knapsack.items[name] = column
        knapsack.items["group"], knapsack.first[:] = np.arange(12) // 3, range(0, 13, 3)
        expected = best_column(rows.reshape(4, 3, 5).tolist(), 9, backhaul)
        bounds = [packed(knapsack, backhaul, visits) for visits in (1, 5, 10, 20, 40, 10**6)]
        assert bounds[-1] == pytest.approx(expected, abs=1e-6)
        assert bounds == sorted(bounds, reverse=True)
        narrowed += any(bounds[0] > bound > expected + 1e-6 for bound in bounds)
    assert narrowed > 20  # by a search that was cut short


def single_options(net, link, level, profit=0.0):
    user, per_ru = net.user[link], net.per_ru_mbps[link]
    highest = min(net.demand_mbps[user], level * net.fairness_factor[user])
    lowest = min(highest, net.gamma * level * net.fairness_factor[user])
    return [
        (units, profit, 1.0, lowest, min(highest, units * per_ru))
        for units in range(1, net.units[net.ap[link]] + 1)
        if units * per_ru >= lowest
    ]


def test_pricing_matches_enumeration():
    for _, net, rng in networks(40, aggregation=False):
        domain = root_domain(net, *[rng.uniform(5, 30)] * 2)
        master = make_master(net, domain, 10, np.zeros(1, bool), solving=False)
        prices, used = np.zeros((2, len(master.limit)))
        prices[: len(net.row)] = charges = rng.uniform(0, 15, len(net.row))
        expected = charges.sum()
        for ap, (units, backhaul_mbps) in enumerate(zip(net.units, net.backhaul_mbps, strict=True)):
            links = np.flatnonzero(net.ap == ap)
            groups = [single_options(net, k, domain.low, -charges[net.user[k]]) for k in links]
            expected += best_column(groups, units, backhaul_mbps)
        assert price(net, domain, master, prices, 10**6, used) == pytest.approx(expected)


def test_the_quick_bound_matches_each_users_enumeration():
    for _, net, rng in networks(60, aggregation=False, gamma=0.0):
        level = float((net.demand_mbps / net.fairness_factor).max())
        work = bound.make_quick_bound(net, level, level, np.inf, 0)
        work.multipliers[0] = prices = rng.uniform(0, 20, (len(net.units), 3))
        expected = prices.sum()
        for links in itertools.starmap(range, itertools.pairwise(net.first)):
            values = [0.0]
            for link in links:
                ap = net.ap[link]
                units_price, backhaul_price, users_price = prices[ap]
                for units, _, _, _, highest in single_options(net, link, level):
                    flow_mbps = min(highest, net.backhaul_mbps[ap])
                    paid = (units * units_price + users_price) / net.units[ap]
                    values.append(flow_mbps * (1 - backhaul_price / net.backhaul_mbps[ap]) - paid)
            expected += max(values)
        # A goal this high stops it before its first step.
        WholeHeuristic.bound_intervals(net, work, 1e12, 0, 1, 1)
        assert work.intervals["bound_mbps"][0] == pytest.approx(expected)


def test_the_searchs_valuation_matches_enumeration():
    checked = 0
    for _, net, _ in networks(80, (2, 4), (2, 3), (3, 6), aggregation=False, gamma=0.0):
        best = heuristic_for(net).best
        search = make_search(best, best.flow_mbps, best.levels, 3, 0)
        run_rounds(net, search, 0, 4, 5, 0)
        for ap, record in enumerate(search.state.aps):
            links = search.state.members[record["first_member"] :][: record["members"]]
            groups = [single_options(net, link, best.levels[1]) for link in links]
            expected = best_column(groups, net.units[ap], net.backhaul_mbps[ap])
            assert record["value_mbps"] == pytest.approx(expected)
            checked += len(links) > 1
    assert checked > 30


def test_the_simplex_matches_scipy_in_one_box_after_another():
    breaking, penalty, boxed_in = np.kron(np.eye(4), [1, -1]), 9.0, 0
    for seed in range(30):
        rng, lp = np.random.default_rng(seed), make_simplex(4, 15, 60, True)
        matrix, objective = np.hstack([breaking, rng.random((4, 7))]), rng.random(7)
        lp.objective[:] = np.append(np.full(8, -penalty), objective)
        lp.start[:], lp.row[:] = range(0, 61, 4), np.tile(range(4), 15)
        lp.value[:], lp.basis[:], lp.inverse[:] = matrix.T.ravel(), range(0, 8, 2), np.eye(4)
        lp.primal[:], lp.duals[:] = 1, -penalty
        box = make_box(lp, np.zeros(4))
        for width in (0.1, 2.0, 0.5, 100.0):
            box.width[:], centre = width, rng.uniform(-12, 12, 4)
            value, violation = optimise_within(lp, box, centre, 15, 100)
            # The dual LP, in which the box is a limit on the variables.
            limits = centre.clip(-penalty, penalty)[:, None] + [-width, width]
            dual = linprog(
                np.ones(4), -matrix[:, 8:].T, -objective, bounds=limits.clip(-penalty, penalty)
            )
            assert value == pytest.approx(dual.fun if dual.success else np.inf)
            boxed_in += dual.success and violation > 0
        assert dual.success
        assert violation == 0
    assert boxed_in > 20
