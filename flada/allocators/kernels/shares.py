"""Whole resource units and rates for links that someone else has chosen.

The method is progressive filling: the user with the lowest rate for its weight always grows next.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ...admission import admit, match_users, working_links
from ...arrays import Bools, Floats, Ints, Records
from ...limits import MIN_WEIGHT
from ...problem import Problem, aggregation_pays, fairness_factors, serves_everyone
from ..common.network import NEGLIGIBLE_MBPS, sample_problem
from .compiled import compiling
from .jit import hot, jit, record

# `main` and `second` are APs or -1. `efficiency` is the share of its flows that it receives.
# Rates grow in proportion to `pace`.
USER = record("main second growing", "demand_mbps fairness_factor pace efficiency rate_mbps")
# A user grows by at most its level over this at a time. More is slower, and more even. Not tuned.
STEPS = 16


class ShareState(NamedTuple):
    units: Ints  # (users, APs)
    flow_mbps: Floats  # (users, APs)
    spare_units: Ints  # (APs,)
    spare_mbps: Floats  # (APs,)


def whole_shares(problem: Problem, chosen: Bools) -> ShareState:
    warm_up()
    return _shares_on(problem, chosen)


@cache
def warm_up() -> None:
    problem = sample_problem()
    with compiling("shares"):
        _shares_on(problem, np.zeros(problem.rate_per_ru_mbps.shape, bool))


def _shares_on(problem: Problem, chosen: Bools) -> ShareState:
    per_ru, admitted = problem.rate_per_ru_mbps, admit(problem)
    working = working_links(problem) & admitted[:, None]
    users, shape, must_serve = np.zeros(len(per_ru), USER), per_ru.shape, serves_everyone(problem)
    users["demand_mbps"], users["fairness_factor"] = problem.demand_mbps, fairness_factors(problem)
    # Weights further apart than γ allows would only get rates that the fairness rule cuts.
    relative_weight = problem.weight / problem.weight.max(initial=MIN_WEIGHT, where=admitted)
    users["pace"] = users["fairness_factor"] * np.maximum(relative_weight, problem.gamma)
    beta = problem.beta if aggregation_pays(problem) else 0.0

    def fill(links: Bools, otherwise: Bools) -> tuple[ShareState, int]:
        spare = problem.resource_units.copy(), problem.backhaul_mbps.copy()
        shares = ShareState(np.zeros(shape, np.int64), np.zeros(shape), *spare)
        return shares, _fill(per_ru, links, otherwise, users, shares, beta, problem.gamma)

    shares, served = fill(chosen & working, working & must_serve)
    if must_serve and served < np.count_nonzero(admitted):
        # Units are so scarce that others have to make way: one link each, by a matching.
        order = np.lexsort((-per_ru, ~chosen, ~working)).tolist()
        counts = working.sum(axis=1).tolist()
        choices = [aps[:count] for aps, count in zip(order, counts, strict=True)]
        matched = np.array(match_users(choices, problem.resource_units.tolist()))
        shares, _ = fill(np.arange(shape[1]) == matched[:, None], working)
    return shares


@hot
def _give_first_unit(
    per_ru_mbps: Floats, links: Bools, users: Records, shares: ShareState, index: int
) -> None:
    """Give a user one unit, on the best of these links that has one."""
    user = users[index]
    for ap in range(links.shape[1]):
        better = user.main < 0 or per_ru_mbps[index, ap] > per_ru_mbps[index, user.main]
        if links[index, ap] and shares.spare_units[ap] > 0 and better:
            user.main = ap
    user.growing = user.main >= 0
    if user.growing:
        shares.units[index, user.main] = 1
        shares.spare_units[user.main] -= 1


@jit("shares")
def _fill(
    per_ru_mbps: Floats, links: Bools, otherwise: Bools, users: Records, shares: ShareState,
    beta: float, gamma: float,
) -> int:  # fmt: skip
    """A `beta` of 0 allows one link only. Returns how many users are served."""
    for index in range(len(users)):
        user = users[index]
        user.main, user.second, user.rate_mbps, user.efficiency = -1, -1, 0.0, 1.0
        _give_first_unit(per_ru_mbps, links, users, shares, index)
        for ap in range(links.shape[1]):
            if links[index, ap] and beta > 0 and 0 <= user.main != ap:
                user.second, user.efficiency = ap, beta
    for index in range(len(users)):
        if users[index].main < 0:
            _give_first_unit(per_ru_mbps, otherwise, users, shares, index)
    # Backhaul goes out in small steps, so that it never runs out before someone's first.
    step_level = np.inf
    for ap in range(links.shape[1]):
        paces = 0.0
        for index in range(len(users)):
            if ap in (users[index].main, users[index].second):
                paces += users[index].pace
        if paces > 0:
            step_level = min(step_level, 0.5 * shares.spare_mbps[ap] / paces)
    while True:
        lowest, lowest_level = -1, np.inf
        for index in range(len(users)):
            level = users[index].rate_mbps / users[index].pace
            if users[index].growing and level < lowest_level:
                lowest, lowest_level = index, level
        if lowest < 0:
            return _cap(per_ru_mbps, users, shares, gamma)
        most_mbps = users[lowest].pace * max(step_level / STEPS, lowest_level / STEPS)
        users[lowest].growing = _grow(per_ru_mbps, users, shares, lowest, most_mbps)


@hot
def _grow(
    per_ru_mbps: Floats, users: Records, shares: ShareState, index: int, most_mbps: float
) -> bool:
    user = users[index]
    for ap in (user.main, user.second):
        if ap >= 0:
            unused = shares.units[index, ap] * per_ru_mbps[index, ap] - shares.flow_mbps[index, ap]
            needs_unit = unused <= NEGLIGIBLE_MBPS
            new_mbps = per_ru_mbps[index, ap] * (shares.spare_units[ap] > 0)
            capacity = min(new_mbps if needs_unit else unused, shares.spare_mbps[ap])
            capacity = min(capacity, (user.demand_mbps - user.rate_mbps) / user.efficiency)
            if capacity > NEGLIGIBLE_MBPS:
                step = min(capacity, most_mbps)
                shares.units[index, ap] += needs_unit
                shares.spare_units[ap] -= needs_unit
                shares.flow_mbps[index, ap] += step
                shares.spare_mbps[ap] -= step
                user.rate_mbps += user.efficiency * step
                return True
    return False


@hot
def _cap(per_ru_mbps: Floats, users: Records, shares: ShareState, gamma: float) -> int:
    """Close second links that lose more than they add, and apply the fairness rule."""
    max_level, served = np.inf, 0
    for index in range(len(users)):
        user, flows = users[index], shares.flow_mbps[index]
        if user.main >= 0:
            if user.second >= 0 and max(flows[user.main], flows[user.second]) >= user.rate_mbps:
                weaker = user.main if flows[user.main] < flows[user.second] else user.second
                flows[weaker], stronger = 0.0, user.main + user.second - weaker
                user.rate_mbps = flows[stronger] = min(flows[stronger], user.demand_mbps)
            served += 1
            max_level = min(max_level, user.rate_mbps / user.fairness_factor / gamma)
    for index in range(len(users)):
        user = users[index]
        for ap in (user.main, user.second):
            if user.main >= 0 and ap >= 0:
                factor = min(1.0, max_level * user.fairness_factor / user.rate_mbps)
                flow = shares.flow_mbps[index, ap] = shares.flow_mbps[index, ap] * factor
                needed = math.ceil((flow - NEGLIGIBLE_MBPS) / per_ru_mbps[index, ap])
                shares.units[index, ap] = max(needed, int(flow > 0))
    return served
