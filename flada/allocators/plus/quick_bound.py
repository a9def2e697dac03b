"""The quick bound: Lagrangian relaxation of the APs' limits, on intervals of the level T.

Each AP has three limits: its resource units, its backhaul, and the number of users that it can
serve alone. Put a multiplier y >= 0 on each. On an interval of T, every user then chooses alone:

    optimum <= L(y) = Σ y + Σ over users of max (utility - Σ y·(share of that limit taken))

The maximum is over the user's links, its whole units and its rates from lowest to highest. The
subgradient method lowers L(y), and the interval with the highest bound is halved. A user with a
copy takes the better of their two choices.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Records
from ...objective import MET_TOLERANCE_MBPS
from ..common.kinds import kind_of
from ..common.network import Network
from ..common.rate_limits import highest_rate_mbps, lowest_rate_mbps
from ..kernels.jit import hot, inlined, record
from ..kernels.utility import copy_bonus_mbps, utility, wanted_mbps
from .params import BOUND
from .state import units_for

SLACK = 1e-9
UNITS, BACKHAUL, USERS = range(3)
NEWTON_STEPS = 12  # at most; fewer only leave more levels to search. Not tuned.
STEPS_FOR_MINIMUMS = 50  # more, since a step ends at the next minimum

INTERVAL = record("", "low high bound_mbps")
# One of an AP's three limits, with the `multiplier` on all of it. `used` is the share that users
# would take. One unit, Mbit/s or user takes the `share` of it, which has the `cost`.
RESOURCE = record("", "multiplier used share cost direction")
# What stays the same for all multipliers on one interval: of a user, and of each of its links.
USER = record("", "min_mbps max_mbps together_mbps")
LINK = record("min_units most_units", "most_mbps")
# A user's best links at some multipliers, or -1. `best` is the user or its copy.
CHOICE = record("link second best", "value_mbps units flow_mbps second_mbps")


class QuickBound(NamedTuple):
    intervals: Records
    multipliers: Floats  # (intervals, APs, 3) the best so far
    resources: Records  # (APs, 3)
    users: Records  # (users,)
    links: Records  # (links,)
    choices: Records  # (users,)
    most_users: Ints  # (APs,)


def make_quick_bound(
    net: Network, low: float, high: float, bound_mbps: float, splits: int
) -> QuickBound:
    """All intervals but the first are unused, with a bound of -inf."""
    intervals, aps = np.zeros(splits + 1, INTERVAL), len(net.units)
    intervals["bound_mbps"], intervals[0] = -np.inf, (low, high, bound_mbps)
    return QuickBound(
        intervals=intervals,
        multipliers=np.zeros((splits + 1, aps, 3)),
        resources=np.zeros((aps, 3), RESOURCE),
        users=np.zeros(net.n_users, USER),
        links=np.zeros(len(net.ap), LINK),
        choices=np.zeros(net.n_users, CHOICE),
        most_users=kind_of(net).most_users(net),
    )


@hot
def lowest_level(net: Network, value_mbps: float) -> float:
    """No level below this one reaches the value, even with everyone's highest rate.

    That value is concave in T, so Newton's steps from below never pass the answer. It jumps where
    a minimum comes within reach, so no step passes such a level.
    """
    level = 1e-3 * net.log_scale_mbps
    for step in range(NEWTON_STEPS + STEPS_FOR_MINIMUMS * net.has_minimums):
        total = slope = 0.0
        next_jump = np.inf
        for user in range(net.n_users):
            if net.original[user] != user:
                break
            rate = highest_rate_mbps(net, level, user)
            total += utility(net.worth[user], net.log_scale_mbps, rate)
            if rate < net.demand_mbps[user]:
                scale = net.log_scale_mbps
                growth = scale / level if scale > 0 else net.fairness_factor[user]
                slope += net.worth[user] * growth
            own = (net.min_rate_mbps[user] - MET_TOLERANCE_MBPS) / net.fairness_factor[user]
            if own <= level:
                total += net.bonus_mbps[user]
            else:
                next_jump = min(next_jump, own)
        if total >= value_mbps or slope == 0:
            return level if step else 0.0
        level = min(level + (value_mbps - total) / slope, next_jump)
    return level


def bound_intervals(
    net: Network, work: QuickBound, found_mbps: float, first: int, end: int, steps: int
) -> None:
    """Bound the first interval, if `first` is 0, and then split until there are `end`.

    Each kind of heuristic compiles this into its own part.
    """
    intervals = work.intervals
    if first == 0:
        needed = lowest_level(net, found_mbps)
        intervals[0].low = min(intervals[0].high, max(intervals[0].low, needed))
        _subgradient_steps(net, work, 0, found_mbps, 2 * steps)
    for new in range(max(first, 1), end):
        worst = 0
        for index in range(new):
            worst = index if intervals[index].bound_mbps > intervals[worst].bound_mbps else worst
        old = intervals[worst]
        if old.bound_mbps <= found_mbps * (1 + 1e-6):
            return
        halved = old.high > old.low * (1 + 1e-6)
        if halved:
            intervals[new] = old
            intervals[new].low = old.high = 0.5 * (old.low + old.high)
            for ap in range(len(net.units)):
                for which in range(3):
                    work.multipliers[new, ap, which] = work.multipliers[worst, ap, which]
        for index in (worst, new if halved else worst):
            _subgradient_steps(net, work, index, found_mbps, steps)


@hot
def _subgradient_steps(
    net: Network, work: QuickBound, index: int, goal_mbps: float, steps: int
) -> None:
    """Lower an interval's bound, by Polyak's step with momentum m.

    d = used - 1 + m·d
    y = max(0, y + step size·(L(y) - target) / |d|²·d)
    """
    interval, resources = work.intervals[index], work.resources
    _set_shares(net, work, interval.low)
    _set_limits(net, work, interval.low, interval.high)
    for ap in range(len(net.units)):
        for which in range(3):
            resources[ap, which].multiplier = work.multipliers[index, ap, which]
            resources[ap, which].direction = 0.0
    best_bound, step_size = np.inf, 1.0
    for _ in range(steps):
        bound = _lagrangian(net, work)
        improved, norm = bound < best_bound, 0.0
        best_bound = bound if improved else best_bound
        step_size *= 1.0 if improved else BOUND.shrink
        for ap in range(len(net.units)):
            for which in range(3):
                resource = resources[ap, which]
                if improved:
                    work.multipliers[index, ap, which] = resource.multiplier
                excess = resource.used - 1 + BOUND.momentum * resource.direction
                resource.direction = excess if excess > 0 or resource.multiplier > 0 else 0.0
                norm += resource.direction**2
        if best_bound <= goal_mbps:
            break
        length = step_size * (bound - BOUND.target * goal_mbps) / max(norm, 1e-3)
        for ap in range(len(net.units)):
            for which in range(3):
                resource = resources[ap, which]
                resource.multiplier = max(0.0, resource.multiplier + length * resource.direction)
    interval.bound_mbps = min(interval.bound_mbps, best_bound)


@hot
def _set_shares(net: Network, work: QuickBound, low: float) -> None:
    resources, least_mbps = work.resources, np.inf
    for user in range(net.n_users):
        least_mbps = min(least_mbps, lowest_rate_mbps(net, low, user))
    for ap in range(len(net.units)):
        # A user on this AP alone takes at least its lowest rate in backhaul.
        users = net.backhaul_mbps[ap] / max(least_mbps, SLACK)
        users = min(users, work.most_users[ap])
        resources[ap, UNITS].share = 1 / max(net.units[ap], 1)
        resources[ap, BACKHAUL].share = 1 / max(net.backhaul_mbps[ap], SLACK)
        resources[ap, USERS].share = 1 / max(math.floor(users + SLACK), 1)


@hot
def _set_limits(net: Network, work: QuickBound, low: float, high: float) -> None:
    for user in range(net.n_users):
        limits, wifi_most, lifi_most = work.users[user], 0.0, 0.0
        limits.max_mbps = highest_rate_mbps(net, high, user)
        limits.min_mbps = lowest_rate_mbps(net, low, user)
        for link in range(net.first[user], net.first[user + 1]):
            option, ap, per_ru = work.links[link], net.ap[link], net.per_ru_mbps[link]
            option.most_mbps = min(limits.max_mbps, net.units[ap] * per_ru, net.backhaul_mbps[ap])
            option.min_units = units_for(min(limits.min_mbps, option.most_mbps), per_ru)
            option.most_units = units_for(option.most_mbps, per_ru)
            if net.is_wifi[ap]:
                wifi_most = max(wifi_most, option.most_mbps)
            else:
                lifi_most = max(lifi_most, option.most_mbps)
        together_mbps = net.beta * (wifi_most + net.lamps_per_user * lifi_most)
        limits.together_mbps = min(limits.max_mbps, together_mbps)


@inlined
def _lagrangian(net: Network, work: QuickBound) -> float:
    """L(y). It also notes what the users take of each resource."""
    bound = 0.0
    for ap in range(len(net.units)):
        for which in range(3):
            resource = work.resources[ap, which]
            resource.used, resource.cost = 0.0, resource.multiplier * resource.share
            bound += resource.multiplier
    for user in range(net.n_users):
        _solve_subproblem(net, work, user)
        original = work.choices[net.original[user]]
        if net.original[user] == user or work.choices[user].value_mbps > original.value_mbps:
            original.best = user
    for user in range(net.n_users):
        if net.original[user] == user:
            bound += _take_choice(net, work.resources, work.choices[work.choices[user].best])
    return bound


@inlined
def _take_choice(net: Network, resources: Records, choice: Any) -> float:
    """Returns its value."""
    if choice.second >= 0:
        for link, flow in ((choice.second, choice.second_mbps), (choice.link, choice.flow_mbps)):
            _take(resources, net.ap[link], UNITS, flow / net.per_ru_mbps[link])
            _take(resources, net.ap[link], BACKHAUL, flow)
    elif choice.link >= 0:
        _take(resources, net.ap[choice.link], UNITS, choice.units)
        _take(resources, net.ap[choice.link], BACKHAUL, choice.flow_mbps)
        _take(resources, net.ap[choice.link], USERS, 1.0)
    return float(choice.value_mbps)


@inlined
def _take(resources: Records, ap: int, which: int, amount: float) -> None:
    resources[ap, which].used += amount * resources[ap, which].share


@inlined
def _solve_subproblem(net: Network, work: QuickBound, user: int) -> None:
    """Choose the one link, or the several, with the most of a user's utility less its costs."""
    worth, scale = net.worth[user], net.log_scale_mbps
    resources, lowest = work.resources, work.users[user].min_mbps
    best = -np.inf if net.gamma > 0 or scale > 0 or lowest > 0 else 0.0
    chosen, chosen_units, chosen_flow = -1, 0.0, 0.0
    # Each technology's cheapest link, and its cost for a Mbit/s.
    wifi, lifi, wifi_cost, lifi_cost = -1, -1, np.inf, np.inf
    runner_up, runner_up_cost = -1, np.inf  # among the lamps
    # Unsigned places need no check for counting from the end.
    for place in range(np.uint64(net.first[user]), np.uint64(net.first[user + 1])):
        link, option = int(np.int64(place)), work.links[place]
        ap, per_ru, most = np.uint64(net.ap[place]), net.per_ru_mbps[place], option.most_mbps
        unit_cost, flow_cost = resources[ap, UNITS].cost, resources[ap, BACKHAUL].cost
        cost, user_cost = flow_cost + unit_cost / per_ru, resources[ap, USERS].cost
        if net.is_wifi[ap]:
            wifi, wifi_cost = (link, cost) if cost < wifi_cost else (wifi, wifi_cost)
        elif cost < lifi_cost:
            runner_up, runner_up_cost = lifi, lifi_cost
            lifi, lifi_cost = link, cost
        elif cost < runner_up_cost:
            runner_up, runner_up_cost = link, cost
        aim = wanted_mbps(worth, scale, cost, lowest, most)
        if most < lowest - SLACK or utility(worth, scale, aim) - cost * aim - user_cost <= best:
            continue
        if net.divisible:
            best = utility(worth, scale, aim) - cost * aim - user_cost
            chosen, chosen_units, chosen_flow = link, aim / per_ru, aim
            continue
        # The value is concave in the units, so it peaks next to the best fraction of them.
        enough = option.most_units if aim == most else units_for(aim, per_ru)
        for units in (max(option.min_units, enough - 1), enough):
            capacity = min(units * per_ru * (1 + SLACK), most)
            flow = wanted_mbps(worth, scale, flow_cost, lowest, capacity)
            value = utility(worth, scale, flow) - flow * flow_cost - units * unit_cost - user_cost
            if value > best:
                best, chosen, chosen_units, chosen_flow = value, link, float(units), flow
    choice = work.choices[user]
    choice.link, choice.second = chosen, -1
    choice.units, choice.flow_mbps = chosen_units, chosen_flow
    most = work.users[user].together_mbps
    other, other_cost = wifi, wifi_cost
    if net.lamps_per_user > 1 and runner_up_cost < wifi_cost:
        other, other_cost = runner_up, runner_up_cost
    if net.aggregation and other >= 0 and lifi >= 0 and most >= lowest - SLACK:
        # Several links are worth having only if none carries more than beta of their sum.
        on_other = net.beta if other_cost < lifi_cost else 1 - net.beta
        cost = (on_other * other_cost + (1 - on_other) * lifi_cost) / net.beta
        rate = wanted_mbps(worth, scale, cost, lowest, most)
        paired = utility(worth, scale, rate) - cost * rate
        if paired > best:
            best = paired
            choice.link, choice.flow_mbps = lifi, (1 - on_other) * rate / net.beta
            choice.second, choice.second_mbps = other, on_other * rate / net.beta
    choice.value_mbps = best + copy_bonus_mbps(net, user)
