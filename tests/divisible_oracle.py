"""Small divisible problems, and a MILP that shares neither code nor form with flada's.

Every user picks one *set* of links, and has a flow on each link of that set. The MILP also solves
problems with whole resource units.
"""

import itertools
from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import flada
from oracle import random_problem, score

OBJECTIVES = ("sum-rate", "satisfaction", "proportional")


def divisible_problem(seed, users=(2, 5), aps=(2, 5)):
    rng = np.random.default_rng([seed, 2])
    problem = random_problem(seed, users, aps)
    return replace(
        problem,
        technology=["wifi", *rng.choice(["wifi", "lifi"], len(problem.ap_names) - 1, p=[0.2, 0.8])],
        ap_names=None,
        divisible=True,
        lamps_per_user=int(rng.choice([1, 1, 2, 3, 4])),
        objective=OBJECTIVES[seed % 3],
    )


def link_sets(problem, user, allowed):
    alive = (problem.resource_units > 0) & (problem.backhaul_mbps > 0) & allowed[user]
    aps = np.flatnonzero(alive & (problem.rate_per_ru_mbps[user] > 0))
    for size in range(1, 6 if problem.aggregation else 2):
        for links in itertools.combinations(aps, size):
            on_wifi = problem.is_wifi[list(links)].sum()
            if on_wifi <= 1 and size - on_wifi <= problem.lamps_per_user:
                yield links


def optimum(problem, allowed=None):
    """The best objective, to about 1e-6, on the (users, APs) links that are allowed."""
    users, aps = problem.rate_per_ru_mbps.shape
    allowed = np.ones((users, aps), bool) if allowed is None else allowed
    wanting = np.flatnonzero(flada.admit(problem))
    sets = [(user, links) for user in wanting for links in link_sets(problem, user, allowed)]
    flows = [(number, user, ap) for number, (user, links) in enumerate(sets) for ap in links]
    if not flows:
        return 0.0
    # The columns: a choice for each set, the flows and their whole units, a logarithm and a met
    # minimum for each user, and the level.
    counts = [len(sets), len(flows), 0 if problem.divisible else len(flows), users, users]
    unit = np.eye(sum(counts) + 1)
    choice, flow, whole, logarithm, met, _ = np.split(unit, np.cumsum(counts))
    rate, chosen = np.zeros((2, users, len(unit)))
    units, load = np.zeros((2, aps, len(unit)))
    in_set = np.zeros((len(sets), len(unit)))
    for (number, user, ap), column in zip(flows, flow, strict=True):
        delivered = column * (problem.beta if len(sets[number][1]) > 1 else 1)
        rate[user] += delivered
        in_set[number] += delivered / problem.demand_mbps[user]
        units[ap] += column / problem.rate_per_ru_mbps[user, ap]
        load[ap] += column
    for (user, _), column in zip(sets, choice, strict=True):
        chosen[user] += column
    served = chosen.any(axis=1)
    weight = problem.demand_mbps if problem.fairness == "satisfaction" else np.ones(users)
    top = np.outer(weight / weight.max(), unit[-1])
    rules = [
        LinearConstraint(chosen, ub=1),
        LinearConstraint(in_set - choice, ub=0),
        LinearConstraint(units, ub=problem.resource_units),
        LinearConstraint(load, ub=problem.backhaul_mbps),
        LinearConstraint((rate - top)[served], ub=0),
        LinearConstraint((rate - problem.gamma * top)[served], lb=0),
    ]
    if not problem.divisible:
        per_ru = np.array([problem.rate_per_ru_mbps[user, ap] for _, user, ap in flows])
        on_ap = np.arange(aps)[:, None] == [ap for _, _, ap in flows]
        rules.append(LinearConstraint(flow - per_ru[:, None] * whole, ub=0))
        rules.append(LinearConstraint(on_ap @ whole, ub=problem.resource_units))
    if problem.objective == "guarantees":
        minimum = np.minimum(problem.min_rate_mbps, problem.demand_mbps)
        rules.append(LinearConstraint(rate - minimum[:, None] * met, lb=0))
    is_choice = choice.sum(axis=0) + met.sum(axis=0)
    bounds = Bounds(-20 * logarithm.sum(axis=0), np.where(is_choice, 1, 1e4))

    def solve(gain):
        """The best columns. Now and then HiGHS fails on one scale of the gain, and not another."""
        for scale in (1, 7, 50, 0.3):
            found = milp(
                -scale * gain,
                constraints=rules,
                integrality=is_choice + whole.sum(axis=0),
                bounds=bounds,
                options={"mip_rel_gap": 1e-8},
            )
            if found.success:
                return found.x
        raise AssertionError(found.message)

    if problem.objective != "proportional":
        gain = score(problem, rate.T, with_bonus=False)
        if problem.objective == "guarantees":
            gain += problem.weight[served] @ met[served] / problem.weight[served].sum()
        return gain @ solve(gain)
    touch_mbps = [problem.demand_mbps[served] * 0.7**step for step in range(15)]
    share = problem.weight[served] / problem.weight[served].sum()
    for _ in range(40):
        for at in touch_mbps:
            below_tangent = logarithm[served] - rate[served] / at[:, None]
            rules.append(LinearConstraint(below_tangent, ub=np.log(at) - 1))
        found = solve(len(share) * share @ logarithm[served])
        rates_mbps = np.maximum(rate[served] @ found, 1e-3)
        at_most = np.exp(share @ logarithm[served] @ found)
        if at_most <= np.exp(share @ np.log(rates_mbps)) * (1 + 3e-6):
            return at_most
        touch_mbps = [rates_mbps * factor for factor in (0.97, 0.995, 1, 1.005, 1.03)]
    raise AssertionError("the tangents do not close in")


def check_against_optimum(problem):
    best = optimum(problem)
    for algorithm in ("flada-plus", "exact"):
        allocation = flada.allocate(problem, algorithm)
        flada.check_allocation(allocation)
        assert allocation.objective_value <= best * (1 + 1e-5)
        assert allocation.objective_bound >= best * (1 - 1e-5)
    assert allocation.proven_optimal
